package scan

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func normals(n int) []float64 {
	r, x := rand.New(rand.NewPCG(uint64(n), 1)), make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

func TestSumsEqualThePlainOnes(t *testing.T) {
	for n := 1; n < 100; n++ {
		x, sum := normals(n), 0.0
		for _, v := range x {
			sum += v
		}
		mean, squares := Centre(x)
		if math.Abs(mean-sum/float64(n)) > 1e-14 {
			t.Errorf("%d values have the mean %v, want %v", n, mean, sum/float64(n))
		}
		for _, first := range []int{0, 8, 96} {
			var sums LagSums
			sums.Add(x, first)
			for j := range Lags {
				want := 0.0
				for i := first + j; i < n; i++ {
					want += x[i] * x[i-first-j]
				}
				if math.Abs(sums.Sum(j)-want) > 1e-12 || first+j == 0 && math.Abs(squares-want) > 1e-12 {
					t.Errorf("%d values at lag %d give %v, want %v", n, first+j, sums.Sum(j), want)
				}
			}
		}
	}
}

func TestAConstantCentresToZero(t *testing.T) {
	if mean, squares := Centre(slices.Repeat([]float64{0.1}, 77)); mean != 0.1 || squares != 0 {
		t.Errorf("mean %v, squares %v", mean, squares)
	}
}

func TestRangeAndRisingSeeEveryPlace(t *testing.T) {
	const n = 27
	for at := 1; at < n; at++ {
		x := normals(n)
		slices.Sort(x)
		if x[at] = x[at-1]; Rising(x) != at || Rising(x[:at]) != at {
			t.Errorf("a tie at %d is found at %d", at, Rising(x))
		}
		for _, v := range []float64{math.Inf(1), -9, math.NaN()} {
			x[at] = v
			if low, high := Range(x); !slices.Equal(bitsOf(low, high), bitsOf(slices.Min(x), slices.Max(x))) {
				t.Errorf("with %v at %d the range is %v to %v", v, at, low, high)
			}
		}
	}
}

func bitsOf(x ...float64) (bits []uint64) {
	for _, v := range x {
		if math.IsNaN(v) {
			v = math.NaN()
		}
		bits = append(bits, math.Float64bits(v))
	}
	return bits
}
