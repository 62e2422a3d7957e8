package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// This file writes the kernels of package vecstat, whose portable.go says what each does. Each takes a
// whole number of lines of values, and at least one.

const (
	productLags = 8
	wideLines   = 4 // the lines that are summed apart, to hide latency
	notGreater  = operand.U8(0x1a)
)

func (s isa) statisticsKernels() {
	s.extremes()
	s.affine()
	s.square()
	s.deviations()
	s.subtract()
	s.products()
	s.rising()
	s.keys()
	s.butterflies()
}

func lengthOf(parameter string) reg.Register {
	return build.Load(build.Param(parameter).Len(), build.GP64())
}

func pointee(parameter string) operand.Mem { return operand.Mem{Base: integer(parameter)} }

// everywhere reads a float from the stack itself: avo would load it with an SSE instruction, which
// stalls once a wide register is in use.
func (s isa) everywhere(parameter string) reg.Register {
	resolved, err := build.Param(parameter).Resolve()
	if err != nil {
		panic(err)
	}
	return s.broadcast(resolved.Addr)
}

// eachRegister emits body in a loop over the slice x.
func (s isa) eachRegister(body func(at operand.Mem)) {
	x := slice("x")
	countDown(lengthOf("x"), s.width, func() {
		body(x)
		advance(x, s.bytes())
	})
}

func (s isa) extremes() {
	s.function("extremes", "func(found *[3][8]float64, x []float64)")
	first := s.load(slice("x"))
	low, high, nan, nought := s.load(first), s.load(first), s.load(zero()), s.load(zero())
	s.eachRegister(func(at operand.Mem) {
		v := s.load(at)
		build.VMINPD(v, low, low)
		build.VMAXPD(v, high, high)
		// Clamping to zero leaves only a NaN standing.
		build.VMINPD(v, nought, v)
		build.VMAXPD(v, nought, v)
		build.VORPD(v, nan, nan)
	})
	found := pointee("found")
	for row, v := range []reg.Register{low, high, nan} {
		for part := range s.parts() {
			build.VMOVUPD(v, s.at(found.Offset(row*lineBytes), part))
		}
	}
	finish()
}

func (s isa) affine() {
	s.function("affine", "func(dst, x []float64, scale, shift float64)")
	dst, scale, shift := slice("dst"), s.everywhere("scale"), s.everywhere("shift")
	s.eachRegister(func(at operand.Mem) {
		v := s.load(at)
		build.VFMADD213PD(shift, scale, v)
		build.VMOVUPD(v, dst)
		advance(dst, s.bytes())
	})
	finish()
}

func (s isa) square() {
	s.function("square", "func(x []float64, shift float64)")
	shift := s.everywhere("shift")
	s.eachRegister(func(at operand.Mem) {
		v := s.vector()
		build.VADDPD(at, shift, v)
		build.VMULPD(v, v, v)
		build.VMOVUPD(v, at)
	})
	finish()
}

// sumLanes emits the loops that call add for each register of x, and stores the totals in sums.
func (s isa) sumLanes(add func(at operand.Mem, total reg.Register)) {
	x, left := slice("x"), lengthOf("x")
	totals := make([]reg.Register, wideLines*s.parts())
	for i := range totals {
		totals[i] = s.load(zero())
	}
	loop := func(count reg.Register, lines int) {
		unlessZero(count, func() {
			countDown(count, lines*lanes, func() {
				for i, total := range totals[:lines*s.parts()] {
					add(s.at(x, i), total)
				}
				advance(x, lines*lineBytes)
			})
		})
	}
	wide := clone(left)
	build.ANDQ(operand.I32(-wideLines*lanes), wide)
	build.SUBQ(wide, left)
	loop(wide, wideLines)
	for i := s.parts(); i < len(totals); i++ {
		build.VADDPD(totals[i], totals[i%s.parts()], totals[i%s.parts()])
	}
	loop(left, 1)
	sums := pointee("sums")
	for part, total := range totals[:s.parts()] {
		build.VMOVUPD(total, s.at(sums, part))
	}
}

func (s isa) deviations() {
	s.function("deviations", "func(sums *[8]float64, x []float64, origin float64)")
	origin := s.everywhere("origin")
	s.sumLanes(func(at operand.Mem, total reg.Register) {
		v := s.load(at)
		build.VSUBPD(origin, v, v)
		build.VADDPD(v, total, total)
	})
	finish()
}

func (s isa) subtract() {
	s.function("subtract", "func(sums *[8]float64, x []float64, mean float64)")
	mean := s.everywhere("mean")
	s.sumLanes(func(at operand.Mem, total reg.Register) {
		v := s.load(at)
		build.VSUBPD(mean, v, v)
		build.VMOVUPD(v, at)
		build.VFMADD231PD(v, v, total)
	})
	finish()
}

func (s isa) products() {
	s.function("products", "func(sums *[8][8]float64, early, late []float64)")
	// AVX2 has registers for half the lags at a time.
	lagsAtOnce := productLags / s.parts()
	for first := 0; first < productLags; first += lagsAtOnce {
		sums, early, late := pointee("sums").Offset(first*lineBytes), slice("early"), slice("late")
		totals := make([]reg.Register, lagsAtOnce*s.parts())
		for i := range totals {
			totals[i] = s.load(s.at(sums, i))
		}
		countDown(lengthOf("early"), lanes, func() {
			for part := range s.parts() {
				v := s.load(s.at(early, part))
				for lag, shifted := range s.shifts(s.at(late.Offset(8*first), part), lagsAtOnce) {
					build.VFMADD231PD(shifted, v, totals[lag*s.parts()+part])
				}
			}
			advance(early, lineBytes)
			advance(late, lineBytes)
		})
		for i, total := range totals {
			build.VMOVUPD(total, s.at(sums, i))
		}
	}
	finish()
}

// shifts returns the registers' worth of values that begin at m, and at each of the next places.
func (s isa) shifts(m operand.Mem, count int) []operand.Op {
	shifted := make([]operand.Op, count)
	for i := range shifted {
		shifted[i] = m.Offset(8 * i)
	}
	if s.wide() { // nearly every such load spans two cache lines, so shuffles take over half the work
		this, next := s.load(m), s.load(s.at(m, 1))
		shifted[0] = this
		for i := 1; i <= count/2; i++ {
			shifted[i] = s.vector()
			build.VALIGNQ(operand.U8(i), this, next, shifted[i])
		}
	}
	return shifted
}

func (s isa) rising() {
	s.function("rising", "func(x, next []float64) int")
	next, count, falls, done := slice("next"), build.GP64(), build.GP64(), newLabel("done")
	build.XORQ(count, count)
	s.eachRegister(func(at operand.Mem) {
		mask := s.mask()
		build.VCMPPD(notGreater, at, s.load(next), mask)
		if s.wide() {
			build.KMOVB(mask, falls.As32())
		} else {
			build.VMOVMSKPD(mask, falls.As32())
		}
		build.TESTQ(falls, falls)
		build.JNZ(done)
		advance(next, s.bytes())
		build.ADDQ(operand.I32(s.width), count)
	})
	build.MOVQ(operand.I32(1), falls)
	place(done)
	build.BSFQ(falls, falls)
	build.ADDQ(falls, count)
	build.Store(count, build.ReturnIndex(0))
	finish()
}

func (s isa) keys() {
	s.function("keys", "func(dst []uint32, x []float64, centre, scale float64, lowest, shift uint64)")
	dst, centre, scale := slice("dst"), s.everywhere("centre"), s.everywhere("scale")
	lowest, shift := s.broadcastInteger(integer("lowest")), s.broadcastInteger(integer("shift"))
	s.eachRegister(func(at operand.Mem) {
		up, down := s.load(at), s.vector()
		build.VSUBPD(centre, up, up)
		build.VSUBPD(up, scale, down)
		build.VADDPD(up, scale, up)
		build.VMAXPD(scale, up, up)
		build.VMAXPD(scale, down, down)
		build.VPSUBQ(down, up, up)
		build.VPSUBQ(lowest, up, up)
		build.VPSRLVQ(shift, up, up)
		if s.wide() {
			build.VPMOVQD(up, dst)
		} else {
			const evenWordsFirst = operand.U8(0b1000)
			packed := build.YMM()
			build.VPSHUFD(evenWordsFirst, up, packed)
			build.VPERMQ(evenWordsFirst, packed, packed)
			build.VMOVDQU(packed.AsX(), dst)
		}
		advance(dst, s.bytes()/2)
	})
	finish()
}

func (s isa) butterflies() {
	s.function("butterflies", "func(x, y, u, v []float64, cos, sin float64)")
	y, u, v, cos, sin := slice("y"), slice("u"), slice("v"), s.everywhere("cos"), s.everywhere("sin")
	combine := func(low, high operand.Mem, turned reg.Register) {
		sum, difference := s.load(low), s.vector()
		build.VSUBPD(turned, sum, difference)
		build.VADDPD(turned, sum, sum)
		build.VMOVUPD(sum, low)
		build.VMOVUPD(difference, high)
	}
	s.eachRegister(func(x operand.Mem) {
		re, im := s.vector(), s.vector()
		build.VMULPD(u, cos, re)
		build.VFNMADD231PD(v, sin, re)
		build.VMULPD(v, cos, im)
		build.VFMADD231PD(u, sin, im)
		combine(x, u, re)
		combine(y, v, im)
		for _, other := range []operand.Mem{y, u, v} {
			advance(other, s.bytes())
		}
	})
	finish()
}
