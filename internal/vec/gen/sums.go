package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sumByMask emits sumByMaskGo: each component adds up every tile, with the others' points zeroed.
func (s isa) sumByMask() {
	s.function("sumByMask", "func(sums, y []float64, labels []uint64, residuals []float64, n, components, order int)")
	sums, y, labels, residuals := slice("sums"), slice("y"), slice("labels"), slice("residuals")
	lastComponent, order := integer("components"), integer("order")
	build.DECQ(lastComponent)
	countDown(integer("n"), tileSize*s.width, func() {
		sum := cursor(sums)
		upTo(lastComponent, 1, func(k reg.Register) {
			label := s.broadcastInteger(k)
			member := newTile(func(i int) reg.Register {
				mask := s.mask()
				build.VPCMPEQQ(s.at(labels, i), label, mask)
				return mask
			})
			s.sumMembers(sum, member, y, residuals, order)
		})
		for _, m := range []operand.Mem{y, labels, residuals} {
			advance(m, s.tileBytes())
		}
	})
	finish()
}

// sumMembers adds one tile to one component's sums, and advances sum past them.
func (s isa) sumMembers(sum operand.Mem, member tile, y, residuals operand.Mem, order reg.Register) {
	add := func(term func(i int, total reg.Register)) {
		for part := range s.parts() {
			total := s.load(s.at(sum, part))
			for i := part; i < tileSize; i += s.parts() {
				term(i, total)
			}
			build.VMOVUPD(total, s.at(sum, part))
		}
		advance(sum, lineBytes)
	}
	members := func(m operand.Mem) tile {
		return newTile(func(i int) reg.Register { return s.loadWhere(member[i], s.at(m, i)) })
	}
	ones := s.load(one())
	add(func(i int, total reg.Register) { s.addWhere(member[i], ones, total) })
	e := members(residuals)
	add(func(i int, total reg.Register) { build.VADDPD(e[i], total, total) })
	add(func(i int, total reg.Register) { build.VFMADD231PD(e[i], e[i], total) })
	unlessZero(order, func() {
		upTo(lessOne(order), 1, func(row reg.Register) {
			x := members(y.Idx(row, 8))
			add(func(i int, total reg.Register) { build.VADDPD(x[i], total, total) })
			add(func(i int, total reg.Register) { build.VFMADD231PD(e[i], x[i], total) })
			lag := cursor(y)
			repeat(row, func() {
				add(func(i int, total reg.Register) { build.VFMADD231PD(s.at(lag, i), x[i], total) })
				advance(lag, 8)
			})
			add(func(i int, total reg.Register) { build.VFMADD231PD(x[i], x[i], total) })
		})
	})
}

// sumByLabel emits sumByLabelGo: each point adds its outer product to its own component's sums.
func (s isa) sumByLabel() {
	s.function("sumByLabel", "func(sums, y []float64, labels []uint64, residuals []float64, n, stride, order int)")
	sums, y, labels, residuals := slice("sums"), slice("y"), slice("labels"), slice("residuals")
	stride, lastLag := integer("stride"), integer("order")
	build.DECQ(lastLag)
	ones := s.load(one())
	countDown(integer("n"), 1, func() {
		offset := clone(stride)
		build.IMULQ(labels, offset)
		sum := cursor(sums.Idx(offset, 8))
		e := s.broadcast(residuals)
		for i, factors := range [][2]reg.Register{{ones, ones}, {ones, e}, {e, e}} {
			total := build.XMM()
			build.VMOVSD(sum.Offset(8*i), total)
			build.VFMADD231SD(lowest(factors[0]), lowest(factors[1]), total)
			build.VMOVSD(total, sum.Offset(8*i))
		}
		advance(sum, lineBytes)
		addRow := func(factor, last reg.Register) {
			upTo(last, lanes, func(column reg.Register) {
				for part := range s.parts() {
					total := s.load(s.at(sum, part))
					build.VFMADD231PD(s.at(y.Idx(column, 8), part), factor, total)
					build.VMOVUPD(total, s.at(sum, part))
				}
				advance(sum, lineBytes)
			})
		}
		addRow(ones, lastLag)
		addRow(e, lastLag)
		upTo(lastLag, 1, func(row reg.Register) { addRow(s.broadcast(y.Idx(row, 8)), row) })
		for _, m := range []operand.Mem{y, labels, residuals} {
			advance(m, 8)
		}
	})
	finish()
}

func lowest(v reg.Register) reg.Register { return v.(reg.Vec).AsX() }
