// Package linear is the linear algebra of NUTS: vector kernels for its steps, and the decompositions
// of its warm-up. Nothing allocates, and the bits are the same on every instruction set.
//
// Every vector is padded with zeros to a positive multiple of [Lanes], so that no kernel has a tail.
package linear

//go:generate go run -tags noasm ./gen

import (
	"unsafe"

	"github.com/manychain/manychain/internal/machine/pad"
)

// Lanes is the number of partial sums in a dot product.
const Lanes = 8

// RowGroup is the number of rows whose dot products are taken together.
const RowGroup = 4

// Padded returns the length of a vector that holds n numbers.
func Padded(n int) int { return max(Lanes, (n+Lanes-1)&^(Lanes-1)) }

// NewVector returns room for n numbers, which starts a cache line.
func NewVector(n int) []float64 {
	n = Padded(n)
	values := pad.Slice[float64](n + Lanes)
	skip := int(-uintptr(unsafe.Pointer(&values[0])) / 8 % Lanes)
	return values[skip : skip+n : skip+n]
}

// Matrix holds rows that are each a padded vector. Rows of zeros follow, up to a multiple of [RowGroup].
type Matrix struct {
	Rows  int
	width int
	data  []float64
}

// NewMatrix returns zeros. It can be reshaped to any size that is no larger in either direction.
func NewMatrix(rows, columns int) Matrix {
	width := Padded(columns)
	return Matrix{Rows: rows, width: width, data: NewVector(wholeGroups(rows) * width)}
}

func wholeGroups(rows int) int { return (rows + RowGroup - 1) &^ (RowGroup - 1) }

// Reset makes m a matrix of zeros of another size.
func (m *Matrix) Reset(rows, columns int) {
	m.Rows, m.width = rows, Padded(columns)
	clear(m.data[:wholeGroups(rows)*m.width])
}

// Row returns a row with its padding.
func (m *Matrix) Row(i int) []float64 { return m.data[i*m.width:][:m.width] }

// Values returns all the rows, one after another.
func (m *Matrix) Values() []float64 { return m.data[:m.Rows*m.width] }

// Mix sets dst = Σ weights[j]·(row j).
func (m *Matrix) Mix(dst, weights []float64) {
	clear(dst)
	m.Combine(dst, dst, 1, weights)
}

// Scale multiplies v by c.
func Scale(v []float64, c float64) {
	for i := range v {
		v[i] *= c
	}
}

// Capacity returns the most rows that m has room for at its present width.
func (m *Matrix) Capacity() int { return len(m.data) / max(1, m.width) &^ (RowGroup - 1) }
