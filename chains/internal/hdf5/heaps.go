package hdf5

// localHeap returns the bytes in which an older group keeps its names.
func (f *File) localHeap(at Address) ([]byte, error) {
	head := f.read(at, uint64(8+2*f.lengthSize+f.offsetSize), "a heap of names")
	head.expect("HEAP\x00")
	head.skip(3)
	size := head.length()
	head.length() // the list of free space
	data := head.address()
	if head.err != nil {
		return nil, head.err
	}
	c := f.read(data, size, head.what)
	return c.data, c.err
}

// variableLength follows one element of a variable-length type, whose items have the given size, to the global heap.
func (f *File) variableLength(element []byte, itemSize int) ([]byte, error) {
	c := f.cursor(element, "a string or list")
	count, at, index := c.uint(4), c.address(), c.uint(4)
	if c.err != nil || count == 0 {
		return nil, c.err
	}
	objects, err := f.collection(at)
	if err != nil {
		return nil, err
	}
	size := count * uint64(itemSize)
	if size > uint64(len(objects[index])) {
		return nil, damaged("%s is missing from its heap", c.what)
	}
	if f.allowance.Add(-int64(size)) < 0 {
		return nil, damaged("%s is reached again and again", c.what)
	}
	return objects[index][:size], nil
}

// collection returns the objects of one part of the global heap, by their indices.
func (f *File) collection(at Address) (map[uint64][]byte, error) {
	f.lock.Lock()
	defer f.lock.Unlock()
	if objects, ok := f.collections[at]; ok {
		return objects, nil
	}
	prefix := roundUp8(8 + f.lengthSize)
	head := f.read(at, uint64(prefix), "a heap of strings")
	head.expect("GCOL\x01")
	head.skip(3)
	size := head.length()
	if head.err != nil {
		return nil, head.err
	}
	c := f.read(at, size, head.what)
	c.skip(prefix)
	objects := map[uint64][]byte{}
	for c.err == nil && c.left() >= prefix {
		index := c.uint(2)
		if index == 0 { // the rest is free
			break
		}
		c.skip(6)
		size := c.int(f.lengthSize)
		c.skip(prefix - 8 - f.lengthSize)
		objects[index] = c.bytes(size)
		c.skip(min(c.left(), roundUp8(size)-size))
	}
	if c.err == nil {
		f.collections[at] = objects
	}
	return objects, c.err
}
