package ar1noise

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/rapidtest"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/kalman"
)

// plainLogLikelihood is the textbook filter, less the constant in 2π.
func plainLogLikelihood(y []float64, s kalman.System, x kalman.Normal) (sum float64) {
	for _, value := range y {
		x = s.Predict(x)
		if variance := x.Var + s.Sigma2; !math.IsNaN(value) {
			sum -= (math.Log(variance) + (value-x.Mean)*(value-x.Mean)/variance) / 2
		}
		x = s.Update(x, value)
	}
	return sum
}

func simulated(tb testing.TB, n int, parameters models.Parameters) []float64 {
	tb.Helper()
	y, err := Simulate(random.New(7, n), n, parameters)
	if err != nil {
		tb.Fatal(err)
	}
	return y
}

func TestFastLikelihoodsEqualThePlainFilter(t *testing.T) {
	type use struct{ afterGap, bySums bool }
	tried := map[use]bool{}
	rapidtest.Check(t, func(r *rapid.T) {
		n := rapid.SampledFrom([]int{3, 10, 100, maxLags, maxLags + 1, 2049, 15_000, 15_000}).Draw(r, "n")
		truth := rapid.SampledFrom([]models.Parameters{{}, {"beta": {-0.6}}, {"beta": {1}, "alpha": {50}}}).Draw(r, "truth")
		y := simulated(t, n, truth)
		for _, gap := range rapid.SliceOfN(rapid.SampledFrom([]int{0, 1, n / 3, n / 2, n - 1}), 0, min(n-3, 3)).Draw(r, "gaps") {
			y[gap] = math.NaN()
		}
		m, err := New(y, Config{})
		if err != nil {
			r.Fatal(err)
		}
		s := kalman.System{
			Alpha: m.line.intercept, Beta: rapid.SampledFrom([]float64{0.9999, 0.95, -0.98, 0.7, -0.3, 0}).Draw(r, "beta"),
			Omega2: math.Exp(rapid.SampledFrom([]float64{-12, -6, -2, 0, 3}).Draw(r, "omega2")), Sigma2: math.Exp(rapid.Float64Range(-5, 3).Draw(r, "sigma2")),
		}
		x0 := kalman.Normal{Mean: rapid.Float64Range(-5, 5).Draw(r, "x0"), Var: rapid.SampledFrom([]float64{1e-9, 1, 1e9}).Draw(r, "var")}
		stretches := split(t.Context(), 0, m.y, m.line)
		fast := map[string]quadratic{"filter": likelihood([]stretch{{y: m.y}}, s, x0), "lag sums": likelihood(stretches, s, x0)}
		for i, part := range stretches {
			if part.sums != nil {
				tried[use{afterGap: i > 0, bySums: new(pass).filterBySums(part.sums, s)}] = true
			}
		}
		for _, shift := range []float64{0, -1, 3} {
			s.Alpha = m.line.intercept + shift
			want := -2 * plainLogLikelihood(m.y, s, x0)
			for name, q := range fast {
				if got := q.level - 2*q.slope*shift + q.curvature*shift*shift; !(math.Abs(got-want) < 1e-9*(math.Abs(want)+float64(n))) {
					r.Fatalf("%s give %v at a shift of %v, want %v", name, got, shift, want)
				}
			}
		}
	})
	// Under -short there are too few cases to count on the rarest use.
	if len(tried) < 4 && !testing.Short() {
		t.Errorf("only these uses of the lag sums were tried: %v", tried)
	}
}
