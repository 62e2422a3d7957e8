package hdf5

import "math"

// cursor reads the fields of one structure in order. After the first failure every field is zero,
// so a caller need check err only before it acts on what it has read.
type cursor struct {
	file *File
	data []byte
	at   int
	what string
	err  error
}

func (c *cursor) fail(problem string) {
	if c.err == nil {
		c.err = damaged("%s %s", c.what, problem)
	}
}

func (c *cursor) left() int { return len(c.data) - c.at }

func (c *cursor) bytes(n int) []byte {
	if n < 0 || n > c.left() {
		c.fail("ends early")
	}
	if c.err != nil {
		return nil
	}
	c.at += n
	return c.data[c.at-n : c.at]
}

func (c *cursor) skip(n int) { c.bytes(n) }

// uint reads a little-endian number of n bytes.
func (c *cursor) uint(n int) (x uint64) {
	for i, b := range c.bytes(n) {
		x |= uint64(b) << (8 * i)
	}
	return x
}

// int reads a count or a size, which must fit an int on any machine.
func (c *cursor) int(n int) int {
	x := c.uint(n)
	if x > math.MaxInt32 {
		c.fail("has a size that is out of range")
		return 0
	}
	return int(x)
}

func (c *cursor) length() uint64 { return c.uint(c.file.lengthSize) }

func (c *cursor) address() Address {
	x := c.uint(c.file.offsetSize)
	if c.file.offsetSize == 4 && x == math.MaxUint32 {
		return undefined
	}
	return Address(x)
}

// expect reads a signature, with any version and type that follow it.
func (c *cursor) expect(start string) {
	if string(c.bytes(len(start))) != start {
		c.fail("lacks its signature")
	}
}

// checksum reads the checksum of all that came before it.
func (c *cursor) checksum() {
	want := lookup3(c.data[:c.at])
	if uint32(c.uint(4)) != want {
		c.fail("fails its checksum")
	}
}

func roundUp8(n int) int { return (n + 7) &^ 7 }
