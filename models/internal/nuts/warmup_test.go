package nuts

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/enginetest"
)

func meanLeapfrogs(t *testing.T, s *Sampler) (mean float64) {
	const draws = 200
	for range draws {
		step(t, s)
		mean += float64(s.last.Leapfrogs) / draws
	}
	return mean
}

func TestWarmupFindsWildScalesAndCorrelations(t *testing.T) {
	means, sds := []float64{0, 1e9, -3, 0, 50, 1e-3}, []float64{1e-8, 1, 1e-3, 1e7, 10, 1e-4}
	for metric, rho := range map[Metric]float64{Automatic: 0.9999, Dense: 0.99, LowRank: 0.9, Diagonal: 0} {
		t.Run(string(metric), func(t *testing.T) {
			result := model{autoregression(means, sds, rho), Options{Metric: metric}}.run(t, 1000, 1000)
			for i := range means {
				expect(t, result.Summary, i, means[i], sds[i], 2500)
			}
			if leapfrogs := total(result.Draws, "n_leapfrog__") / 4000; leapfrogs > 4 {
				t.Errorf("a draw takes %.1f gradients", leapfrogs)
			}
		})
	}
}

func TestWarmupComesInFromAnAstronomicalStart(t *testing.T) {
	const eulerGamma, rate = 0.5772156649, 150
	result := model{density: logGammas(8, rate)}.run(t, 300, 1000)
	expect(t, result.Summary, 0, -eulerGamma/rate, math.Pi/math.Sqrt(6)/rate, 800)
}

func TestWarmupOnANormalIsCheap(t *testing.T) {
	s := model{density: standardAutoregression(10, 0.99)}.warmedUp(t, 1000)
	if calls := s.target.(*density).calls; calls > 2200 || calls < 1000 {
		t.Errorf("1,000 steps took %d gradients", calls)
	}
}

func TestLearningBeginsAgainInABetterPlace(t *testing.T) {
	const far, narrow = 100, 0.01
	// The second mode is narrow, and so much higher.
	twoModes := density{dimension: 2, function: func(gradient, x []float64) float64 {
		if x[0] < far/2 {
			gradient[0], gradient[1] = -x[0], -x[1]
			return -(x[0]*x[0] + x[1]*x[1]) / 2
		}
		gradient[0], gradient[1] = far-x[0], -x[1]/(narrow*narrow)
		return 50 + (gradient[0]*(x[0]-far)+gradient[1]*x[1])/2
	}}
	s, err := New(&twoModes, random.New(1, 0), []float64{0, 0}, Options{Warmup: 1000})
	if err != nil {
		t.Fatal(err)
	}
	for s.Adapting() {
		if s.schedule.done == 400 && !(s.schedule.waiting() && s.SetPosition([]float64{far, 0})) {
			t.Fatal("the chain was not waiting, or could not be moved")
		}
		step(t, s)
	}
	if leapfrogs := meanLeapfrogs(t, s); leapfrogs > 5 || s.Position()[0] < far/2 {
		t.Errorf("at %v a draw takes %.1f gradients", s.Position(), leapfrogs)
	}
}

func TestOnlyTheDefaultAcceptanceRisesOnACurvedRidge(t *testing.T) {
	for requested, rises := range map[float64]bool{0: true, 0.75: false} {
		tuner := model{banana(), Options{TargetAcceptance: requested}}.warmedUp(t, 1000).tuner
		if rises != (tuner.goal > tuner.requested+0.02) {
			t.Errorf("a target of %v became %v", tuner.requested, tuner.goal)
		}
	}
}

func TestRankIsWhatThePosteriorNeeds(t *testing.T) {
	for _, c := range []struct {
		name               string
		model              model
		leastRank, maxRank int
		maxLeapfrogs       float64
	}{
		{"independent", model{density: standardAutoregression(200, 0)}, 0, 0, 16},
		{"one tie", model{density: tiedSum(300)}, 1, 4, 16},
		{"all correlated", model{density: standardAutoregression(40, 0.95)}, 20, 40, 9},
		{"dense by request", model{standardAutoregression(110, 0.95), Options{Metric: Dense}}, rankLimit + 1, 110, 9},
		{"diagonal by request", model{tiedSum(20), Options{Metric: Diagonal}}, 0, 0, 200},
	} {
		s := c.model.warmedUp(t, 600)
		if rank, leapfrogs := s.metric.directions.Rows, meanLeapfrogs(t, s); rank < c.leastRank || rank > c.maxRank || leapfrogs > c.maxLeapfrogs {
			t.Errorf("%s: the rank is %d, and a draw takes %.1f gradients", c.name, rank, leapfrogs)
		}
	}
}

func TestOneNarrowDirectionIsFoundAmongThousands(t *testing.T) {
	s := model{density: tiedSum(8000)}.warmedUp(t, 120)
	if rank := s.metric.directions.Rows; rank == 0 || s.tuner.step < 0.05 {
		t.Errorf("the rank is %d, and the step size %v", rank, s.tuner.step)
	}
}

func TestLowRankMetricKeepsTheTarget(t *testing.T) {
	const d = 100
	result := model{density: tiedSum(d)}.run(t, 400, 1000)
	expect(t, result.Summary, 0, 0, math.Sqrt(1-100.0/(1+100*d)), 2000)
	if lp := result.Summary.Variable("lp__"); math.Abs(lp.Mean+d/2) > 4*lp.MCSEMean {
		t.Errorf("the mean log density is %v ± %v, want %v", lp.Mean, lp.MCSEMean, -d/2)
	}
}

func TestAnyWarmupGivesTheTarget(t *testing.T) {
	m := model{density: autoregression([]float64{0, 1}, []float64{1, 2}, 0.5)}
	for _, warmup := range []int{engine.NoWarmup, 1, 5, 14, 15, 25, 60} {
		t.Run(fmt.Sprint(warmup), func(t *testing.T) { expect(t, m.run(t, warmup, 2500).Summary, 1, 1, 2, 500) })
	}
}

func TestStepSizeIsTunedToItsTargetAndThenStays(t *testing.T) {
	const draws = 2000
	s := model{standardAutoregression(20, 0), Options{TargetAcceptance: 0.7}}.warmedUp(t, 1000)
	for _, goal := range []float64{0.7, 0.95} {
		if goal != s.tuner.requested {
			s.WarmUp(500, goal)
		}
		for s.Adapting() {
			step(t, s)
		}
		tuner, scales, acceptance := s.tuner, slices.Clone(s.metric.scales), 0.0
		for range draws {
			step(t, s)
			acceptance += s.Last().Acceptance / draws
		}
		if s.tuner != tuner || !slices.Equal(s.metric.scales, scales) {
			t.Error("the tuning changed after the warm-up")
		}
		if refused := (1 - acceptance) / (1 - goal); refused < 0.7 || refused > 1.3 {
			t.Errorf("the acceptance is %.3f for a target of %v", acceptance, goal)
		}
	}
}

func TestApproximationIsTheFirstMetric(t *testing.T) {
	sds := []float64{1, 100}
	for _, c := range []struct {
		guess Approximation
		good  bool
	}{
		{Approximation{Covariance: []float64{1, 99.9, 99.9, 1e4}}, true},
		{Approximation{Covariance: []float64{1, 200, 200, 1e4}}, false},
		{Approximation{Scales: []float64{1, math.NaN()}}, false},
		{Approximation{Scales: sds}, false},
	} {
		target := autoregression([]float64{0, 0}, sds, 0.999)
		s, err := New(&target, random.New(1, 0), []float64{0, 0}, Options{Approximation: &c.guess})
		if err != nil {
			t.Fatal(err)
		}
		if leapfrogs := meanLeapfrogs(t, s); c.good != (leapfrogs < 8) {
			t.Errorf("with %v a draw takes %.1f gradients", c.guess, leapfrogs)
		}
	}
}

func TestANaNGradientLeavesNoTrace(t *testing.T) {
	for _, d := range []int{3, 45} {
		tied := tiedSum(d)
		cut := density{dimension: d, function: func(gradient, x []float64) float64 {
			lp := tied.function(gradient, x)
			if math.Abs(x[0]) > 2.5 {
				gradient[0] = math.NaN()
			}
			return lp
		}}
		result := model{density: cut}.run(t, 300, 500)
		if x := result.Summary.Variable("x[1]"); !(math.Abs(x.Mean) < 4*x.MCSEMean && x.ESSBulk > 500) {
			t.Errorf("in %d dimensions the mean is %v, with an ESS of %v", d, x.Mean, x.ESSBulk)
		}
	}
}

func TestSetPositionRefusesARejectedPoint(t *testing.T) {
	s := model{density: logGammas(2, 1)}.warmedUp(t, 50)
	if !s.SetPosition([]float64{0, 0}) || s.SetPosition([]float64{0, 1000}) || !slices.Equal(s.Position(), []float64{0, 0}) || s.LogDensity() != -2 {
		t.Errorf("the chain is at %v, with the log density %v", s.Position(), s.LogDensity())
	}
}

func TestChainsResumeAndDoNotAllocate(t *testing.T) {
	for _, m := range []model{{density: hierarchy(12)}, {density: tiedSum(70)}, {tiedSum(9), Options{Metric: Diagonal}}} {
		enginetest.CheckSampler(t, m)
	}
}

func BenchmarkWarmup(b *testing.B) {
	for _, target := range []density{standardAutoregression(5, 0.9), standardAutoregression(50, 0.9), tiedSum(400)} {
		b.Run(fmt.Sprint(target.dimension), func(b *testing.B) {
			for b.Loop() {
				model{density: target}.warmedUp(b, 1000)
			}
		})
	}
}
