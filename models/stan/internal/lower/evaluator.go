// Package lower runs a checked program, with its data, on a graph. Loops unroll, calls are inlined,
// and whatever depends only on the data is computed on the way.
//
// On a symbolic graph, a branch on a parameter runs both ways, each under its condition, and an
// assignment there selects between the new value and the old. A break, a continue or a return narrows
// the condition of the code that follows it. What cannot be done so, such as a while loop on a
// parameter, is an ir.NeedsPoint fault, and the caller turns to a plain graph.
package lower

import (
	"slices"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/types"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Evaluator runs a model's blocks, in their order, on one graph.
type Evaluator struct {
	// Print takes the lines that the program prints on a plain graph. It may be nil.
	Print func(line string)
	// Jacobian says whether the target takes the log Jacobians.
	Jacobian bool
	// Prints counts the print statements that a symbolic graph passes over.
	Prints ir.Scalar
	// MayFail is set once a symbolic graph has a check whose failure should end the run.
	MayFail bool
	// Interpreted lists the places that have set a function apart from a symbolic graph.
	Interpreted []syntax.Pos

	model *Model
	info  *types.Info
	g     *ir.Graph

	globals []variable
	terms   []ir.Scalar // of the target
	fixed   float64     // the target's constant part
	apart   map[*types.Func]*apart
	progress

	ticks     int
	mostTicks int // if not 0, the iterations after which a loop counts as endless
}

// progress is where an evaluator stands in the program.
type progress struct {
	frame  *frame
	loop   loop
	stack  []ir.Scalar // the arguments of the calls under way, and their indices
	values []value.Value

	pos      syntax.Pos
	function string // the built-in function that is running, if any
	jumps    int    // breaks, continues and returns so far
	spent    int    // work on code that may not run
}

// variable owns its value's scalars, unless it is an argument or a loop's variable.
type variable struct {
	value.Value
	// born is the condition under which it was declared. Under that very condition an assignment
	// need not keep the old value.
	born ir.Scalar
}

// frame is a call of a user's function.
type frame struct {
	function *types.Func
	// callee is kept for the next call, which then allocates nothing.
	caller, callee *frame
	call           builtin.Call
	depth          int
	site           uint16
	locals         []variable
	result         value.Value
	returns        int
}

// NewEvaluator returns an evaluator that adds to the graph.
func (m *Model) NewEvaluator(g *ir.Graph) *Evaluator {
	e := m.functionEvaluator(g)
	e.Jacobian, e.globals = true, slices.Clone(m.globals)
	return e
}

// functionEvaluator returns an evaluator for the user's functions alone, which see no other variables.
func (m *Model) functionEvaluator(g *ir.Graph) *Evaluator {
	return &Evaluator{model: m, info: m.info, g: g, progress: progress{frame: new(frame)}}
}

// run runs code, and gives its fault the place where it arose.
func (e *Evaluator) run(code func()) *ir.Fault {
	before := e.progress
	fault := ir.Catch(code)
	if fault == nil {
		return nil
	}
	if e.g.When != ir.One {
		// Only a point can tell whether the faulty code runs.
		fault = &ir.Fault{Kind: ir.NeedsPoint, Message: fault.Message, Place: fault.Place}
	}
	if fault.Place == 0 {
		fault = &ir.Fault{Kind: fault.Kind, Message: fault.Message, Place: int32(e.pos)}
		if e.function != "" {
			fault.Message = e.function + ": " + fault.Message
		}
	}
	e.progress, e.g.When = before, ir.One
	return fault
}

// Block runs the transformed parameters, the model or the generated quantities, and checks the
// constraints of the block's variables.
func (e *Evaluator) Block(kind syntax.BlockKind) *ir.Fault {
	return e.run(func() { e.block(kind) })
}

func (e *Evaluator) block(kind syntax.BlockKind) {
	if block := e.model.tree.Blocks[kind]; block != nil {
		e.statement(block)
	}
	for _, v := range e.info.Globals[kind] {
		e.checkConstraints(v)
	}
}

// Target returns the log density so far.
func (e *Evaluator) Target() ir.Scalar {
	e.g.Site = 0
	e.terms = append(e.terms[:0], e.g.Sum(e.terms...))
	return e.g.Shift(e.fixed, e.terms[0])
}

func (e *Evaluator) addToTarget(s ir.Scalar) {
	const mostTerms = 1 << 27
	s = e.g.Select(e.g.When, s, ir.Zero)
	switch {
	case s.IsConst():
		e.fixed += s.Float()
	case len(e.terms) == mostTerms:
		e.g.Fail("the target has over %d terms; is this loop endless?", mostTerms)
	default:
		e.terms = hugepage.Append(e.terms, s)
	}
}

func (e *Evaluator) addJacobian(s ir.Scalar) {
	if e.Jacobian {
		e.addToTarget(s)
	}
}

func (e *Evaluator) variable(id syntax.ID) *variable {
	v := e.info.Vars[id]
	if v.InFunction {
		return &e.frame.locals[v.Slot]
	}
	return &e.globals[v.Slot]
}

// at notes the node that is about to add to the graph.
func (e *Evaluator) at(node syntax.Node) {
	e.pos, e.g.Site = node.Pos(), ir.MixSite(e.frame.site, int(node.ID()))
}

// tick counts an iteration or a call, and now and then looks whether to stop.
func (e *Evaluator) tick() {
	e.ticks++
	if e.ticks%256 != 0 {
		return
	}
	e.g.StopIfDone()
	if e.mostTicks > 0 && e.ticks > e.mostTicks {
		e.g.Fail("a function that a solver calls has looped over %d times; is this loop endless?", e.mostTicks)
	}
}

func (e *Evaluator) needPoint() {
	panic(&ir.Fault{Kind: ir.NeedsPoint, Message: "the course of the program depends on the parameters"})
}

// spend counts work on alternatives of which few will count at any one point. Past a limit, it is
// cheaper to evaluate each point plainly.
func (e *Evaluator) spend(work int) {
	const most = 2_000_000
	e.spent += work
	if e.spent > most {
		e.needPoint()
	}
}
