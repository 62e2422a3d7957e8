package linalg

import (
	"slices"

	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
)

// QR returns the first columns of Q, and as many rows of R, in the decomposition a = Q R. Their count
// is at least the lesser of a's sizes. As in Stan, the diagonal of R is not negative.
func QR(g *ir.Graph, a Matrix, count int) (q, r Matrix) {
	if ir.AllConst(a.Scalars) && len(a.Scalars) > 0 {
		q, r = constantQR(g, a, count)
	} else {
		q, r = householderQR(g, a, count)
	}
	for k, s := range r.Diagonal(g) {
		sign := g.Select(g.Less(s, ir.Zero), ir.Const(-1), ir.One)
		copy(q.Column(k), Scaled(g, q.Column(k), sign))
		for j := k; j < r.Columns; j++ {
			r.Set(k, j, g.Mul(r.At(k, j), sign))
		}
	}
	return q, r
}

func upperRows(g *ir.Graph, rows, columns int, element func(i, j int) ir.Scalar) Matrix {
	return Build(g, rows, columns, func(i, j int) ir.Scalar {
		if i > j {
			return ir.Zero
		}
		return element(i, j)
	})
}

// constantQR serves design matrices, which can be too long for single operations.
func constantQR(g *ir.Graph, a Matrix, count int) (q, r Matrix) {
	q = New(g, a.Rows, count)
	packed, scales := newRowMajor(a.Rows, a.Columns), make([]float64, min(a.Rows, a.Columns))
	packed.set(dense.Of(ir.Floats(a.Scalars), a.Rows, a.Columns))
	withWorkspace(func(work []float64, length int) { lapack64.Geqrf(packed.General, scales, work, length) })
	r = upperRows(g, count, a.Columns, func(i, j int) ir.Scalar { return ir.Const(*packed.view().At(i, j)) })

	basis := newRowMajor(a.Rows, count)
	for i := range a.Rows {
		copy(basis.Data[i*count:], packed.Data[i*a.Columns:][:len(scales)])
	}
	withWorkspace(func(work []float64, length int) { lapack64.Orgqr(basis.General, scales, work, length) })
	for k, x := range basis.Data {
		q.Set(k/count, k%count, ir.Const(x))
	}
	return q, r
}

func withWorkspace(routine func(work []float64, length int)) {
	work := workspace(routine)
	routine(work, len(work))
}

// reflection takes x to x − scale · axis (axis · x).
type reflection struct {
	axis  []ir.Scalar
	scale ir.Scalar
}

// newReflection returns the reflection that leaves a vector only its first element.
func newReflection(g *ir.Graph, x []ir.Scalar) reflection {
	if !slices.ContainsFunc(x[1:], func(s ir.Scalar) bool { return !isZero(s) }) {
		return reflection{axis: g.Make(len(x))}
	}
	length := g.Sqrt(SumOfSquares(g, x))
	axis := slices.Clone(x)
	axis[0] = g.Add(x[0], g.Select(g.Less(x[0], ir.Zero), g.Neg(length), length))
	return reflection{axis, g.Select(length, g.Div(ir.Const(2), SumOfSquares(g, axis)), ir.Zero)}
}

func (h reflection) apply(g *ir.Graph, x []ir.Scalar) {
	amount := g.Mul(h.scale, g.Dot(h.axis, x))
	for i, s := range h.axis {
		x[i] = g.Sub(x[i], g.Mul(s, amount))
	}
}

func householderQR(g *ir.Graph, a Matrix, count int) (q, r Matrix) {
	a.Scalars = slices.Clone(a.Scalars)
	reflections := make([]reflection, min(a.Rows, a.Columns))
	for k := range reflections {
		reflections[k] = newReflection(g, a.Column(k)[k:])
		for j := k; j < a.Columns; j++ {
			reflections[k].apply(g, a.Column(j)[k:])
		}
	}
	q = Build(g, a.Rows, count, func(i, j int) ir.Scalar { return ir.Bool(i == j) })
	for k, h := range slices.Backward(reflections) {
		for j := k; j < count; j++ {
			h.apply(g, q.Column(j)[k:])
		}
	}
	return q, upperRows(g, count, a.Columns, a.At)
}
