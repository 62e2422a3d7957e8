package engine_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/testkit/enginetest"
)

func readBack(t *testing.T, dir string) *chains.Draws {
	t.Helper()
	draws, err := chains.Read(t.Context(), []string{dir}, chains.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return draws
}

func TestFixedRunResumes(t *testing.T) { enginetest.CheckSampler(t, autoregression(0.9, 1)) }

func TestRoundsResumeWithTheSameDecisions(t *testing.T) {
	model, options := autoregression(0.97, 1e6), engine.Options{Seed: 1, Warmup: engine.NoWarmup}
	whole := run(t, model, options)
	for _, sweeps := range []int{300, 1001, whole.Discarded + whole.Draws.Len() - 5} {
		options.Out = filepath.Join(t.TempDir(), "run")
		enginetest.Interrupt(t, model, options, sweeps)
		if part := readBack(t, options.Out); len(part.Truncated) == 0 {
			t.Errorf("a run stopped at %d sweeps reads as finished", sweeps)
		}
		enginetest.RequireSame(t, "resuming", resume(t, model, options.Out, engine.Options{Workers: 1}).Draws, whole.Draws)
		enginetest.RequireSame(t, "storing", readBack(t, options.Out), whole.Draws)
	}
}

func TestLengthening(t *testing.T) {
	model, dir := autoregression(0.9, 1), filepath.Join(t.TempDir(), "run")
	run(t, model, engine.Options{Draws: 130, Thin: 3, Seed: 4, Out: dir})
	enginetest.RequireSame(t, "lengthening", resume(t, model, dir, engine.Options{Draws: 300}).Draws, run(t, model, engine.Options{Draws: 300, Thin: 3, Seed: 4}).Draws)
	_, err := engine.Resume(t.Context(), model, dir, engine.Options{Draws: 299})
	requireError(t, err, "never shortened")
	longer := resume(t, model, dir, engine.Options{UntilESS: 3000})
	if ess := longer.Summary.Variables[0].ESSBulk; ess < 3000 {
		t.Errorf("resumed to an ESS of %g", ess)
	}
	enginetest.RequireSame(t, "resuming a finished run", resume(t, model, dir, engine.Options{}).Draws, longer.Draws)
}

func TestRunCanBeReadWhileItIsWritten(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir := filepath.Join(t.TempDir(), "run")
	var live *chains.Draws
	result, err := engine.Run(ctx, apart, engine.Options{Thin: 1000, Draws: 1e6, Workers: 1, Out: dir, Progress: func(engine.Progress) {
		if draws, err := chains.Read(ctx, []string{dir}, chains.ReadOptions{}); err == nil && draws.Len() > 0 {
			live = draws
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	enginetest.RequireSame(t, "reading a live run", live, result.Draws.Window(0, live.Len()))
}

// altered changes a model's samplers or its variable's name.
type altered struct {
	fake
	name string
	wrap func(*fakeSampler) engine.Sampler
}

func (m altered) Schema() chains.Schema { return chains.Schema{Names: []string{m.name}} }

func (m altered) Start(chain engine.Chain) (engine.Sampler, error) {
	return m.wrap(&fakeSampler{Chain: chain, model: m.fake}), nil
}

type forgetful struct{ *fakeSampler }

func (s forgetful) Persist(state *engine.State) { state.Float(&s.x) }

type verbose struct{ *fakeSampler }

func (s verbose) Persist(state *engine.State) {
	s.fakeSampler.Persist(state)
	state.Ints([]int{1, 2})
}

func TestAResumedRunCannotChangeInSilence(t *testing.T) {
	options := engine.Options{Draws: 10, Out: filepath.Join(t.TempDir(), "run")}
	var shared atomic.Int64
	for _, model := range []engine.Model{
		altered{counting, "x", func(s *fakeSampler) engine.Sampler { return forgetful{s} }},
		fake{move: func(*fakeSampler) (float64, error) { return float64(shared.Add(1)), nil }},
	} {
		_, err := engine.Run(t.Context(), model, options)
		requireError(t, err, "could not be resumed")
	}
	run(t, autoregression(0.5, 1), options)
	_, err := engine.Resume(t.Context(), autoregression(0.501, 1), options.Out, engine.Options{Draws: 20})
	requireError(t, err, "first sweep")
	resume(t, autoregression(0.5+1e-15, 1), options.Out, engine.Options{Draws: 20})
}

func TestNewMaximaKeepTheRoundUnderWay(t *testing.T) {
	model, options := autoregression(0.97, 1), engine.Options{Seed: 1}
	whole := run(t, model, options)
	options.Out = filepath.Join(t.TempDir(), "run")
	enginetest.Interrupt(t, model, options, engine.DefaultWarmup+1100)
	enginetest.RequireSame(t, "more time", resume(t, model, options.Out, engine.Options{MaxTime: time.Hour, MaxDraws: 1e6}).Draws, whole.Draws)
}

func TestStoringNeedsTheRightModel(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	unsavable := altered{counting, "x", func(s *fakeSampler) engine.Sampler { return struct{ engine.Sampler }{s} }}
	_, err := engine.Run(t.Context(), unsavable, engine.Options{Draws: 10, Out: dir})
	requireError(t, err, "Persist")
	if _, err := os.Stat(dir); err == nil {
		t.Error("a refused run left a folder")
	}
	run(t, counting, engine.Options{Draws: 10, Out: dir})
	wrap := func(s *fakeSampler) engine.Sampler { return verbose{s} }
	_, err = engine.Resume(t.Context(), altered{counting, "y", wrap}, dir, engine.Options{Draws: 20})
	requireError(t, err, "other variables")
	_, err = engine.Resume(t.Context(), altered{counting, "x", wrap}, dir, engine.Options{Draws: 20})
	requireError(t, err, "does not fit")
	if kept := readBack(t, dir).Len(); kept != 10 {
		t.Errorf("a failed resume left %d draws of 10", kept)
	}
}
