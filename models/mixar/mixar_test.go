package mixar_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/internal/mixcore/mixcoretest"
	"github.com/manychain/manychain/models/mixar"
)

func simulate(tb testing.TB, n int, parameters models.Parameters) []float64 {
	tb.Helper()
	y, err := mixar.Simulate(random.New(2, 0), n, parameters)
	if err != nil {
		tb.Fatal(err)
	}
	return y
}

func build(tb testing.TB, y []float64, config mixar.Config) *mixar.Model {
	tb.Helper()
	model, err := mixar.New(y, config)
	if err != nil {
		tb.Fatal(err)
	}
	return model
}

func TestSamplerKeepsTheContract(t *testing.T) {
	y := simulate(t, 200, nil)
	for _, config := range []mixar.Config{variants[0], variants[3], {Components: 5, Order: 12}, {Components: 2, NoIntercept: true}} {
		model := build(t, y, config).Hurried()
		enginetest.CheckSampler(t, model)
		enginetest.CheckPlace(t, model)
	}
}

func TestOneComponentHasTheExactPosteriorOfAr(t *testing.T) {
	y := simulate(t, 120, models.Parameters{"w": {1}, "intercept": {30}})
	// The higher order takes the kernel that sums by list.
	for _, order := range []int{0, 2, 35} {
		prior := models.Prior{"coef.mean": {0.1}, "coef.var": {50}, "sigma2.shape": {3}, "sigma2.scale": {2}}
		reference, err := ar.New(y, ar.Config{Order: order, Prior: prior})
		if err != nil {
			t.Fatal(err)
		}
		summary := mixcoretest.Run(t, build(t, y, mixar.Config{Components: 1, Order: order, Prior: prior}))
		for i, want := range reference.Exact().Variables {
			got := summary.Variables[1+i]
			if math.Abs(got.Mean-want.Mean) > 4.5*got.MCSEMean || math.Abs(got.SD-want.SD) > 4.5*got.MCSESD {
				t.Errorf("%s is %g ± %g, and %s is %g ± %g", got.Name, got.Mean, got.SD, want.Name, want.Mean, want.SD)
			}
		}
	}
}

// The regimes differ in spread alone, so one variance for both in the allocation would merge them.
func TestAllocationUsesEachComponentsVariance(t *testing.T) {
	y := simulate(t, 1500, models.Parameters{"w": {0.3, 0.7}, "phi": {0.6}, "sigma2": {9, 0.1}})
	summary := mixcoretest.Run(t, build(t, y, mixar.Config{Components: 2, Order: 1}))
	mixcoretest.CheckRecovered(t, summary, map[string]float64{"w[1]": 0.3, "sigma2[1]": 9, "sigma2[2]": 0.1, "phi[2,1]": 0.6})
}

// The prior makes both components the same, so a weight keeps its uniform prior. Allocations that
// reused their random numbers would hold it near one value instead.
func TestEverySweepDrawsNewAllocations(t *testing.T) {
	prior := models.Prior{"coef.var": {1e-12}, "sigma2.shape": {1e12}, "sigma2.scale": {1e12}}
	model := build(t, simulate(t, 12, nil), mixar.Config{Components: 2, Order: 1, Prior: prior})
	const draws, memory = 20000, 12
	w := mixcoretest.Sample(t, model, engine.Options{Chains: 1, Warmup: engine.NoWarmup, Draws: draws}).Chain(0, 0)
	mean, variance := stat.MeanVariance(w, nil)
	if math.Abs(mean-0.5) > 4*math.Sqrt(memory/12.0/draws) || math.Abs(variance-1.0/12) > 4*math.Sqrt(memory/180.0/draws) {
		t.Errorf("the weight has mean %g and variance %g", mean, variance)
	}
}

func TestAChainsMemoryDoesNotGrowWithTheSeries(t *testing.T) {
	bytes := func(n int) float64 {
		// The search is made once, so what more chains add is their own.
		model, total := build(t, simulate(t, n, nil), variants[0]).Hurried(), 0.0
		for chains, sign := range map[int]float64{1: -1, 41: 1} {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			mixcoretest.Sample(t, model, engine.Options{Chains: chains, Warmup: 1, Draws: 1, Workers: 1})
			runtime.ReadMemStats(&after)
			total += sign * float64(after.TotalAlloc-before.TotalAlloc)
		}
		return total / 40
	}
	if short, long := bytes(1000), bytes(100000); long > 2*short {
		t.Errorf("a chain takes %g bytes for a short series, and %g for a long one", short, long)
	}
}

func TestDefaultPriorsFollowUnits(t *testing.T) {
	for variance, sigma2 := range map[string]string{"shared": "sigma2", "separate": "sigma2[2]"} {
		y := simulate(t, 150, models.Parameters{"w": {0.25, 0.75}, "intercept": {4, -2}})
		mixcoretest.CheckUnits(t, y, func(y []float64) engine.Model {
			return build(t, y, mixar.Config{Components: 2, Order: 1, Variance: variance})
		}, map[string]float64{"w[1]": 0, "phi[2,1]": 0, sigma2: 2})
	}
}

func TestDefaultPriorsSwampNoVariance(t *testing.T) {
	y := simulate(t, 600, models.Parameters{"w": {0.3, 0.7}, "intercept": {-1e8, 1e8}, "phi": {0.5, 0.1, -0.3, 0.2}})
	summary := mixcoretest.Run(t, build(t, y, mixar.Config{Components: 2, Order: 2, Variance: "shared"}))
	mixcoretest.CheckRecovered(t, summary, map[string]float64{"sigma2": 1, "intercept[1]": -1e8, "phi[1,2]": 0.1, "phi[2,1]": -0.3})

	y = simulate(t, 600, models.Parameters{"w": {0.3, 0.7}, "sigma2": {1e-4, 100}})
	summary = mixcoretest.Run(t, build(t, y, mixar.Config{Components: 2, Order: 1}))
	mixcoretest.CheckRecovered(t, summary, map[string]float64{"sigma2[1]": 1e-4, "sigma2[2]": 100})
}

func TestEveryChainFindsTheMainMode(t *testing.T) {
	for variance, parameters := range map[string]models.Parameters{
		"separate": {"intercept": {-10, -5, 0, 5, 10}, "phi": {0.5, -0.6, 0.9, -0.2, 0.1}, "sigma2": {0.1}},
		"shared":   {"intercept": {0, 20}, "w": {0.97, 0.03}},
	} {
		config := mixar.Config{Components: len(parameters["intercept"]), Order: 1, Variance: variance}
		mixcoretest.CheckOneMode(t, build(t, simulate(t, 700, parameters), config))
	}
}

func TestStartsAreWiderThanThePosterior(t *testing.T) {
	mixcoretest.CheckDispersed(t, build(t, simulate(t, 1000, nil), mixar.Config{Components: 2, Order: 1}), "phi[1,1]", "phi[2,1]")
}

func TestAwkwardInputStaysFinite(t *testing.T) {
	plain := simulate(t, 200, nil)
	spike, zeros, far := slices.Clone(plain), slices.Clone(plain), slices.Clone(plain)
	spike[100] = 1e7
	for i, value := range plain {
		zeros[i], far[i] = math.Round(max(0, value)), value+1e9
	}
	for name, c := range map[string]struct {
		y     []float64
		prior models.Prior
	}{
		"outlier":                {spike, nil},
		"mostly zeros":           {zeros, nil},
		"few values":             {plain[:6], nil},
		"a prior far from data":  {far, models.Prior{"coef.var": {10}}},
		"tiny concentration":     {plain, models.Prior{"w.alpha": {1e-6}}},
		"vague empty components": {plain, models.Prior{"sigma2.shape": {1e-3}, "sigma2.scale": {1e-3}, "w.alpha": {0.01}}},
	} {
		for _, variance := range []string{"shared", "separate"} {
			t.Run(name+" "+variance, func(t *testing.T) {
				mixcoretest.CheckFinite(t, build(t, c.y, mixar.Config{Components: 3, Order: 2, Variance: variance, Prior: c.prior}).Hurried())
			})
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	y := simulate(t, 8, nil)
	for word, config := range map[string]mixar.Config{
		"components":       {Order: 1},
		"fewer components": {Components: 8, Order: 1},
		"order":            {Components: 2, Order: 4},
		"shared":           {Components: 2, Variance: "common"},
		"w.alpha":          {Components: 2, Prior: models.Prior{"alpha": {1}}},
		"coef.var":         {Components: 2, Order: 1, Prior: models.Prior{"coef.var": {1, 1, 1}}},
	} {
		if _, err := mixar.New(y, config); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("%+v gives %v, which should mention %q", config, err, word)
		}
	}
	for word, parameters := range map[string]models.Parameters{
		"share equally": {"phi": {1, 2, 3}}, "explodes": {"phi": {5}}, "500": {"phi": make([]float64, 1002)},
	} {
		if _, err := mixar.Simulate(random.New(1, 0), 10, parameters); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("a simulation gives %v, which should mention %q", err, word)
		}
	}
}

func BenchmarkStep(b *testing.B) {
	y := simulate(b, 600, models.Parameters{"sigma2": {0.25, 2}})
	for _, order := range []int{2, 30} {
		b.Run(fmt.Sprint(order), func(b *testing.B) {
			mixcoretest.Benchmark(b, build(b, y, mixar.Config{Components: 2, Order: order}))
		})
	}
}
