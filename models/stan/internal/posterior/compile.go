package posterior

import (
	"context"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/autodiff"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/lower"
	"github.com/manychain/manychain/models/stan/internal/optimize"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/vectorize"
	"github.com/manychain/manychain/models/stan/internal/vm"
)

// goal is one of the things that are computed from a point.
type goal int

const (
	density goal = iota
	densityWithoutJacobian
	// parameters is a draw without its generated quantities.
	parameters
	wholeDraw
)

// compiled is a goal's program, which is nil if the goal must be evaluated plainly.
type compiled struct {
	program *vm.Program
	// mayFail is set if a failed check can mean the end of the run.
	mayFail bool
	// obstacle is why there is no program.
	obstacle *ir.Fault
	// interpreted lists the places that keep single functions out of the program.
	interpreted []syntax.Pos
}

// The lists of outputs of a density's program. A draw's has only the first.
const (
	mainOutput = iota
	logDensityOutput
	printsOutput
)

func (p *Posterior) compile(ctx context.Context, goal goal) (*compiled, error) {
	p.compiling.Lock()
	defer p.compiling.Unlock()
	if done := p.compiled[goal]; done != nil {
		return done, nil
	}
	result := new(compiled)
	if !p.options.Plain {
		result.obstacle = p.build(ctx, goal, result)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if result.obstacle != nil && result.obstacle.Kind == ir.Fatal {
		return nil, p.Explain(result.obstacle)
	}
	p.compiled[goal] = result
	return result, nil
}

func (p *Posterior) build(ctx context.Context, goal goal, result *compiled) *ir.Fault {
	g := ir.NewSymbolic()
	e := p.NewEvaluator(g)
	g.Done, g.ValuesOnly = ctx.Done(), goal >= parameters
	if fault := p.runBlocks(e, goal, make([]float64, p.Dimension), false); fault != nil {
		return fault
	}
	if goal == wholeDraw && e.Prints != ir.Zero {
		// A second, plain evaluation would print other random numbers than those of the draw.
		return &ir.Fault{Kind: ir.NeedsPoint, Message: "the generated quantities print"}
	}
	result.mayFail, result.interpreted = e.MayFail, e.Interpreted
	return ir.Catch(func() {
		if goal >= parameters {
			lean, columns := optimize.Outputs(g, p.columns(nil, e, goal))
			result.program = vm.New(vectorize.Graph(lean, len(lean.Nodes), columns))
			return
		}
		lean, outputs := optimize.Density(g, e.Target(), e.Prints)
		firstAdjoint := len(lean.Nodes)
		gradient := autodiff.Gradient(lean, outputs[0], lean.Inputs)
		result.program = vm.New(vectorize.Graph(lean, firstAdjoint, gradient, outputs[:1], outputs[1:]))
	})
}

// runBlocks runs the blocks that a goal needs.
func (p *Posterior) runBlocks(e *lower.Evaluator, goal goal, point []float64, asConstants bool) *ir.Fault {
	e.Jacobian = goal != densityWithoutJacobian
	listener := e.Print
	if goal >= parameters {
		// The density has printed what the transformed parameters print.
		e.Print = nil
	}
	fault := e.Parameters(point, asConstants)
	if fault == nil {
		fault = e.Block(syntax.TransformedParameters)
	}
	e.Print = listener
	switch {
	case fault != nil || goal == parameters:
		return fault
	case goal == wholeDraw:
		e.Prints = ir.Zero
		return e.Block(syntax.GeneratedQuantities)
	}
	return e.Block(syntax.Model)
}

// columns appends the kept columns of a draw whose blocks have run.
func (p *Posterior) columns(dst []ir.Scalar, e *lower.Evaluator, goal goal) []ir.Scalar {
	for _, v := range p.Variables {
		if v.Block != syntax.GeneratedQuantities || goal == wholeDraw {
			dst = e.Columns(dst, v)
		}
	}
	column := -1
	return slices.DeleteFunc(dst, func(ir.Scalar) bool {
		column++
		return !p.kept[column]
	})
}

// TargetBytes returns the memory that a target takes for what has been compiled so far.
func (p *Posterior) TargetBytes() (bytes int64) {
	p.compiling.Lock()
	defer p.compiling.Unlock()
	for _, result := range p.compiled {
		if result.program != nil {
			bytes += result.program.Bytes()
		}
	}
	return bytes
}

// Obstacles says which of the density and the generated quantities cannot be compiled, and why.
// It compiles the others, and so finds the wrong sizes and indices that no point avoids.
func (p *Posterior) Obstacles(ctx context.Context) (notes []string, err error) {
	subjects, noted := map[goal]string{density: "the model is", wholeDraw: "the generated quantities are"}, map[int32]bool{}
	note := func(place int32, subject string) {
		if !noted[place] {
			noted[place] = true
			notes = append(notes, p.Reason(&ir.Fault{Place: place,
				Message: "the work to be done here is not known in advance, so " + subject + " interpreted, which is far slower than compiled code"}))
		}
	}
	for _, goal := range []goal{density, wholeDraw} {
		result, err := p.compile(ctx, goal)
		if err != nil {
			return nil, err
		}
		for _, place := range result.interpreted {
			note(int32(place), "this function is")
		}
		if o := result.obstacle; o != nil && o.Kind == ir.NeedsPoint && o.Place != 0 {
			note(o.Place, subjects[goal])
		}
	}
	return notes, nil
}
