package hdf5

import "math/bits"

// The kinds of version 1 B-tree.
const (
	groupTree = 0
	chunkTree = 1
)

// walkTree1 visits each child of a version 1 B-tree's leaves, with the key before it.
func (f *File) walkTree1(root Address, kind byte, keySize int, visit func(key []byte, child Address) error) error {
	const anyLevel = -1
	seen := map[Address]bool{}
	var walk func(at Address, wantLevel int) error
	walk = func(at Address, wantLevel int) error {
		prefix := 8 + 2*f.offsetSize
		head := f.read(at, uint64(prefix), "a B-tree's node")
		head.expect("TREE" + string(rune(kind)))
		level, count := head.int(1), head.int(2)
		if seen[at] || wantLevel != anyLevel && level != wantLevel {
			head.fail("is out of place")
		}
		if head.err != nil {
			return head.err
		}
		seen[at] = true
		c := f.read(at+Address(prefix), uint64(count*(keySize+f.offsetSize)), head.what)
		for range count {
			key, child := c.bytes(keySize), c.address()
			err := c.err
			if err == nil && level == 0 {
				err = visit(key, child)
			} else if err == nil {
				err = walk(child, level-1)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	return walk(root, anyLevel)
}

// tree2Kind is a kind of version 2 B-tree.
type tree2Kind struct {
	code       byte
	recordSize int
}

var (
	linkNameTree      = tree2Kind{5, 11}
	attributeNameTree = tree2Kind{8, 17}
)

// tree2Overhead is the size of a node's signature, version, kind and checksum.
const tree2Overhead = 10

// tree2 is a version 2 B-tree being read.
type tree2 struct {
	tree2Kind
	file *File
	// A pointer to a child has the child's count of records and, above the leaves, its subtree's.
	countSize  int
	totalSizes []int // by the child's depth
	records    [][]byte
}

// tree2Records returns all the records of a version 2 B-tree, in no order.
func (f *File) tree2Records(at Address, kind tree2Kind) ([][]byte, error) {
	const deepest = 8
	c := f.read(at, uint64(22+f.offsetSize+f.lengthSize), "a B-tree's header")
	c.expect("BTHD\x00" + string(rune(kind.code)))
	nodeSize, recordSize, depth := c.int(4), c.int(2), c.int(2)
	c.skip(2) // when to split and merge
	root, count, total := c.address(), c.int(2), c.length()
	c.checksum()
	if recordSize != kind.recordSize || depth > deepest || nodeSize < 128 {
		c.fail("has impossible sizes")
	}
	if c.err != nil || total == 0 {
		return nil, c.err
	}
	t := &tree2{tree2Kind: kind, file: f}
	t.measure(nodeSize, depth)
	if err := t.walk(root, count, depth); err != nil {
		return nil, err
	}
	if uint64(len(t.records)) != total {
		c.fail("miscounts its records")
	}
	return t.records, c.err
}

// measure finds the sizes of the counts, which are just wide enough for the fullest possible nodes.
func (t *tree2) measure(nodeSize, depth int) {
	most := uint64((nodeSize - tree2Overhead) / t.recordSize)
	t.countSize, t.totalSizes = bytesFor(most), []int{0}
	for level := 1; level < depth; level++ {
		pointer := t.pointerSize(level)
		own := uint64((nodeSize - tree2Overhead - pointer) / (t.recordSize + pointer))
		most = (own+1)*most + own
		t.totalSizes = append(t.totalSizes, bytesFor(most))
	}
}

func (t *tree2) pointerSize(depth int) int {
	return t.file.offsetSize + t.countSize + t.totalSizes[depth-1]
}

func (t *tree2) walk(at Address, count, depth int) error {
	signature, size := "BTLF", tree2Overhead+uint64(count)*uint64(t.recordSize)
	if depth > 0 {
		signature, size = "BTIN", size+(uint64(count)+1)*uint64(t.pointerSize(depth))
	}
	c := t.file.read(at, size, "a B-tree's node")
	c.expect(signature + "\x00" + string(rune(t.code)))
	start := c.at
	c.skip(c.left() - 4)
	c.checksum()
	if c.err != nil {
		return c.err
	}
	c.at = start
	for range count {
		t.records = append(t.records, c.bytes(t.recordSize))
	}
	for i := 0; depth > 0 && i <= count; i++ {
		child, childCount := c.address(), c.int(t.countSize)
		c.skip(t.totalSizes[depth-1])
		if err := t.walk(child, childCount, depth-1); err != nil {
			return err
		}
	}
	return c.err
}

// bytesFor returns the fewest bytes that hold a number.
func bytesFor(x uint64) int { return max(1, (bits.Len64(x)+7)/8) }
