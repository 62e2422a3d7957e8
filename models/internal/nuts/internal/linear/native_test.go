package linear

import (
	"slices"
	"testing"

	"github.com/manychain/manychain/engine/random"
)

// everyKernel returns all that the kernels make of vectors of n numbers, the cells between them included.
func everyKernel(n, rows int) []float64 {
	s, guarded := random.New(1, n), make([]float64, 6*(n+1)+1)
	s.Normals(guarded)
	v := func(i int) []float64 { return guarded[1+i*(n+1):][:n] }
	m, products := normalMatrix(s, rows, n), make([]float64, rows+RowGroup)
	AddScaled(v(0), v(1), 0.3, v(2))
	AddProduct(v(1), v(1), -0.7, v(2), v(3))
	Multiply(v(2), v(0), v(2))
	rotate(v(3), v(4), 0.6, 0.8)
	m.Dots(products, v(3))
	m.Combine(v(4), v(4), 0.1, products)
	var squared float64
	if rows > 0 && rows <= n {
		m.Drift(v(0), v(1), 0.2, v(2), v(3), v(4))
		squared = m.Kick(v(1), v(3), 0.4, v(2))
	}
	sums := []float64{squared, Dot(v(4), v(5)), AddScaledNorm(v(5), v(0), 0.9, v(4))}
	return slices.Concat(sums, guarded, products)
}

func TestVectorKernelsGiveThePortableBits(t *testing.T) {
	best := width
	if best == 1 {
		t.Skip("no vector kernels are in use")
	}
	defer func() { width = best }()
	for n := Lanes; n <= 15*Lanes; n += Lanes {
		for rows := range 10 {
			width = 1
			want := everyKernel(n, rows)
			for width = min(best, 4); width <= best; width *= 2 {
				if !slices.Equal(everyKernel(n, rows), want) {
					t.Errorf("the kernels of width %d differ from Go's on %d rows of %d", width, rows, n)
				}
			}
		}
	}
}
