package vectorize

import (
	"hash/maphash"
	"math"
	"slices"
	"unsafe"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// emitter lays out the memory and writes the instructions, one group of nodes after another.
type emitter struct {
	g            *ir.Graph
	s            *scheduler
	plan         *Plan
	instructions []kernels.Instruction

	firstAdjoint int
	shelves      map[shelfKey]Span // the cells that are still free
	cell         []int32           // of each node
	// A harmless value may be multiplied by 0 to fill a gap in a vector: it is finite, or else the
	// gradient is not finite anyway.
	harmlessNode, harmlessCell []bool
	tally                      []int32 // all 0 between uses

	seed      maphash.Seed
	scalars   map[uint64]int32
	vectors   map[uint64]Constants
	byLength  map[int][]Constants
	gathered  map[uint64]gathered
	wide      []Span
	unsettled Span // cells that are still being added to
	zero, one int32
}

type gathered struct {
	cells []int32
	span  Span
}

func newEmitter(g *ir.Graph, s *scheduler, firstAdjoint int) *emitter {
	e := &emitter{g: g, s: s, firstAdjoint: firstAdjoint, shelves: map[shelfKey]Span{},
		plan: &Plan{Inputs: len(g.Inputs)}, cell: hugepage.Slice[int32](len(g.Nodes)), tally: hugepage.Slice[int32](len(g.Nodes)),
		seed: maphash.MakeSeed(), scalars: map[uint64]int32{}, vectors: map[uint64]Constants{}, byLength: map[int][]Constants{}, gathered: map[uint64]gathered{}}
	e.findHarmless()
	first := e.allocate(len(g.Inputs))
	for i, input := range g.Inputs {
		e.place(input.ID(), first+int32(i))
	}
	e.plan.Failures = e.allocate(1)
	e.zero, e.one = e.scalar(0), e.scalar(1)
	return e
}

func (e *emitter) findHarmless() {
	e.harmlessNode = make([]bool, len(e.g.Nodes))
	var operands []int32
	for id := range e.g.Nodes {
		n := &e.g.Nodes[id]
		switch n.Op {
		case ir.OpInput, ir.OpLess, ir.OpLessEqual, ir.OpEqual:
			e.harmlessNode[id] = true
		case ir.OpExp:
			e.harmlessNode[id] = e.g.Nodes[n.Args[0].ID()].Op == ir.OpInput
		case ir.OpLinear, ir.OpMul, ir.OpInvLogit, ir.OpLog1pExp:
			operands = e.g.Operands(operands[:0], n)
			e.harmlessNode[id] = hasFiniteConstants(e.g, n) && !slices.ContainsFunc(operands, func(id int32) bool { return !e.harmlessNode[id] })
		}
	}
	for id := e.firstAdjoint; id < len(e.g.Nodes); id++ {
		if n := &e.g.Nodes[id]; n.Op == ir.OpLinear && e.s.uses[id] > 0 {
			for _, term := range e.g.Terms(n) {
				e.harmlessNode[term.Of.ID()] = true
			}
		}
	}
}

func hasFiniteConstants(g *ir.Graph, n *ir.Node) bool {
	if n.Op != ir.OpLinear {
		return !n.Args[1].IsConst() || finite.Is(n.Args[1].Float())
	}
	return finite.Is(n.Args[0].Float()) && !slices.ContainsFunc(g.Terms(n), func(t ir.Term) bool { return !finite.Is(t.Weight) })
}

// allocate returns the first of n new cells. A long vector starts a cache line.
func (e *emitter) allocate(n int) int32 {
	const line, long = 8, 16
	if n >= long {
		e.plan.Size = (e.plan.Size + line - 1) / line * line
	}
	first := e.plan.Size
	e.plan.Size += n
	if e.plan.Size > math.MaxInt32/2 {
		e.g.Fail("the program needs over 8 GB for each chain; use fewer observations or parameters")
	}
	if n >= wide {
		e.wide = append(e.wide, Span{int32(first), int32(n)})
	}
	e.harmlessCell = append(e.harmlessCell, make([]bool, e.plan.Size-len(e.harmlessCell))...)
	return int32(first)
}

// shelfKey names the first or the second results of a class.
type shelfKey struct {
	class  int32
	second bool
}

// allocateFor returns the first of new cells for a group's results. The steps of a recursion lie side
// by side in the order of time, so that later operations can read them as one vector. The gradient visits
// the steps in reverse, and therefore fills its cells from the end.
func (e *emitter) allocateFor(ids []int32, second bool) int32 {
	const manySteps = 8
	key, n := shelfKey{e.s.classOf[ids[0]], second}, int32(len(ids))
	shelf, found := e.shelves[key]
	if size := e.s.classes[key.class].size; !found && size >= manySteps*n {
		// A shelf, the cells reserved for all steps of a recursion, cannot be cut into strips like a wide vector,
		// since each step waits for the one before.
		before := len(e.wide)
		shelf = Span{e.allocate(int(size)), size}
		e.wide, e.shelves[key] = e.wide[:before], shelf
	}
	if shelf.N < n || n >= wide {
		return e.allocate(len(ids))
	}
	if int(ids[0]) >= e.firstAdjoint {
		e.shelves[key] = Span{shelf.From, shelf.N - n}
		return shelf.From + shelf.N - n
	}
	e.shelves[key] = Span{shelf.From + n, shelf.N - n}
	return shelf.From
}

func (e *emitter) place(id, cell int32) {
	e.cell[id], e.harmlessCell[cell] = cell, e.harmlessNode[id]
}

func (e *emitter) scalar(x float64) int32 {
	cell, found := e.scalars[math.Float64bits(x)]
	if !found {
		cell = e.allocate(1)
		e.scalars[math.Float64bits(x)] = cell
		e.plan.Constants = append(e.plan.Constants, Constants{cell, []float64{x}})
	}
	return cell
}

func bytesOf[T int32 | float64](values []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), len(values)*int(unsafe.Sizeof(values[0])))
}

// vector returns the first cell of constants, which it keeps.
func (e *emitter) vector(values []float64) int32 {
	hash := maphash.Bytes(e.seed, bytesOf(values))
	constants, found := e.vectors[hash]
	if !found || !slices.Equal(bytesOf(constants.Values), bytesOf(values)) {
		constants = Constants{e.allocate(len(values)), values}
		e.vectors[hash] = constants
		const mostAlike = 64
		if alike := e.byLength[len(values)]; len(alike) < mostAlike {
			e.byLength[len(values)] = append(alike, constants)
		}
		e.plan.Constants = append(e.plan.Constants, constants)
	}
	return constants.From
}

// multipleOf is [emitter.vector] for a caller that can apply a factor. The weights of a gradient are
// often those of the density times −1 or a count, and then take no memory of their own.
func (e *emitter) multipleOf(values []float64) (first int32, factor float64) {
	const long = 200
	if len(values) >= long && values[0] != 0 {
		for _, known := range e.byLength[len(values)] {
			factor := values[0] / known.Values[0]
			if finite.Is(factor) && slices.EqualFunc(values, known.Values, func(x, y float64) bool { return x == factor*y }) {
				return known.From, factor
			}
		}
	}
	return e.vector(values), 1
}

// constantCells returns a cell for each value: the same one if they are all equal.
func (e *emitter) constantCells(values []float64) []int32 {
	if isUniform(values) {
		return slices.Repeat([]int32{e.scalar(values[0])}, len(values))
	}
	return sequence(e.vector(values), len(values))
}

func isUniform(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.Float64bits(x) != math.Float64bits(values[0]) })
}

func sequence(first int32, n int) []int32 {
	cells := hugepage.Slice[int32](n)
	for i := range cells {
		cells[i] = first + int32(i)
	}
	return cells
}

// cellsOf returns the cells of nodes and constants.
func (e *emitter) cellsOf(scalars []ir.Scalar) []int32 {
	var constants []float64
	for _, s := range scalars {
		if s.IsConst() {
			constants = append(constants, s.Float())
		}
	}
	var constantCells []int32
	if len(constants) > 0 {
		constantCells = e.constantCells(constants)
	}
	cells := hugepage.Slice[int32](len(scalars))
	for i, s := range scalars {
		if s.IsConst() {
			cells[i], constantCells = constantCells[0], constantCells[1:]
		} else {
			cells[i] = e.cell[s.ID()]
		}
	}
	return cells
}

func (e *emitter) table(indices []int32) int32 {
	e.plan.Indices = append(e.plan.Indices, indices...)
	return int32(len(e.plan.Indices) - len(indices))
}

func (e *emitter) emit(in kernels.Instruction) { e.instructions = append(e.instructions, in) }

func (e *emitter) endStep(action *Action) {
	e.plan.Steps = append(e.plan.Steps, Step{Instructions: e.instructions, Action: action})
	e.instructions = nil
}

// contiguous returns a span that holds the values of the cells, and gathers them if it must.
func (e *emitter) contiguous(cells []int32) Span {
	if len(cells) == 0 {
		return Span{}
	}
	if isSequence(cells) {
		return Span{cells[0], int32(len(cells))}
	}
	if span, found := e.alreadyGathered(cells); found {
		return span
	}
	span := Span{e.allocate(len(cells)), int32(len(cells))}
	copies := lanes{dst: sequence(span.From, len(cells)), operands: [][]int32{cells}}
	if instructionCost*float64(copies.countPieces(0)) < gatherCost(len(cells)) {
		e.emitRuns(kernels.Copy, copies, 0)
	} else {
		e.emit(kernels.Instruction{Op: kernels.Gather, N: span.N, Dst: span.From, A: e.table(cells)})
	}
	if !slices.ContainsFunc(cells, e.unsettled.holds) {
		e.gathered[maphash.Bytes(e.seed, bytesOf(cells))] = gathered{slices.Clone(cells), span}
	}
	return span
}

func (e *emitter) alreadyGathered(cells []int32) (Span, bool) {
	known, found := e.gathered[maphash.Bytes(e.seed, bytesOf(cells))]
	return known.span, found && slices.Equal(known.cells, cells)
}

func isSequence(cells []int32) bool {
	for i, cell := range cells {
		if cell != cells[0]+int32(i) {
			return false
		}
	}
	return true
}

func (s Span) holds(cell int32) bool { return s.From <= cell && cell < s.From+s.N }
