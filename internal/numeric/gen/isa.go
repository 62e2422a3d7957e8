package main

import (
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is an instruction set. This file holds all that differs between the two; the kernels are
// written once on top of it.
type isa struct {
	name  string
	width int // float64s in a register
}

// tileSize is the number of registers of points that are worked on together, to hide latency.
const tileSize = 4

type tile [tileSize]reg.Register

// Predicates of VCMPPD, and the rounding mode of VROUNDPD and VREDUCEPD.
const (
	greaterOrEqual = operand.U8(0x1d)
	roundDown      = operand.U8(0x09)
)

func (s isa) wide() bool { return s.width == lanes }

func (s isa) bytes() int { return 8 * s.width }

// parts is the number of registers that the lanes fill. Register i of a tile holds part i % parts.
func (s isa) parts() int { return lanes / s.width }

// at addresses the i-th register's worth of memory after m.
func (s isa) at(m operand.Mem, i int) operand.Mem { return m.Offset(i * s.bytes()) }

func (s isa) vector() reg.Register {
	if s.wide() {
		return build.ZMM()
	}
	return build.YMM()
}

func (s isa) mask() reg.Register {
	if s.wide() {
		return build.K()
	}
	return build.YMM()
}

func (s isa) load(from operand.Op) reg.Register {
	v := s.vector()
	build.VMOVUPD(from, v)
	return v
}

func (s isa) broadcast(m operand.Mem) reg.Register {
	v := s.vector()
	build.VBROADCASTSD(m, v)
	return v
}

func (s isa) broadcastInteger(r reg.Register) reg.Register {
	v := s.vector()
	if s.wide() {
		build.VPBROADCASTQ(r, v)
		return v
	}
	low := build.XMM()
	build.VMOVQ(r, low)
	build.VPBROADCASTQ(low, v)
	return v
}

func newTile(register func(i int) reg.Register) (t tile) {
	for i := range t {
		t[i] = register(i)
	}
	return t
}

func (s isa) loadTile(m operand.Mem) tile {
	return newTile(func(i int) reg.Register { return s.load(s.at(m, i)) })
}

func (s isa) storeTile(t tile, m operand.Mem) {
	for i, v := range t {
		build.VMOVUPD(v, s.at(m, i))
	}
}

func (s isa) filledTile(value operand.Mem) tile {
	return newTile(func(int) reg.Register { return s.load(value) })
}

// blend copies src to dst where the mask is set.
func (s isa) blend(mask reg.Register, src operand.Op, dst reg.Register) {
	if s.wide() {
		build.VMOVUPD(src, mask, dst)
	} else {
		build.VBLENDVPD(mask, src, dst, dst)
	}
}

// loadWhere returns src where the mask is set, and zero elsewhere.
func (s isa) loadWhere(mask reg.Register, src operand.Mem) reg.Register {
	v := s.vector()
	if s.wide() {
		build.VMOVUPD_Z(src, mask, v)
	} else {
		build.VANDPD(src, mask, v)
	}
	return v
}

// addWhere adds src to total where the mask is set.
func (s isa) addWhere(mask, src, total reg.Register) {
	if s.wide() {
		build.VADDPD(src, total, mask, total)
		return
	}
	term := s.vector()
	build.VANDPD(src, mask, term)
	build.VADDPD(term, total, total)
}

// storeWhere writes src where the mask is set, and touches no other memory.
func (s isa) storeWhere(mask, src reg.Register, dst operand.Mem) {
	if s.wide() {
		build.VMOVUPD(src, mask, dst)
	} else {
		build.VMASKMOVPD(src, mask, dst)
	}
}

// firstOf returns the mask of those elements of a tile's register i that are among its first count.
func (s isa) firstOf(count reg.Register, i int) reg.Register {
	mask := s.mask()
	build.VPCMPGTQ(s.at(counting(), i), s.broadcastInteger(count), mask)
	return mask
}

// gather returns the elements of a table at these indices.
func (s isa) gather(table operand.Mem, indices reg.Register) reg.Register {
	v, all := s.load(zero()), s.mask()
	build.VPCMPEQQ(v, v, all)
	if s.wide() {
		build.VGATHERQPD(table.Idx(indices, 8), all, v)
	} else {
		build.VGATHERQPD(all, table.Idx(indices, 8), v)
	}
	return v
}

func (s isa) xor(src operand.Op, dst reg.Register) {
	if s.wide() {
		build.VPXORQ(src, dst, dst)
	} else {
		build.VPXOR(src, dst, dst)
	}
}

func (s isa) rotateLeft(bits int, v reg.Register) {
	if s.wide() {
		build.VPROLQ(operand.U8(bits), v, v)
		return
	}
	high := s.vector()
	build.VPSLLQ(operand.U8(bits), v, high)
	build.VPSRLQ(operand.U8(64-bits), v, v)
	s.xor(high, v)
}

// split returns x − floor(x), and leaves in x what scale needs of floor(x).
func (s isa) split(x reg.Register) reg.Register {
	fraction := s.vector()
	if s.wide() {
		build.VREDUCEPD(roundDown, x, fraction)
		return fraction
	}
	whole := s.vector()
	build.VROUNDPD(roundDown, x, whole)
	build.VSUBPD(whole, x, fraction)
	// Adding this puts a small whole number in the low bits, whence it is shifted into the exponent.
	build.VADDPD(constant("integerBias", 0x1.8p52), whole, x)
	build.VPSLLQ(operand.U8(52), x, x)
	return fraction
}

// scale multiplies v by 2 to the whole power that split left in x.
func (s isa) scale(x, v reg.Register) {
	if s.wide() {
		build.VSCALEFPD(x, v, v)
	} else {
		build.VPADDQ(x, v, v)
	}
}

var tables = map[string]operand.Mem{}

// table returns the address of read-only words, which it emits once.
func table(name string, size int, word func(i int) uint64) operand.Mem {
	if _, emitted := tables[name]; !emitted {
		tables[name] = build.GLOBL(name, attr.RODATA|attr.NOPTR)
		for i := range size {
			build.DATA(8*i, operand.U64(word(i)))
		}
	}
	return tables[name]
}

func counting() operand.Mem {
	return table("counting", groupPoints, func(i int) uint64 { return uint64(i) })
}

// constant returns the address of a register's worth of copies of a value.
func constant(name string, value float64) operand.Mem {
	return bitPattern(name, math.Float64bits(value))
}

func bitPattern(name string, word uint64) operand.Mem {
	return table(name, lanes, func(int) uint64 { return word })
}

func one() operand.Mem { return constant("one", 1) }

func zero() operand.Mem { return constant("zero", 0) }
