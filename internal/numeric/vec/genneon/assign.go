package main

import (
	"math"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/emit"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// The scratch space has a slot for each component: a line of weights, then one of residuals.
const (
	slotBytes    = 2 * lineBytes
	scratchBytes = limits.Components * slotBytes
)

// assignment holds the arguments of weigh and assign, which work on a point in each lane at a time.
type assignment struct {
	*kernel
	y, left, terms, components, order, likelihood, scratch emit.Int
}

func newAssignment(k *kernel) assignment {
	return assignment{
		k, k.slice("y"), k.integer("n"), k.slice("terms"), k.integer("components"), k.integer("order"),
		k.slice("likelihood"), k.Locals(scratchBytes),
	}
}

func weigh(k *kernel) {
	a := newAssignment(k)
	a.CountDown(a.Pointer(a.left.At(lanes-1)), lanes, func() {
		reference, total := a.logWeights(false), a.variable(0.5)
		a.eachLaterSlot(func(slot emit.Int) { a.addWeight(total, reference, slot) })
		a.addLikelihood(reference, total)
		a.nextPoints()
	})
}

func assign(k *kernel) {
	a := newAssignment(k)
	generator, labels, residuals := a.slice("generator"), a.slice("labels"), a.slice("residuals")
	a.CountDown(a.Pointer(a.left.At(groupPoints-1)), groupPoints, func() {
		a.CountDown(a.Number(groupPoints), lanes, func() {
			reference, total, slot := a.logWeights(true), a.Zeros(lanes), a.Clone(a.scratch)
			a.times(a.components, func() {
				a.addWeight(total, reference, slot)
				a.Store(slot.At(0), total)
				a.Advance(slot, slotBytes)
			})
			a.addLikelihood(reference, total)
			a.choose(a.MulAdd(a.oneToTwo(generator), total, a.Xor(total, emit.Sign)), labels, residuals)
			a.nextPoints(labels, residuals)
		})
	})
}

func (a assignment) variable(first float64) emit.Vector { return a.Copy(a.Hold(number(first), lanes)) }

func (a assignment) nextPoints(outputs ...emit.Int) {
	a.Advance(a.left, -lanes)
	for _, pointer := range append(outputs, a.y) {
		a.Advance(pointer, lineBytes)
	}
}

func (a assignment) eachLaterSlot(body func(slot emit.Int)) {
	slot := a.Clone(a.scratch)
	a.Repeat(a.Pointer(a.components.At(-1)), 1, func() {
		a.Advance(slot, slotBytes)
		body(slot)
	})
}

// logWeights returns 1 more than the largest log weight. For a choice it stores each component's log
// weights and residuals; otherwise, the lesser of its log weight and the largest before it.
func (a assignment) logWeights(forChoice bool) emit.Vector {
	top, target := a.variable(math.Inf(-1)), a.Load(a.y.Element(a.order), lanes)
	terms, slot := a.Clone(a.terms), a.Clone(a.scratch)
	a.times(a.components, func() {
		peak, curvature := a.Broadcast(terms.At(0), lanes), a.Broadcast(terms.At(8), lanes)
		e, lag := a.Sub(target, a.Broadcast(terms.At(16), lanes)), a.Clone(a.y)
		a.Advance(terms, 24)
		a.times(a.order, func() {
			a.Set(e, a.MulSub(a.Broadcast(terms.At(0), lanes), a.Load(lag.At(0), lanes), e))
			a.Advance(terms, 8)
			a.Advance(lag, 8)
		})
		weight := a.MulSub(curvature, a.Mul(e, e), peak)
		if forChoice {
			a.Store(slot.At(0), weight)
			a.Store(slot.At(lineBytes), e)
		} else {
			a.Store(slot.At(0), a.Lesser(top, weight))
		}
		a.Set(top, a.AtLeast(weight, top))
		a.Advance(slot, slotBytes)
	})
	return a.Add(top, one)
}

func (a assignment) addWeight(total, reference emit.Vector, slot emit.Int) {
	power := a.AtLeast(a.Sub(a.Load(slot.At(0), lanes), reference), number(vec.LowestPower))
	whole := a.Floor(power)
	value := a.Polynomial(vec.Exp2Series[:], a.Sub(power, whole))
	// The sum puts a small whole number in the low bits, whence it is shifted into the exponent.
	a.Set(total, a.Add(total, a.AddBits(value, a.ShiftLeft(a.Add(whole, number(0x1.8p52)), 52))))
}

// fillPastEnd overwrites the elements that stand for no point.
func (a assignment) fillPastEnd(variable, filler emit.Vector) {
	whole := a.NewLabel()
	a.JumpIfAtLeast(a.left, lanes, whole)
	var counting []emit.Vector
	for lane := range uint64(lanes) {
		counting = append(counting, a.Hold(emit.Bits(lane), 1))
	}
	for len(counting) > 1 {
		counting = append(counting[2:], a.Join(counting[0], counting[1]))
	}
	a.Set(variable, a.Select(a.LessBits(counting[0], a.Spread(a.left, lanes)), variable, filler))
	a.Place(whole)
}

func (a assignment) addLikelihood(reference, total emit.Vector) {
	a.fillPastEnd(reference, zero)
	a.fillPastEnd(total, one)
	powers, products := a.likelihood.At(0), a.likelihood.At(lineBytes)
	a.Store(powers, a.Add(a.Load(powers, lanes), reference))
	a.Store(products, a.Mul(a.Load(products, lanes), total))
}

// oneToTwo draws from each lane's xoshiro256+ generator.
func (a assignment) oneToTwo(generator emit.Int) emit.Vector {
	word := func(i int) emit.Address { return generator.At(i * lineBytes) }
	first, second, last := a.Load(word(0), lanes), a.Load(word(1), lanes), a.Load(word(3), lanes)
	draw, third, fourth := a.AddBits(first, last), a.Xor(a.Load(word(2), lanes), first), a.Xor(last, second)
	a.Store(word(0), a.Xor(first, fourth))
	a.Store(word(1), a.Xor(second, third))
	a.Store(word(2), a.Xor(third, a.ShiftLeft(second, 17)))
	a.Store(word(3), a.Or(a.ShiftLeft(fourth, 45), a.ShiftRight(fourth, 64-45)))
	return a.Or(a.ShiftRight(draw, 12), one)
}

// choose stores, for the first component whose running sum passes the threshold, its label and residual.
func (a assignment) choose(threshold emit.Vector, labels, residuals emit.Int) {
	label, residual := a.Zeros(lanes), a.Load(a.scratch.At(lineBytes), lanes)
	a.eachLaterSlot(func(slot emit.Int) {
		beyond := a.LessEqual(a.Load(slot.At(-slotBytes), lanes), threshold)
		a.Set(label, a.AddBits(label, a.Keep(beyond, emit.Bits(1))))
		a.Set(residual, a.Select(beyond, a.Load(slot.At(lineBytes), lanes), residual))
	})
	a.fillPastEnd(label, emit.Bits(limits.Components))
	a.Store(labels.At(0), label)
	a.Store(residuals.At(0), residual)
}
