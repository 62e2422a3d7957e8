package hdf5

import (
	"context"
	"slices"

	"github.com/manychain/manychain/internal/machine/parallel"
)

// runVisitor takes the bytes of some elements that follow each other in the last dimension.
type runVisitor func(worker int, index []int, raw []byte)

// chunk is one box of an array's values, as the index describes it.
type chunk struct {
	origin         []int
	address        Address
	size           uint64
	skippedFilters uint64 // a bit for each
}

// eachRun visits all that was written of the array, and reports whether that is the whole of it.
func (a *Array) eachRun(ctx context.Context, workers int, visit runVisitor) (complete bool, err error) {
	switch {
	case a.Len() == 0:
		return true, nil
	case a.compact != nil:
		a.visitBox(0, make([]int, len(a.Shape)), a.Shape, a.compact, visit)
		return true, nil
	case a.address == undefined:
		return false, nil
	case a.chunkShape == nil:
		return true, a.eachContiguousRun(ctx, workers, visit)
	}
	chunks, complete, err := a.listChunks()
	if err != nil {
		return false, err
	}
	decoders := make([]chunkDecoder, workers)
	return complete, parallel.Try(workers, len(chunks), func(worker, i int) error {
		raw, err := decoders[worker].decode(a, chunks[i])
		if err != nil {
			return err
		}
		a.visitBox(worker, chunks[i].origin, a.chunkShape, raw, visit)
		return ctx.Err()
	})
}

// eachContiguousRun reads an array that is stored in one piece, some rows at a time.
func (a *Array) eachContiguousRun(ctx context.Context, workers int, visit runVisitor) error {
	const usualRead = 1 << 20
	rowSize := a.element.size
	if len(a.Shape) > 0 {
		rowSize *= a.Shape[len(a.Shape)-1]
	}
	rows, step := a.Len()*a.element.size/rowSize, max(1, usualRead/rowSize)
	return parallel.Try(workers, (rows+step-1)/step, func(worker, part int) error {
		first := part * step
		c := a.file.read(a.address+Address(first*rowSize), uint64(min(step, rows-first)*rowSize), "an array")
		if c.err != nil {
			return c.err
		}
		index := make([]int, len(a.Shape))
		for row := first; c.left() > 0; row++ {
			for d, rest := len(index)-2, row; d >= 0; d-- {
				index[d], rest = rest%a.Shape[d], rest/a.Shape[d]
			}
			visit(worker, index, c.bytes(rowSize))
		}
		return ctx.Err()
	})
}

// visitBox visits the rows of a box of values, less what overhangs the array's edges.
func (a *Array) visitBox(worker int, origin, shape []int, raw []byte, visit runVisitor) {
	last, size := len(shape)-1, a.element.size
	if last < 0 {
		visit(worker, nil, raw[:size])
		return
	}
	index, width := slices.Clone(origin), min(shape[last], a.Shape[last]-origin[last])
	for d := 0; d >= 0; {
		at := 0
		for k := range shape {
			at = at*shape[k] + index[k] - origin[k]
		}
		visit(worker, index, raw[at*size:][:width*size])
		for d = last - 1; d >= 0; d-- {
			index[d]++
			if index[d] < min(origin[d]+shape[d], a.Shape[d]) {
				break
			}
			index[d] = origin[d]
		}
	}
}

// listChunks reads the index. It has no checksum, so each chunk's place is checked against the others'.
func (a *Array) listChunks() (chunks []chunk, complete bool, err error) {
	err = a.file.walkTree1(a.address, chunkTree, 8+8*(len(a.Shape)+1), func(key []byte, child Address) error {
		c := a.file.cursor(key, "a chunk")
		next := chunk{address: child, size: c.uint(4), skippedFilters: c.uint(4)}
		for d, length := range a.chunkShape {
			start := c.int(8)
			if start%length != 0 || start >= a.Shape[d] {
				c.fail("lies outside its array")
			}
			next.origin = append(next.origin, start)
		}
		if len(chunks) > 0 && slices.Compare(chunks[len(chunks)-1].origin, next.origin) >= 0 {
			c.fail("is out of order")
		}
		chunks = append(chunks, next)
		return c.err
	})
	expected := 1
	for d, length := range a.chunkShape {
		expected *= (a.Shape[d]-1)/length + 1
	}
	return chunks, len(chunks) == expected, err
}
