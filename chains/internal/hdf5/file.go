// Package hdf5 reads the part of HDF5 that netCDF-4 files use: groups, attributes, and arrays of
// numbers or strings. It follows the HDF5 File Format Specification, version 3.0, and refuses any
// other feature by name.
//
// No size or address in a file is trusted. Every checksum that the format has is verified, and the
// work done on a file is bounded by a multiple of its size.
package hdf5

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
)

// Signature starts every HDF5 file.
const Signature = "\x89HDF\r\n\x1a\n"

// ErrDamaged is wrapped by the errors for a file that breaks the format.
var ErrDamaged = errors.New("it is damaged or cut short")

// ErrUnsupported is wrapped by the errors for a sound file with a feature that is not read.
var ErrUnsupported = errors.New("it uses a part of HDF5 that is not supported")

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w (%s)", ErrDamaged, fmt.Sprintf(format, args...))
}

func unsupported(format string, args ...any) error {
	return fmt.Errorf("%w (%s)", ErrUnsupported, fmt.Sprintf(format, args...))
}

// Address is a place in a file. It also identifies the object there.
type Address uint64

// undefined is the address of something that was never written.
const undefined = ^Address(0)

// File is an open HDF5 file.
type File struct {
	reader                 io.ReaderAt
	size                   uint64
	offsetSize, lengthSize int
	root                   Address
	// allowance is what may still be read. It ends the loops that damaged addresses can make.
	allowance atomic.Int64

	lock        sync.Mutex
	collections map[Address]map[uint64][]byte // of the global heap
}

// Open reads the superblock of a file of the given size.
func Open(r io.ReaderAt, size int64) (*File, error) {
	const longestSuperblock = 128
	f := &File{reader: r, size: uint64(max(size, 0)), collections: map[Address]map[uint64][]byte{}}
	f.allowance.Store(16*size + 1<<20)
	c := f.readUpTo(0, longestSuperblock, "the superblock")
	c.expect(Signature)
	version := c.uint(1)
	if version > 3 {
		return nil, unsupported("superblock version %d", version)
	}
	if version < 2 {
		c.skip(4)
	}
	f.offsetSize, f.lengthSize = c.int(1), c.int(1)
	if c.err == nil && (f.offsetSize != 4 && f.offsetSize != 8 || f.lengthSize != 4 && f.lengthSize != 8) {
		return nil, unsupported("addresses of %d bytes and lengths of %d", f.offsetSize, f.lengthSize)
	}
	c.skip([]int{9, 13, 1, 1}[version])
	base := c.address()
	c.address() // the free space, or the superblock's extension
	end := c.address()
	if version < 2 {
		c.skip(2 * f.offsetSize) // the driver's block, and the root's name
	}
	f.root = c.address()
	if version >= 2 {
		c.checksum()
	}
	switch {
	case c.err != nil:
		return nil, c.err
	case base != 0:
		return nil, unsupported("a user block")
	case uint64(end) > f.size:
		return nil, damaged("it has %d of its %d bytes", size, end)
	}
	return f, nil
}

// Root returns the group that holds everything else.
func (f *File) Root() (*Object, error) { return f.Object(f.root) }

// read returns a cursor over some bytes of the file, which what names for errors.
func (f *File) read(at Address, size uint64, what string) *cursor {
	c := f.cursor(nil, what)
	switch {
	case uint64(at) > f.size || size > f.size-uint64(at):
		c.fail("lies beyond the end of the file")
	case f.allowance.Add(-int64(size)-16) < 0:
		c.fail("is reached again and again")
	case size > 0:
		c.data = make([]byte, size)
		if n, err := f.reader.ReadAt(c.data, int64(at)); n < len(c.data) {
			c.data, c.err = nil, err
		}
	}
	return c
}

// readUpTo is read for a structure whose size is not yet known.
func (f *File) readUpTo(at Address, most uint64, what string) *cursor {
	return f.read(at, min(most, f.size-min(f.size, uint64(at))), what)
}

func (f *File) cursor(data []byte, what string) *cursor {
	return &cursor{file: f, data: data, what: what}
}
