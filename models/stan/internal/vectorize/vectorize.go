// Package vectorize turns a symbolic graph into instructions for the vector machine.
//
// It matches no patterns. Nodes that come from one place in the program, have one shape and do not
// wait for each other become the lanes of one operation. So a loop over observations and a vectorised
// statement give the same code, and a recursion leaves only its own steps scalar.
//
// A cell is one number in the machine's memory, and a lane is one element of a vector operation. A class
// is a set of nodes that may become lanes of the same operation.
//
// Nothing here looks at the processor: the order of every sum, and so every bit, is the same on all.
package vectorize

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// Plan is a graph as a list of steps over one memory, whose first cells are the inputs.
type Plan struct {
	Size      int
	Inputs    int
	Constants []Constants
	Indices   []int32
	Steps     []Step
	Outputs   []Span
	// Failures is the cell that counts the checks that failed. It is cleared before each run.
	Failures int32
}

// Span is a run of cells.
type Span struct{ From, N int32 }

// Constants are values that lie in the memory from a cell on.
type Constants struct {
	From   int32
	Values []float64
}

// Step is a run of instructions. Parts may follow it, or else an action that the machine cannot do itself.
type Step struct {
	Instructions []kernels.Instruction
	// Parts may run in any order, or at once.
	Parts  [][]kernels.Instruction
	Action *Action
}

// Action applies a function, draws a variate or makes a call, according to which of its fields is set.
type Action struct {
	Function *ir.Function
	Variate  *ir.Variate
	Call     *ir.Call
	Out      Span
	// In holds a call's inputs, or each operand of the lanes. A span of one cell serves all lanes.
	In []Span
	// When is the cell that is 0 where a call is skipped.
	When int32
}

// Graph plans the computation of lists of outputs. The nodes from firstAdjoint on are a gradient's.
func Graph(g *ir.Graph, firstAdjoint int, outputs ...[]ir.Scalar) *Plan {
	s := newScheduler(g, slices.Concat(outputs...))
	e := newEmitter(g, s, firstAdjoint)
	for lanes := s.next(); lanes != nil; lanes = s.next() {
		g.StopIfDone()
		e.group(lanes)
	}
	e.checks()
	for _, list := range outputs {
		e.plan.Outputs = append(e.plan.Outputs, e.contiguous(e.cellsOf(list)))
	}
	e.endStep(nil)
	fuse(e.plan)
	markSummed(e.plan)
	cutIntoStrips(e.plan, e.wide, e.zero)
	return e.plan
}
