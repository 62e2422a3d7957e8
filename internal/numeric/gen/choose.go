package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// scaleByUniforms multiplies each element by a draw from its lane's xoshiro256+ generator.
func (a assignment) scaleByUniforms(t tile, generator operand.Mem) {
	build.Comment("Uniform draws")
	for part := range a.parts() {
		state := a.loadGenerator(generator, part)
		for i := part; i < tileSize; i += a.parts() {
			u := a.vector()
			build.VPADDQ(state[0], state[3], u)
			build.VPSRLQ(operand.U8(12), u, u)
			a.xor(one(), u)
			build.VFMSUB213PD(t[i], u, t[i])
			a.stepGenerator(state)
		}
		a.storeGenerator(state, generator, part)
	}
}

// choose stores, for the first component whose running sum passes the threshold, its label and residual.
func (a assignment) choose(threshold tile, labels, residuals operand.Mem) {
	build.Comment("The choice")
	label, residual := a.filledTile(zero()), a.loadTile(a.scratch.Offset(a.tileBytes()))
	slot, k := cursor(a.scratch), build.GP64()
	build.MOVQ(operand.I32(0), k)
	repeat(lessOne(a.components), func() {
		build.INCQ(k)
		next := a.broadcastInteger(k)
		for i, u := range threshold {
			beyond := a.mask()
			build.VCMPPD(greaterOrEqual, a.at(slot, i), u, beyond)
			a.blend(beyond, next, label[i])
			a.blend(beyond, a.at(slot.Offset(3*a.tileBytes()), i), residual[i])
		}
		advance(slot, 2*a.tileBytes())
	})
	a.storeTile(residual, residuals)
	a.inLastTile(func() {
		a.fillPastEnd(label, table("noLabel", lanes, func(int) uint64 { return maxComponents }))
	})
	a.storeTile(label, labels)
}
