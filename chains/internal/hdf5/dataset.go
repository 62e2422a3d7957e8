package hdf5

// The ways in which a dataset is laid out.
const (
	compactLayout    = 0
	contiguousLayout = 1
	chunkedLayout    = 2
)

// Dataset returns the array that the object holds. None of its values are read yet.
func (o *Object) Dataset() (*Array, error) {
	if o.find(externalFilesMessage) != nil {
		return nil, unsupported("values kept in other files")
	}
	a, err := o.file.newArray(o.find(datatypeMessage), o.find(dataspaceMessage))
	if err != nil {
		return nil, err
	}
	if m := o.find(filtersMessage); m != nil {
		if a.filters, err = parseFilters(o.file.open(m, "a list of filters")); err != nil {
			return nil, err
		}
	}
	return a, a.parseLayout(o.file.open(o.find(layoutMessage), "a dataset's layout"))
}

func (a *Array) parseLayout(c *cursor) error {
	version, layout := c.uint(1), c.uint(1)
	switch {
	case c.err != nil:
	case version < 3 || version > 5:
		return unsupported("layout version %d", version)
	case layout == compactLayout:
		return a.storeCompact(c.bytes(c.int(2)))
	case layout == contiguousLayout:
		a.address = c.address()
		if size := c.length(); a.address != undefined && (float64(size) != a.byteSize() || size > a.file.size) {
			c.fail("disagrees with its shape")
		}
	case layout == chunkedLayout && version == 3:
		a.parseChunkShape(c)
	case layout == chunkedLayout:
		return unsupported(`the chunk indexes of HDF5 1.10, which libver="latest" asks for`)
	default:
		return unsupported("a virtual dataset")
	}
	return c.err
}

func (a *Array) storeCompact(data []byte) error {
	if float64(len(data)) < a.byteSize() {
		return damaged("an array has fewer values than its shape")
	}
	a.compact = data
	return nil
}

func (a *Array) parseChunkShape(c *cursor) {
	// A chunk may overhang its array, but memory for the array must be about enough for the chunk.
	largestChunk := min(1<<31-1, 64<<20+4*a.byteSize())
	rank := c.int(1) - 1 // the size of an element counts as a last dimension
	a.address = c.address()
	size := float64(a.element.size)
	for range rank {
		length := c.int(4)
		a.chunkShape, size = append(a.chunkShape, length), size*float64(length)
	}
	if rank < 1 || rank != len(a.Shape) || c.int(4) != a.element.size || size == 0 || size > largestChunk {
		c.fail("has impossible chunks")
	}
}
