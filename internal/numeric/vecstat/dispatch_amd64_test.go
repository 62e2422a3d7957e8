//go:build !noasm

package vecstat

import (
	"math"
	"slices"
	"testing"
)

// everyPass returns all that the passes make of n values, the cells on either side included.
func everyPass(n int) []uint64 {
	guarded := normals(n + 2)
	x := guarded[1 : n+1]
	low, high := Range(x)
	curve := Curve{Centre: x[0], Scale: 0.3, Shift: 33}
	curve.Lowest = curve.Height(low)
	keys := make([]uint32, n+1)
	curve.Keys(keys, x)
	Affine(x, x, 0.3, 0.7)
	Square(x, -0.1)
	mean, squares := Centre(x)
	var sums LagSums
	sums.Add(x, 0)
	sums.Add(x, 8)
	var correlator Correlator
	correlator.Reset(n)
	correlator.Add(x, normals(n))
	everyLag := make([]float64, n)
	correlator.Sums(everyLag)
	results := slices.Concat(guarded, everyLag, []float64{low, high, mean, squares})
	for j := range Lags {
		results = append(results, sums.Sum(j))
	}
	for _, key := range keys {
		results = append(results, float64(key))
	}
	slices.Sort(x)
	x[2*n/3] = math.NaN()
	low, high = Range(x)
	return bitsOf(append(results, low, high, float64(Rising(x)), float64(Rising(x[:n/2])))...)
}

func TestVectorKernelsGiveThePortableBits(t *testing.T) {
	best := width
	if best < avx2 {
		t.Skip("no vector kernels are in use")
	}
	defer func() { width = best }()
	for n := 1; n < 1200; n += 1 + n/100*7 {
		width = 1
		want := everyPass(n)
		for width = avx2; width <= best; width *= 2 {
			if !slices.Equal(everyPass(n), want) {
				t.Errorf("registers of %d differ on %d values", width, n)
			}
		}
	}
}
