package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowGroup agrees with package linear: it is the number of sums that are reduced together.
const rowGroup = 4

// linearKernels emits the kernels of NUTS's package linear. Each takes vectors of n numbers, a
// positive multiple of the lanes, and none fuses a multiplication with an addition.
func (s isa) linearKernels() {
	s.linearAddScaled()
	s.linearAddScaledNorm()
	s.linearAddProduct()
	s.linearMultiply()
	s.linearRotate()
	s.linearDot()
	s.linearDots()
	s.linearCombine()
}

func linearPointer(parameter string) operand.Mem { return operand.Mem{Base: integer(parameter)} }

func (s isa) linearScalar(parameter string) reg.Register {
	v := s.vector()
	build.VBROADCASTSD(build.Load(build.Param(parameter), build.XMM()), v)
	return v
}

// linearLoop emits a loop over n numbers. at addresses the current register's worth of a vector.
func (s isa) linearLoop(n reg.Register, body func(part int, at func(operand.Mem) operand.Mem)) {
	upTo(lessOne(n), lanes, func(index reg.Register) {
		for part := range s.parts() {
			body(part, func(m operand.Mem) operand.Mem { return s.at(m.Idx(index, 8), part) })
		}
	})
}

func (s isa) linearTimes(a operand.Op, b reg.Register) reg.Register {
	v := s.vector()
	build.VMULPD(a, b, v)
	return v
}

func (s isa) linearPlus(a operand.Op, b reg.Register) reg.Register {
	v := s.vector()
	build.VADDPD(a, b, v)
	return v
}

func (s isa) linearZeros(count int) []reg.Register {
	zeros := make([]reg.Register, count)
	for i := range zeros {
		zeros[i] = s.vector()
		build.VXORPD(zeros[i], zeros[i], zeros[i])
	}
	return zeros
}

// foldLanes adds the upper four lanes of a sum to the lower four.
func (s isa) foldLanes(parts []reg.Register) reg.VecVirtual {
	folded := build.YMM()
	if s.wide() {
		build.VEXTRACTF64X4(operand.U8(1), parts[0], folded)
		build.VADDPD(folded, parts[0].(reg.VecVirtual).AsY(), folded)
	} else {
		build.VADDPD(parts[1], parts[0], folded)
	}
	return folded
}

// returnTotal adds up a sum's lanes as linear.total does, and returns the result.
func (s isa) returnTotal(parts []reg.Register) {
	folded, high := s.foldLanes(parts), build.XMM()
	build.VHADDPD(folded, folded, folded)
	build.VEXTRACTF128(operand.U8(1), folded, high)
	build.VADDSD(high, folded.AsX(), high)
	build.VZEROUPPER()
	build.Store(high, build.ReturnIndex(0))
	build.RET()
}

// storeTotals adds up the lanes of four sums in the same order.
func (s isa) storeTotals(sums []reg.Register, dst operand.Mem) {
	var folded [rowGroup]reg.Register
	for i := range folded {
		folded[i] = s.foldLanes(sums[i*s.parts():])
	}
	first, second, crossed := build.YMM(), build.YMM(), build.YMM()
	build.VHADDPD(folded[1], folded[0], first)
	build.VHADDPD(folded[3], folded[2], second)
	build.VPERM2F128(operand.U8(0x21), second, first, crossed)
	build.VBLENDPD(operand.U8(0x0c), second, first, first)
	build.VADDPD(crossed, first, first)
	build.VMOVUPD(first, dst)
}

func (s isa) linearAddScaled() {
	s.function("addScaled", "func(dst, a, b *float64, n int, c float64)")
	dst, a, b, c := linearPointer("dst"), linearPointer("a"), linearPointer("b"), s.linearScalar("c")
	s.linearLoop(integer("n"), func(_ int, at func(operand.Mem) operand.Mem) {
		build.VMOVUPD(s.linearPlus(at(a), s.linearTimes(at(b), c)), at(dst))
	})
	finish()
}

func (s isa) linearAddScaledNorm() {
	s.function("addScaledNorm", "func(dst, a, b *float64, n int, c float64) float64")
	dst, a, b, c := linearPointer("dst"), linearPointer("a"), linearPointer("b"), s.linearScalar("c")
	sums := s.linearZeros(s.parts())
	s.linearLoop(integer("n"), func(part int, at func(operand.Mem) operand.Mem) {
		v := s.linearPlus(at(a), s.linearTimes(at(b), c))
		build.VMOVUPD(v, at(dst))
		build.VADDPD(s.linearTimes(v, v), sums[part], sums[part])
	})
	s.returnTotal(sums)
}

func (s isa) linearAddProduct() {
	s.function("addProduct", "func(dst, a, x, y *float64, n int, c float64)")
	dst, a, x, y, c := linearPointer("dst"), linearPointer("a"), linearPointer("x"), linearPointer("y"), s.linearScalar("c")
	s.linearLoop(integer("n"), func(_ int, at func(operand.Mem) operand.Mem) {
		build.VMOVUPD(s.linearPlus(at(a), s.linearTimes(at(y), s.linearTimes(at(x), c))), at(dst))
	})
	finish()
}

func (s isa) linearMultiply() {
	s.function("multiply", "func(dst, a, b *float64, n int)")
	dst, a, b := linearPointer("dst"), linearPointer("a"), linearPointer("b")
	s.linearLoop(integer("n"), func(_ int, at func(operand.Mem) operand.Mem) {
		build.VMOVUPD(s.linearTimes(at(a), s.load(at(b))), at(dst))
	})
	finish()
}

func (s isa) linearRotate() {
	s.function("rotate", "func(a, b *float64, n int, cosine, sine float64)")
	a, b, cosine, sine := linearPointer("a"), linearPointer("b"), s.linearScalar("cosine"), s.linearScalar("sine")
	s.linearLoop(integer("n"), func(_ int, at func(operand.Mem) operand.Mem) {
		x, y := s.load(at(a)), s.load(at(b))
		turned := s.linearTimes(x, cosine)
		build.VSUBPD(s.linearTimes(y, sine), turned, turned)
		build.VMOVUPD(turned, at(a))
		build.VMOVUPD(s.linearPlus(s.linearTimes(x, sine), s.linearTimes(y, cosine)), at(b))
	})
	finish()
}

func (s isa) linearDot() {
	s.function("dot", "func(a, b *float64, n int) float64")
	a, b, sums := linearPointer("a"), linearPointer("b"), s.linearZeros(s.parts())
	s.linearLoop(integer("n"), func(part int, at func(operand.Mem) operand.Mem) {
		build.VADDPD(s.linearTimes(at(a), s.load(at(b))), sums[part], sums[part])
	})
	s.returnTotal(sums)
}

func (s isa) linearDots() {
	s.function("dots", "func(dst, matrix, v *float64, n, rows int)")
	dst, matrix, v, n := linearPointer("dst"), linearPointer("matrix"), linearPointer("v"), integer("n")
	countDown(integer("rows"), rowGroup, func() {
		var rows [rowGroup]operand.Mem
		for i := range rows {
			rows[i] = cursor(matrix)
			build.LEAQ(matrix.Idx(n, 8), matrix.Base)
		}
		sums := s.linearZeros(rowGroup * s.parts())
		s.linearLoop(n, func(part int, at func(operand.Mem) operand.Mem) {
			x := s.load(at(v))
			for i, row := range rows {
				sum := sums[i*s.parts()+part]
				build.VADDPD(s.linearTimes(at(row), x), sum, sum)
			}
		})
		s.storeTotals(sums, dst)
		advance(dst, 8*rowGroup)
	})
	finish()
}

// linearCombine works through the columns in the widest bands that the registers hold.
func (s isa) linearCombine() {
	s.function("combine", "func(dst, base, matrix, weights *float64, n, rows int, c float64)")
	dst, base, matrix, weights := linearPointer("dst"), linearPointer("base"), linearPointer("matrix"), linearPointer("weights")
	n, last, c := integer("n"), lessOne(integer("rows")), s.linearScalar("c")
	left := clone(n)
	for _, band := range []int{4 * lanes, 2 * lanes, lanes} {
		again, done := newLabel("band"), newLabel("done")
		place(again)
		build.CMPQ(left, operand.I32(band))
		build.JL(done)
		sums, row := s.linearZeros(band/s.width), cursor(matrix)
		upTo(last, 1, func(j reg.Register) {
			weight := s.broadcast(weights.Idx(j, 8))
			for i, sum := range sums {
				build.VADDPD(s.linearTimes(s.at(row, i), weight), sum, sum)
			}
			build.LEAQ(row.Idx(n, 8), row.Base)
		})
		for i, sum := range sums {
			build.VMOVUPD(s.linearPlus(s.at(base, i), s.linearTimes(sum, c)), s.at(dst, i))
		}
		for _, m := range []operand.Mem{dst, base, matrix} {
			advance(m, 8*band)
		}
		build.SUBQ(operand.I32(band), left)
		build.JMP(again)
		place(done)
	}
	finish()
}
