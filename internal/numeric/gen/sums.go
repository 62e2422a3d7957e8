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

// listing holds the arguments of the sumByList kernel.
type listing struct {
	isa
	sum, y, members, residuals operand.Mem
	count                      reg.Register
}

// sumByList emits sumByListGo. Sums stay in registers while all the members are added to them.
func (s isa) sumByList() {
	s.function("sumByList", "func(sums, y []float64, members []uint64, residuals []float64, order int)")
	l := listing{
		isa: s, sum: slice("sums"), y: slice("y"), members: slice("members"), residuals: slice("residuals"),
		count: build.Load(build.Param("members").Len(), build.GP64()),
	}
	lastLag := lessOne(integer("order"))
	upTo(lastLag, lanes, func(column reg.Register) {
		l.addRows(column, 2, func(row int, point reg.Register) reg.Register {
			if row == 0 {
				return s.load(one())
			}
			return s.broadcast(l.residuals.Idx(point, 8))
		})
	})
	upTo(lastLag, lanes, func(top reg.Register) {
		lags := cursor(l.y.Idx(top, 8))
		upTo(top, lanes, func(column reg.Register) {
			l.addRows(column, lanes, func(row int, point reg.Register) reg.Register {
				return s.broadcast(lags.Idx(point, 8).Offset(8 * row))
			})
		})
	})
	finish()
}

// addRows adds to each of the next rows of sums its factor times the lags from column on, for every member.
func (l listing) addRows(column reg.Register, rows int, factor func(row int, point reg.Register) reg.Register) {
	lags := cursor(l.y.Idx(column, 8))
	for part := range l.parts() {
		cell := func(row int) operand.Mem { return l.at(l.sum.Offset(row*lineBytes), part) }
		totals := make([]reg.Register, rows)
		for row := range totals {
			totals[row] = l.load(cell(row))
		}
		member := cursor(l.members)
		repeat(l.count, func() {
			point := build.GP64()
			build.MOVQ(member, point)
			x := l.load(l.at(lags.Idx(point, 8), part))
			for row, total := range totals {
				build.VFMADD231PD(x, factor(row, point), total)
			}
			advance(member, 8)
		})
		for row, total := range totals {
			build.VMOVUPD(total, cell(row))
		}
	}
	advance(l.sum, rows*lineBytes)
}
