package linalg

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
)

var (
	errNotFinite     = errors.New("the matrix has an element that is not finite")
	errNoConvergence = errors.New("the decomposition of the matrix did not converge")
)

func allFinite(x []float64) bool {
	return !slices.ContainsFunc(x, func(x float64) bool { return !ir.Finite.Holds(x) })
}

// workspace asks a LAPACK routine how much scratch space it wants, and returns that.
func workspace(routine func(work []float64, length int)) []float64 {
	var wanted [1]float64
	routine(wanted[:], -1)
	return make([]float64, int(wanted[0]))
}

// quotientOrZero leaves out a term whose divisor is 0. That is so for the gap between two equal
// eigenvalues, whose vectors have no derivative.
func quotientOrZero(x, divisor float64) float64 {
	if divisor == 0 {
		return 0
	}
	return x / divisor
}

// EigenSymmetric returns the eigenvectors, as columns, and the rising eigenvalues of the symmetric
// matrix whose lower triangle is that of a.
func EigenSymmetric(g *ir.Graph, a Matrix) (vectors Matrix, values []ir.Scalar) {
	n := a.Rows
	if n == 0 {
		return a, nil
	}
	out := g.Call(ir.Routine{Key: "eigen", Outputs: n*n + n, New: func() ir.Worker { return newEigenWorker(n) }}, packLower(g, a))
	return Matrix{n, n, out[: n*n : n*n]}, out[n*n:]
}

type eigenWorker struct {
	matrix      rowMajor
	scratch     []float64
	inner, half dense.View
	work        dense.Workspace
}

func newEigenWorker(n int) *eigenWorker {
	w := &eigenWorker{matrix: newRowMajor(n, n), inner: dense.New(n, n), half: dense.New(n, n)}
	w.scratch = workspace(func(work []float64, length int) { w.decompose(w.inner.Column(0), work, length) })
	return w
}

func (w *eigenWorker) decompose(values, work []float64, length int) bool {
	n := w.matrix.Rows
	return lapack64.Syev(lapack.EVCompute, blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: w.matrix.Data}, values, work, length)
}

func (w *eigenWorker) Forward(out, in []float64) error {
	if !allFinite(in) {
		return errNotFinite
	}
	n := w.matrix.Rows
	w.matrix.view().T().UnpackLower(in)
	if !w.decompose(out[n*n:], w.scratch, len(w.scratch)) {
		return errNoConvergence
	}
	dense.Of(out, n, n).Set(w.matrix.view())
	return nil
}

func (w *eigenWorker) Backward(inAdjoint, outAdjoint, _, out []float64) {
	n := w.matrix.Rows
	vectors, values := dense.Of(out, n, n), out[n*n:]
	w.work.Mul(w.inner, vectors.T(), dense.Of(outAdjoint, n, n))
	// The inner matrix is made symmetric and doubled, since an input below the diagonal stands twice.
	for j := range n {
		*w.inner.At(j, j) = 2 * outAdjoint[n*n+j]
		for i := range j {
			turn := quotientOrZero(*w.inner.At(i, j)-*w.inner.At(j, i), values[j]-values[i])
			*w.inner.At(i, j), *w.inner.At(j, i) = turn, turn
		}
	}
	w.work.Mul(w.half, vectors, w.inner)
	w.work.Mul(w.inner, w.half, vectors.T())
	for j := range n {
		*w.inner.At(j, j) /= 2
	}
	w.inner.PackLower(inAdjoint)
}

// SVD returns the thin decomposition a = U diag(values) Vᵀ, with the values falling.
func SVD(g *ir.Graph, a Matrix) (u Matrix, values []ir.Scalar, v Matrix) {
	m, n := a.Rows, a.Columns
	if m < n {
		v, values, u = SVD(g, a.T(g))
		return u, values, v
	}
	if n == 0 {
		return a, nil, Matrix{}
	}
	out := g.Call(ir.Routine{Key: fmt.Sprint("svd ", m), Outputs: m*n + n + n*n, New: func() ir.Worker { return newSVDWorker(m, n) }}, a.Scalars)
	return Matrix{m, n, out[: m*n : m*n]}, out[m*n : m*n+n : m*n+n], Matrix{n, n, out[m*n+n:]}
}

type svdWorker struct {
	matrix, u, vt     rowMajor
	scratch           []float64
	left, right, tall dense.View
	work              dense.Workspace
}

func newSVDWorker(m, n int) *svdWorker {
	w := &svdWorker{matrix: newRowMajor(m, n), u: newRowMajor(m, n), vt: newRowMajor(n, n), left: dense.New(n, n), right: dense.New(n, n), tall: dense.New(m, n)}
	w.scratch = workspace(func(work []float64, length int) { w.decompose(w.left.Column(0), work, length) })
	return w
}

func (w *svdWorker) decompose(values, work []float64, length int) bool {
	return lapack64.Gesvd(lapack.SVDStore, lapack.SVDStore, w.matrix.General, w.u.General, w.vt.General, values, work, length)
}

func (w *svdWorker) parts(out []float64) (u dense.View, values []float64, v dense.View) {
	m, n := w.tall.Rows, w.tall.Columns
	return dense.Of(out, m, n), out[m*n:][:n], dense.Of(out[m*n+n:], n, n)
}

func (w *svdWorker) Forward(out, in []float64) error {
	if !allFinite(in) {
		return errNotFinite
	}
	u, values, v := w.parts(out)
	w.matrix.set(dense.Of(in, u.Rows, u.Columns))
	if !w.decompose(values, w.scratch, len(w.scratch)) {
		return errNoConvergence
	}
	u.Set(w.u.view())
	v.Set(w.vt.view().T())
	return nil
}

// Backward follows Townsend (2016), "Differentiating the singular value decomposition".
func (w *svdWorker) Backward(inAdjoint, outAdjoint, _, out []float64) {
	u, s, v := w.parts(out)
	uAdjoint, sAdjoint, vAdjoint := w.parts(outAdjoint)
	w.work.Mul(w.left, u.T(), uAdjoint)
	w.work.Mul(w.right, v.T(), vAdjoint)
	w.tall.Set(uAdjoint)
	w.work.MulAdd(w.tall, -1, u, w.left)
	for j := range s {
		column := w.tall.Column(j)
		for i, x := range column {
			column[i] = quotientOrZero(x, s[j])
		}
		*w.left.At(j, j) = sAdjoint[j]
		for i := range j {
			gap := (s[j] - s[i]) * (s[j] + s[i])
			turnU, turnV := quotientOrZero(*w.left.At(i, j)-*w.left.At(j, i), gap), quotientOrZero(*w.right.At(i, j)-*w.right.At(j, i), gap)
			*w.left.At(i, j), *w.left.At(j, i) = float64(turnU*s[j])+float64(turnV*s[i]), float64(turnU*s[i])+float64(turnV*s[j])
		}
	}
	w.work.MulAdd(w.tall, 1, u, w.left)
	w.work.Mul(dense.Of(inAdjoint, u.Rows, u.Columns), w.tall, v.T())
}

// PseudoInverse returns the Moore–Penrose inverse.
func PseudoInverse(g *ir.Graph, a Matrix) Matrix {
	const epsilon = 0x1p-52
	u, values, v := SVD(g, a)
	inverses := Map(g, values, func(s ir.Scalar) ir.Scalar {
		negligible := g.Scale(epsilon*float64(max(a.Rows, a.Columns)), values[0])
		return g.Select(g.Less(negligible, s), g.Inv(s), ir.Zero)
	})
	return Product(g, Build(g, v.Rows, v.Columns, func(i, j int) ir.Scalar { return g.Mul(v.At(i, j), inverses[j]) }), u.T(g))
}
