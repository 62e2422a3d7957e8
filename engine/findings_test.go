package engine_test

import (
	"context"
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/prepare"
	"github.com/manychain/manychain/internal/store"
)

// searched is a fake whose search says that 30% of the mass lies near 20, and the rest near 0.
type searched struct {
	fake
	searches atomic.Int32
}

func (m *searched) Start(chain engine.Chain) (engine.Sampler, error) {
	_, err := prepare.Once(chain.Context(), m, func(prepare.Setup) (int, *prepare.Report, error) {
		classify := func(values []float64) int { return int(math.Round(values[0] / 20)) }
		return int(m.searches.Add(1)), &prepare.Report{
			Model: findings.Model{Names: []string{"x"}, Modes: []findings.Mode{
				{Mass: 0.7, Centre: []float64{0}, Spread: []float64{1}}, {Mass: 0.3, Centre: []float64{20}, Spread: []float64{1}}}},
			NewClassifier: func() func([]float64) int { return classify },
		}, nil
	})
	if err != nil {
		return nil, err
	}
	return m.fake.Start(chain)
}

// visiting goes to the far mode with the chance that is given for each sweep.
func visiting(chance func(s *fakeSampler) float64) *searched {
	return &searched{fake: fake{move: func(s *fakeSampler) (float64, error) {
		if s.Rand.Uniform() < chance(s) {
			return 20 + s.Rand.Normal(), nil
		}
		return s.Rand.Normal(), nil
	}}}
}

func hasCode(summary *diag.Summary, code diag.Code) bool {
	return slices.ContainsFunc(summary.Reasons, func(r diag.Reason) bool { return r.Code == code })
}

func TestModesAreHeldAgainstTheDraws(t *testing.T) {
	for chance, missed := range map[float64]bool{0: true, 0.1: true, 0.3: false, 1: true} {
		model := visiting(func(*fakeSampler) float64 { return chance })
		summary := run(t, model, engine.Options{Seed: 1, MaxDraws: 2000}).Summary
		if hasCode(summary, diag.CodeMissedMode) != missed || summary.Verdict.Passes() == missed {
			t.Errorf("visits with chance %g give %s: %v", chance, summary.Verdict, summary.Reasons)
		}
		if got := summary.Modes[1].Share; math.Abs(got-chance) > 4*math.Sqrt(0.25/8000) {
			t.Errorf("visits with chance %g have the share %g", chance, got)
		}
		if got := model.searches.Load(); got != 1 {
			t.Errorf("the model searched %d times", got)
		}
	}
}

func TestStoredRunsKeepTheirFindings(t *testing.T) {
	model, dir := visiting(func(*fakeSampler) float64 { return 0.1 }), t.TempDir()
	at := func(name string) string { return filepath.Join(dir, name) }
	want := run(t, model, engine.Options{Seed: 1, Draws: 300, Out: at("whole")}).Summary
	run(t, model, engine.Options{Seed: 1, Draws: 100, Out: at("resumed")})
	resume(t, model, at("resumed"), engine.Options{Draws: 300})
	run(t, model, engine.Options{Seed: 1, Draws: 300, Out: at("1"), Shard: 1, Shards: 2})
	run(t, model, engine.Options{Seed: 1, Draws: 300, Out: at("2"), Shard: 2, Shards: 2})
	if err := store.Merge([]string{at("1"), at("2")}, at("merged"), false, func(*store.Run) (store.Priors, error) { return nil, nil }); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"whole", "resumed", "merged"} {
		draws, err := chains.Read(t.Context(), []string{at(name)}, chains.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		read, err := diag.Summarize(t.Context(), draws, diag.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for _, got := range []*diag.Summary{read, resume(t, model, at(name), engine.Options{}).Summary} {
			if !hasCode(got, diag.CodeMissedMode) || !reflect.DeepEqual(got.Modes, want.Modes) || !reflect.DeepEqual(got.Reasons, want.Reasons) {
				t.Errorf("the %s run has the modes %v and reasons %v, want %v and %v", name, got.Modes, got.Reasons, want.Modes, want.Reasons)
			}
		}
	}
}

func TestDrawsInAHeavyModeAreNeverDiscarded(t *testing.T) {
	model := visiting(func(s *fakeSampler) float64 {
		if s.Index == 0 && s.sweeps < 1400 {
			return 1
		}
		return 0
	})
	result := run(t, model, engine.Options{Seed: 1, MaxDraws: 8000})
	if result.Discarded > 0 || !hasCode(result.Summary, diag.CodeMissedMode) {
		t.Errorf("%d draws were discarded, with the reasons %v", result.Discarded, result.Summary.Reasons)
	}
}

func TestAnEndlessSweepSeesTheRunEnd(t *testing.T) {
	broken := errors.New("broken")
	endless := func(failing int) fake {
		return fake{move: func(s *fakeSampler) (float64, error) {
			if s.Index == failing {
				return 0, broken
			}
			<-s.Context().Done()
			return 0, s.Context().Err()
		}}
	}
	options := engine.Options{Chains: 2, Workers: 2}
	if _, err := engine.Run(t.Context(), endless(1), options); !errors.Is(err, broken) {
		t.Errorf("another chain's failure gives %v", err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if result, err := engine.Run(ctx, endless(-1), options); result == nil || result.Stop != engine.Interrupted {
		t.Errorf("an interruption gives %v and %v", result, err)
	}
	options.MaxTime = 10 * time.Millisecond
	if stop := run(t, endless(-1), options).Stop; stop != engine.AtMaxTime {
		t.Errorf("the time limit gives %s", stop)
	}
}
