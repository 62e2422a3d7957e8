package nuts

import (
	"math"
	"slices"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/text/wording"
)

// density is a target whose function adds to a gradient of zeros. It counts its calls.
type density struct {
	dimension int
	function  func(gradient, x []float64) float64
	calls     int
}

func (d *density) Dimension() int { return d.dimension }

func (d *density) Gradient(gradient, x []float64) float64 {
	d.calls++
	clear(gradient)
	return d.function(gradient, x)
}

func (d *density) Expand(draw, x []float64) { copy(draw, x) }

// autoregression is normal with these means and sds, and correlation rho between neighbours.
func autoregression(means, sds []float64, rho float64) density {
	return density{dimension: len(means), function: func(gradient, x []float64) (lp float64) {
		previous, precision := 0.0, 1.0
		for i := range x {
			z := (x[i] - means[i]) / sds[i]
			pull := (z - rho*previous) * precision
			lp -= pull * (z - rho*previous) / 2
			gradient[i] -= pull / sds[i]
			if i > 0 {
				gradient[i-1] += pull * rho / sds[i-1]
			}
			previous, precision = z, 1/(1-rho*rho)
		}
		return lp
	}}
}

func standardAutoregression(d int, rho float64) density {
	return autoregression(make([]float64, d), slices.Repeat([]float64{1}, d), rho)
}

// tiedSum is a standard normal whose coordinates must also sum to nearly zero.
func tiedSum(d int) density {
	return density{dimension: d, function: func(gradient, x []float64) (lp float64) {
		const precision = 100
		sum := 0.0
		for _, value := range x {
			sum += value
		}
		for i, value := range x {
			lp, gradient[i] = lp-value*value/2, -value-precision*sum
		}
		return lp - precision*sum*sum/2
	}}
}

// funnel has x[0] ~ N(0, spread²), and gives the others the log sd x[0].
func funnel(d int, spread float64) density {
	return density{dimension: d, function: func(gradient, x []float64) float64 {
		precision := math.Exp(-2 * x[0])
		lp := -x[0] * x[0] / (2 * spread * spread)
		gradient[0] = -x[0] / (spread * spread)
		for i := 1; i < d; i++ {
			lp -= x[0] + x[i]*x[i]*precision/2
			gradient[0] += x[i]*x[i]*precision - 1
			gradient[i] = -x[i] * precision
		}
		return lp
	}}
}

// logGammas makes each exp(rate·x) an exponential variate, so the density has a wall on one side.
func logGammas(d int, rate float64) density {
	return density{dimension: d, function: func(gradient, x []float64) (lp float64) {
		for i, value := range x {
			lp, gradient[i] = lp+rate*value-math.Exp(rate*value), rate-rate*math.Exp(rate*value)
		}
		return lp
	}}
}

// banana has x[0] ~ N(0, 1) and x[1] ~ N(x[0]², 0.2²).
func banana() density {
	return density{dimension: 2, function: func(gradient, x []float64) float64 {
		const precision = 25
		gap := x[1] - x[0]*x[0]
		gradient[0], gradient[1] = 2*precision*gap*x[0]-x[0], -precision*gap
		return -(x[0]*x[0] + precision*gap*gap) / 2
	}}
}

// model starts its chains as Stan does.
type model struct {
	density
	options Options
}

func (m model) Schema() chains.Schema {
	return chains.Schema{Names: append(wording.Elements("x", m.dimension), Columns()...)}
}

func (m model) Start(chain engine.Chain) (engine.Sampler, error) {
	start := make([]float64, m.dimension)
	for i := range start {
		start[i] = 4*chain.Rand.Uniform() - 2
	}
	m.options.Warmup = chain.Warmup
	return New(&m.density, chain.Rand, start, m.options)
}

// warmedUp returns a chain at the end of its warm-up.
func (m model) warmedUp(t testing.TB, warmup int) *Sampler {
	t.Helper()
	started, err := m.Start(engine.Chain{Rand: random.New(1, 0), Warmup: warmup})
	if err != nil {
		t.Fatal(err)
	}
	s := started.(*Sampler)
	for s.Adapting() {
		step(t, s)
	}
	return s
}

func step(t testing.TB, s *Sampler) {
	if err := s.Step(); err != nil {
		t.Fatal(err)
	}
}

func (m model) run(t *testing.T, warmup, draws int) *engine.Result {
	t.Helper()
	result, err := engine.Run(t.Context(), m, engine.Options{Chains: 4, Warmup: warmup, Draws: draws, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func total(draws *chains.Draws, name string) (sum float64) {
	for c := range draws.Chains() {
		for _, value := range draws.Chain(draws.Index(name), c) {
			sum += value
		}
	}
	return sum
}

// expect also asks for enough effective draws that the tolerance means something.
func expect(t *testing.T, summary *diag.Summary, coordinate int, mean, sd, leastESS float64) {
	t.Helper()
	v := summary.Variable(wording.Element("x", coordinate+1))
	if !(math.Abs(v.Mean-mean) < 4.5*v.MCSEMean && math.Abs(v.SD-sd) < 4.5*v.MCSESD && v.ESSBulk > leastESS) {
		t.Errorf("%s has mean %.4g ± %.1g, sd %.4g ± %.1g and ESS %.0f; want %.4g and %.4g", v.Name, v.Mean, v.MCSEMean, v.SD, v.MCSESD, v.ESSBulk, mean, sd)
	}
}
