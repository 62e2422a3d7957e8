package chains

import (
	"math"
	"math/rand/v2"
	"testing"
)

// ensemble interleaves walkers that are autoregressions about their centres.
func ensemble(t *testing.T, r *rand.Rand, rows int, phi float64, centres []float64, shape func(float64) float64) *Draws {
	states := make([]float64, len(centres))
	return filledDraws(t, []string{"x"}, 2, rows, func(_, _, row int) float64 {
		walker := row % len(states)
		if row < len(states) {
			states[walker] = r.NormFloat64()
		}
		states[walker] = phi*states[walker] + math.Sqrt(1-phi*phi)*r.NormFloat64()
		return shape(centres[walker] + states[walker])
	})
}

func unchanged(x float64) float64 { return x }

func TestWalkersShowTheirPeriod(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		phi     float64
		centres []float64
	}{
		{0.9, make([]float64, 32)}, {0.3, make([]float64, 10)}, {0.8, make([]float64, 2)}, {0.95, make([]float64, 250)},
		{0, []float64{-50, 50}}, {0, []float64{0, 0, 0, 0, 0, 0, 9}}, {0.9, []float64{-9, 9, -9, 9, -9, 9}},
	} {
		if period, _ := findPeriod(ensemble(t, r, 2000, c.phi, c.centres, unchanged)); period != len(c.centres) {
			t.Errorf("%d walkers with autocorrelation %g have the period %d", len(c.centres), c.phi, period)
		}
	}
}

func TestSingleChainsShowNoPeriod(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	heavy := func(x float64) float64 { return math.Exp(9 * x) }
	rare := func(x float64) float64 { return max(x, 2.5) }
	for _, phi := range []float64{-0.9, -0.6, -0.2, 0, 0.5, 0.9, 0.999} {
		for _, shape := range []func(float64) float64{unchanged, heavy, rare, math.Round} {
			for _, rows := range []int{50, 200, 1000, 1000, 3000} {
				if period, _ := findPeriod(ensemble(t, r, rows, phi, []float64{0}, shape)); period != 0 {
					t.Errorf("%d draws with autocorrelation %g have the period %d", rows, phi, period)
				}
			}
		}
	}
}
