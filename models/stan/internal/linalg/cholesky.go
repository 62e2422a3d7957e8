package linalg

import (
	"errors"
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
)

const (
	// smallFactor is the most rows that are factorised by single operations.
	smallFactor = 4
	// packedFactor is the most rows for which scalar loops are quicker than the kernels.
	packedFactor = 14
)

// Cholesky returns the lower Cholesky factor of a square matrix. It rejects the point unless the
// matrix is symmetric and positive definite.
func Cholesky(g *ir.Graph, a Matrix, subject Subject) Matrix {
	CheckSymmetric(g, a, subject)
	if factor, found := scaledFactor(g, a, subject); found {
		return factor
	}
	n := a.Rows
	if n > smallFactor {
		return wholeCholesky(g, a, subject)
	}
	factor := New(g, n, n)
	for j := range n {
		pivot := eliminated(g, a, factor, j, j)
		Require(g, pivot, math.SmallestNonzeroFloat64, math.MaxFloat64, func() string { return notDefinite(subject) })
		factor.Set(j, j, g.Sqrt(pivot))
		for i := j + 1; i < n; i++ {
			factor.Set(i, j, g.Mul(eliminated(g, a, factor, i, j), g.Inv(factor.At(j, j))))
		}
	}
	return factor
}

func notDefinite(subject Subject) string { return subject.String() + " is not positive definite" }

// eliminated returns an element of a, less what the earlier columns of its factor account for.
func eliminated(g *ir.Graph, a, factor Matrix, i, j int) ir.Scalar {
	rest := a.At(i, j)
	for k := range j {
		rest = g.Sub(rest, g.Mul(factor.At(i, k), factor.At(j, k)))
	}
	return rest
}

func wholeCholesky(g *ir.Graph, a Matrix, subject Subject) Matrix {
	n, in := a.Rows, packLower(g, a)
	triangle := g.Call(ir.Routine{Key: "cholesky", Outputs: len(in), New: func() ir.Worker {
		return newCholeskyWorker(n, errors.New(notDefinite(subject)))
	}}, in)
	factor := New(g, n, n)
	for j := range n {
		triangle = triangle[copy(factor.Column(j)[j:], triangle):]
	}
	return factor
}

func newCholeskyWorker(n int, failure error) ir.Worker {
	if n <= packedFactor {
		return &packedCholeskyWorker{n, failure}
	}
	return &choleskyWorker{dense.New(n, n), dense.New(n, n), failure}
}

type packedCholeskyWorker struct {
	rows    int
	failure error
}

func (w *packedCholeskyWorker) Forward(out, in []float64) error {
	copy(out, in)
	if !dense.PackedCholesky(out, w.rows) {
		return w.failure
	}
	return nil
}

func (w *packedCholeskyWorker) Backward(inAdjoint, outAdjoint, _, out []float64) {
	copy(inAdjoint, outAdjoint)
	dense.PackedCholeskyBackward(inAdjoint, out, w.rows)
}

type choleskyWorker struct {
	factor, adjoint dense.View
	failure         error
}

func (w *choleskyWorker) Forward(out, in []float64) error {
	w.factor.UnpackLower(in)
	if !dense.Cholesky(w.factor) {
		return w.failure
	}
	w.factor.PackLower(out)
	return nil
}

func (w *choleskyWorker) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	w.adjoint.UnpackLower(outAdjoint)
	dense.CholeskyBackward(w.adjoint, w.factor)
	w.adjoint.PackLower(inAdjoint)
}

// LogDiagonal returns the logarithm of a triangular matrix's determinant.
func LogDiagonal(g *ir.Graph, l Matrix) ir.Scalar { return SumOfLogs(g, l.Diagonal(g)) }

// WeighedLogDiagonal returns the sum of log L[i,i] times first − i, with i from 0. The Jacobian of
// L Lᵀ has that form.
func WeighedLogDiagonal(g *ir.Graph, l Matrix, first int) ir.Scalar {
	return g.Dot(Each(g, l.Rows, func(i int) ir.Scalar { return ir.Int(first - i) }), Map(g, l.Diagonal(g), g.Log))
}
