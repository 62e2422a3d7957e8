package conjugate

import (
	"math"

	"github.com/manychain/manychain/internal/machine/pad"
)

// factor is the upper triangle R of a QR decomposition of rows (x, response). RᵀR is the rows' matrix
// of sums of products, but R holds it to twice the digits. Products are rounded explicitly here and
// in the sweep, so that processors that fuse them give the same bits.
type factor struct {
	size  int
	cells []float64 // size × size, by rows
}

func newFactor(size int) factor { return factor{size, pad.Slice[float64](size * size)} }

func (f factor) row(i int) []float64 { return f.cells[i*f.size : (i+1)*f.size] }

func (f factor) pivot(i int) float64 { return f.cells[i*f.size+i] }

// residual is the least sum of squares of response − xᵀβ.
func (f factor) residual() float64 {
	root := f.pivot(f.size - 1)
	return float64(root * root)
}

// absorb adds a row by Givens rotations, and leaves it zero.
func (f factor) absorb(x []float64) {
	for i := range x {
		if x[i] == 0 {
			continue
		}
		r, rest := f.row(i)[i:], x[i:]
		length := math.Hypot(r[0], rest[0])
		cos, sin := r[0]/length, rest[0]/length
		r = r[:len(rest)]
		for j, added := range rest {
			r[j], rest[j] = float64(cos*r[j])+float64(sin*added), float64(cos*added)-float64(sin*r[j])
		}
		rest[0] = 0
	}
}

// leading returns the factor of the first k regressors and the response.
func (f factor) leading(k int) factor {
	g, last := newFactor(k+1), f.size-1
	for i := range k {
		copy(g.row(i), f.row(i)[:k])
		g.row(i)[k] = f.row(i)[last]
	}
	for i := k; i <= last; i++ {
		g.row(k)[k] = math.Hypot(g.pivot(k), f.row(i)[last])
	}
	return g
}

// decompose replaces sums of products, held in the upper triangle, by their Cholesky factor. floors holds a
// known lower bound on each squared pivot, which is enforced in case rounding breaks it.
func (f factor) decompose(floors []float64) {
	for i := range f.size {
		row := f.row(i)[i:]
		noise := 0x1p-50 * row[0]
		for above := range i {
			earlier := f.row(above)[i:]
			weight := earlier[0]
			earlier = earlier[:len(row)]
			for j := range row {
				row[j] -= float64(weight * earlier[j])
			}
		}
		if row[0] < floors[i]+noise {
			row[0] = floors[i] + noise
		}
		if row[0] == 0 {
			clear(row)
			continue
		}
		// The division need not wait for the root.
		inverse := math.Sqrt(row[0]) * (1 / row[0])
		for j := range row {
			row[j] *= inverse
		}
	}
}

// solve overwrites v with R⁻¹v, over the first len(v) columns.
func (f factor) solve(v []float64) {
	for i := len(v) - 1; i >= 0; i-- {
		row, sum := f.row(i)[:len(v)], v[i]
		for j := len(v) - 1; j > i; j-- {
			sum -= float64(row[j] * v[j])
		}
		v[i] = sum * (1 / row[i])
	}
}

// coefficients returns the β of the least sum of squares.
func (f factor) coefficients() []float64 {
	beta := make([]float64, f.size-1)
	for i := range beta {
		beta[i] = f.row(i)[f.size-1]
	}
	f.solve(beta)
	return beta
}
