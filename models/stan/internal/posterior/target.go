package posterior

import (
	"context"
	"math"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/stan/internal/autodiff"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/lower"
	"github.com/manychain/manychain/models/stan/internal/vm"
)

// Target evaluates a posterior for one goroutine.
type Target struct {
	*Posterior
	ctx     context.Context
	goal    goal
	runners [wholeDraw + 1]*runner
	err     error

	graph     *ir.Graph
	evaluator *lower.Evaluator
	tape      autodiff.Tape
	scalars   []ir.Scalar

	rejections rejections

	// These are set by Explore.
	silent         bool
	mostIterations int
}

// runner has a nil machine for a goal that is evaluated plainly.
type runner struct {
	machine *vm.Machine
	mayFail bool
	// mayLoop is set if the machine calls an interpreted function. Compiled code has no loops.
	mayLoop bool
}

// NewTarget returns a target whose long evaluations stop when ctx ends.
func (p *Posterior) NewTarget(ctx context.Context, jacobian bool) (*Target, error) {
	t := &Target{Posterior: p, ctx: ctx, graph: ir.NewPlain()}
	if !jacobian {
		t.goal = densityWithoutJacobian
	}
	t.evaluator = p.NewEvaluator(t.graph)
	t.graph.Done = ctx.Done()
	t.runner(t.goal)
	return t, t.err
}

// runner returns nil once the target has failed.
func (t *Target) runner(goal goal) *runner {
	if t.err != nil {
		return nil
	}
	if t.runners[goal] == nil {
		result, err := t.compile(t.ctx, goal)
		if err != nil {
			t.err = err
			return nil
		}
		t.runners[goal] = &runner{mayFail: result.mayFail, mayLoop: len(result.interpreted) > 0}
		if result.program != nil {
			t.runners[goal].machine = result.program.NewMachine(t.ctx)
		}
	}
	return t.runners[goal]
}

// Dimension counts the unconstrained coordinates.
func (t *Target) Dimension() int { return t.Model.Dimension }

// Nanoseconds guesses a gradient's time from the program alone, so that it is the same on every machine.
func (t *Target) Nanoseconds() float64 {
	const plainly = 100_000
	result, err := t.compile(t.ctx, t.goal)
	if err != nil || result.program == nil {
		return plainly
	}
	return result.program.Nanoseconds
}

// Err returns the fault that ends the run, if there has been one.
func (t *Target) Err() error { return t.err }

// Gradient returns the log density, and fills the gradient. At a rejected point it returns NaN.
func (t *Target) Gradient(gradient, point []float64) float64 {
	r := t.runners[t.goal]
	if t.err != nil {
		return math.NaN()
	}
	m := r.machine
	if m == nil {
		return t.gradientPlainly(gradient, point)
	}
	copy(m.Inputs, point)
	err := m.Run()
	if m.Outputs[printsOutput][0] != 0 && !t.silent && t.isListening() {
		_ = t.plainly(t.goal, point, true, t.printer()) // The compiled program has met any fault too.
	}
	logDensity := m.Outputs[logDensityOutput][0]
	if err != nil || !finite.Is(logDensity) {
		t.noteFailure(r, t.goal, point, err)
	}
	if err != nil {
		return math.NaN()
	}
	copy(gradient, m.Outputs[mainOutput])
	return logDensity
}

func (t *Target) gradientPlainly(gradient, point []float64) float64 {
	if fault := t.plainly(t.goal, point, false, t.printer()); fault != nil {
		t.rejections.add(fault)
		return math.NaN()
	}
	target := t.evaluator.Target()
	t.tape.Gradient(gradient, t.graph, target, t.graph.Inputs)
	return t.graph.Value(target)
}

// plainly runs a goal's blocks on the plain graph. A fatal fault ends the target.
func (t *Target) plainly(goal goal, point []float64, asConstants bool, listener func(string)) *ir.Fault {
	t.graph.Reset()
	t.evaluator.Print = listener
	t.limitIterations(goal)
	fault := t.runBlocks(t.evaluator, goal, point, asConstants)
	t.graph.Stream = nil
	t.endIfFatal(fault)
	return fault
}

func (t *Target) endIfFatal(fault *ir.Fault) {
	if fault == nil || fault.Kind != ir.Fatal || t.err != nil {
		return
	}
	t.err = t.ctx.Err()
	if t.err == nil {
		t.err = t.Explain(fault)
	}
}

// Expand writes the columns of a draw, apart from the generated quantities.
func (t *Target) Expand(draw, point []float64) {
	t.draw(parameters, draw[:t.generatedFrom], point, nil)
}

// Generate writes all the columns of a draw. If the generated quantities are rejected, they are NaN.
func (t *Target) Generate(draw, point []float64, stream *random.Stream) {
	if t.draw(wholeDraw, draw, point, stream) {
		return
	}
	t.Expand(draw, point)
	for i := t.generatedFrom; i < len(t.Names); i++ {
		draw[i] = math.NaN()
	}
}

func (t *Target) draw(goal goal, draw, point []float64, stream *random.Stream) (ok bool) {
	r := t.runner(goal)
	if r == nil {
		return false
	}
	if m := r.machine; m != nil {
		copy(m.Inputs, point)
		m.Stream = stream
		err := m.Run()
		copy(draw, m.Outputs[mainOutput])
		if err != nil && goal == wholeDraw {
			t.noteFailure(r, goal, point, err)
		}
		return err == nil
	}
	t.graph.Stream = stream
	if fault := t.plainly(goal, point, true, t.printer()); fault != nil {
		if goal == wholeDraw {
			t.rejections.add(fault)
		}
		return false
	}
	t.scalars = t.columns(t.scalars[:0], t.evaluator, goal)
	copy(draw, ir.Floats(t.scalars))
	return true
}
