package solver

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// lu factorises a small square matrix in place, with partial pivoting. Matrices here run row by row.
type lu struct {
	n      int
	matrix []float64 // for the caller to fill; afterwards its diagonal holds the pivots' reciprocals
	pivots []int
}

func newLU(n int) lu { return lu{n, make([]float64, n*n), make([]int, n)} }

// factorize reports whether the matrix has an inverse.
func (f *lu) factorize() bool {
	n, a := f.n, f.matrix
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a[i*n+k]) > math.Abs(a[pivot*n+k]) {
				pivot = i
			}
		}
		f.pivots[k] = pivot
		swapRows(a, n, k, pivot)
		inverse := 1 / a[k*n+k]
		if !finite.Is(inverse) || inverse == 0 {
			return false
		}
		a[k*n+k] = inverse
		for i := k + 1; i < n; i++ {
			a[i*n+k] *= inverse
			if factor := a[i*n+k]; factor != 0 {
				vec.AddScaled(a[i*n+k+1:(i+1)*n], -factor, a[k*n+k+1:])
			}
		}
	}
	return true
}

func swapRows(a []float64, columns, i, j int) {
	if i == j {
		return
	}
	for c := range columns {
		a[i*columns+c], a[j*columns+c] = a[j*columns+c], a[i*columns+c]
	}
}

// solve replaces b, which has n rows, with the inverse times b.
func (f *lu) solve(b []float64, columns int) {
	n := f.n
	for k, pivot := range f.pivots {
		swapRows(b, columns, k, pivot)
	}
	for i := 1; i < n; i++ {
		for k, factor := range f.matrix[i*n:][:i] {
			if factor != 0 {
				vec.AddScaled(b[i*columns:][:columns], -factor, b[k*columns:])
			}
		}
	}
	for i := n - 1; i >= 0; i-- {
		row := b[i*columns:][:columns]
		for k := i + 1; k < n; k++ {
			if factor := f.matrix[i*n+k]; factor != 0 {
				vec.AddScaled(row, -factor, b[k*columns:])
			}
		}
		for c := range row {
			row[c] *= f.matrix[i*n+i]
		}
	}
}
