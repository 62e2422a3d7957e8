package stan_test

import (
	"math"
	"slices"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/ar1noise"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
	"github.com/manychain/manychain/models/stan"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The programs and the built-in samplers share no code but the engine, so each checks the other.
func TestProgramsGiveTheBuiltInModelsPosteriors(t *testing.T) {
	stream := random.New(1, 0)
	for _, c := range []struct {
		name    string
		y       []float64
		builtIn func(y []float64) (engine.Model, error)
		labels  *chains.Labels
	}{
		{"ar", must(ar.Simulate(stream, 30, models.Parameters{"phi": {0.5, -0.3}, "sigma2": {1}})), func(y []float64) (engine.Model, error) {
			return ar.New(y, ar.Config{Order: 2, Prior: models.Prior{"coef.mean": {0.1}, "coef.var": {0.5}, "sigma2.shape": {3}, "sigma2.scale": {2}}})
		}, nil},
		{"mixture", must(mixture.Simulate(stream, 60, models.Parameters{"mu": {-3, 4}, "w": {0.4, 0.6}, "sigma2": {0.5, 1.5}})), func(y []float64) (engine.Model, error) {
			return mixture.New(y, mixture.Config{Components: 2, Variance: "separate", Prior: models.Prior{"w.alpha": {2},
				"mu0.mean": {1}, "mu0.var": {4}, "tau2.shape": {4}, "tau2.scale": {9}, "sigma2.shape": {3}, "sigma2.scale": {2}}})
		}, nil},
		{"mixar", must(mixar.Simulate(stream, 120, models.Parameters{"w": {0.25, 0.75}, "intercept": {-5, 2}, "phi": {-0.3, 0.4}, "sigma2": {1, 0.5}})), func(y []float64) (engine.Model, error) {
			return mixar.New(y, mixar.Config{Components: 2, Order: 1, Prior: models.Prior{"w.alpha": {2},
				"coef.mean": {0.1}, "coef.var": {10}, "sigma2.shape": {3}, "sigma2.scale": {2}}})
		}, &chains.Labels{Families: []string{"w", "intercept", "phi", "sigma2"}, OrderBy: "w"}},
		{"ar1noise", must(ar1noise.Simulate(stream, 30, models.Parameters{"alpha": {0}, "beta": {0.7}, "omega2": {1}, "sigma2": {1}})), func(y []float64) (engine.Model, error) {
			return ar1noise.New(y, ar1noise.Config{Prior: models.Prior{"alpha.mean": {0.1}, "alpha.var": {1}, "beta.mean": {0.2}, "beta.var": {0.5},
				"x0.mean": {0.5}, "x0.var": {4}, "omega2.shape": {6}, "omega2.scale": {4}, "sigma2.shape": {6}, "sigma2.scale": {4}}})
		}, nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			program := must(stan.Load("testdata/" + c.name + ".stan"))
			model := must(program.Bind(t.Context(), stan.Data{Values: map[string][]float64{"y": c.y}}, stan.Config{Labels: c.labels}))
			options := engine.Options{Seed: 1, UntilESS: 4000}
			compareSummaries(t, must(engine.Run(t.Context(), model, options)).Summary, must(engine.Run(t.Context(), must(c.builtIn(c.y)), options)).Summary)
		})
	}
}

func compareSummaries(t *testing.T, program, builtIn *diag.Summary) {
	t.Helper()
	if !program.Verdict.Passes() || !builtIn.Verdict.Passes() {
		t.Fatalf("the program's verdict is %s %v, and the built-in model's %s", program.Verdict, program.Reasons, builtIn.Verdict)
	}
	for _, want := range slices.DeleteFunc(builtIn.Variables, func(v diag.Variable) bool { return v.Name == "lp__" }) {
		got := program.Variable(want.Name)
		if !(math.Abs(got.Mean-want.Mean) <= 4.5*math.Hypot(got.MCSEMean, want.MCSEMean) && math.Abs(got.SD-want.SD) <= 4.5*math.Hypot(got.MCSESD, want.MCSESD)) {
			t.Errorf("%s has the mean %.4g and the sd %.4g, but %.4g and %.4g in the built-in model", want.Name, got.Mean, got.SD, want.Mean, want.SD)
		}
	}
}
