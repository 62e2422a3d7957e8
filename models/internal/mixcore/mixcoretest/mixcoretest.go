// Package mixcoretest holds the checks that the tests of both mixtures make.
package mixcoretest

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/text/family"
)

// Sample returns a model's draws.
func Sample(t *testing.T, model engine.Model, options engine.Options) *chains.Draws {
	t.Helper()
	draws, err := engine.Sample(t.Context(), model, options)
	if err != nil {
		t.Fatal(err)
	}
	return draws
}

// Run summarises a short run.
func Run(t *testing.T, model engine.Model) *diag.Summary {
	t.Helper()
	result, err := engine.Run(t.Context(), model, engine.Options{Draws: 500})
	if err != nil {
		t.Fatal(err)
	}
	return result.Summary
}

// CheckRecovered asks that each truth lie within 4 posterior sds, and be at least 3 of them from 0.
func CheckRecovered(t *testing.T, summary *diag.Summary, truths map[string]float64) {
	t.Helper()
	for name, truth := range truths {
		if v := summary.Variable(name); !(math.Abs(v.Mean-truth) < 4*v.SD && 3*v.SD < math.Abs(truth)) {
			t.Errorf("%s is %g ± %g, and should be near %g", name, v.Mean, v.SD, truth)
		}
	}
}

// CheckUnits fits y in other units. powers gives each variable's power of the unit; those of power
// 1 shift with the data too.
func CheckUnits(t *testing.T, y []float64, build func([]float64) engine.Model, powers map[string]float64) {
	t.Helper()
	base := Run(t, build(y))
	for _, units := range []struct{ scale, shift float64 }{{1e-6, 0}, {1, 1e9}, {1e40, -1e45}} {
		moved := make([]float64, len(y))
		for i, value := range y {
			moved[i] = units.scale*value + units.shift
		}
		summary := Run(t, build(moved))
		for name, power := range powers {
			want, got := base.Variable(name), summary.Variable(name).Mean
			if power == 1 {
				got -= units.shift
			}
			got /= math.Pow(units.scale, power)
			if !(math.Abs(got-want.Mean) < 5*want.MCSEMean) {
				t.Errorf("%s in units %+v maps back to %g, not %g", name, units, got, want.Mean)
			}
		}
	}
}

// CheckOneMode asks that all chains end their warm-up at one level of lp__.
func CheckOneMode(t *testing.T, model engine.Model) {
	t.Helper()
	draws := Sample(t, model, engine.Options{Draws: 100})
	var levels []float64
	for chain := range draws.Chains() {
		levels = append(levels, stat.Mean(draws.Chain(draws.Index("lp__"), chain), nil))
	}
	if !(slices.Max(levels)-slices.Min(levels) < 6) {
		t.Errorf("the chains' lp__ are %.0f", levels)
	}
}

// CheckDispersed asks that the lesser of two variables vary far more over chains' first draws than
// over the posterior.
func CheckDispersed(t *testing.T, model engine.Model, first, second string) {
	t.Helper()
	spread := func(warmup int) float64 {
		draws := Sample(t, model, engine.Options{Chains: 30, Warmup: warmup, Draws: 1})
		var values []float64
		for chain := range draws.Chains() {
			values = append(values, min(draws.Chain(draws.Index(first), chain)[0], draws.Chain(draws.Index(second), chain)[0]))
		}
		return stat.StdDev(values, nil)
	}
	if atStart, later := spread(engine.NoWarmup), spread(500); !(atStart > 2*later) {
		t.Errorf("the lesser of %s and %s starts with sd %g, and later has %g", first, second, atStart, later)
	}
}

// CheckFinite asks that every variable's draws have a finite variance.
func CheckFinite(t *testing.T, model engine.Model) {
	t.Helper()
	draws := Sample(t, model, engine.Options{Chains: 1, Warmup: 300, Draws: 200})
	for column, name := range draws.Names {
		if !(stat.Variance(draws.Chain(column, 0), nil) <= math.MaxFloat64) {
			t.Errorf("%s is not finite", name)
		}
	}
}

// CheckLogDensity asks that lp__ differ by a constant from a plain evaluation at the recorded values.
func CheckLogDensity(t *testing.T, model engine.Model, plain func(calibrate.Values) float64) {
	t.Helper()
	for _, warmup := range []int{engine.NoWarmup, 1000} {
		draws := Sample(t, model, engine.Options{Chains: 3, Warmup: warmup, Draws: 20})
		var gaps []float64
		for i := range draws.Chains() * draws.Len() {
			v := calibrate.Values{}
			for column, name := range draws.Names {
				stem := family.Of(name)
				v[stem] = append(v[stem], draws.Chain(column, i/draws.Len())[i%draws.Len()])
			}
			gaps = append(gaps, v["lp__"][0]-plain(v))
		}
		if width := slices.Max(gaps) - slices.Min(gaps); !(width < 1e-7) {
			t.Errorf("lp__ is off by up to %g", width)
		}
	}
}

// Benchmark times the steps that follow a warm-up.
func Benchmark(b *testing.B, model engine.Model) {
	const warmup = 1000
	sampler, err := model.Start(engine.Chain{Rand: random.New(1, 0), Warmup: warmup})
	for i := 0; i < warmup && err == nil; i++ {
		err = sampler.Step()
	}
	for err == nil && b.Loop() {
		err = sampler.Step()
	}
	if err != nil {
		b.Fatal(err)
	}
}
