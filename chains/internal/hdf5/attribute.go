package hdf5

import (
	"bytes"
	"encoding/binary"
)

// Attribute returns the attribute of that name, or nil if the object has none.
func (o *Object) Attribute(name string) (*Array, error) {
	for _, m := range o.messages {
		if m.kind != attributeMessage {
			continue
		}
		if found, err := o.file.attributeNamed(name, &m); found != nil || err != nil {
			return found, err
		}
	}
	if o.attributes == nil {
		dense, err := o.file.openDense(o.find(attributeInfoMessage), 2, attributeNameTree)
		if err != nil {
			return nil, err
		}
		o.attributes = dense
	}
	hash := lookup3([]byte(name))
	for _, record := range o.attributes.records {
		id, flags, nameHash := record[:8], record[8], binary.LittleEndian.Uint32(record[13:])
		if nameHash != hash {
			continue
		}
		if flags&2 != 0 {
			return nil, unsupported("a table of shared messages")
		}
		data, err := o.attributes.heap.object(id)
		if err != nil {
			return nil, err
		}
		if found, err := o.file.attributeNamed(name, &message{kind: attributeMessage, data: data}); found != nil || err != nil {
			return found, err
		}
	}
	return nil, nil
}

// attributeNamed parses an attribute only if it has the name, so that others may be of any type.
func (f *File) attributeNamed(name string, m *message) (*Array, error) {
	c := f.open(m, "an attribute")
	version, flags := c.uint(1), c.uint(1)
	nameSize, typeSize, spaceSize := c.int(2), c.int(2), c.int(2)
	switch version {
	case 1:
		nameSize, typeSize, spaceSize, flags = roundUp8(nameSize), roundUp8(typeSize), roundUp8(spaceSize), 0
	case 2:
	case 3:
		c.skip(1) // ASCII or UTF-8
	default:
		c.fail("has an unknown version")
	}
	own, _, _ := bytes.Cut(c.bytes(nameSize), []byte{0})
	datatype := &message{datatypeMessage, flags&1 != 0, c.bytes(typeSize)}
	dataspace := &message{dataspaceMessage, flags&2 != 0, c.bytes(spaceSize)}
	if c.err != nil || string(own) != name {
		return nil, c.err
	}
	a, err := f.newArray(datatype, dataspace)
	if err != nil {
		return nil, err
	}
	return a, a.storeCompact(c.bytes(c.left()))
}
