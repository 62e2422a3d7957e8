package engine_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/internal/testkit/rapidtest"
)

func TestWarmupAndThinningKeepTheRightSweeps(t *testing.T) {
	rapidtest.Check(t, func(t *rapid.T) {
		o := engine.Options{Chains: rapid.IntRange(1, 5).Draw(t, "chains"), Warmup: rapid.IntRange(1, 50).Draw(t, "warmup"),
			Thin: rapid.IntRange(1, 4).Draw(t, "thin"), Draws: rapid.IntRange(1, 9000).Draw(t, "draws"), Workers: rapid.IntRange(1, 4).Draw(t, "workers")}
		draws, err := engine.Sample(context.Background(), counting, o)
		if err != nil || draws.Chains() != o.Chains || draws.Len() != o.Draws {
			t.Fatalf("got %v, %v", draws, err)
		}
		for c := range o.Chains {
			for i, sweep := range draws.Chain(0, c) {
				if want := o.Warmup + (i+1)*o.Thin; sweep != float64(want) {
					t.Fatalf("draw %d of chain %d is sweep %g, want %d", i, c, sweep, want)
				}
			}
		}
	})
	if first := run(t, counting, engine.Options{Warmup: engine.NoWarmup, Draws: 1}).Draws.Chain(0, 0)[0]; first != 1 {
		t.Errorf("without warm-up the first draw is sweep %g", first)
	}
}

func TestDrawsDependOnlyOnSeedAndChain(t *testing.T) {
	model := autoregression(0.5, 1)
	base := run(t, model, engine.Options{Chains: 5, Draws: 3000, Seed: 1, Workers: 1}).Draws
	enginetest.RequireSame(t, "three workers", run(t, model, engine.Options{Chains: 5, Draws: 3000, Seed: 1, Workers: 3}).Draws, base)
	more := run(t, model, engine.Options{Chains: 9, Draws: 3000, Seed: 1}).Draws
	shard := run(t, model, engine.Options{Chains: 9, Draws: 3000, Seed: 1, Shard: 2, Shards: 3}).Draws
	if !slices.Equal(more.Chain(0, 4), base.Chain(0, 4)) || shard.Chains() != 3 || !slices.Equal(shard.Chain(0, 1), base.Chain(0, 4)) {
		t.Error("chain 5 depends on which other chains run")
	}
	other := run(t, model, engine.Options{Chains: 5, Draws: 3000, Seed: 2}).Draws
	firsts := map[float64]bool{}
	for c := range 5 {
		firsts[base.Chain(0, c)[0]], firsts[other.Chain(0, c)[0]] = true, true
	}
	if len(firsts) != 10 {
		t.Errorf("two seeds of five chains give %d different chains", len(firsts))
	}
}

func TestRoundsGoOnUntilTheTargetIsMet(t *testing.T) {
	result := run(t, autoregression(0.98, 1), engine.Options{Seed: 1, UntilESS: 1500})
	x := result.Summary.Variables[0]
	if result.Summary.Verdict != diag.Converged || result.Stop != engine.Finished || min(x.ESSBulk, x.ESSTail) < 1500 || math.Abs(x.Mean) > 4*x.MCSEMean {
		t.Errorf("%s with %+v", result.Summary.Verdict, x)
	}
	// The chains need 1500 (1+ρ)/(1−ρ) draws in all.
	if needed := 1500 * 99 / 8; result.Draws.Len() > 3*needed {
		t.Errorf("kept %d draws a chain where about %d do", result.Draws.Len(), needed)
	}
}

func TestEarlyDrawsBecomeWarmup(t *testing.T) {
	result := run(t, autoregression(0.97, 1e6), engine.Options{Seed: 1, Warmup: engine.NoWarmup})
	x := result.Summary.Variables[0]
	if !result.Summary.Verdict.Passes() || result.Discarded == 0 || math.Abs(x.SD-1) > 4*x.MCSESD {
		t.Errorf("%s after discarding %d, with sd %g", result.Summary.Verdict, result.Discarded, x.SD)
	}
}

func TestMaximaEndARunHonestly(t *testing.T) {
	for stop, options := range map[engine.Stop]engine.Options{
		engine.AtMaxDraws:  {MaxDraws: 2500},
		engine.AtMaxMemory: {MaxMemory: (1000 + 2500) * 8 * engine.DefaultChains}, // the first round is copied from
		engine.AtMaxTime:   {MaxDraws: 1e8, MaxTime: 200 * time.Millisecond},
	} {
		result := run(t, apart, options)
		if result.Stop != stop || result.Summary.Verdict.Passes() || stop != engine.AtMaxTime && result.Summary.Draws != 2500 {
			t.Errorf("want %s; got %s, %s after %d draws", stop, result.Stop, result.Summary.Verdict, result.Summary.Draws)
		}
	}
	if result := run(t, autoregression(0, 1), engine.Options{UntilESS: 1e6, MaxDraws: 2000}); result.Summary.Verdict != diag.NotConverged {
		t.Errorf("a run short of its ESS is %s", result.Summary.Verdict)
	}
}

func TestRoundsStopWhenMoreDrawsCannotHelp(t *testing.T) {
	result := run(t, autoregression(0, 1), engine.Options{Chains: 1, UntilESS: 500})
	if result.Summary.Verdict != diag.Undetermined || result.Stop != engine.Finished {
		t.Errorf("one chain ends as %s, %s", result.Stop, result.Summary.Verdict)
	}
}

func TestOneChainsFailureEndsTheRun(t *testing.T) {
	broken := errors.New("broken")
	for _, fail := range []func() error{func() error { return broken }, func() error { panic(broken) }} {
		model := fake{move: func(s *fakeSampler) (float64, error) {
			if s.Index == 2 && s.sweeps == 17 {
				return 0, fail()
			}
			return 0, nil
		}}
		_, err := engine.Run(t.Context(), model, engine.Options{Warmup: 1e15, Workers: 2})
		requireError(t, err, "chain 3 failed at iteration 17")
		if failure, ok := errors.AsType[*engine.ChainError](err); !ok || errors.Is(err, broken) == (failure.Stack != nil) {
			t.Errorf("%v must hold either the cause or the panic's stack", err)
		}
	}
}

func TestCancelledRunHoldsPartOfEveryChain(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	model := fake{move: func(s *fakeSampler) (float64, error) {
		time.Sleep(10 * time.Microsecond)
		if s.Index == 5 && s.sweeps == 30 {
			cancel()
		}
		return float64(s.sweeps), nil
	}}
	result, err := engine.Run(ctx, model, engine.Options{Chains: 6, Warmup: engine.NoWarmup, Draws: 1e6, Workers: 1})
	if !errors.Is(err, context.Canceled) || result.Stop != engine.Interrupted || result.Draws.Len() == 0 || result.Draws.Len() > 1e4 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestRunsShareAPool(t *testing.T) {
	var busy atomic.Int32
	model := fake{move: func(s *fakeSampler) (float64, error) {
		defer busy.Add(-1)
		if busy.Add(1) > 2 {
			return 0, errors.New("more sweeps at once than workers")
		}
		time.Sleep(10 * time.Microsecond)
		return s.Rand.Normal(), nil
	}}
	var group errgroup.Group
	pool := engine.NewPool(2)
	for range 4 {
		group.Go(func() error {
			_, err := engine.Run(t.Context(), model, engine.Options{Chains: 2, Warmup: 5, Draws: 20, Pool: pool})
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Error(err)
	}
}

func TestProgressShowsTheEvidenceSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen engine.Progress
	_, err := engine.Run(ctx, apart, engine.Options{Thin: 1000, Draws: 1e6, Workers: 1, Progress: func(p engine.Progress) {
		if !math.IsNaN(p.WorstRhat) {
			seen = p
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || seen.WorstRhat < 1.5 || !(seen.SmallestESS < 100) || seen.Sweeps < 8000*int64(seen.Draws) || seen.Planned != 8*(1e9+1000) {
		t.Errorf("saw %+v, %v", seen, err)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for words, options := range map[string]engine.Options{
		"65536": {Chains: 1 << 20}, "negative": {Thin: -1}, "positive": {UntilESS: math.NaN()}, "one or the other": {Draws: 1, UntilESS: 1},
		"memory": {Draws: 1000, MaxMemory: 100}, "no shard 3 of 2": {Shard: 3, Shards: 2}, "fewer shards": {Shard: 1, Shards: 9},
		"number of draws": {Shard: 1, Shards: 2}, "sweeps": {Thin: math.MaxInt32, Draws: math.MaxInt32},
	} {
		_, err := engine.Run(t.Context(), counting, options)
		requireError(t, err, words)
	}
}

type mislabelled struct{ fake }

func (mislabelled) Schema() chains.Schema {
	return chains.Schema{Names: []string{"x"}, Labels: &chains.Labels{Families: []string{"mu"}}}
}

func TestBadLabelsAreRefusedBeforeSampling(t *testing.T) {
	_, err := engine.Run(t.Context(), mislabelled{counting}, engine.Options{Warmup: 1e15})
	requireError(t, err, `"mu"`)
}

func BenchmarkDriver(b *testing.B) {
	const draws = 1 << 20
	for b.Loop() {
		if _, err := engine.Sample(b.Context(), counting, engine.Options{Chains: 1, Draws: draws}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/draws, "ns/draw")
}
