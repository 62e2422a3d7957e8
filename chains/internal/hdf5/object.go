package hdf5

// The types of the header messages that are read.
const (
	dataspaceMessage     = 0x01
	linkInfoMessage      = 0x02
	datatypeMessage      = 0x03
	linkMessage          = 0x06
	externalFilesMessage = 0x07
	layoutMessage        = 0x08
	filtersMessage       = 0x0b
	attributeMessage     = 0x0c
	continuationMessage  = 0x10
	symbolTableMessage   = 0x11
	attributeInfoMessage = 0x15
)

// Object is a group, a dataset or a named type. Only one goroutine may use it at a time.
type Object struct {
	file       *File
	messages   []message
	attributes *denseStorage // opened at the first need
}

type message struct {
	kind   int
	shared bool // the data only says where the message is
	data   []byte
}

// headerFormat says how the messages of one object's header are framed.
type headerFormat struct {
	checksummed bool // as in version 2
	ordered     bool // each message has its order of creation
}

// Object reads the header at an address, such as a [Link] has.
func (f *File) Object(at Address) (*Object, error) {
	o := &Object{file: f}
	first, format := f.firstHeaderBlock(at)
	if err := o.addMessages(first, format); err != nil {
		return nil, err
	}
	seen := map[Address]bool{}
	for i := 0; i < len(o.messages); i++ { // the list grows as blocks are read
		if o.messages[i].kind != continuationMessage {
			continue
		}
		c := f.cursor(o.messages[i].data, "an object's header")
		next, size := c.address(), c.length()
		if seen[next] {
			c.fail("continues in a loop")
		}
		if c.err != nil {
			return nil, c.err
		}
		seen[next] = true
		block := f.read(next, size, c.what)
		if format.checksummed {
			block.expect("OCHK")
		}
		if err := o.addMessages(block, format); err != nil {
			return nil, err
		}
	}
	return o, nil
}

// firstHeaderBlock returns a cursor at a header's first message.
func (f *File) firstHeaderBlock(at Address) (*cursor, headerFormat) {
	const longestPrefix = 34
	c := f.readUpTo(at, longestPrefix, "an object's header")
	var format headerFormat
	var size int
	if c.left() > 0 && c.data[0] == 1 {
		c.skip(8)
		size = c.int(4)
		c.skip(4)
	} else {
		c.expect("OHDR\x02")
		flags := c.uint(1)
		if flags&0x20 != 0 {
			c.skip(16) // times
		}
		if flags&0x10 != 0 {
			c.skip(4) // limits on compact attributes
		}
		format, size = headerFormat{checksummed: true, ordered: flags&0x04 != 0}, c.int(1<<(flags&3))+4
	}
	if c.err != nil {
		return c, format
	}
	block := f.read(at, uint64(c.at)+uint64(size), c.what)
	block.skip(c.at)
	return block, format
}

func (o *Object) addMessages(c *cursor, format headerFormat) error {
	kindSize, spare, trailer := 2, 3, 0
	if format.checksummed {
		kindSize, spare, trailer = 1, 0, 4
	}
	if format.ordered {
		spare = 2
	}
	for c.err == nil && c.left() >= kindSize+3+spare+trailer {
		kind, size, flags := c.int(kindSize), c.int(2), c.uint(1)
		c.skip(spare)
		if data := c.bytes(size); kind != 0 {
			o.messages = append(o.messages, message{kind, flags&2 != 0, data})
		}
	}
	if format.checksummed {
		c.skip(c.left() - trailer)
		c.checksum()
	}
	return c.err
}

// find returns the first message of a kind, or nil.
func (o *Object) find(kind int) *message {
	for i := range o.messages {
		if o.messages[i].kind == kind {
			return &o.messages[i]
		}
	}
	return nil
}

// IsGroup reports whether the object holds others.
func (o *Object) IsGroup() bool {
	return o.find(symbolTableMessage) != nil || o.find(linkInfoMessage) != nil
}

// IsDataset reports whether the object holds an array.
func (o *Object) IsDataset() bool { return o.find(layoutMessage) != nil }

// open returns a cursor over a message. One that is shared is fetched from the object that owns it.
func (f *File) open(m *message, what string) *cursor {
	if m == nil {
		return &cursor{file: f, err: damaged("%s is missing", what)}
	}
	c := f.cursor(m.data, what)
	if !m.shared {
		return c
	}
	version, place := c.uint(1), c.uint(1)
	if version != 2 && (version != 3 || place != 2) {
		return &cursor{file: f, err: unsupported("a table of shared messages")}
	}
	owner, err := f.Object(c.address())
	if err != nil {
		return &cursor{file: f, err: err}
	}
	own := owner.find(m.kind)
	if own != nil && own.shared {
		own = nil
	}
	return f.open(own, what)
}
