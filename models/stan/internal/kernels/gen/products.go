package main

import "github.com/manychain/manychain/internal/numeric/emit"

// These are the offsets of a product's fields, its size in slots, and the variants with a c.
const (
	productDst = 8 + 8*iota
	productA
	productB
	productC
	productRows
	productColumns
	productStride
	productBStep
	productBStride
	productDstStride

	productSlots = 3
	panelColumns = 4
	adding       = 1
	subtracting  = 2
)

func (h handler) word(field int) emit.Int { return h.LoadInt(h.slot.At(field), 8) }

func (h handler) pointer(field int) emit.Int { return h.Pointer(h.memory.Scaled(h.word(field), 1)) }

// columns is up to four vectors at equal distances, reached from two pointers.
type columns struct {
	pointers []emit.Int
	stride   emit.Int
}

func (h handler) columnsFrom(first, stride emit.Int, count int) columns {
	c := columns{[]emit.Int{first}, stride}
	if count > 2 {
		c.pointers = append(c.pointers, h.Pointer(h.Pointer(first.Element(stride)).Element(stride)))
	}
	return c
}

func (c columns) at(i int) emit.Address {
	if i%2 == 1 {
		return c.pointers[i/2].Element(c.stride)
	}
	return c.pointers[i/2].At(0)
}

// matVec multiplies by so many columns of b at once. Rows go in the largest tile that the registers
// hold, and the rest in tiles of half the size each. With several columns, c must be dst.
func (h handler) matVec(variant, outputs int) {
	tile := 4 * int(h.Target)
	if outputs > 1 && h.Target == emit.AVX2 {
		tile /= 2
	}
	row, left := h.Number(0), h.word(productRows)
	h.Repeat(left, tile, func() { h.matVecTile(variant, outputs, tile, row) })
	for n := tile / 2; n > 0; n /= 2 {
		h.IfBit(left, n, func() { h.matVecTile(variant, outputs, n, row) })
	}
	h.next(productSlots)
}

func (h handler) matVecTile(variant, outputs, n int, row emit.Int) {
	matrix := func(first emit.Int, strideField int) columns {
		if outputs == 1 {
			return columns{pointers: []emit.Int{first}}
		}
		return h.columnsFrom(first, h.word(strideField), outputs)
	}
	rowOf := func(field int) emit.Int { return h.Pointer(h.pointer(field).Element(row)) }
	var sums []emit.Vector
	if variant >= adding {
		c := matrix(rowOf(productC), productDstStride)
		for i := range outputs {
			sums = append(sums, h.Load(c.at(i), n))
		}
	} else {
		sums = append(sums, h.Zeros(n))
	}
	multiply := h.MulAdd
	if variant == subtracting {
		multiply = h.MulSub
	}
	a, b, stride, step := rowOf(productA), matrix(h.pointer(productB), productBStride), h.word(productStride), h.word(productBStep)
	h.CountDown(h.word(productColumns), 1, func() {
		column := h.Load(a.At(0), n)
		for i, sum := range sums {
			h.Set(sum, multiply(column, h.Broadcast(b.at(i), n), sum))
		}
		h.SetInt(a, h.Pointer(a.Element(stride)))
		for _, pointer := range b.pointers {
			h.SetInt(pointer, h.Pointer(pointer.Element(step)))
		}
	})
	dst := matrix(rowOf(productDst), productDstStride)
	for i, sum := range sums {
		h.Store(dst.at(i), sum)
	}
	h.Advance(row, n)
}

// matTVec takes the columns four at a time, so that they share the loads of b, and then two and one.
func (h handler) matTVec(variant int) {
	first, done, left, stride := h.pointer(productA), h.Number(0), h.word(productColumns), h.word(productStride)
	group := func(count int) {
		a, b := h.columnsFrom(h.Clone(first), stride, count), h.pointer(productB)
		totals := h.sumInLanes(count, columnLanes, false, h.word(productRows), func(sums []emit.Vector) {
			x := h.Load(b.At(0), sums[0].Len())
			for i, sum := range sums {
				h.Set(sum, h.MulAdd(h.Load(a.at(i), x.Len()), x, sum))
			}
			for _, pointer := range append([]emit.Int{b}, a.pointers...) {
				h.Advance(pointer, 8*x.Len())
			}
		})
		for len(totals) > 1 {
			totals = append(totals[2:], h.Join(totals[0], totals[1]))
		}
		if variant == adding {
			totals[0] = h.Add(totals[0], h.Load(h.pointer(productC).Element(done), count))
		}
		h.Store(h.pointer(productDst).Element(done), totals[0])
		h.Advance(done, count)
		for range count {
			h.SetInt(first, h.Pointer(first.Element(stride)))
		}
	}
	h.Repeat(left, 4, func() { group(4) })
	h.IfBit(left, 2, func() { group(2) })
	h.IfBit(left, 1, func() { group(1) })
	h.next(productSlots)
}
