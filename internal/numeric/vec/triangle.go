package vec

import "math"

// Triangle is the map z → shift + Lz for a lower-triangular L, laid out for the vector kernels.
type Triangle struct {
	size int
	// panels holds the rows in groups of eight: a group's shifts, then its part of each column up
	// to the diagonal. The last group comes first, since working upwards lets results replace z.
	panels []float64
}

// NewTriangle returns a map of vectors of this size, with zero shift and L.
func NewTriangle(size int) *Triangle {
	length := 0
	for top := 0; top < size; top += Lanes {
		length += Lanes * (1 + min(top+Lanes, size))
	}
	return &Triangle{size: size, panels: aligned[float64](length)}
}

// Set copies the shift, and the lower triangle of a row-major square matrix.
func (t *Triangle) Set(shift, lower []float64) {
	panel := t.panels
	for top := roundUp(t.size, Lanes) - Lanes; top >= 0; top -= Lanes {
		end := min(top+Lanes, t.size)
		copy(panel, shift[top:end])
		for row := top; row < end; row++ {
			for column, value := range lower[row*t.size:][:row+1] {
				panel[Lanes*(1+column)+row-top] = value
			}
		}
		panel = panel[Lanes*(1+end):]
	}
}

// Apply maps, in place, each whole vector of those that lie one after another in z.
func (t *Triangle) Apply(z []float64) {
	if count := len(z) / t.size; count > 0 {
		active.triangle(t.panels, z, t.size, count)
	}
}

func triangleGo(panels, z []float64, size, count int) {
	for ; count > 0; count, z = count-1, z[size:] {
		panel := panels
		for top := roundUp(size, Lanes) - Lanes; top >= 0; top -= Lanes {
			end := min(top+Lanes, size)
			sums := [Lanes]float64(panel)
			for column, x := range z[:end] {
				for lane, value := range panel[Lanes*(1+column):][:end-top] {
					sums[lane] = math.FMA(value, x, sums[lane])
				}
			}
			copy(z[top:end], sums[:])
			panel = panel[Lanes*(1+end):]
		}
	}
}
