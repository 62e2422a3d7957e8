package ar

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/enginetest"
)

func forEachSampler(t *testing.T, test func(t *testing.T, sampler string)) {
	for _, sampler := range []string{"direct", "gibbs"} {
		t.Run(sampler, func(t *testing.T) { test(t, sampler) })
	}
}

func logLikelihood(y []float64, config Config, beta []float64, sigma2 float64) float64 {
	sum := 0.0
	for t := config.Order; t < len(y); t++ {
		sum += distuv.Normal{Mu: floats.Dot(beta, regressors(y, t, config)), Sigma: math.Sqrt(sigma2)}.LogProb(y[t])
	}
	return sum
}

// Under the firm prior, leaving the coefficients' prior term out of sigma2's conditional would move
// its mean by many times the tolerance.
func TestSamplersMatchTheExactPosterior(t *testing.T) {
	forEachSampler(t, func(t *testing.T, sampler string) {
		for offset, config := range map[float64]Config{0: {Order: 3, Prior: firm()}, 1e9: {Order: 2}, 1: {Order: 1, NoIntercept: true}, 2: {NoIntercept: true}} {
			config.Sampler = sampler
			m := must(New(affine(logLynx(), 1, offset), config))
			summary := must(engine.Run(t.Context(), m, engine.Options{Chains: 4, Draws: 5000, Seed: 1})).Summary
			for i, want := range m.Exact().Variables {
				got := summary.Variables[i]
				checkNear(t, "the mean of "+want.Name, got.Mean, want.Mean, 4*got.MCSEMean)
				checkNear(t, "the sd of "+want.Name, got.SD, want.SD, 4*got.MCSESD)
			}
		}
	})
}

func TestLogPosteriorEqualsAPlainEvaluation(t *testing.T) {
	forEachSampler(t, func(t *testing.T, sampler string) {
		y := logLynx()
		for _, config := range []Config{{Order: 3}, {Order: 2, NoIntercept: true}, {}} {
			config.Sampler, config.Prior = sampler, firm()
			m := must(New(y, config))
			s, draw := must(m.Start(engine.Chain{Rand: random.New(1, 0)})), make([]float64, len(m.Schema().Names))
			gaps := make([]float64, 2*longestBlock+1)
			for i := range gaps {
				if err := s.Step(); err != nil {
					t.Fatal(err)
				}
				s.Record(draw)
				beta, sigma2 := draw[:len(draw)-2], draw[len(draw)-2]
				plain := logLikelihood(y, config, beta, sigma2) + distuv.InverseGamma{Alpha: 3, Beta: 2}.LogProb(sigma2)
				for _, coefficient := range beta {
					plain += distuv.Normal{Mu: 0.3, Sigma: math.Sqrt(0.5 * sigma2)}.LogProb(coefficient)
				}
				gaps[i] = draw[len(draw)-1] - plain
			}
			checkNear(t, "the range of lp__ less the plain figure", floats.Max(gaps)-floats.Min(gaps), 0, 1e-9)
		}
	})
}

func TestSamplersAreCalibrated(t *testing.T) {
	forEachSampler(t, func(t *testing.T, sampler string) {
		config := Config{Order: 2, Sampler: sampler, Prior: firm()}
		report := must(calibrate.Run(t.Context(), func(s *random.Stream) (calibrate.Trial, error) {
			sigma2, beta := 2/s.Gamma(3), make([]float64, 3)
			for i := range beta {
				beta[i] = 0.3 + math.Sqrt(0.5*sigma2)*s.Normal()
			}
			y := []float64{1, -1}
			for range 8 {
				y = append(y, floats.Dot(beta, regressors(y, len(y), config))+math.Sqrt(sigma2)*s.Normal())
			}
			m, err := New(y, config)
			return calibrate.Trial{
				Model: m, Truth: calibrate.Values{"intercept": beta[:1], "phi": beta[1:], "sigma2": {sigma2}},
				LogLikelihood: func(v calibrate.Values) float64 {
					return logLikelihood(y, config, []float64{v["intercept"][0], v["phi"][0], v["phi"][1]}, v["sigma2"][0])
				},
			}, err
		}, calibrate.Options{Seed: 1, Warmup: 50}))
		if !report.Passed() {
			t.Error(report)
		}
	})
}

func TestSamplersKeepTheEnginesRules(t *testing.T) {
	forEachSampler(t, func(t *testing.T, sampler string) {
		enginetest.CheckSampler(t, must(New(logLynx(), Config{Order: 3, Sampler: sampler})))
	})
}

func BenchmarkDraws(b *testing.B) {
	const chains, draws = 4, 100_000
	m := must(New(logLynx(), Config{Order: 3}))
	for b.Loop() {
		must(engine.Sample(b.Context(), m, engine.Options{Chains: chains, Draws: draws, Workers: 1, Seed: 1}))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*chains*draws), "ns/draw")
}
