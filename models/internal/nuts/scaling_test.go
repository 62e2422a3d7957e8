package nuts

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine/random"
)

// hierarchy has x[0] ~ N(0, 1) and x[1] ~ N(5, 1), and gives the others the log sd x[0] and the mean x[1].
func hierarchy(d int) density {
	return density{dimension: d, function: func(gradient, x []float64) float64 {
		precision, lp := math.Exp(-2*x[0]), -(x[0]*x[0]+(x[1]-5)*(x[1]-5))/2
		gradient[0], gradient[1] = -x[0], 5-x[1]
		for i := 2; i < d; i++ {
			gap := x[i] - x[1]
			lp -= x[0] + gap*gap*precision/2
			gradient[0] += gap*gap*precision - 1
			gradient[1] += gap * precision
			gradient[i] = -gap * precision
		}
		return lp
	}}
}

// A scaling must keep exact draws exact even if its power and its pivot are poor.
func TestScalingsKeepTheTarget(t *testing.T) {
	const d, draws = 5, 20_000
	for _, aboutMean := range []bool{false, true} {
		target, s := hierarchy(d), random.New(1, 0)
		chain := newTrajectory(&target, s, Options{}.WithDefaults())
		c := scaling{members: []float64{0, 1, 1, 1, 1, 0, 0, 0}, aboutMean: aboutMean, pivot: 4.5, power: 0.7, spread: 1}
		changes := make([]float64, draws)
		for i := range changes {
			x := chain.current().position
			x[0], x[1] = s.Normal(), 5+s.Normal()
			for j := 2; j < d; j++ {
				x[j] = x[1] + math.Exp(x[0])*s.Normal()
			}
			chain.evaluate(chain.current())
			changes[i] = -x[0]
			chain.rescale(&c)
			changes[i] += chain.current().position[0]
		}
		if mean, sd := stat.MeanStdDev(changes, nil); math.Abs(mean) > 4*sd/math.Sqrt(draws) || sd < 0.2 {
			t.Errorf("about the mean %v: the log sd changes by %.4f ± %.4f, with the sd %.2f", aboutMean, mean, sd/math.Sqrt(draws), sd)
		}
	}
}

func TestCentredModelsMixAsIfTheyWereNot(t *testing.T) {
	for name, target := range map[string]density{"about 0": funnel(30, 1), "about a parameter": hierarchy(30)} {
		t.Run(name, func(t *testing.T) {
			expect(t, model{density: target}.run(t, 500, 500).Summary, 0, 0, 1, 500)
			scalings := model{density: target}.warmedUp(t, 500).scalings
			if !slices.ContainsFunc(scalings, func(c scaling) bool { return c.parent == 0 && math.Abs(c.power-1) < 0.1 }) {
				t.Errorf("the scalings are %+v", scalings)
			}
		})
	}
}

func TestANormalPosteriorGetsNoScaling(t *testing.T) {
	slow := model{standardAutoregression(30, 0.99), Options{Metric: Diagonal, MaxTreeDepth: 3}}
	if scalings := slow.warmedUp(t, 500).scalings; len(scalings) > 0 {
		t.Errorf("the scalings are %+v", scalings)
	}
}
