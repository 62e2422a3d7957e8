package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// exp2Series and lowestPower agree with package vec, whose tests fail if they do not.
var exp2Series = [...]float64{
	0.99999999995978917, 0.6931471860838766, 0.24022638461804061, 0.055505126860011071,
	0.0096140170092786567, 0.0013422634874572621, 0.00014352313609739141, 2.1498765027583227e-05,
}

const lowestPower = -1000

// assignment holds the arguments of the assign kernel, which is assignGo for a tile at a time.
type assignment struct {
	isa
	y, terms, likelihood, generator, labels, residuals operand.Mem
	left, components, order                            reg.Register
	// scratch, on the stack, has two tiles for each component: its weights, then its residuals.
	scratch operand.Mem
}

func (s isa) tileBytes() int { return tileSize * s.bytes() }

func (s isa) assign() {
	s.function("assign", "func(y []float64, n int, terms []float64, components, order int, "+
		"likelihood []float64, generator, labels []uint64, residuals []float64)")
	a := assignment{
		isa: s, y: slice("y"), terms: slice("terms"), likelihood: slice("likelihood"),
		generator: slice("generator"), labels: slice("labels"), residuals: slice("residuals"),
		left: integer("n"), components: integer("components"), order: integer("order"),
	}
	a.scratch = cursor(build.AllocLocal(maxComponents*2*s.tileBytes() + lineBytes).Offset(lineBytes - 1))
	build.ANDQ(operand.I32(-lineBytes), a.scratch.Base)

	// Narrow tiles too go on to the end of a group, so that both sets use the same random numbers.
	tilePoints := tileSize * s.width
	again := newLabel("tile")
	place(again)
	a.assignTile()
	for _, m := range []operand.Mem{a.y, a.labels, a.residuals} {
		advance(m, s.tileBytes())
	}
	build.SUBQ(operand.I32(tilePoints), a.left)
	build.JG(again)
	done := clone(integer("n"))
	build.SUBQ(a.left, done)
	build.TESTQ(operand.I32(groupPoints-1), done)
	build.JNZ(again)
	finish()
}

func (a assignment) assignTile() {
	reference := a.logWeights()
	total := a.cumulate(reference)
	a.addLikelihood(reference, total)
	unlessZero(a.generator.Base, func() {
		a.scaleByUniforms(total)
		a.choose(total)
	})
}

// logWeights stores every component's residuals and log weights, and returns 1 more than the largest.
func (a assignment) logWeights() tile {
	build.Comment("Residuals and log weights")
	top := a.filledTile(constant("minusInfinity", math.Inf(-1)))
	terms, slot := cursor(a.terms), cursor(a.scratch)
	countDown(clone(a.components), 1, func() {
		residual := a.loadTile(a.y.Idx(a.order, 8))
		mean := a.broadcast(terms.Offset(16))
		for _, e := range residual {
			build.VSUBPD(mean, e, e)
		}
		peak, curvature := a.broadcast(terms), a.broadcast(terms.Offset(8))
		advance(terms, 24)
		lag := cursor(a.y)
		repeat(a.order, func() {
			slope := a.broadcast(terms)
			for i, e := range residual {
				build.VFNMADD231PD(a.at(lag, i), slope, e)
			}
			advance(terms, 8)
			advance(lag, 8)
		})
		a.storeTile(residual, slot.Offset(a.tileBytes()))
		for i, v := range residual {
			build.VMULPD(v, v, v)
			build.VFNMADD213PD(peak, curvature, v)
			build.VMOVUPD(v, a.at(slot, i))
			build.VMAXPD(top[i], v, top[i])
		}
		advance(slot, 2*a.tileBytes())
	})
	for _, v := range top {
		build.VADDPD(one(), v, v)
	}
	return top
}

// cumulate replaces the log weights by running sums of the weights, and returns the totals.
func (a assignment) cumulate(reference tile) tile {
	build.Comment("Running sums of the weights")
	total := a.filledTile(zero())
	slot := cursor(a.scratch)
	// AVX2 has the registers for only two series at once.
	together := tileSize / a.parts()
	countDown(clone(a.components), 1, func() {
		for first := 0; first < tileSize; first += together {
			powers := make([]reg.Register, together)
			for i := range powers {
				powers[i] = a.load(a.at(slot, first+i))
				build.VSUBPD(reference[first+i], powers[i], powers[i])
			}
			for i, weight := range a.exp2(powers) {
				build.VADDPD(weight, total[first+i], total[first+i])
			}
		}
		a.storeTile(total, slot)
		advance(slot, 2*a.tileBytes())
	})
	return total
}

// exp2 returns 2 to each power, and overwrites the powers.
func (s isa) exp2(powers []reg.Register) []reg.Register {
	coefficient := func(i int) operand.Mem { return constant(fmt.Sprint("exp2Term", i), exp2Series[i]) }
	degree := len(exp2Series) - 1
	var fractions, values []reg.Register
	for _, x := range powers {
		build.VMAXPD(constant("lowestPower", lowestPower), x, x)
		fractions = append(fractions, s.split(x))
		values = append(values, s.load(coefficient(degree)))
	}
	for term := degree - 1; term >= 0; term-- {
		c := s.load(coefficient(term))
		for i, v := range values {
			build.VFMADD213PD(c, fractions[i], v)
		}
	}
	for i, v := range values {
		s.scale(powers[i], v)
	}
	return values
}

// inLastTile emits code that runs only where the tile reaches past the last point.
func (a assignment) inLastTile(body func()) {
	whole := newLabel("whole")
	build.CMPQ(a.left, operand.I32(tileSize*a.width))
	build.JGE(whole)
	body()
	place(whole)
}

// fillPastEnd overwrites the elements that stand for no point.
func (a assignment) fillPastEnd(t tile, filler operand.Mem) {
	for i, v := range t {
		filled := a.load(filler)
		a.blend(a.firstOf(a.left, i), v, filled)
		build.VMOVUPD(filled, v)
	}
}

func (a assignment) addLikelihood(reference, total tile) {
	build.Comment("The likelihood")
	a.inLastTile(func() {
		a.fillPastEnd(reference, zero())
		a.fillPastEnd(total, one())
	})
	for part := range a.parts() {
		powers, products := a.at(a.likelihood, part), a.at(a.likelihood.Offset(lineBytes), part)
		sum, product := a.load(powers), a.load(products)
		for i := part; i < tileSize; i += a.parts() {
			build.VADDPD(reference[i], sum, sum)
			build.VMULPD(total[i], product, product)
		}
		build.VMOVUPD(sum, powers)
		build.VMOVUPD(product, products)
	}
}

// scaleByUniforms multiplies each element by a draw from its lane's xoshiro256+ generator.
func (a assignment) scaleByUniforms(t tile) {
	build.Comment("Uniform draws")
	for part := range a.parts() {
		word := func(i int) operand.Mem { return a.at(a.generator.Offset(i*lineBytes), part) }
		s := [4]reg.Register{a.load(word(0)), a.load(word(1)), a.load(word(2)), a.load(word(3))}
		for i := part; i < tileSize; i += a.parts() {
			u, shifted := a.vector(), a.vector()
			build.VPADDQ(s[0], s[3], u)
			build.VPSRLQ(operand.U8(12), u, u)
			a.xor(one(), u)
			build.VFMSUB213PD(t[i], u, t[i])
			build.VPSLLQ(operand.U8(17), s[1], shifted)
			a.xor(s[0], s[2])
			a.xor(s[1], s[3])
			a.xor(s[2], s[1])
			a.xor(s[3], s[0])
			a.xor(shifted, s[2])
			a.rotateLeft(45, s[3])
		}
		for i, v := range s {
			build.VMOVUPD(v, word(i))
		}
	}
}

// choose stores, for the first component whose running sum passes the threshold, its label and residual.
func (a assignment) choose(threshold tile) {
	build.Comment("The choice")
	label, residual := a.filledTile(zero()), a.loadTile(a.scratch.Offset(a.tileBytes()))
	slot, k := cursor(a.scratch), build.GP64()
	build.MOVQ(operand.I32(0), k)
	others := clone(a.components)
	build.DECQ(others)
	unlessZero(others, func() {
		countDown(others, 1, func() {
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
	})
	a.storeTile(residual, a.residuals)
	a.inLastTile(func() {
		a.fillPastEnd(label, table("noLabel", lanes, func(int) uint64 { return maxComponents }))
	})
	a.storeTile(label, a.labels)
}
