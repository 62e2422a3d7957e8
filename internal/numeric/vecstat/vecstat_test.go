package vecstat

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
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

func TestCorrelatorEqualsThePlainSums(t *testing.T) {
	var c Correlator
	for _, n := range []int{1, 4, 5, 63, 64, 65, 1009} {
		x, got := normals(3*n), make([]float64, n)
		c.Reset(n)
		c.Add(x[:n], x[n:2*n])
		c.Add(x[2*n:], nil)
		c.Sums(got)
		for lag := range got {
			want := 0.0
			for series := range slices.Chunk(x, n) {
				want += floats.Dot(series[lag:], series[:n-lag])
			}
			if math.Abs(got[lag]-want) > 1e-13*float64(n) {
				t.Fatalf("%d values at lag %d give %v, want %v", n, lag, got[lag], want)
			}
		}
	}
}

func BenchmarkTwoPowerSpectra(b *testing.B) {
	const n = 50_000
	x := normals(2 * n)
	b.Run("Correlator", func(b *testing.B) {
		var c Correlator
		c.Reset(n)
		for b.Loop() {
			c.Add(x[:n], x[n:])
		}
	})
	b.Run("gonum", func(b *testing.B) {
		fft, spectrum := fourier.NewFFT(2*n), make([]complex128, n+1)
		for b.Loop() {
			fft.Coefficients(spectrum, x)
			fft.Coefficients(spectrum, x)
		}
	})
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
