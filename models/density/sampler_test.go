package density_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models/density"
)

type definition = func(*density.Parameters) density.LogDensity

func build(t testing.TB, define definition, config density.Config) *density.Model {
	t.Helper()
	model, err := density.New(define, config)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func run(t *testing.T, model engine.Model, warmup, draws int) *engine.Result {
	t.Helper()
	result, err := engine.Run(t.Context(), model, engine.Options{Chains: 4, Warmup: warmup, Draws: draws, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func eachSampler(t *testing.T, test func(*testing.T, density.Sampler)) {
	for _, sampler := range []density.Sampler{density.NUTS, density.Slice, density.Metropolis} {
		t.Run(string(sampler), func(t *testing.T) { test(t, sampler) })
	}
}

type moments struct{ mean, sd float64 }

// expect also asks for enough effective draws that the tolerance means something.
func expect(t *testing.T, summary *diag.Summary, want map[string]moments) {
	t.Helper()
	for name, exact := range want {
		v := summary.Variable(name)
		if !(math.Abs(v.Mean-exact.mean) < 4.5*v.MCSEMean && math.Abs(v.SD-exact.sd) < 4.5*v.MCSESD && v.ESSBulk > 400) {
			t.Errorf("%s has mean %.4g ± %.1g, sd %.4g ± %.1g and ESS %.0f; want %v", name, v.Mean, v.MCSEMean, v.SD, v.MCSESD, v.ESSBulk, exact)
		}
	}
}

func beta(a, b float64) moments {
	return moments{a / (a + b), math.Sqrt(a*b/(a+b+1)) / (a + b)}
}

// everyConstraint is a product of known distributions, which only right Jacobians reproduce.
func everyConstraint(p *density.Parameters) density.LogDensity {
	gamma, negative := p.Scalar("gamma", density.Above(1)), p.Scalar("negative", density.Below(0))
	w := p.Vector("w", 3, density.Simplex())
	pair := p.Vector("pair", 2, density.Ordered())
	p.Vector("uniforms", 3, density.Ordered(), density.Between(0, 1))
	var gap float64
	p.DerivedScalar("gap", func() float64 { return gap })
	return func() float64 {
		lp := 2*math.Log(gamma.Value-1) - gamma.Value + negative.Value
		gamma.Grad, negative.Grad = 2/(gamma.Value-1)-1, 1
		for k, share := range w.Value {
			lp += float64(k) * math.Log(share)
			w.Grad[k] = float64(k) / share
		}
		for k, x := range pair.Value {
			lp -= x * x / 2
			pair.Grad[k] = -x
		}
		gap = pair.Value[1] - pair.Value[0]
		return lp
	}
}

var everyConstraintMoments = map[string]moments{
	"gamma": {4, math.Sqrt(3)}, "negative": {-1, 1},
	"w[1]": beta(1, 5), "w[2]": beta(2, 4), "w[3]": beta(3, 3),
	"pair[2]": {1 / math.SqrtPi, math.Sqrt(1 - 1/math.Pi)}, "gap": {2 / math.SqrtPi, math.Sqrt(2 - 4/math.Pi)},
	"uniforms[1]": beta(1, 3), "uniforms[2]": beta(2, 2), "uniforms[3]": beta(3, 1),
}

func TestSamplersReproduceKnownDistributions(t *testing.T) {
	eachSampler(t, func(t *testing.T, sampler density.Sampler) {
		for _, metric := range []density.Metric{density.Diagonal, density.Dense} {
			model := build(t, everyConstraint, density.Config{Sampler: sampler, Metric: metric, TargetAcceptance: 0.9})
			expect(t, run(t, model, 500, 1500).Summary, everyConstraintMoments)
		}
	})
}

func TestShortWarmupsStillSampleTheTarget(t *testing.T) {
	eachSampler(t, func(t *testing.T, sampler density.Sampler) {
		model := build(t, normals([]float64{0, 1}, []float64{1, 2}, 0.5), density.Config{Sampler: sampler})
		for _, warmup := range []int{engine.NoWarmup, 1, 5, 25, 60} {
			t.Run(fmt.Sprint(warmup), func(t *testing.T) {
				expect(t, run(t, model, warmup, 2500).Summary, map[string]moments{"x[1]": {0, 1}, "x[2]": {1, 2}})
			})
		}
	})
}

// normals has correlation rho between neighbours, as in an autoregression.
func normals(means, sds []float64, rho float64) definition {
	return func(p *density.Parameters) density.LogDensity {
		x := p.Vector("x", len(means))
		return func() float64 {
			lp, previous, precision := 0.0, 0.0, 1.0
			for i, value := range x.Value {
				z := (value - means[i]) / sds[i]
				pull := (z - rho*previous) * precision
				lp -= pull * (z - rho*previous) / 2
				if x.Grad[i] -= pull / sds[i]; i > 0 {
					x.Grad[i-1] += pull * rho / sds[i-1]
				}
				previous, precision = z, 1/(1-rho*rho)
			}
			return lp
		}
	}
}

func TestWarmupLearnsScalesAndCorrelations(t *testing.T) {
	means, sds := []float64{0, 1e9, -3, 0, 50, 1e-3}, []float64{1e-8, 1, 1e-3, 1e7, 10, 1e-4}
	want := map[string]moments{}
	for i := range means {
		want[fmt.Sprintf("x[%d]", i+1)] = moments{means[i], sds[i]}
	}
	eachSampler(t, func(t *testing.T, sampler density.Sampler) {
		t.Run("diagonal", func(t *testing.T) {
			model := build(t, normals(means, sds, 0), density.Config{Sampler: sampler, Metric: density.Diagonal})
			expect(t, run(t, model, 1000, 1000).Summary, want)
		})
		t.Run("dense", func(t *testing.T) {
			expect(t, run(t, build(t, normals(means, sds, 0.99), density.Config{Sampler: sampler}), 2000, 1000).Summary, want)
		})
	})
}

func TestNonFiniteDensitiesAreRejections(t *testing.T) {
	eachSampler(t, func(t *testing.T, sampler density.Sampler) {
		for _, outside := range []float64{math.NaN(), math.Inf(-1), math.Inf(1)} {
			halfNormal := func(p *density.Parameters) density.LogDensity {
				x := p.Scalar("x")
				return func() float64 {
					if x.Grad = -x.Value; x.Value < 0 {
						return outside
					}
					return -x.Value * x.Value / 2
				}
			}
			result := run(t, build(t, halfNormal, density.Config{Sampler: sampler}), 300, 2500)
			expect(t, result.Summary, map[string]moments{"x": {math.Sqrt(2 / math.Pi), math.Sqrt(1 - 2/math.Pi)}})
		}
	})
}

func TestSamplersResumeAndDoNotAllocate(t *testing.T) {
	eachSampler(t, func(t *testing.T, sampler density.Sampler) {
		enginetest.CheckSampler(t, build(t, everyConstraint, density.Config{Sampler: sampler}))
	})
}

func TestNUTSRecordsDepthAndEnergy(t *testing.T) {
	const dimension, limit = 4, 2
	ridge := normals(make([]float64, dimension), slices.Repeat([]float64{1}, dimension), 0.99)
	draws := run(t, build(t, ridge, density.Config{Metric: density.Diagonal, MaxTreeDepth: limit}), 300, 2000).Draws
	if deepest := slices.Max(draws.Chain(draws.Index("treedepth__"), 0)); draws.MaxTreeDepth != limit || deepest != limit {
		t.Errorf("the limit is recorded as %d and the deepest tree is %v, want %d", draws.MaxTreeDepth, deepest, limit)
	}
	kinetic := make([][]float64, draws.Chains())
	for c := range kinetic {
		for i, energy := range draws.Chain(draws.Index("energy__"), c) {
			kinetic[c] = append(kinetic[c], energy+draws.Chain(draws.Index("lp__"), c)[i])
		}
	}
	alone, err := chains.FromChains("kinetic", kinetic)
	if err != nil {
		t.Fatal(err)
	}
	summary, err := diag.Summarize(t.Context(), alone, diag.Options{})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, summary, map[string]moments{"kinetic": {dimension / 2, math.Sqrt(dimension / 2)}})
}

func TestDeclaredLabelsAreAligned(t *testing.T) {
	swappable := func(p *density.Parameters) density.LogDensity {
		mu := p.Vector("mu", 2)
		return func() float64 {
			low, high := slices.Min(mu.Value)+20, slices.Max(mu.Value)-20
			return -(low*low + high*high) / 2
		}
	}
	labels := &chains.Labels{Families: []string{"mu"}, OrderBy: "mu"}
	result, err := engine.Run(t.Context(), build(t, swappable, density.Config{Labels: labels}), engine.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if result.Summary.Verdict != diag.ConvergedUpToLabels {
		t.Errorf("the verdict is %s", result.Summary.Verdict)
	}
	expect(t, result.Summary, map[string]moments{"mu[1]": {-20, 1}, "mu[2]": {20, 1}})
}

func BenchmarkStep(b *testing.B) {
	for _, sampler := range []density.Sampler{density.NUTS, density.Slice, density.Metropolis} {
		b.Run(string(sampler), func(b *testing.B) {
			model := build(b, everyConstraint, density.Config{Sampler: sampler})
			chain, err := model.Start(engine.Chain{Rand: random.New(1, 0), Warmup: 1000})
			for err == nil && b.Loop() {
				err = chain.Step()
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
