package linalg

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
)

// rowMajor is a matrix laid out for gonum.
type rowMajor struct{ blas64.General }

func newRowMajor(rows, columns int) rowMajor {
	return rowMajor{blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: make([]float64, rows*columns)}}
}

func (m rowMajor) view() dense.View    { return dense.Of(m.Data, m.Cols, m.Rows).T() }
func (m rowMajor) set(from dense.View) { m.view().T().Set(from.T()) }

// lu is a square matrix's factorisation with partial pivoting. As in Stan, a singular matrix is no
// error, but gives results that are not finite.
type lu struct {
	factors, sides rowMajor
	pivots         []int
}

func newLU(n, sides int) lu { return lu{newRowMajor(n, n), newRowMajor(n, sides), make([]int, n)} }

func (f *lu) factorize(a dense.View) {
	f.factors.set(a)
	lapack64.Getrf(f.factors.General, f.pivots)
}

// solve sets x to A⁻¹ b or A⁻ᵀ b.
func (f *lu) solve(x dense.View, transpose blas.Transpose, b dense.View) {
	f.sides.set(b)
	lapack64.Getrs(transpose, f.factors.General, f.sides.General, f.pivots)
	x.Set(f.sides.view())
}

// Solve returns a⁻¹ b.
func Solve(g *ir.Graph, a, b Matrix) Matrix {
	switch {
	case len(b.Scalars) == 0:
		return b
	case a.isLower():
		return SolveLower(g, a, b)
	case a.Rows == 2:
		inverse := g.Inv(Determinant(g, a))
		return Build(g, 2, b.Columns, func(i, j int) ir.Scalar {
			return g.Mul(g.Sub(g.Mul(a.At(1-i, 1-i), b.At(i, j)), g.Mul(a.At(i, 1-i), b.At(1-i, j))), inverse)
		})
	}
	left, leftInputs := newOperand(g, a, 0)
	right, rightInputs := newOperand(g, b, left.end)
	routine := ir.Routine{Key: pairKey("solve", left, right), Outputs: len(b.Scalars), New: func() ir.Worker {
		return &solveWorker{a: left.forWorker(), b: right.forWorker(), lu: newLU(b.Rows, b.Columns), adjoint: dense.New(b.Rows, b.Columns)}
	}}
	return Matrix{b.Rows, b.Columns, g.Call(routine, leftInputs, rightInputs)}
}

type solveWorker struct {
	lu
	a, b       operand
	factorized bool // for good, since a is constant
	adjoint    dense.View
	work       dense.Workspace
}

func (w *solveWorker) Forward(out, in []float64) error {
	if !w.factorized {
		w.factorize(w.a.load(in))
		w.factorized = w.a.form == captured
	}
	w.solve(dense.Of(out, w.b.rows, w.b.columns), blas.NoTrans, w.b.load(in))
	return nil
}

func (w *solveWorker) Backward(inAdjoint, outAdjoint, _, out []float64) {
	w.solve(w.adjoint, blas.Trans, dense.Of(outAdjoint, w.b.rows, w.b.columns))
	w.b.setAdjoint(inAdjoint, w.adjoint)
	w.a.setAdjointProduct(inAdjoint, &w.work, -1, w.adjoint, dense.Of(out, w.b.rows, w.b.columns).T())
}

// Determinant returns a square matrix's determinant.
func Determinant(g *ir.Graph, a Matrix) ir.Scalar {
	switch a.Rows {
	case 0:
		return ir.One
	case 1:
		return a.At(0, 0)
	case 2:
		return g.Sub(g.Mul(a.At(0, 0), a.At(1, 1)), g.Mul(a.At(0, 1), a.At(1, 0)))
	}
	return wholeDeterminant(g, a)[0]
}

// LogDeterminant returns the logarithm of the absolute value of a square matrix's determinant.
func LogDeterminant(g *ir.Graph, a Matrix) ir.Scalar {
	if a.isLower() {
		return SumOfLogs(g, Map(g, a.Diagonal(g), g.Abs))
	}
	return wholeDeterminant(g, a)[1]
}

func wholeDeterminant(g *ir.Graph, a Matrix) []ir.Scalar {
	n := a.Rows
	return g.Call(ir.Routine{Key: "determinant", Outputs: 2, New: func() ir.Worker { return &determinantWorker{newLU(n, n)} }}, a.Scalars)
}

// determinantWorker gives the determinant, and the logarithm of its absolute value.
type determinantWorker struct{ lu }

func (w *determinantWorker) Forward(out, in []float64) error {
	n := len(w.pivots)
	w.factorize(dense.Of(in, n, n))
	// The exponent is kept apart, so that the logarithm is right where the determinant overflows.
	fraction, exponent := 1.0, 0
	for i, pivot := range w.pivots {
		if pivot != i {
			fraction = -fraction
		}
		next, more := math.Frexp(fraction * w.factors.Data[i*n+i])
		fraction, exponent = next, exponent+more
	}
	out[0], out[1] = math.Ldexp(fraction, exponent), elementary.Log(math.Abs(fraction))+float64(float64(exponent)*math.Ln2)
	return nil
}

func (w *determinantWorker) Backward(inAdjoint, outAdjoint, _, out []float64) {
	weight := outAdjoint[1]
	if outAdjoint[0] != 0 {
		weight += float64(outAdjoint[0] * out[0])
	}
	adjoint := dense.Of(inAdjoint, len(w.pivots), len(w.pivots))
	clear(inAdjoint)
	adjoint.AddToDiagonal(weight)
	w.solve(adjoint, blas.Trans, adjoint)
}
