package linalg

import (
	"math"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Fold combines one scalar or more by an associative operation. It halves them again and again, so
// that each round is one vector operation.
func Fold(g *ir.Graph, x []ir.Scalar, combine func(a, b ir.Scalar) ir.Scalar) ir.Scalar {
	rest := g.Make(len(x))
	copy(rest, x)
	for len(rest) > 1 {
		kept := (len(rest) + 1) / 2
		for i, s := range rest[kept:] {
			rest[i] = combine(rest[i], s)
		}
		rest = rest[:kept]
	}
	return rest[0]
}

// SumOfSquares returns the sum of the squares.
func SumOfSquares(g *ir.Graph, x []ir.Scalar) ir.Scalar { return g.Dot(x, x) }

// SumOfLogs returns the sum of the logarithms.
func SumOfLogs(g *ir.Graph, x []ir.Scalar) ir.Scalar { return g.Sum(Map(g, x, g.Log)...) }

// Mean returns the mean of one scalar or more.
func Mean(g *ir.Graph, x []ir.Scalar) ir.Scalar { return g.Div(g.Sum(x...), ir.Int(len(x))) }

// Centered returns the scalars less their mean.
func Centered(g *ir.Graph, x []ir.Scalar) []ir.Scalar { return less(g, x, Mean(g, x)) }

func less(g *ir.Graph, x []ir.Scalar, amount ir.Scalar) []ir.Scalar {
	return Map(g, x, func(s ir.Scalar) ir.Scalar { return g.Sub(s, amount) })
}

// lessGreatest takes the greatest from one logarithm or more, so that their exponentials do not
// overflow. The greatest has no derivative, so its effect must cancel.
func lessGreatest(g *ir.Graph, x []ir.Scalar) (shifted []ir.Scalar, greatest ir.Scalar) {
	greatest = g.Detach(Fold(g, x, g.Max))
	return less(g, x, g.Min(g.Max(greatest, ir.Const(-math.MaxFloat64)), ir.Const(math.MaxFloat64))), greatest
}

// ShiftedExp returns the exponentials of one scalar or more, less the greatest of them.
func ShiftedExp(g *ir.Graph, x []ir.Scalar) (terms []ir.Scalar, greatest ir.Scalar) {
	shifted, greatest := lessGreatest(g, x)
	return Map(g, shifted, g.Exp), greatest
}

var minusInfinity = ir.Const(math.Inf(-1))

// LogSumExp returns the logarithm of the sum of the exponentials.
func LogSumExp(g *ir.Graph, x []ir.Scalar) ir.Scalar {
	if slices.Contains(x, minusInfinity) {
		x = slices.DeleteFunc(slices.Clone(x), func(s ir.Scalar) bool { return s == minusInfinity })
	}
	switch len(x) {
	case 0:
		return minusInfinity
	case 1:
		return x[0]
	case 2:
		return g.LogSumExp(x[0], x[1])
	}
	// The terms sum to 1 or more, unless all are 0. Then this keeps the derivatives from being NaN.
	const negligible = 1e-100
	terms, greatest := ShiftedExp(g, x)
	return g.Add(greatest, g.Log(g.Sum(append(terms, ir.Const(negligible))...)))
}

// LogSoftmax returns one scalar or more, less the logarithm of the sum of their exponentials.
func LogSoftmax(g *ir.Graph, x []ir.Scalar) []ir.Scalar {
	if len(x) == 2 {
		return Each(g, 2, func(i int) ir.Scalar { return g.Neg(g.Log1pExp(g.Sub(x[1-i], x[i]))) })
	}
	shifted, _ := lessGreatest(g, x)
	return less(g, shifted, g.Log(g.Sum(Map(g, shifted, g.Exp)...)))
}

// Softmax returns the exponentials, scaled to sum to 1. Their logarithms then cost nothing, and do
// not underflow.
func Softmax(g *ir.Graph, x []ir.Scalar) []ir.Scalar { return Map(g, LogSoftmax(g, x), g.Exp) }

// CumulativeSum returns the running totals.
func CumulativeSum(g *ir.Graph, x []ir.Scalar) []ir.Scalar {
	const mostSingly = 32
	if len(x) > mostSingly && !g.IsPlain() && !ir.AllConst(x) {
		return g.Call(ir.Routine{Key: "running totals", Outputs: len(x), New: func() ir.Worker { return runningTotals{} }}, x)
	}
	total := ir.Zero
	return Map(g, x, func(s ir.Scalar) ir.Scalar {
		total = g.Add(total, s)
		return total
	})
}

type runningTotals struct{}

func (runningTotals) Forward(out, in []float64) error {
	total := 0.0
	for i, x := range in {
		total += x
		out[i] = total
	}
	return nil
}

func (runningTotals) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	total := 0.0
	for i, x := range slices.Backward(outAdjoint) {
		total += x
		inAdjoint[i] = total
	}
}
