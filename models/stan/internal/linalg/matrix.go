// Package linalg adds linear algebra to a graph. Small work becomes single operations, which fold
// where they meet constants and are vectorised where many rows repeat them. Large work stays whole,
// as a routine.
//
// Its functions trust their callers to have checked that sizes agree.
package linalg

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Matrix is a matrix of scalars, column by column. Matrices share their scalars, so only a new one
// is written to.
type Matrix struct {
	Rows, Columns int
	Scalars       []ir.Scalar
}

// New returns a matrix of zeros.
func New(g *ir.Graph, rows, columns int) Matrix {
	return Matrix{rows, columns, g.Make(value.Size(g, []int{rows, columns}))}
}

// Of shows a matrix, a vector or a row vector as a matrix.
func Of(v value.Value) Matrix { return Matrix{v.Rows(), v.Columns(), v.Scalars} }

// AsColumn shows scalars as a matrix of one column.
func AsColumn(x []ir.Scalar) Matrix { return Matrix{len(x), 1, x} }

// Value returns the matrix as a value of the language.
func (m Matrix) Value() value.Value { return value.NewMatrix(m.Rows, m.Columns, m.Scalars) }

// At returns an element, with indices from 0.
func (m Matrix) At(i, j int) ir.Scalar { return m.Scalars[j*m.Rows+i] }

// Set changes an element.
func (m Matrix) Set(i, j int, s ir.Scalar) { m.Scalars[j*m.Rows+i] = s }

// Column returns a column without copying it.
func (m Matrix) Column(j int) []ir.Scalar { return m.Scalars[j*m.Rows : (j+1)*m.Rows : (j+1)*m.Rows] }

// Row returns a copy of a row.
func (m Matrix) Row(g *ir.Graph, i int) []ir.Scalar {
	return Each(g, m.Columns, func(j int) ir.Scalar { return m.At(i, j) })
}

// Diagonal returns a copy of the diagonal.
func (m Matrix) Diagonal(g *ir.Graph) []ir.Scalar {
	return Each(g, min(m.Rows, m.Columns), func(i int) ir.Scalar { return m.At(i, i) })
}

// T returns the transpose.
func (m Matrix) T(g *ir.Graph) Matrix {
	if m.Rows == 1 || m.Columns == 1 {
		return Matrix{m.Columns, m.Rows, m.Scalars}
	}
	return Build(g, m.Columns, m.Rows, func(i, j int) ir.Scalar { return m.At(j, i) })
}

// Lower returns the matrix with zeros above its diagonal.
func (m Matrix) Lower(g *ir.Graph) Matrix {
	if m.isLower() {
		return m
	}
	lower := New(g, m.Rows, m.Columns)
	for j := range min(m.Rows, m.Columns) {
		copy(lower.Column(j)[j:], m.Column(j)[j:])
	}
	return lower
}

func (m Matrix) isLower() bool {
	for j := 1; j < m.Columns; j++ {
		for _, s := range m.Column(j)[:min(j, m.Rows)] {
			if !isZero(s) {
				return false
			}
		}
	}
	return true
}

func (m Matrix) isTransposeOf(other Matrix) bool {
	if m.Rows != other.Columns || m.Columns != other.Rows {
		return false
	}
	for k, s := range m.Scalars {
		if s != other.At(k/m.Rows, k%m.Rows) {
			return false
		}
	}
	return true
}

func isZero(s ir.Scalar) bool { return s.IsConst() && s.Float() == 0 }

// Each returns the n scalars that a function gives.
func Each(g *ir.Graph, n int, element func(i int) ir.Scalar) []ir.Scalar {
	x := g.Make(n)
	for i := range x {
		x[i] = element(i)
	}
	return x
}

// Map applies a function to each scalar.
func Map(g *ir.Graph, x []ir.Scalar, f func(ir.Scalar) ir.Scalar) []ir.Scalar {
	return Each(g, len(x), func(i int) ir.Scalar { return f(x[i]) })
}

// Zip applies a function to each pair of scalars.
func Zip(g *ir.Graph, x, y []ir.Scalar, f func(a, b ir.Scalar) ir.Scalar) []ir.Scalar {
	return Each(g, len(x), func(i int) ir.Scalar { return f(x[i], y[i]) })
}

// Scaled returns the scalars times a factor.
func Scaled(g *ir.Graph, x []ir.Scalar, factor ir.Scalar) []ir.Scalar {
	return Each(g, len(x), func(i int) ir.Scalar { return g.Mul(x[i], factor) })
}

// Build returns the matrix whose elements a function gives.
func Build(g *ir.Graph, rows, columns int, element func(i, j int) ir.Scalar) Matrix {
	m := New(g, rows, columns)
	for j := range columns {
		for i := range rows {
			m.Set(i, j, element(i, j))
		}
	}
	return m
}

// Symmetric returns the symmetric matrix whose lower triangle a function gives.
func Symmetric(g *ir.Graph, n int, element func(i, j int) ir.Scalar) Matrix {
	m := New(g, n, n)
	for j := range n {
		for i := j; i < n; i++ {
			s := element(i, j)
			m.Set(i, j, s)
			m.Set(j, i, s)
		}
	}
	return m
}

// DiagonalMatrix returns the square matrix with a diagonal, and zeros elsewhere.
func DiagonalMatrix(g *ir.Graph, diagonal []ir.Scalar) Matrix {
	m := New(g, len(diagonal), len(diagonal))
	for i, s := range diagonal {
		m.Set(i, i, s)
	}
	return m
}

// Identity returns the identity matrix.
func Identity(g *ir.Graph, n int) Matrix {
	m := New(g, n, n)
	for i := range n {
		m.Set(i, i, ir.One)
	}
	return m
}

// Add returns a + b.
func Add(g *ir.Graph, a, b Matrix) Matrix {
	return Matrix{a.Rows, a.Columns, Zip(g, a.Scalars, b.Scalars, g.Add)}
}

// Sub returns a − b.
func Sub(g *ir.Graph, a, b Matrix) Matrix {
	return Matrix{a.Rows, a.Columns, Zip(g, a.Scalars, b.Scalars, g.Sub)}
}
