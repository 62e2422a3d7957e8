package builtin

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
)

// withSlope makes a formula of a function that has no kernel, given its derivative in terms of its
// argument and its result. A nil slope is 0.
func withSlope(name string, f func(float64) float64, slope func(g *ir.Graph, x, result ir.Scalar) ir.Scalar) unaryFormula {
	function := &ir.Function{Name: name, Value: func(x, _, _ float64) float64 { return f(x) }}
	if slope != nil {
		function.Partial = func(g *ir.Graph, _ int, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
			return slope(g, args[0], result)
		}
	}
	return func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Apply(function, x) }
}

// withSlopes is withSlope for two arguments. The slope is asked for in the one numbered i, from 0.
func withSlopes(name string, f func(a, b float64) float64, slope func(g *ir.Graph, i int, a, b, result ir.Scalar) ir.Scalar) binaryFormula {
	function := &ir.Function{
		Name:  name,
		Value: func(a, b, _ float64) float64 { return f(a, b) },
		Partial: func(g *ir.Graph, i int, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
			return slope(g, i, args[0], args[1], result)
		},
	}
	return func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.Apply(function, a, b) }
}

// slopeFormula gives a function's derivative in one argument.
type slopeFormula = func(g *ir.Graph, args [3]ir.Scalar, result ir.Scalar) ir.Scalar

// ofDuals makes a function of one that is written in duals. Each derivative costs another
// evaluation, unless closedForms has a formula for it.
func ofDuals(name string, f func(a, b, c special.Dual) special.Dual, closedForms [3]slopeFormula) *ir.Function {
	var slopes [3]ir.Function
	for i := range slopes {
		da, db, dc := ir.Bool(i == 0).Float(), ir.Bool(i == 1).Float(), ir.Bool(i == 2).Float()
		slopes[i].Name = name + "_slope"
		slopes[i].Value = func(a, b, c float64) float64 {
			return f(special.Dual{Value: a, Slope: da}, special.Dual{Value: b, Slope: db}, special.Dual{Value: c, Slope: dc}).Slope
		}
		slopes[i].Partial = differenceQuotient(&slopes[i])
	}
	return &ir.Function{
		Name:  name,
		Value: func(a, b, c float64) float64 { return f(special.Fixed(a), special.Fixed(b), special.Fixed(c)).Value },
		Partial: func(g *ir.Graph, i int, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
			if closedForms[i] != nil {
				return closedForms[i](g, args, result)
			}
			return g.Apply(&slopes[i], args[:]...)
		},
	}
}

// differenceQuotient approximates a second derivative, which only a solver's Jacobian may ask for.
func differenceQuotient(f *ir.Function) func(*ir.Graph, int, [3]ir.Scalar, ir.Scalar) ir.Scalar {
	return func(g *ir.Graph, i int, args [3]ir.Scalar, _ ir.Scalar) ir.Scalar {
		step := g.Select(args[i], g.Scale(1e-5, args[i]), ir.Const(1e-5))
		above, below := args, args
		above[i], below[i] = g.Add(args[i], step), g.Sub(args[i], step)
		return g.Div(g.Sub(g.Apply(f, above[:]...), g.Apply(f, below[:]...)), g.Scale(2, step))
	}
}

// callDuals applies a function in duals that has more arguments than a node holds. It rejects the
// point, for the reason given, where the result is NaN.
func callDuals(g *ir.Graph, key, reason string, f func(x []special.Dual) special.Dual, args ...ir.Scalar) ir.Scalar {
	varies := make([]bool, len(args))
	for i, arg := range args {
		varies[i] = !arg.IsConst()
	}
	newWorker := func() ir.Worker {
		return &dualWorker{f: f, varies: varies, x: make([]special.Dual, len(varies)), fault: &ir.Fault{Kind: ir.Rejected, Message: reason}}
	}
	return g.Call(ir.Routine{Key: key, Outputs: 1, New: newWorker}, args)[0]
}

type dualWorker struct {
	f      func(x []special.Dual) special.Dual
	varies []bool
	x      []special.Dual
	fault  *ir.Fault
}

func (w *dualWorker) Forward(out, in []float64) error {
	for i, x := range in {
		w.x[i] = special.Fixed(x)
	}
	out[0] = w.f(w.x).Value
	if math.IsNaN(out[0]) {
		return w.fault
	}
	return nil
}

func (w *dualWorker) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	clear(inAdjoint)
	for i, varies := range w.varies {
		if varies && outAdjoint[0] != 0 {
			w.x[i].Slope = 1
			inAdjoint[i] = outAdjoint[0] * w.f(w.x).Slope
			w.x[i].Slope = 0
		}
	}
}
