package mixcore_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/mixcore"
	"github.com/manychain/manychain/models/internal/mixcore/mixcoretest"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// mirrored has three clusters for two components. The data are their own mirror image, so the mode that
// joins the lower two clusters has exactly the mass of the one that joins the upper two.
func mirrored() *mixture.Model {
	y := must(mixture.Simulate(random.New(1, 0), 60, models.Parameters{"mu": {0, 12}, "w": {0.3, 0.7}}))
	for _, value := range y {
		y = append(y, -value)
	}
	return must(mixture.New(y, mixture.Config{Components: 2, Variance: "separate"}))
}

func TestMirrorImagesGetHalfOfTheMassAndOfTheDraws(t *testing.T) {
	result := must(engine.Run(t.Context(), mirrored(), engine.Options{Seed: 1}))
	s := result.Summary
	if len(s.Modes) != 2 || !s.Verdict.Passes() {
		t.Fatalf("%s, with the modes %+v", s.Verdict, s.Modes)
	}
	for _, mode := range s.Modes {
		if math.Abs(mode.Mass-0.5) > 4*mode.MassError || mode.MassError > 0.01 || math.Abs(mode.Share-0.5) > 4*math.Sqrt(0.25/1000) {
			t.Errorf("a mode has mass %.3f ± %.3f, and %.3f of the draws", mode.Mass, mode.MassError, mode.Share)
		}
	}
	if low, high := s.Modes[0].Values[0].Value, s.Modes[1].Values[1].Value; math.Abs(low+high) > 0.3 {
		t.Errorf("mu[1] is %g in one mode, and mu[2] is %g in the other", low, high)
	}
}

func TestChainsThatJumpBetweenModesKeepTheContract(t *testing.T) {
	enginetest.CheckSampler(t, mirrored())
}

func TestChainsStartInEveryMode(t *testing.T) {
	// After one sweep from its own start, a chain is put in a mode, and has had no time to jump.
	draws := mixcoretest.Sample(t, mirrored(), engine.Options{Warmup: 1, Draws: 1, Chains: 16, Seed: 1})
	counts := make([]int, 2)
	for _, chain := range findings.Of(draws).Run.Chains {
		for mode, count := range chain.InMode[:min(2, len(chain.InMode))] {
			counts[mode] += count
		}
	}
	if slices.Min(counts) < 4 {
		t.Errorf("the modes have %v chains", counts)
	}
}

func TestThePreparationDoesNotDependOnTheWorkers(t *testing.T) {
	sample := func(workers int) *engine.Result {
		return must(engine.Run(t.Context(), mirrored(), engine.Options{Warmup: 50, Draws: 50, Seed: 2, Workers: workers}))
	}
	enginetest.RequireSame(t, "three workers", sample(3).Draws, sample(1).Draws)
}

// blind is a model whose search has found only one of the modes.
type blind struct{ *mixture.Model }

func (b blind) Start(chain engine.Chain) (engine.Sampler, error) {
	sampler, err := b.Model.Start(chain)
	if err == nil {
		sampler.(*mixcore.Sampler).ForgetAllButOnePart()
	}
	return sampler, err
}

func TestChainsFindWhatTheSearchMissed(t *testing.T) {
	s := must(engine.Run(t.Context(), blind{mirrored()}, engine.Options{Draws: 300, Seed: 1})).Summary
	if !slices.ContainsFunc(s.Reasons, func(r diag.Reason) bool { return r.Code == diag.CodeRhat }) {
		t.Errorf("all chains followed the search: %v", s.Reasons)
	}
}

func TestATightRegimeIsFound(t *testing.T) {
	parameters := models.Parameters{
		"w": {0.2, 0.4, 0.4}, "intercept": {0.5, -1, 1}, "sigma2": {0.002, 2, 2},
		"phi": {0.3, -0.2, 0.1, 0.2, 0.6, 0, -0.2, 0, -0.5, 0.2, 0, 0.1},
	}
	short := must(mixar.Simulate(random.New(1, 0), 400, parameters))
	// In the long series the regime comes only towards the end.
	long := must(mixar.Simulate(random.New(1, 1), 3000, parameters))
	parameters["w"] = []float64{0, 0.5, 0.5}
	long = append(must(mixar.Simulate(random.New(1, 2), 2500, parameters)), long...)
	for _, y := range [][]float64{short, long} {
		model := must(mixar.New(y, mixar.Config{Components: 2, Order: 4}))
		s := must(engine.Run(t.Context(), model, engine.Options{Chains: 4, Warmup: 100, Draws: 200, Seed: 1})).Summary
		mixcoretest.CheckRecovered(t, s, map[string]float64{"sigma2[1]": 0.002, "phi[1,1]": 0.3})
	}
}

func TestTheSearchCanBeCancelled(t *testing.T) {
	y := must(mixture.Simulate(random.New(1, 0), 300_000, nil))
	model := must(mixture.New(y, mixture.Config{Components: 30}))
	for _, wait := range []time.Duration{0, time.Millisecond, 30 * time.Millisecond} {
		ctx, cancel := context.WithTimeout(t.Context(), wait)
		if _, err := engine.Run(ctx, model, engine.Options{}); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("after %v the run ended with %v", wait, err)
		}
		cancel()
	}
}

// Under IG(0.01, 0.01) an empty component's variance is at the cap a quarter of the time.
func TestJumpsKeepTheMassBeyondTheCap(t *testing.T) {
	const steps = 20000
	prior := models.Prior{"sigma2.shape": {0.01}, "sigma2.scale": {0.01}}
	sampler := start(t, must(mixture.New(few, mixture.Config{Components: 2, Variance: "separate", Prior: prior})), 1000)
	moves := sampler.Moves(1)
	capped := func(step func()) (share, variance float64) {
		trace := make([]float64, steps)
		for i := range trace {
			step()
			if slices.Max(sampler.Current().Variances) > 1e57 {
				trace[i] = 1
			}
		}
		share, variance = stat.MeanVariance(trace, nil)
		return share, variance / diag.ESS([][]float64{trace})
	}
	want, wantVariance := capped(moves["gibbs"])
	got, gotVariance := capped(moves["jumps"])
	if !(want > 0.2 && math.Abs(got-want) < 4*math.Sqrt(wantVariance+gotVariance)) {
		t.Errorf("a variance is at the cap in %.3f of the draws with jumps, and in %.3f without", got, want)
	}
}
