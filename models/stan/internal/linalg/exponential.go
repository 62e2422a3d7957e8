package linalg

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
)

// Exponential returns the exponential of a square matrix.
func Exponential(g *ir.Graph, a Matrix) Matrix {
	n := a.Rows
	if n <= 1 {
		return Matrix{n, n, Map(g, a.Scalars, g.Exp)}
	}
	return Matrix{n, n, g.Call(ir.Routine{Key: "exponential", Outputs: n * n, New: func() ir.Worker {
		return &exponentialWorker{scaled: dense.New(n, n), sum: dense.New(n, n), slope: dense.New(n, n), next: dense.New(n, n)}
	}}, a.Scalars)}
}

// taylorTerms reaches the precision of a float64 for a matrix whose norm is at most a half.
const taylorTerms = 15

// exponentialWorker halves the matrix until its Taylor series is short, and then squares the sum as often.
type exponentialWorker struct {
	scaled, sum, slope, next dense.View
	work                     dense.Workspace
	halvings                 int
}

func (w *exponentialWorker) Forward(out, in []float64) error {
	n := w.sum.Rows
	a, norm := dense.Of(in, n, n), 0.0
	for j := range n {
		total := 0.0
		for _, x := range a.Column(j) {
			total += math.Abs(x)
		}
		norm = max(norm, total)
	}
	if !ir.Finite.Holds(norm) {
		return errNotFinite
	}
	_, exponent := math.Frexp(norm)
	w.halvings = max(exponent+1, 0)
	w.exponentiate(a, dense.View{})
	copy(out, w.sum.Values)
	return nil
}

// Backward uses that the gradient is the derivative of the exponential at the transposed matrix, in
// the direction of the adjoint.
func (w *exponentialWorker) Backward(inAdjoint, outAdjoint, in, _ []float64) {
	n := w.sum.Rows
	w.exponentiate(dense.Of(in, n, n).T(), dense.Of(outAdjoint, n, n))
	copy(inAdjoint, w.slope.Values)
}

// exponentiate leaves the exponential in w.sum and, if a direction is given, its derivative in w.slope.
func (w *exponentialWorker) exponentiate(a, direction dense.View) {
	sloped := direction.Values != nil
	w.scaled.Set(a)
	w.scaled.Scale(math.Ldexp(1, -w.halvings))
	clear(w.sum.Values)
	clear(w.slope.Values)
	for k := taylorTerms; k >= 1; k-- {
		w.sum.AddToDiagonal(1)
		if sloped {
			w.work.Mul(w.next, direction, w.sum)
			w.work.MulAdd(w.next, 1, w.scaled, w.slope)
			w.take(&w.slope, 1/float64(k))
		}
		w.work.Mul(w.next, w.scaled, w.sum)
		w.take(&w.sum, 1/float64(k))
	}
	w.sum.AddToDiagonal(1)
	for range w.halvings {
		if sloped {
			// The direction was not halved with the matrix, so its halvings are made up for here.
			w.work.Mul(w.next, w.sum, w.slope)
			w.work.MulAdd(w.next, 1, w.slope, w.sum)
			w.take(&w.slope, 0.5)
		}
		w.work.Mul(w.next, w.sum, w.sum)
		w.sum, w.next = w.next, w.sum
	}
}

// take replaces a matrix by w.next times a factor.
func (w *exponentialWorker) take(m *dense.View, factor float64) {
	*m, w.next = w.next, *m
	m.Scale(factor)
}
