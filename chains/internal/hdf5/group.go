package hdf5

import (
	"bytes"
	"cmp"
	"slices"
)

// Link is a member of a group.
type Link struct {
	Name    string
	Address Address
	order   uint64
}

// Links lists a group's members in the order of their creation if the file records it, and else by name.
func (o *Object) Links() (links []Link, err error) {
	if table := o.find(symbolTableMessage); table != nil {
		links, err = o.file.symbolTable(table)
	} else {
		links, err = o.linkMessages()
	}
	slices.SortFunc(links, func(a, b Link) int { return cmp.Or(cmp.Compare(a.order, b.order), cmp.Compare(a.Name, b.Name)) })
	return links, err
}

// linkMessages reads the newer kind of group, whose links are in its header or, if many, in a heap.
func (o *Object) linkMessages() (links []Link, err error) {
	add := func(data []byte) error {
		link, err := o.file.parseLink(data)
		links = append(links, link)
		return err
	}
	for _, m := range o.messages {
		if m.kind != linkMessage {
			continue
		}
		if err := add(m.data); err != nil {
			return nil, err
		}
	}
	dense, err := o.file.openDense(o.find(linkInfoMessage), 8, linkNameTree)
	if err != nil {
		return nil, err
	}
	for _, record := range dense.records {
		data, err := dense.heap.object(record[4:]) // after the name's hash
		if err != nil {
			return nil, err
		}
		if err := add(data); err != nil {
			return nil, err
		}
	}
	return links, nil
}

func (f *File) parseLink(data []byte) (link Link, err error) {
	c := f.cursor(data, "a link")
	c.expect("\x01")
	flags, kind := c.uint(1), uint64(0)
	if flags&0x08 != 0 {
		kind = c.uint(1)
	}
	if flags&0x04 != 0 {
		link.order = c.uint(8)
	}
	if flags&0x10 != 0 {
		c.skip(1) // ASCII or UTF-8
	}
	link.Name = string(c.bytes(c.int(1 << (flags & 3))))
	if kind != 0 && c.err == nil {
		return link, unsupported("the soft or external link %q", link.Name)
	}
	link.Address = c.address()
	return link, c.err
}

// symbolTable reads the older kind of group: a B-tree of nodes of entries, with the names in a local heap.
func (f *File) symbolTable(m *message) (links []Link, err error) {
	c := f.open(m, "a group's symbol table")
	tree, heap := c.address(), c.address()
	if c.err != nil {
		return nil, c.err
	}
	names, err := f.localHeap(heap)
	if err != nil {
		return nil, err
	}
	err = f.walkTree1(tree, groupTree, f.lengthSize, func(_ []byte, node Address) error {
		found, err := f.symbolNode(node, names)
		links = append(links, found...)
		return err
	})
	return links, err
}

func (f *File) symbolNode(at Address, names []byte) (links []Link, err error) {
	const prefix, softLink, longestName = 8, 2, 1 << 10
	head := f.read(at, prefix, "a group's list of members")
	head.expect("SNOD\x01\x00")
	count := head.int(2)
	if head.err != nil {
		return nil, head.err
	}
	c := f.read(at+prefix, uint64(count*(2*f.offsetSize+24)), head.what)
	for range count {
		start, object, kind := c.uint(f.offsetSize), c.address(), c.uint(4)
		c.skip(20)
		rest := names[min(start, uint64(len(names))):]
		name, _, ended := bytes.Cut(rest[:min(len(rest), longestName)], []byte{0})
		if !ended {
			c.fail("has a name without an end")
		}
		if c.err != nil {
			break
		}
		if kind == softLink {
			return nil, unsupported("the soft link %q", name)
		}
		links = append(links, Link{Name: string(name), Address: object})
	}
	return links, c.err
}

// denseStorage holds the links or attributes of an object that has too many for its header.
type denseStorage struct {
	heap    *fractalHeap
	records [][]byte // of the index by name
}

// openDense reads a link or attribute information message, whose optional counter has the given size.
func (f *File) openDense(info *message, counterSize int, kind tree2Kind) (*denseStorage, error) {
	dense := new(denseStorage)
	if info == nil {
		return dense, nil
	}
	c := f.open(info, "an index of names")
	c.expect("\x00")
	if c.uint(1)&1 != 0 {
		c.skip(counterSize)
	}
	heap, tree := c.address(), c.address()
	if c.err != nil || heap == undefined {
		return dense, c.err
	}
	var err error
	if dense.heap, err = f.openFractalHeap(heap); err != nil {
		return nil, err
	}
	dense.records, err = f.tree2Records(tree, kind)
	return dense, err
}
