package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// mapColumns emits mapColumnsGo, a register of columns at a time.
func (s isa) mapColumns() {
	s.function("mapColumns", "func(z, squares, upper []float64, size, columns int)")
	z, squares, upper, size, columns := slice("z"), slice("squares"), slice("upper"), integer("size"), integer("columns")
	last := lessOne(size)
	nextRow := func(m operand.Mem) { build.LEAQ(m.Idx(columns, 8), m.Base) }
	addProduct := func(x reg.Register, y operand.Op, total reg.Register) {
		build.VMULPD(y, x, x)
		build.VADDPD(x, total, total)
	}
	countDown(clone(columns), s.width, func() {
		row, diagonal, left, length := cursor(z), cursor(upper), clone(size), s.load(zero())
		upTo(last, 1, func(reg.Register) {
			addProduct(s.load(row), row, length)
			below, entry, sum := cursor(row), cursor(diagonal), s.load(zero())
			countDown(clone(left), 1, func() {
				addProduct(s.broadcast(entry), below, sum)
				advance(entry, 8)
				nextRow(below)
			})
			build.VMOVUPD(sum, row)
			nextRow(row)
			build.LEAQ(diagonal.Idx(size, 8).Offset(8), diagonal.Base)
			build.DECQ(left)
		})
		build.VMOVUPD(length, squares)
		advance(z, s.bytes())
		advance(squares, s.bytes())
	})
	finish()
}

// spreadColumns emits spreadColumnsGo.
func (s isa) spreadColumns() {
	s.function("spreadColumns", "func(z, variances, means []float64, size, columns int)")
	z, variances, means, size, columns := slice("z"), slice("variances"), slice("means"), integer("size"), integer("columns")
	countDown(clone(columns), s.width, func() {
		row, mean, sd := cursor(z), cursor(means), s.vector()
		build.VSQRTPD(variances, sd)
		countDown(clone(size), 1, func() {
			x := s.vector()
			build.VMULPD(row, sd, x)
			build.VADDPD(s.broadcast(mean), x, x)
			build.VMOVUPD(x, row)
			advance(mean, 8)
			build.LEAQ(row.Idx(columns, 8), row.Base)
		})
		advance(z, s.bytes())
		advance(variances, s.bytes())
	})
	finish()
}
