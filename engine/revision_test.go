package engine_test

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/testkit/enginetest"
)

// stepping adds its step at every sweep, so that a draw tells where its chain has been.
func stepping(step float64) fake {
	return fake{move: func(s *fakeSampler) (float64, error) { return s.x + step, nil }}
}

type revised struct{ *fakeSampler }

func (s revised) Persist(state *engine.State) {
	state.Revision("stepping", 2)
	verbose(s).Persist(state)
}

type placeable struct{ revised }

func (s placeable) Place(draw []float64) error {
	s.x = draw[0]
	return nil
}

func placeableModel(model fake) engine.Model {
	return altered{model, "x", func(s *fakeSampler) engine.Sampler { return placeable{revised{s}} }}
}

func TestAnotherRevisionWarmsUpAgainFromTheLastDraw(t *testing.T) {
	options := engine.Options{Chains: 2, Warmup: 10, Thin: 2, Draws: 2, Out: filepath.Join(t.TempDir(), "run")}
	run(t, stepping(1), options)
	result := resume(t, placeableModel(stepping(100)), options.Out, engine.Options{Draws: 4})
	if !strings.Contains(result.Note, "2 chains went on from their last draws") {
		t.Errorf("the note is %q", result.Note)
	}
	result = resume(t, placeableModel(stepping(100)), options.Out, engine.Options{Draws: 5})
	if got := result.Draws.Chain(0, 1); !slices.Equal(got, []float64{12, 14, 1214, 1414, 1614}) || result.Note != "" {
		t.Errorf("got %v, with the note %q", got, result.Note)
	}
}

func TestASamplerThatCannotBePlacedStartsAnew(t *testing.T) {
	options := engine.Options{Chains: 1, Warmup: 10, Draws: 2, Out: filepath.Join(t.TempDir(), "run")}
	run(t, stepping(1), options)
	model := altered{stepping(100), "x", func(s *fakeSampler) engine.Sampler { return revised{s} }}
	result := resume(t, model, options.Out, engine.Options{Draws: 3})
	if got := result.Draws.Chain(0, 0); !slices.Equal(got, []float64{11, 12, 1100}) || !strings.Contains(result.Note, "a new start") {
		t.Errorf("got %v, with the note %q", got, result.Note)
	}
}

func TestAnotherRevisionBeforeTheFirstDrawIsANewRun(t *testing.T) {
	options, model := engine.Options{Chains: 2, Warmup: 50, Draws: 20, Seed: 3}, placeableModel(autoregression(0.5, 1))
	want := run(t, model, options)
	options.Out = filepath.Join(t.TempDir(), "run")
	enginetest.Interrupt(t, counting, options, 5)
	result := resume(t, model, options.Out, engine.Options{})
	enginetest.RequireSame(t, "warming up again", result.Draws, want.Draws)
}

// centred records lp__ for a normal with that mean.
type centred struct {
	mean     float64
	revision int
}

type centredSampler struct {
	centred
	chain engine.Chain
	x     float64
}

func (centred) Schema() chains.Schema { return chains.Schema{Names: []string{"x", "lp__"}} }

func (m centred) Start(chain engine.Chain) (engine.Sampler, error) {
	return &centredSampler{centred: m, chain: chain}, nil
}

func (s *centredSampler) Step() error {
	s.x = s.mean + s.chain.Rand.Normal()
	return nil
}

func (s *centredSampler) Record(draw []float64) { draw[0], draw[1] = s.x, -(s.x-s.mean)*(s.x-s.mean)/2 }

func (s *centredSampler) Persist(state *engine.State) {
	state.Revision("centred", s.revision)
	state.Float(&s.x)
}

func (s *centredSampler) Place(draw []float64) error {
	s.x = draw[0]
	return nil
}

func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	names, err := fs.Glob(os.DirFS(dir), "*")
	files := map[string]string{}
	for _, name := range names {
		content, readErr := os.ReadFile(filepath.Join(dir, name))
		files[name], err = string(content), errors.Join(err, readErr)
	}
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestAnotherRevisionOfAnotherPosteriorIsRefused(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	run(t, centred{0, 1}, engine.Options{Draws: 10, Out: dir})
	before := filesIn(t, dir)
	_, err := engine.Resume(t.Context(), centred{1, 2}, dir, engine.Options{Draws: 20})
	requireError(t, err, "lp__")
	if !maps.Equal(filesIn(t, dir), before) {
		t.Error("the refused resume changed the run")
	}
	resume(t, centred{0, 2}, dir, engine.Options{Draws: 20})
}

func TestAResumeThatFailsLateLeavesTheRunAsItWas(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	run(t, counting, engine.Options{Chains: 1, Warmup: 5, Draws: 10, Out: dir})
	before, size := filesIn(t, dir), func() int64 {
		info, _ := os.Stat(filepath.Join(dir, "draws.bin"))
		return info.Size()
	}
	failsOnceSaved := fake{move: func(s *fakeSampler) (float64, error) {
		if size() > int64(len(before["draws.bin"])) {
			return 0, errors.New("out of luck")
		}
		time.Sleep(time.Millisecond)
		return float64(s.sweeps), nil
	}}
	_, err := engine.Resume(t.Context(), failsOnceSaved, dir, engine.Options{Draws: 1e6})
	requireError(t, err, "out of luck")
	if !maps.Equal(filesIn(t, dir), before) {
		t.Error("the failed resume changed the run")
	}
}

var leaked []float64

func TestAllocationsAreCountedInTotal(t *testing.T) {
	once := fake{move: func(s *fakeSampler) (float64, error) {
		if s.sweeps == 333 {
			leaked = make([]float64, s.sweeps)
		}
		return float64(len(leaked)), nil
	}}
	if got := enginetest.Allocations(t, once, 200); got != 1 {
		t.Errorf("counted %d allocations, want 1", got)
	}
}
