package linear

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// epsilon is the relative spacing of float64s.
const epsilon = 0x1p-52

// Orthonormalize makes the rows orthonormal by Gram and Schmidt's method, and drops those that
// depend on earlier ones. scratch has room for a number for each row.
func (m *Matrix) Orthonormalize(scratch []float64) {
	rows := m.Rows
	m.Rows = 0
	for i := range rows {
		row := m.Row(m.Rows)
		copy(row, m.Row(i))
		before := Dot(row, row)
		after := before
		// A second pass is needed only if the first has cancelled many digits.
		for pass := 0; pass == 0 || pass == 1 && after < 1e-4*before; pass++ {
			m.Dots(scratch, row)
			m.Combine(row, row, -1, scratch)
			after = Dot(row, row)
		}
		if after > 1e-24*before {
			Scale(row, 1/math.Sqrt(after))
			m.Rows++
		}
	}
	clear(m.data[m.Rows*m.width : rows*m.width])
}

// Cholesky replaces a symmetric matrix by the upper triangular R for which it is RᵀR, and reports
// whether it was finite and positive definite. scratch has room for a row.
func (m *Matrix) Cholesky(scratch []float64) bool {
	done := Matrix{width: m.width, data: m.data}
	for i := range m.Rows {
		for j := range i {
			scratch[j] = m.data[j*m.width+i]
		}
		row := m.Row(i)
		done.Combine(row, row, -1, scratch)
		if !(row[i] > 0 && row[i] <= math.MaxFloat64) {
			return false
		}
		clear(row[:i])
		Scale(row[i:m.Rows], 1/math.Sqrt(row[i]))
		done.Rows++
	}
	return true
}

// Solve replaces v by R⁻¹v, where R is the upper triangular m.
func (m *Matrix) Solve(v []float64) {
	for i := m.Rows - 1; i >= 0; i-- {
		row, value := m.Row(i), v[i]
		v[i] = 0
		v[i] = (value - Dot(v, row)) / row[i]
	}
}

// Eigensolver finds the eigenvalues and eigenvectors of symmetric matrices up to a size.
type Eigensolver struct {
	// Values are in no order. Row i of Vectors belongs to value i.
	Values  []float64
	Vectors Matrix

	beside, product []float64 // beside[i] joins rows i and i+1 of the tridiagonal form
}

// NewEigensolver returns a solver for matrices of up to size rows.
func NewEigensolver(size int) Eigensolver {
	return Eigensolver{Values: NewVector(size), Vectors: NewMatrix(size, size), beside: NewVector(size), product: NewVector(size)}
}

// Decompose destroys m. It fails only if m is not finite.
func (e *Eigensolver) Decompose(m *Matrix) bool {
	e.Values = e.Values[:m.Rows]
	e.tridiagonalize(m)
	e.gatherReflections(m)
	return e.diagonalize()
}

// tridiagonalize applies Householder's reflections I − vvᵀ, and leaves each v in the row that it cleared.
func (e *Eigensolver) tridiagonalize(m *Matrix) {
	for i := m.Rows - 1; i >= 0; i-- {
		v := m.Row(i)
		e.Values[i] = v[i]
		clear(v[i:])
		if i == 0 {
			return
		}
		length := math.Copysign(math.Sqrt(Dot(v, v)), v[i-1])
		e.beside[i-1] = -length
		if length == 0 {
			continue
		}
		v[i-1] += length
		Scale(v[:i], 1/math.Sqrt(length*v[i-1]))
		leading := Matrix{Rows: i, width: m.width, data: m.data}
		w := e.product[:Padded(i)]
		leading.Dots(w, v)
		clear(w[i:])
		AddScaled(w, w, -Dot(w, v)/2, v)
		for j := range i {
			row := m.Row(j)[:len(w)]
			AddScaled(row, row, -v[j], w)
			AddScaled(row, row, -w[j], v)
		}
	}
}

// gatherReflections sets the rows of Vectors to the basis in which the matrix is tridiagonal.
func (e *Eigensolver) gatherReflections(m *Matrix) {
	e.Vectors.Reset(m.Rows, m.Rows)
	for i := range m.Rows {
		v := m.Row(i)
		leading := Matrix{Rows: i, width: m.width, data: e.Vectors.data}
		leading.Dots(e.product, v)
		for j := range i {
			row := e.Vectors.Row(j)[:Padded(i)]
			AddScaled(row, row, -e.product[j], v)
		}
		e.Vectors.Row(i)[i] = 1
	}
}

// diagonalize makes implicit QR steps until nothing is left beside the diagonal.
func (e *Eigensolver) diagonalize() bool {
	steps := 30 * len(e.Values)
	for last := len(e.Values) - 1; last > 0; {
		first := last
		for first > 0 && !(math.Abs(e.beside[first-1]) <= epsilon*(math.Abs(e.Values[first-1])+math.Abs(e.Values[first]))) {
			first--
		}
		switch {
		case first == last:
			last--
		case steps == 0:
			return false
		default:
			steps--
			e.chase(first, last)
		}
	}
	return len(e.Values) == 0 || finite.Is(e.Values[0])
}

// chase is one QR step with Wilkinson's shift, on the rows from first to last.
func (e *Eigensolver) chase(first, last int) {
	diagonal, beside := e.Values, e.beside
	half, corner := (diagonal[last-1]-diagonal[last])/2, beside[last-1]
	shift := diagonal[last] - corner*corner/(half+math.Copysign(hypotenuse(half, corner), half))
	x, bulge := diagonal[first]-shift, beside[first]
	for i := first; i < last; i++ {
		length, c, s := hypotenuse(x, bulge), 1.0, 0.0
		if length > 0 {
			c, s = x/length, -bulge/length
		}
		if i > first {
			beside[i-1] = length
		}
		gap, b := diagonal[i]-diagonal[i+1], beside[i]
		mixed := float64(s*gap) + float64(2*c*b)
		moved := float64(s * mixed)
		diagonal[i], diagonal[i+1], beside[i] = diagonal[i]-moved, diagonal[i+1]+moved, float64(c*mixed)-b
		if i+1 < last {
			x, bulge = beside[i], -s*beside[i+1]
			beside[i+1] *= c
		}
		rotate(e.Vectors.Row(i), e.Vectors.Row(i+1), c, s)
	}
}

func hypotenuse(a, b float64) float64 { return math.Sqrt(float64(a*a) + float64(b*b)) }
