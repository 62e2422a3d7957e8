package ar1noise

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/kalman"
)

func TestSamplersKeepTheEnginesRules(t *testing.T) {
	for _, sampler := range samplers {
		t.Run(sampler, func(t *testing.T) {
			m, err := New(datasets.Nile(), Config{Sampler: sampler})
			if err != nil {
				t.Fatal(err)
			}
			enginetest.CheckSampler(t, m)
		})
	}
}

// trialFromPrior draws the parameters from fullPrior, and a series from them.
func trialFromPrior(s *random.Stream, sampler string, gaps []int) (calibrate.Trial, error) {
	sd := math.Sqrt(0.3)
	truth := calibrate.Values{
		"alpha": {1 + math.Sqrt(0.5)*s.Normal()}, "beta": {0.4 + sd*s.TruncatedNormal(-1.4/sd, 0.6/sd)},
		"omega2": {1.5 / s.Gamma(3)}, "sigma2": {2 / s.Gamma(4)},
	}
	parameters := models.Parameters{"x0": {2 + math.Sqrt(3)*s.Normal()}}
	for name, value := range truth {
		parameters[name] = value
	}
	y, err := Simulate(s, 25, parameters)
	if err != nil {
		return calibrate.Trial{}, err
	}
	for _, gap := range gaps {
		y[gap] = math.NaN()
	}
	m, err := New(y, Config{Sampler: sampler, Prior: fullPrior})
	return calibrate.Trial{Model: m, Truth: truth, LogLikelihood: func(v calibrate.Values) float64 {
		system := kalman.System{Alpha: v["alpha"][0], Beta: v["beta"][0], Omega2: v["omega2"][0], Sigma2: v["sigma2"][0]}
		return plainLogLikelihood(y, system, kalman.Normal{Mean: 2, Var: 3})
	}}, err
}

func TestSamplersAreCalibrated(t *testing.T) {
	for _, sampler := range samplers {
		for _, gaps := range [][]int{nil, {0, 7, 8, 24}} {
			trial := func(s *random.Stream) (calibrate.Trial, error) { return trialFromPrior(s, sampler, gaps) }
			result, err := calibrate.Run(t.Context(), trial, calibrate.Options{Seed: 1, Trials: 300, Warmup: 100})
			if err != nil {
				t.Fatal(err)
			}
			if !result.Passed() {
				t.Errorf("%s with gaps at %v: %v", sampler, gaps, result)
			}
		}
	}
}

func TestDefaultPriorsSpareTheSmallNoiseOfATrend(t *testing.T) {
	y := simulated(t, 2000, models.Parameters{"alpha": {30}, "beta": {1}})
	d := runChain(t, y, Config{}, 0, 100, 2000)
	for _, j := range []int{omega2, sigma2} {
		if mean, sd := stat.MeanStdDev(d[j], nil); math.Abs(mean-1) > 4*sd || sd > 0.15 {
			t.Errorf("variable %d is %v ± %v, want 1", j, mean, sd)
		}
	}
}

func TestNewRefusesBadInput(t *testing.T) {
	good := []float64{1, 3, 2, 5}
	for word, c := range map[string]struct {
		y      []float64
		config Config
	}{
		"too short":    {y: []float64{1, math.NaN(), 2}},
		"constant":     {y: []float64{0.1, 0.1, math.NaN(), 0.1}},
		"value 2":      {y: []float64{1, math.Inf(1), 2, 3}},
		"units":        {y: []float64{1e200, -1e200, 0}},
		"gibbs":        {good, Config{Sampler: "nuts"}},
		"omega2.shape": {good, Config{Prior: models.Prior{"omega.shape": {1}}}},
		"beta.var":     {good, Config{Prior: models.Prior{"beta.var": {0}}}},
	} {
		if _, err := New(c.y, c.config); err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got the error %v, want one that mentions %q", err, word)
		}
	}
}

func TestSimulateStartsStationary(t *testing.T) {
	const series = 20_000
	s, first, second := random.New(1, 0), make([]float64, series), make([]float64, series)
	for i := range series {
		y, err := Simulate(s, 2, models.Parameters{"alpha": {1}, "beta": {0.5}, "omega2": {3}, "sigma2": {5}})
		if err != nil {
			t.Fatal(err)
		}
		first[i], second[i] = y[0], y[1]
	}
	mean, variance := stat.MeanVariance(first, nil)
	covariance, tolerance := stat.Covariance(first, second, nil), 4/math.Sqrt(series)
	if math.Abs(mean-2) > 3*tolerance || math.Abs(variance-9) > 9*math.Sqrt2*tolerance || math.Abs(covariance-2) > 9.3*tolerance {
		t.Errorf("the mean, variance and covariance are %v, %v and %v; want 2, 9 and 2", mean, variance, covariance)
	}
	if _, err := Simulate(s, 5000, models.Parameters{"beta": {2}}); err == nil {
		t.Error("a series that overflows was returned")
	}
}
