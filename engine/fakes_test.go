package engine_test

import (
	"math"
	"strings"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
)

// fake is a model of one variable, x, which move gives anew at each sweep.
type fake struct {
	start float64
	move  func(s *fakeSampler) (float64, error)
}

type fakeSampler struct {
	engine.Chain
	model  fake
	sweeps int
	x      float64
}

func (fake) Schema() chains.Schema { return chains.Schema{Names: []string{"x"}} }

func (m fake) Start(chain engine.Chain) (engine.Sampler, error) {
	return &fakeSampler{Chain: chain, model: m, x: m.start * chain.Rand.Normal()}, nil
}

func (s *fakeSampler) Step() (err error) {
	s.sweeps++
	s.x, err = s.model.move(s)
	return err
}

func (s *fakeSampler) Record(draw []float64) { draw[0] = s.x }

func (s *fakeSampler) Persist(state *engine.State) {
	state.Int(&s.sweeps)
	state.Float(&s.x)
}

// counting records the number of the sweep.
var counting = fake{move: func(s *fakeSampler) (float64, error) { return float64(s.sweeps), nil }}

// autoregression has a standard normal target, and starts with the given sd.
func autoregression(rho, start float64) fake {
	return fake{start, func(s *fakeSampler) (float64, error) { return rho*s.x + math.Sqrt(1-rho*rho)*s.Rand.Normal(), nil }}
}

// apart has chains that never agree.
var apart = fake{move: func(s *fakeSampler) (float64, error) { return float64(s.Index) + s.Rand.Normal(), nil }}

func run(t *testing.T, model engine.Model, options engine.Options) *engine.Result {
	t.Helper()
	result, err := engine.Run(t.Context(), model, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func resume(t *testing.T, model engine.Model, dir string, options engine.Options) *engine.Result {
	t.Helper()
	result, err := engine.Resume(t.Context(), model, dir, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func requireError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}
