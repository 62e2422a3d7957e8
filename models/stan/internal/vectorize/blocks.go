package vectorize

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// wide is the least length of a vector that is worth cutting into strips.
const wide = 1024

// blocker finds blocks of instructions that work on the same lanes of wide vectors, and runs each
// block strip by strip. Its intermediate results then stay in the cache, and its strips can be shared
// among cores.
type blocker struct {
	plan *Plan
	zero int32
	// vectors are the wide ones, in the order of their cells.
	vectors []Span
	// touches counts the operands and results, in the whole plan, that lie in each wide vector.
	touches map[int32]int
	// states has each place's state while a block grows, and marked lists those that are not ready.
	states []state
	marked []int32
	latest Span // the vector that was last looked up
	steps  []Step
	code   []kernels.Instruction
}

func cutIntoStrips(plan *Plan, vectors []Span, zero int32) {
	if len(vectors) == 0 {
		return
	}
	b := blocker{plan: plan, zero: zero, vectors: vectors, touches: map[int32]int{}, states: make([]state, plan.Size)}
	count := func(span Span) { b.eachPlace(span, func(place int32) { b.touches[place]++ }, false) }
	plan.eachAccess(count, count)
	for _, step := range plan.Steps {
		// Each block costs a pass over the remaining instructions, so a limit keeps the whole time linear.
		const mostBlocks = 64
		rest := step.Instructions
		for range mostBlocks {
			rest = b.takeBlock(rest)
		}
		b.steps = append(b.steps, Step{Instructions: append(b.code, rest...), Action: step.Action})
		b.code = nil
	}
	plan.Steps = b.steps
}

// vectorAt returns the wide vector that holds a cell.
func (b *blocker) vectorAt(cell int32) (Span, bool) {
	if b.latest.holds(cell) {
		return b.latest, true
	}
	i, found := slices.BinarySearchFunc(b.vectors, cell, func(v Span, cell int32) int {
		if v.holds(cell) {
			return 0
		}
		return int(v.From - cell)
	})
	if !found {
		return Span{}, false
	}
	b.latest = b.vectors[i]
	return b.latest, true
}

// eachPlace visits the wide vectors that a span touches, each by its first cell, and perhaps its other cells.
func (b *blocker) eachPlace(span Span, visit func(place int32), withCells bool) {
	for cell := span.From; cell < span.From+span.N; cell++ {
		if v, isWide := b.vectorAt(cell); isWide {
			visit(v.From)
			cell = v.From + v.N - 1
		} else if withCells {
			visit(cell)
		}
	}
}

// member is an instruction whose lanes are a run of those of a wide vector.
type member struct {
	kernels.Instruction
	lane int32
}

func (b *blocker) asMember(in kernels.Instruction) (m member, width int32) {
	home := in.Dst
	switch {
	case in.Op == kernels.SegmentSums:
		return m, 0
	case in.Op == kernels.MatTVec:
		home = in.B
	case isReduction(in.Op):
		home = in.A
	}
	v, isWide := b.vectorAt(home)
	if !isWide || !v.holds(home+in.N-1) {
		return m, 0
	}
	return member{in, home - v.From}, v.N
}

// state says when a place is computed.
type state uint8

const (
	ready   state = iota // it is computed before the block
	inStrip              // it is computed in the block, strip by strip
	later                // it is complete only after the block
)

// takeBlock moves the first block to the code, after all that does not depend on it, and returns the rest.
func (b *blocker) takeBlock(instructions []kernels.Instruction) (rest []kernels.Instruction) {
	var block []member
	var width int32
	for _, in := range instructions {
		m, own := b.asMember(in)
		if width == 0 {
			width = own
		}
		joins, when := own == width && own != 0, ready
		if own != 0 && !joins {
			when = later
		} else if width != 0 {
			when = b.stateOf(m, &in, joins)
		}
		switch {
		case own == 0 && when == ready:
			b.code = append(b.code, in)
			continue
		case joins && when != later:
			block, when = append(block, m), inStrip
		default:
			rest, when = append(rest, in), later
		}
		if isReduction(in.Op) {
			when = later
		}
		eachWritten(&in, func(span Span) {
			b.eachPlace(span, func(place int32) { b.states[place], b.marked = when, append(b.marked, place) }, in.Op != kernels.CountOutside)
		})
	}
	for _, place := range b.marked {
		b.states[place] = ready
	}
	b.marked = b.marked[:0]
	if block != nil {
		b.emitBlock(block, width)
	}
	return rest
}

// stateOf returns the earliest that an instruction can run. A result of the block is of use in the
// block only to the lane that computed it.
func (b *blocker) stateOf(m member, in *kernels.Instruction, joins bool) (when state) {
	var lanewise []int32
	if joins {
		for _, cell := range laneOperands(&m.Instruction) {
			lanewise = append(lanewise, *cell)
		}
	}
	visit := func(span Span) {
		b.eachPlace(span, func(place int32) {
			own := b.states[place]
			aligned := joins && span == Span{place + m.lane, in.N} && slices.Contains(lanewise, span.From)
			if own == inStrip && !aligned {
				own = later
			}
			when = max(when, own)
		}, true)
	}
	eachWritten(in, visit)
	b.plan.eachRead(in, visit)
	return when
}
