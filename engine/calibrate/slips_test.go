package calibrate_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
)

// gibbs is a model whose state is its draw.
type gibbs struct {
	schema chains.Schema
	start  []float64
	sweep  func(s *random.Stream, state []float64)
}

type gibbsChain struct {
	sweep func()
	state []float64
}

func (g gibbs) Schema() chains.Schema { return g.schema }

func (g gibbs) Start(chain engine.Chain) (engine.Sampler, error) {
	state := slices.Clone(g.start)
	return gibbsChain{func() { g.sweep(chain.Rand, state) }, state}, nil
}

func (c gibbsChain) Step() error           { c.sweep(); return nil }
func (c gibbsChain) Record(draw []float64) { copy(draw, c.state) }

func named(names ...string) chains.Schema { return chains.Schema{Names: names} }

func square(x float64) float64 { return x * x }

// normal draws the density proportional to exp(pull·x − precision·x²/2).
func normal(s *random.Stream, pull, precision float64) float64 {
	return pull/precision + s.Normal()/math.Sqrt(precision)
}

// autoregression has phi | sigma2 ~ N(0, sigma2) and sigma2 ~ IG(2, 1). The slip leaves phi's prior
// out of the sum of squares in sigma2's conditional.
func autoregression(s *random.Stream, slip bool) calibrate.Trial {
	sigma2 := 1 / s.Gamma(2)
	phi := normal(s, 0, 1/sigma2)
	y := []float64{1, 0, 0}
	for t := 1; t < len(y); t++ {
		y[t] = phi*y[t-1] + normal(s, 0, 1/sigma2)
	}
	squares := func(phi float64) float64 { return square(y[1]-phi*y[0]) + square(y[2]-phi*y[1]) }
	sweep := func(s *random.Stream, state []float64) {
		state[0] = normal(s, (y[0]*y[1]+y[1]*y[2])/state[1], (1+y[0]*y[0]+y[1]*y[1])/state[1])
		sum := squares(state[0])
		if !slip {
			sum += square(state[0])
		}
		state[1] = (1 + sum/2) / s.Gamma(2+3.0/2)
	}
	return calibrate.Trial{
		Model: gibbs{named("phi", "sigma2"), []float64{0, 1}, sweep},
		Truth: calibrate.Values{"phi": {phi}, "sigma2": {sigma2}},
		LogLikelihood: func(v calibrate.Values) float64 {
			return -math.Log(v["sigma2"][0]) - squares(v["phi"][0])/(2*v["sigma2"][0])
		},
	}
}

// mixture has two equally likely components of variance 1, with mu[k] ~ N(mu0, tau2 = 4) and
// mu0 ~ N(0, 4). The slip does not divide the sum of the means by tau2 in mu0's conditional.
func mixture(s *random.Stream, slip bool) calibrate.Trial {
	const tau2 = 4.0
	mu0 := normal(s, 0, 0.25)
	mu := []float64{normal(s, mu0/tau2, 1/tau2), normal(s, mu0/tau2, 1/tau2)}
	y := make([]float64, 8)
	for i := range y {
		y[i] = mu[s.IntN(2)] + s.Normal()
	}
	sweep := func(s *random.Stream, state []float64) {
		var counts, sums [2]float64
		for _, value := range y {
			k := 0
			if s.Uniform()*(1+math.Exp((square(value-state[0])-square(value-state[1]))/2)) > 1 {
				k = 1
			}
			counts[k]++
			sums[k] += value
		}
		for k := range counts {
			state[k] = normal(s, state[2]/tau2+sums[k], 1/tau2+counts[k])
		}
		pull := state[0] + state[1]
		if !slip {
			pull /= tau2
		}
		state[2] = normal(s, pull, 0.25+2/tau2)
	}
	schema := named("mu[1]", "mu[2]", "mu0")
	schema.Labels = &chains.Labels{Families: []string{"mu"}}
	return calibrate.Trial{
		Model: gibbs{schema, []float64{slices.Min(y), slices.Max(y), 0}, sweep},
		Truth: calibrate.Values{"mu": mu, "mu0": {mu0}},
	}
}

// stateSpace sees x[t] = 0.9 x[t−1] + N(0, 0.25) through noise of variance 1, from x[1] ~ N(0, 4),
// and samples the states by filtering forwards and drawing backwards. The slip builds the backward
// step on the prediction for t instead of that for t+1.
func stateSpace(s *random.Stream, slip bool) calibrate.Trial {
	const n, beta, omega2 = 3, 0.9, 0.25
	var x, y, a, m, r, c [n + 1]float64
	x[0], r[0] = 2*s.Normal(), 4
	for t := range n {
		y[t] = x[t] + s.Normal()
		c[t] = r[t] / (r[t] + 1)
		m[t] = a[t] + c[t]*(y[t]-a[t])
		x[t+1], a[t+1], r[t+1] = beta*x[t]+normal(s, 0, 1/omega2), beta*m[t], beta*beta*c[t]+omega2
	}
	sweep := func(s *random.Stream, state []float64) {
		state[n-1] = m[n-1] + normal(s, 0, 1/c[n-1])
		for t := n - 2; t >= 0; t-- {
			next := t + 1
			if slip {
				next = t
			}
			state[t] = m[t] + beta*c[t]*(state[t+1]-a[next])/r[next] + normal(s, 0, r[next]/(c[t]*omega2))
		}
	}
	return calibrate.Trial{
		Model: gibbs{named("x[1]", "x[2]", "x[3]"), make([]float64, n), sweep},
		Truth: calibrate.Values{"x": x[:n]},
	}
}

func TestCommonSlipsAreCaughtAndRightSamplersPass(t *testing.T) {
	for want, simulate := range map[string]func(*random.Stream, bool) calibrate.Trial{
		"sigma2: the draws are too low":  autoregression,
		"mu0: the draws are too narrow":  mixture,
		"x[1]: the draws are too narrow": stateSpace,
	} {
		with := func(slip bool) *calibrate.Result {
			return run(t, func(s *random.Stream) calibrate.Trial { return simulate(s, slip) }, calibrate.Options{Warmup: 50})
		}
		if result := with(false); !result.Passed() {
			t.Errorf("without the slip: %v", result)
		}
		if result := with(true); result.Passed() || !strings.Contains(result.String(), want) {
			t.Errorf("with the slip: %v\nwant %q", result, want)
		}
	}
}
