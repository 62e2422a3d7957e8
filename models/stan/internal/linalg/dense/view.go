// Package dense does the arithmetic of matrix routines on plain numbers. It is built on one vector
// kernel, so it gives the same bits on every processor.
package dense

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// View is a matrix whose element (i, j), from 0, is Values[i*Down+j*Across].
type View struct {
	Values        []float64
	Rows, Columns int
	Down, Across  int
}

// Of shows values, which run column by column, as a matrix.
func Of(values []float64, rows, columns int) View {
	return View{Values: values[:rows*columns], Rows: rows, Columns: columns, Down: 1, Across: rows}
}

// New returns a matrix of zeros.
func New(rows, columns int) View { return Of(make([]float64, rows*columns), rows, columns) }

// T returns the transpose, which shares the values.
func (v View) T() View {
	return View{Values: v.Values, Rows: v.Columns, Columns: v.Rows, Down: v.Across, Across: v.Down}
}

// At returns the place of an element.
func (v View) At(i, j int) *float64 { return &v.Values[i*v.Down+j*v.Across] }

// Column returns a column of a matrix that is not transposed.
func (v View) Column(j int) []float64 { return v.Values[j*v.Across:][:v.Rows] }

// block returns a part that is not empty.
func (v View) block(i, j, rows, columns int) View {
	v.Values, v.Rows, v.Columns = v.Values[i*v.Down+j*v.Across:], rows, columns
	return v
}

// Set copies a matrix of the same size into one that is not transposed.
func (v View) Set(from View) {
	for j := range v.Columns {
		column, source := v.Column(j), j*from.Across
		for i := range column {
			column[i] = from.Values[source+i*from.Down]
		}
	}
}

// AddToDiagonal adds a number to each element of a square matrix's diagonal.
func (v View) AddToDiagonal(x float64) {
	for i := range v.Rows {
		v.Values[i*(v.Down+v.Across)] += x
	}
}

// PackLower copies the lower triangle, column by column.
func (v View) PackLower(packed []float64) {
	for j := range min(v.Rows, v.Columns) {
		packed = packed[copy(packed, v.Values[j*v.Across+j:j*v.Across+v.Rows]):]
	}
}

// UnpackLower undoes PackLower, and leaves the rest of the matrix as it is.
func (v View) UnpackLower(packed []float64) {
	for j := range min(v.Rows, v.Columns) {
		packed = packed[copy(v.Values[j*v.Across+j:j*v.Across+v.Rows], packed):]
	}
}

// Workspace holds the memory that products need. It stops growing once it has met each size.
type Workspace struct{ copied []float64 }

// Mul sets a whole matrix c to the product a b.
func (w *Workspace) Mul(c, a, b View) {
	clear(c.Values)
	w.MulAdd(c, 1, a, b)
}

// MulAdd adds the product a b, with a sign of 1 or −1, to c, which is not transposed.
func (w *Workspace) MulAdd(c View, sign float64, a, b View) {
	if c.Rows == 0 || c.Columns == 0 || a.Columns == 0 {
		return
	}
	if c.Columns == 1 && a.Across == 1 && b.Down == 1 && a.Down != 1 {
		for i := range c.Rows {
			c.Values[i] += float64(sign * kernels.Inner(a.Values[i*a.Down:][:a.Columns], b.Values[:a.Columns]))
		}
		return
	}
	if a.Down != 1 {
		w.copied = slices.Grow(w.copied[:0], a.Rows*a.Columns)
		upright := Of(w.copied, a.Rows, a.Columns)
		upright.Set(a)
		a = upright
	}
	kernels.MatMulAdd(c.Values, c.Across, sign, a.Values, a.Across, b.Values, b.Down, b.Across, c.Rows, c.Columns, a.Columns)
}

// SquareMulAdd adds a b to c, where all are whole square matrices of n rows.
func SquareMulAdd(c, a, b []float64, n int) {
	switch n {
	case 2:
		for j := 0; j < 4; j += 2 {
			c[j] += float64(a[0]*b[j]) + float64(a[2]*b[j+1])
			c[j+1] += float64(a[1]*b[j]) + float64(a[3]*b[j+1])
		}
	case 3:
		left := (*[9]float64)(a)
		for j := 0; j < 9; j += 3 {
			column, x, y, z := (*[3]float64)(c[j:]), b[j], b[j+1], b[j+2]
			column[0] += float64(left[0]*x) + float64(left[3]*y) + float64(left[6]*z)
			column[1] += float64(left[1]*x) + float64(left[4]*y) + float64(left[7]*z)
			column[2] += float64(left[2]*x) + float64(left[5]*y) + float64(left[8]*z)
		}
	default:
		kernels.MatMulAdd(c, n, 1, a, n, b, 1, n, n, n, n)
	}
}
