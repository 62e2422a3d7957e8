package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// triangle emits triangleGo. Vectors that go together share each load of the matrix.
func (s isa) triangle() {
	s.function("triangle", "func(panels, z []float64, size, count int)")
	panels, z, size, count := slice("panels"), slice("z"), integer("size"), integer("count")
	for _, together := range []int{tileSize, 1} {
		again, done := newLabel("vectors"), newLabel("done")
		place(again)
		build.CMPQ(count, operand.I32(together))
		build.JL(done)
		vectors := make([]operand.Mem, together)
		for i := range vectors {
			vectors[i] = cursor(z)
			build.LEAQ(z.Idx(size, 8), z.Base)
		}
		s.mapVectors(cursor(panels), vectors, size)
		build.SUBQ(operand.I32(together), count)
		build.JMP(again)
		place(done)
	}
	finish()
}

// mapVectors works through the groups of rows, from the last to the first.
func (s isa) mapVectors(panel operand.Mem, vectors []operand.Mem, size reg.Register) {
	last := lessOne(size)
	again := newLabel("rows")
	place(again)
	sums := make([][]reg.Register, len(vectors))
	for i := range sums {
		sums[i] = s.loadLanes(panel)
	}
	advance(panel, lineBytes)
	upTo(last, 1, func(column reg.Register) {
		entries := s.loadLanes(panel)
		for i, z := range vectors {
			x := s.broadcast(z.Idx(column, 8))
			for part, entry := range entries {
				build.VFMADD231PD(entry, x, sums[i][part])
			}
		}
		advance(panel, lineBytes)
	})
	rows := clone(size)
	build.ANDQ(operand.I32(-lanes), last)
	build.SUBQ(last, rows)
	for part := range s.parts() {
		inside := s.firstOf(rows, part)
		for i, z := range vectors {
			s.storeWhere(inside, sums[i][part], s.at(z.Idx(last, 8), part))
		}
	}
	build.DECQ(last)
	build.JGE(again)
}

func (s isa) loadLanes(m operand.Mem) (parts []reg.Register) {
	for part := range s.parts() {
		parts = append(parts, s.load(s.at(m, part)))
	}
	return parts
}
