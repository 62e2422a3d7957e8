package mixture_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/mixcore/mixcoretest"
	"github.com/manychain/manychain/models/mixture"
)

func simulate(tb testing.TB, n int, parameters models.Parameters) []float64 {
	tb.Helper()
	y, err := mixture.Simulate(random.New(1, 0), n, parameters)
	if err != nil {
		tb.Fatal(err)
	}
	return y
}

func build(tb testing.TB, y []float64, config mixture.Config) *mixture.Model {
	tb.Helper()
	model, err := mixture.New(y, config)
	if err != nil {
		tb.Fatal(err)
	}
	return model
}

func TestSamplerKeepsTheContract(t *testing.T) {
	for _, config := range variants {
		model := build(t, simulate(t, 200, models.Parameters{"mu": {0, 3, 6}}), config).Hurried()
		enginetest.CheckSampler(t, model)
		enginetest.CheckPlace(t, model)
	}
}

func TestSummariesAreNotTakenAcrossSwitchedLabels(t *testing.T) {
	y := simulate(t, 600, models.Parameters{"mu": {10, 20, 15}, "w": {0.2, 0.3, 0.5}})
	summary := mixcoretest.Run(t, build(t, y, mixture.Config{Components: 3}))
	if summary.Verdict != "converged-up-to-labels" || summary.Variable("mu[1]").RhatRaw < 1.1 {
		t.Errorf("chains should start in different orders, and agree once aligned; the verdict is %s", summary.Verdict)
	}
	mixcoretest.CheckRecovered(t, summary, map[string]float64{"mu[1]": 10, "mu[2]": 15, "mu[3]": 20, "w[1]": 0.2, "w[2]": 0.5, "sigma2": 1})
}

func TestDefaultPriorsFollowUnits(t *testing.T) {
	for variance, sigma2 := range map[string]string{"shared": "sigma2", "separate": "sigma2[2]"} {
		mixcoretest.CheckUnits(t, simulate(t, 40, models.Parameters{"mu": {0, 6}}), func(y []float64) engine.Model {
			return build(t, y, mixture.Config{Components: 2, Variance: variance})
		}, map[string]float64{"w[1]": 0, "mu[1]": 1, "mu0": 1, sigma2: 2})
	}
}

func TestDefaultPriorsSwampNoVariance(t *testing.T) {
	distant := build(t, simulate(t, 600, models.Parameters{"mu": {0, 1e9, 3e9}}), mixture.Config{Components: 3})
	mixcoretest.CheckRecovered(t, mixcoretest.Run(t, distant), map[string]float64{"sigma2": 1})
	for _, means := range [][]float64{{0, 1000}, {0, 5}} {
		y := simulate(t, 2500, models.Parameters{"mu": means, "sigma2": {1e-6, 100}})
		summary := mixcoretest.Run(t, build(t, y, mixture.Config{Components: 2, Variance: "separate"}))
		mixcoretest.CheckRecovered(t, summary, map[string]float64{"sigma2[1]": 1e-6, "sigma2[2]": 100})
	}
}

func TestEveryChainFindsTheMainMode(t *testing.T) {
	for _, c := range []struct {
		variance   string
		parameters models.Parameters
	}{
		{"shared", models.Parameters{"mu": {0, 30, 60}, "w": {0.94, 0.03, 0.03}}},
		{"shared", models.Parameters{"mu": {0, 6, 12, 18}, "w": {0.88, 0.08, 0.02, 0.02}}},
		{"shared", models.Parameters{"mu": {0, 8, 16, 24, 32, 40, 48, 56, 64, 72}}},
		{"separate", models.Parameters{"mu": {0, 0, 30}, "sigma2": {0.01, 25, 1}}},
	} {
		config := mixture.Config{Components: len(c.parameters["mu"]), Variance: c.variance}
		t.Run(fmt.Sprint(c.parameters), func(t *testing.T) {
			mixcoretest.CheckOneMode(t, build(t, simulate(t, 500, c.parameters), config))
		})
	}
}

func TestStartsAreWiderThanThePosterior(t *testing.T) {
	y := simulate(t, 1000, models.Parameters{"mu": {0, 2.5}})
	mixcoretest.CheckDispersed(t, build(t, y, mixture.Config{Components: 2}), "mu[1]", "mu[2]")
}

func TestAwkwardInputStaysFinite(t *testing.T) {
	plain := simulate(t, 100, nil)
	for name, c := range map[string]struct {
		y     []float64
		prior models.Prior
	}{
		"outlier":            {append([]float64{1e7}, plain...), nil},
		"code for missing":   {append([]float64{9.97e36}, plain...), nil},
		"ties":               {slices.Repeat([]float64{0, 0, 0, 1, 1, 5}, 30), nil},
		"a value each":       {[]float64{1, 2, 4, 8}, nil},
		"all but one equal":  {append(make([]float64, 5000), 1), nil},
		"tiny concentration": {plain, models.Prior{"w.alpha": {1e-6}}},
		"vague variances":    {plain, models.Prior{"sigma2.shape": {1e-3}, "sigma2.scale": {1e-3}, "w.alpha": {0.01}}},
	} {
		for _, variance := range []string{"shared", "separate"} {
			t.Run(name+" "+variance, func(t *testing.T) {
				mixcoretest.CheckFinite(t, build(t, c.y, mixture.Config{Components: 4, Variance: variance, Prior: c.prior}).Hurried())
			})
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	y, two := []float64{1, 2, 3}, mixture.Config{Components: 2}
	for _, c := range []struct {
		y      []float64
		config mixture.Config
		word   string
	}{
		{y, mixture.Config{}, "components"},
		{y, mixture.Config{Components: 65}, "64"},
		{y, mixture.Config{Components: 4}, "fewer components"},
		{y, mixture.Config{Components: 2, Variance: "own"}, "separate"},
		{y, mixture.Config{Components: 2, Prior: models.Prior{"tau.shape": {1}}}, "tau2.shape"},
		{y, mixture.Config{Components: 2, Prior: models.Prior{"w.alpha": {0}}}, "w.alpha"},
		{nil, two, "2 values"},
		{[]float64{2, 2, 2}, two, "constant"},
		{[]float64{1, math.NaN(), 2}, two, "value 2"},
		{[]float64{-1e308, 0, 1e308}, two, "standardize"},
	} {
		if _, err := mixture.New(c.y, c.config); err == nil || !strings.Contains(err.Error(), c.word) {
			t.Errorf("%v with %+v gives %v, which should mention %q", c.y, c.config, err, c.word)
		}
	}
}

func TestSimulateHasTheMixturesMoments(t *testing.T) {
	const n = 50000
	y := simulate(t, n, models.Parameters{"w": {0.25, 0.75}, "mu": {-3, 1}, "sigma2": {4, 1}})
	// The mean is 0, the variance 4.75, and the fourth moment 93.75.
	if mean, variance := stat.MeanVariance(y, nil); math.Abs(mean) > 4*math.Sqrt(4.75/n) || math.Abs(variance-4.75) > 4*math.Sqrt(93.75/n) {
		t.Errorf("the mean is %g and the variance %g", mean, variance)
	}
	for word, parameters := range map[string]models.Parameters{
		"sum of 1": {"w": {0.3}}, "negative": {"w": {1.5, -0.5}}, "sigma2": {"sigma2": {0}},
		"mu takes": {"w": {0.5, 0.5}, "mu": {1, 2, 3}}, "phi": {"phi": {1}}, "64": {"mu": make([]float64, 65)},
	} {
		if _, err := mixture.Simulate(random.New(1, 0), 10, parameters); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("%v gives %v, which should mention %q", parameters, err, word)
		}
	}
}

func BenchmarkStep(b *testing.B) {
	for _, n := range []int{500, 50000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			mixcoretest.Benchmark(b, build(b, simulate(b, n, models.Parameters{"mu": {0, 4, 7}}), mixture.Config{Components: 3}))
		})
	}
}
