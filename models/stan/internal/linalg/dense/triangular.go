package dense

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// panel is how many columns a factorisation takes at a time. Work within a panel is done column by
// column, and the rest by matrix products.
const panel = 16

// Cholesky replaces the lower triangle of a whole square matrix by its Cholesky factor, and reports
// whether the matrix is positive definite. It may change the upper triangle, but does not use it.
func Cholesky(m View) bool {
	a, n := m.Values, m.Rows
	for first := 0; first < n; first += panel {
		end := min(first+panel, n)
		if first > 0 {
			kernels.MatMulAdd(a[first*n+first:], n, -1, a[first:], n, a[first:], n, 1, n-first, end-first, first)
		}
		for j := first; j < end; j++ {
			column := a[j*n+j : (j+1)*n]
			if j > first {
				left := a[first*n+j:]
				kernels.MatMulAdd(column, n, -1, left, n, left, n, 1, n-j, 1, j-first)
			}
			pivot := column[0]
			if !isPivot(pivot) {
				return false
			}
			root := math.Sqrt(pivot)
			Scale(column, 1/root)
			column[0] = root
		}
	}
	return true
}

// CholeskyBackward turns the derivatives in a Cholesky factor, held in the lower triangle of adjoint,
// into those in the lower triangle of the matrix that was factorised.
//
// It reverses the elimination, last column first. The columns that are done form a symmetric matrix
// with a doubled diagonal, whose product with a column of the factor is what that column is owed.
func CholeskyBackward(adjoint, factor View) {
	s, l, n := adjoint.Values, factor.Values, factor.Rows
	for end := n; end > 0; end -= panel {
		first := max(end-panel, 0)
		if end < n {
			kernels.MatMulAdd(s[first*n+end:], n, -1, s[end*n+end:], n, l[first*n+end:], 1, n, n-end, end-first, n-end)
		}
		for j := end - 1; j >= first; j-- {
			owed, column := s[j*n+j+1:(j+1)*n], l[j*n+j+1:(j+1)*n]
			if within := end - j - 1; within > 0 {
				kernels.MatMulAdd(owed, n, -1, s[(j+1)*n+j+1:], n, column, 1, n, len(owed), 1, within)
				for i := 0; i < within && end < n; i++ {
					owed[i] -= kernels.Inner(s[(j+1+i)*n+end:][:n-end], column[within:])
				}
			}
			inverse := 1 / l[j*n+j]
			for i := range owed {
				owed[i] *= inverse
				s[(j+1+i)*n+j] = owed[i]
			}
			s[j*n+j] = (s[j*n+j] - kernels.Inner(owed, column)) * inverse
		}
	}
	for j := range n {
		s[j*n+j] /= 2
	}
}

// Scale multiplies each number by a factor.
func Scale(x []float64, factor float64) {
	for i := range x {
		x[i] *= factor
	}
}

// solvePanel is small because the work within a panel of a triangular solve is scalar.
const solvePanel = 8

// SolveLower replaces x by L⁻¹ x, where L is the lower triangle of l.
func (w *Workspace) SolveLower(l, x View) {
	n := l.Rows
	for first := 0; first < n && x.Columns > 0; first += solvePanel {
		end := min(first+solvePanel, n)
		for i := first; i < end; i++ {
			below, inverse := l.Values[i*l.Across:][i+1:end], 1/l.Values[i*l.Across+i]
			for j := range x.Columns {
				part := x.Values[j*x.Across+i:][:len(below)+1]
				solved := part[0] * inverse
				part[0] = solved
				for k, weight := range below {
					part[k+1] -= float64(weight * solved)
				}
			}
		}
		if end < n {
			w.MulAdd(x.block(end, 0, n-end, x.Columns), -1, l.block(end, first, n-end, end-first), x.block(first, 0, end-first, x.Columns))
		}
	}
}

// SolveLowerTransposed replaces x by L⁻ᵀ x, where L is the lower triangle of l.
func (w *Workspace) SolveLowerTransposed(l, x View) {
	n := l.Rows
	for end := n; end > 0 && x.Columns > 0; end -= solvePanel {
		first := max(end-solvePanel, 0)
		if end < n {
			w.MulAdd(x.block(first, 0, end-first, x.Columns), -1, l.block(end, first, n-end, end-first).T(), x.block(end, 0, n-end, x.Columns))
		}
		for i := end - 1; i >= first; i-- {
			below, inverse := l.Values[i*l.Across:][i+1:end], 1/l.Values[i*l.Across+i]
			for j := range x.Columns {
				part := x.Values[j*x.Across+i:][:len(below)+1]
				rest := part[0]
				for k, weight := range below {
					rest -= float64(weight * part[k+1])
				}
				part[0] = rest * inverse
			}
		}
	}
}
