package hdf5

import (
	"encoding/binary"
	"math/bits"
)

// fractalHeap keeps objects in a table of blocks, whose first two rows have blocks of startSize and
// whose later rows double it. A block too large to be direct is such a table itself.
type fractalHeap struct {
	file                   *File
	width                  uint64
	startSize, largestSize uint64 // of direct blocks
	offsetSize, lengthSize int    // in an object's identifier
	checksummed            bool
	root                   Address
	rootRows               int

	direct   map[Address][]byte
	indirect map[Address][]Address
}

func (f *File) openFractalHeap(at Address) (*fractalHeap, error) {
	h := &fractalHeap{file: f, direct: map[Address][]byte{}, indirect: map[Address][]Address{}}
	c := f.read(at, uint64(26+12*f.lengthSize+3*f.offsetSize), "a fractal heap")
	c.expect("FRHP\x00")
	c.skip(2) // the length of an identifier
	if c.uint(2) != 0 {
		return nil, unsupported("a compressed fractal heap")
	}
	h.checksummed = c.uint(1)&2 != 0
	largestObject := c.uint(4)
	c.skip(10*f.lengthSize + 2*f.offsetSize) // statistics, and the records of free space
	h.width, h.startSize, h.largestSize = c.uint(2), c.length(), c.length()
	offsetBits := c.int(2)
	c.skip(2) // the rows that the root began with
	h.root, h.rootRows = c.address(), c.int(2)
	c.checksum()
	powersOfTwo := bits.OnesCount64(h.width) == 1 && bits.OnesCount64(h.startSize) == 1 && bits.OnesCount64(h.largestSize) == 1
	if !powersOfTwo || h.startSize > h.largestSize || h.largestSize > 1<<31 || offsetBits > 64 || h.rootRows+bits.Len64(h.startSize*h.width) > 64 {
		c.fail("has impossible sizes")
	}
	h.offsetSize, h.lengthSize = (offsetBits+7)/8, min(bytesFor(h.largestSize-1), bytesFor(largestObject))
	return h, c.err
}

// object returns the object that an identifier names.
func (h *fractalHeap) object(id []byte) ([]byte, error) {
	c := h.file.cursor(id, "an object of a fractal heap")
	if c.uint(1) != 0 {
		return nil, unsupported("a huge or tiny object in a fractal heap")
	}
	offset, size := c.uint(h.offsetSize), c.uint(h.lengthSize)
	if c.err != nil {
		return nil, c.err
	}
	block, start, err := h.locate(offset)
	if err != nil {
		return nil, err
	}
	if start > uint64(len(block)) || size > uint64(len(block))-start || h.file.allowance.Add(-int64(size)) < 0 {
		return nil, damaged("%s lies outside its block", c.what)
	}
	return block[start : start+size], nil
}

// locate returns the direct block that holds an offset of the heap, and the offset within that block.
func (h *fractalHeap) locate(offset uint64) (block []byte, start uint64, err error) {
	at, rows, size := h.root, h.rootRows, h.startSize
	for rows > 0 {
		children, err := h.indirectBlock(at, rows)
		if err != nil {
			return nil, 0, err
		}
		row := bits.Len64(offset / (h.startSize * h.width))
		if row >= rows || uint64(row+1)*h.width > uint64(len(children)) {
			return nil, 0, damaged("an object lies outside its fractal heap")
		}
		size = h.startSize << max(0, row-1)
		if row > 0 {
			offset -= size * h.width
		}
		at, offset, rows = children[uint64(row)*h.width+offset/size], offset%size, 0
		if size > h.largestSize {
			rows = bits.Len64(size / (h.startSize * h.width))
		}
	}
	block, err = h.directBlock(at, size)
	return block, offset, err
}

// prefixSize is that of a block's signature, version, heap and offset.
func (h *fractalHeap) prefixSize() int { return 5 + h.file.offsetSize + h.offsetSize }

func (h *fractalHeap) indirectBlock(at Address, rows int) ([]Address, error) {
	if children, ok := h.indirect[at]; ok {
		return children, nil
	}
	count := rows * int(h.width)
	c := h.file.read(at, uint64(h.prefixSize()+count*h.file.offsetSize+4), "a fractal heap's table")
	c.expect("FHIB\x00")
	c.skip(h.prefixSize() - c.at)
	var children []Address
	for c.err == nil && len(children) < count {
		children = append(children, c.address())
	}
	c.checksum()
	if c.err == nil {
		h.indirect[at] = children
	}
	return children, c.err
}

func (h *fractalHeap) directBlock(at Address, size uint64) ([]byte, error) {
	if block, ok := h.direct[at]; ok {
		return block, nil
	}
	c := h.file.read(at, size, "a fractal heap's block")
	c.expect("FHDB\x00")
	c.skip(h.prefixSize() - c.at)
	// The checksum covers the whole block, with zeros in its own place.
	if field := c.bytes(4); h.checksummed && field != nil {
		stored := binary.LittleEndian.Uint32(field)
		clear(field)
		if lookup3(c.data) != stored {
			c.fail("fails its checksum")
		}
	}
	if c.err == nil {
		h.direct[at] = c.data
	}
	return c.data, c.err
}
