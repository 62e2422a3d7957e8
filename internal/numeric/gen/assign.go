package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These agree with package vec, whose tests fail if they do not.
var exp2Series = [...]float64{
	0.99999999995978917, 0.6931471860838766, 0.24022638461804061, 0.055505126860011071,
	0.0096140170092786567, 0.0013422634874572621, 0.00014352313609739141, 2.1498765027583227e-05,
}

const lowestPower = -1000

// assignment holds the arguments of the weigh and assign kernels, which work a tile at a time.
type assignment struct {
	isa
	y, terms, likelihood    operand.Mem
	left, components, order reg.Register
	// scratch, on the stack, has two tiles for each component: its weights, then its residuals.
	scratch operand.Mem
}

func (s isa) tileBytes() int { return tileSize * s.bytes() }

func (s isa) newAssignment(name, moreParameters string) assignment {
	s.function(name, "func(y []float64, n int, terms []float64, components, order int, likelihood []float64"+moreParameters+")")
	return assignment{
		isa: s, y: slice("y"), terms: slice("terms"), likelihood: slice("likelihood"),
		left: integer("n"), components: integer("components"), order: integer("order"),
		scratch: alignedLocal(maxComponents * 2 * s.tileBytes()),
	}
}

func alignedLocal(bytes int) operand.Mem {
	m := cursor(build.AllocLocal(bytes + lineBytes).Offset(lineBytes - 1))
	build.ANDQ(operand.I32(-lineBytes), m.Base)
	return m
}

// weigh emits weighGo.
func (s isa) weigh() {
	a := s.newAssignment("weigh", "")
	countDown(a.left, tileSize*s.width, func() {
		reference := a.logWeights(false)
		total := a.filledTile(constant("half", 0.5))
		slot := cursor(a.scratch)
		repeat(lessOne(a.components), func() {
			advance(slot, 2*a.tileBytes())
			a.addWeights(total, reference, slot)
		})
		a.addLikelihood(reference, total)
		advance(a.y, s.tileBytes())
	})
	finish()
}

// assign emits assignGo.
func (s isa) assign() {
	a := s.newAssignment("assign", ", generator, labels []uint64, residuals []float64")
	generator, labels, residuals := slice("generator"), slice("labels"), slice("residuals")
	again := newLabel("tile")
	place(again)
	reference := a.logWeights(true)
	total, slot := a.filledTile(zero()), cursor(a.scratch)
	countDown(clone(a.components), 1, func() {
		a.addWeights(total, reference, slot)
		a.storeTile(total, slot)
		advance(slot, 2*a.tileBytes())
	})
	a.addLikelihood(reference, total)
	a.scaleByUniforms(total, generator)
	a.choose(total, labels, residuals)
	for _, m := range []operand.Mem{a.y, labels, residuals} {
		advance(m, s.tileBytes())
	}
	build.SUBQ(operand.I32(tileSize*s.width), a.left)
	build.JG(again)
	// Narrow tiles too go on to the end of a group, so that both sets use the same random numbers.
	done := integer("n")
	build.SUBQ(a.left, done)
	build.TESTQ(operand.I32(groupPoints-1), done)
	build.JNZ(again)
	finish()
}

// logWeights returns 1 more than the largest log weight. For a choice it stores each component's log
// weights and residuals; otherwise, the lesser of its log weight and the largest before it.
func (a assignment) logWeights(forChoice bool) tile {
	build.Comment("Residuals and log weights")
	top := a.filledTile(constant("minusInfinity", math.Inf(-1)))
	terms, slot := cursor(a.terms), cursor(a.scratch)
	countDown(clone(a.components), 1, func() {
		values := a.loadTile(a.y.Idx(a.order, 8))
		mean := a.broadcast(terms.Offset(16))
		for _, e := range values {
			build.VSUBPD(mean, e, e)
		}
		peak, curvature := a.broadcast(terms), a.broadcast(terms.Offset(8))
		advance(terms, 24)
		lag := cursor(a.y)
		repeat(a.order, func() {
			slope := a.broadcast(terms)
			for i, e := range values {
				build.VFNMADD231PD(a.at(lag, i), slope, e)
			}
			advance(terms, 8)
			advance(lag, 8)
		})
		if forChoice {
			a.storeTile(values, slot.Offset(a.tileBytes()))
		}
		for i, v := range values {
			build.VMULPD(v, v, v)
			build.VFNMADD213PD(peak, curvature, v)
			kept := v
			if !forChoice {
				kept = a.vector()
				build.VMINPD(v, top[i], kept)
			}
			build.VMOVUPD(kept, a.at(slot, i))
			build.VMAXPD(top[i], v, top[i])
		}
		advance(slot, 2*a.tileBytes())
	})
	for _, v := range top {
		build.VADDPD(one(), v, v)
	}
	return top
}

// addWeights adds to total the weights whose logs are in a slot, relative to the reference.
func (a assignment) addWeights(total, reference tile, slot operand.Mem) {
	build.Comment("Weights")
	// AVX2 has the registers for only two series at once.
	together := tileSize / a.parts()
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
