package main

import (
	"github.com/manychain/manychain/internal/numeric/emit"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// These agree with sums.go.
const (
	dotLanes    = 16
	columnLanes = 8
	summedLanes = 8
)

// sumInLanes returns count sums of length terms each. A call of step adds the next terms to all their lanes.
// With exact set, there are terms to fill the lanes once but not twice.
func (h handler) sumInLanes(count, lanes int, exact bool, length emit.Int, step func(sums []emit.Vector)) []emit.Vector {
	sums := make([]emit.Vector, count)
	for i := range sums {
		sums[i] = h.Zeros(lanes)
	}
	if exact {
		step(sums)
	} else {
		h.Repeat(length, lanes, func() { step(sums) })
	}
	for lanes /= 2; lanes > 0; lanes /= 2 {
		for i := range sums {
			sums[i] = h.Fold(sums[i])
		}
		h.IfBit(length, lanes, func() { step(sums) })
	}
	return sums
}

func (h handler) reduction(op kernels.Op, lanes int) {
	pointers := []emit.Int{h.Pointer(h.cell(fieldA))}
	if op == kernels.Dot {
		pointers = append(pointers, h.Pointer(h.cell(fieldB)))
	}
	total := h.sumInLanes(1, lanes, lanes < dotLanes, h.field(fieldN), func(sums []emit.Vector) {
		sum, n := sums[0], sums[0].Len()
		if op == kernels.Dot {
			h.Set(sum, h.MulAdd(h.Load(pointers[0].At(0), n), h.Load(pointers[1].At(0), n), sum))
		} else {
			h.Set(sum, h.Add(sum, h.Load(pointers[0].At(0), n)))
		}
		for _, pointer := range pointers {
			h.Advance(pointer, 8*n)
		}
	})[0]
	h.storeResult(h.cell(fieldDst), h.Add(total, h.Load(h.cell(fieldC), 1)))
	h.next(1)
}

func (h handler) segmentSums(weighted bool) {
	dst, sources, ends := h.Pointer(h.cell(fieldDst)), h.indices(fieldA), h.indices(fieldB)
	var weights emit.Int
	if weighted {
		weights = h.Pointer(h.cell(fieldC))
	}
	j := h.LoadInt(ends.At(0), 4)
	addTerm := func(sum emit.Vector, ahead int) {
		term := h.Load(h.memory.Element(h.LoadInt(sources.Scaled(j, 4).Plus(4*ahead), 4)), 1)
		if weighted {
			term = h.Mul(term, h.Load(weights.Element(j).Plus(8*ahead), 1))
		}
		h.Set(sum, h.Add(sum, term))
	}
	h.CountDown(h.field(fieldN), 1, func() {
		h.Advance(ends, 4)
		left, total := h.Difference(h.LoadInt(ends.At(0), 4), j), h.Zeros(1)
		h.IfAtLeast(left, 4, func() {
			lanes := []emit.Vector{total, h.Zeros(1), h.Zeros(1), h.Zeros(1)}
			h.CountDown(left, 4, func() {
				for i, sum := range lanes {
					addTerm(sum, i)
				}
				h.Advance(j, 4)
			})
			h.Set(total, h.Add(h.Add(lanes[0], lanes[2]), h.Add(lanes[1], lanes[3])))
		})
		h.IfBit(left, 2, func() {
			addTerm(total, 0)
			addTerm(total, 1)
			h.Advance(j, 2)
		})
		h.IfBit(left, 1, func() {
			addTerm(total, 0)
			h.Advance(j, 1)
		})
		h.Store(dst.At(0), total)
		h.Advance(dst, 8)
	})
	h.next(1)
}

// summed is runSummed. AVX2 and NEON have the registers for only half of the lanes at once.
func (h handler) summed(op kernels.Op, marks kernels.Scalars) {
	p := &pass{handler: h, n: map[emit.Target]int{emit.NEON: 4, emit.AVX2: 4, emit.AVX512: 32}[h.Target], index: h.Number(0)}
	p.readOperands(op, marks)
	dst, share, width := p.vector(fieldDst), p.vector(fieldC), min(p.n, summedLanes)
	var products []emit.Vector
	for range summedLanes / width {
		products = append(products, h.Zeros(width))
	}
	p.loop(func() {
		for _, product := range products {
			for _, e := range h.Split(p.storeLargerAndShare(dst, share), width) {
				h.Set(product, h.Add(product, h.Add(e, h.Mul(e, product))))
			}
			h.Advance(p.index, p.n)
		}
	})
	p.n = width
	for i, product := range products {
		first := h.cell(fieldDst).Plus(8 * width * i)
		h.Store(first, h.Add(p.uncheckedLog1p(product), h.Load(first, width)))
	}
	h.next(1)
}
