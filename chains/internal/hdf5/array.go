package hdf5

import (
	"bytes"
	"context"
	"math"
	"slices"
)

// Limits on arrays.
const (
	mostDimensions = 32
	mostElements   = 1 << 42
	// An array that is read in one piece is smaller.
	mostElementsWhole = 1 << 24
	mostBytesWhole    = 256 << 20
)

// Array is a dataset, or the value of an attribute.
type Array struct {
	// Shape has the length of each dimension, of which the last changes fastest. A scalar has none.
	Shape []int

	file    *File
	element datatype
	// The values are in compact, or in one piece at an address, or in chunks whose index is at that address.
	compact    []byte
	address    Address
	chunkShape []int
	filters    []int
}

func (f *File) newArray(datatype, dataspace *message) (*Array, error) {
	types := f.open(datatype, "an array's type")
	a := &Array{file: f, element: parseDatatype(types, false), address: undefined}
	if types.err != nil {
		return nil, types.err
	}
	const null = 2
	c := f.open(dataspace, "an array's shape")
	version, rank := c.uint(1), c.int(1)
	c.skip(1) // flags
	class := c.uint(1)
	if version == 1 {
		c.skip(4)
	} else if class == null {
		a.Shape = []int{0}
	}
	count := 1.0
	for range rank {
		length := c.int(f.lengthSize)
		a.Shape, count = append(a.Shape, length), count*float64(max(1, length))
	}
	if version < 1 || version > 2 || rank > mostDimensions || count > min(mostElements, math.MaxInt) {
		c.fail("is impossible")
	}
	return a, c.err
}

// Kind says which method reads the array.
func (a *Array) Kind() Kind { return a.element.kind }

// Len returns the number of elements.
func (a *Array) Len() int { return product(a.Shape) }

func product(lengths []int) int {
	n := 1
	for _, length := range lengths {
		n *= length
	}
	return n
}

func (a *Array) byteSize() float64 { return float64(a.Len()) * float64(a.element.size) }

// check returns an error that names the array's elements, unless they are of the kind.
func (a *Array) check(kind Kind) error {
	if a.element.kind != kind {
		return unsupported("%v", a.element)
	}
	return nil
}

// Scan passes on all the numbers that were written, in runs along the last dimension, each with the
// index of its first element. Workers call visit at once, and reuse its arguments.
func (a *Array) Scan(ctx context.Context, workers int, visit func(index []int, run []float64)) error {
	if err := a.check(Number); err != nil {
		return err
	}
	buffers := make([][]float64, workers)
	_, err := a.eachRun(ctx, workers, func(worker int, index []int, raw []byte) {
		count := len(raw) / a.element.size
		buffers[worker] = slices.Grow(buffers[worker][:0], count)[:count]
		a.element.decode(buffers[worker], raw)
		visit(index, buffers[worker])
	})
	return err
}

// whole returns the bytes of a small array.
func (a *Array) whole(kind Kind) ([]byte, error) {
	if err := a.check(kind); err != nil {
		return nil, err
	}
	if a.Len() > mostElementsWhole || a.byteSize() > min(mostBytesWhole, mostInflation*float64(a.file.size)) {
		return nil, unsupported("a list of %d labels", a.Len())
	}
	all := make([]byte, a.Len()*a.element.size)
	complete, err := a.eachRun(context.Background(), 1, func(_ int, index []int, raw []byte) {
		at := 0
		for d, i := range index {
			at = at*a.Shape[d] + i
		}
		copy(all[at*a.element.size:], raw)
	})
	if err == nil && !complete {
		err = damaged("a list of labels was never written")
	}
	return all, err
}

// Numbers returns the elements of a small array.
func (a *Array) Numbers() ([]float64, error) {
	raw, err := a.whole(Number)
	if err != nil {
		return nil, err
	}
	numbers := make([]float64, a.Len())
	a.element.decode(numbers, raw)
	return numbers, nil
}

// Strings returns the elements of a small array of text.
func (a *Array) Strings() (texts []string, err error) {
	raw, err := a.whole(Text)
	if err != nil {
		return nil, err
	}
	for text := range slices.Chunk(raw, a.element.size) {
		if a.element.class == variableLengthClass {
			if text, err = a.file.variableLength(text, 1); err != nil {
				return nil, err
			}
		}
		text, _, _ = bytes.Cut(text, []byte{0})
		texts = append(texts, string(text))
	}
	return texts, nil
}

// FirstReferences returns the first object of each list of references, or 0 for an empty list.
func (a *Array) FirstReferences() (objects []Address, err error) {
	raw, err := a.whole(ReferenceList)
	if err != nil {
		return nil, err
	}
	for element := range slices.Chunk(raw, a.element.size) {
		list, err := a.file.variableLength(element, a.file.offsetSize)
		if err != nil {
			return nil, err
		}
		objects = append(objects, a.file.cursor(list, "a reference").address())
	}
	return objects, nil
}
