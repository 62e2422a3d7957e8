package ar1noise

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models"
)

func prepared(t *testing.T, y []float64) *target {
	t.Helper()
	m, err := New(y, Config{})
	if err != nil {
		t.Fatal(err)
	}
	ready, err := m.prepared(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return ready
}

// twoStates is the sum of two hidden states of opposite beta, which give a mode each.
func twoStates(t *testing.T) []float64 {
	t.Helper()
	smooth := simulated(t, 150, models.Parameters{"omega2": {0.2}, "sigma2": {0.2}})
	y := make([]float64, len(smooth))
	for i := range y {
		y[i] = smooth[i] + float64(1-i%2*2)*smooth[len(y)-1-i]
	}
	return y
}

func TestMarginalWeighsTwoModesAlikeInEveryChain(t *testing.T) {
	y := twoStates(t)
	var want float64
	for chain := range 8 {
		var positive []float64
		for _, b := range runChain(t, y, Config{}, chain, 100, 4000)[beta] {
			positive = append(positive, (1+math.Copysign(1, b))/2)
		}
		got, se := batchMean(positive)
		if chain == 0 {
			want = got
		}
		if !(se > 0 && math.Abs(got-want) < 4*math.Sqrt2*se) {
			t.Errorf("chain %d has beta positive in %v ± %v of its draws, and chain 1 in %v", chain+1, got, se, want)
		}
	}
}

// Two long states of opposite beta give two narrow modes, one of them with no mass to speak of.
func TestNoRunSettlesInALesserMode(t *testing.T) {
	state := func(beta float64) []float64 {
		return simulated(t, 20_000, models.Parameters{"beta": {beta}, "omega2": {1 - beta*beta}, "sigma2": {1e-6}})
	}
	y := state(0.95)
	for i, x := range slices.Backward(state(-0.99)) {
		y[len(y)-1-i] += x
	}
	m := prepared(t, y)
	// The highest point of a grid, which owes nothing to the search for modes.
	best := evaluation{logTarget: math.Inf(-1)}
	for i := range 7 * 9 * 7 {
		var e evaluation
		m.evaluate(&e, point{float64(2*(i%7) - 6), 0.25 * float64(i/7%9-4), float64(i/63 - 5)})
		if e.logTarget > best.logTarget {
			best = e
		}
	}
	// Left to itself, the first marginal chain would end in the other mode.
	for sampler, warmup := range map[string]int{"marginal": 30, "gibbs": 0} {
		if got := runChain(t, y, Config{Sampler: sampler}, 0, warmup, 1)[beta][0]; math.Abs(got-best.system.Beta) > 0.02 {
			t.Errorf("%s has beta %.3f, and the posterior is highest near %.3f", sampler, got, best.system.Beta)
		}
	}
}

func TestTheVerdictIsToldOfBothModes(t *testing.T) {
	y := twoStates(t)
	ready := prepared(t, y)
	logDensity := ready.logDensity(t.Context())
	top, positive, total := logDensity(ready.modes[0].centre), 0.0, 0.0
	for i := range 60 * 24 * 24 {
		at := point{0.3*float64(i%60) - 8.85, 0.08*float64(i/60%24) - 1, 0.4*float64(i/1440) - 6}
		mass := math.Exp(logDensity(at) - top)
		total += mass
		if at[0] > 0 {
			positive += mass
		}
	}
	for sampler, passes := range map[string]bool{"marginal": true, "gibbs": false} {
		m, err := New(y, Config{Sampler: sampler})
		if err != nil {
			t.Fatal(err)
		}
		result, err := engine.Run(t.Context(), m, engine.Options{Chains: 4, Warmup: 100, Draws: 1000, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		s := result.Summary
		i := slices.IndexFunc(s.Modes, func(mode diag.Mode) bool { return mode.Values[beta].Value > 0 })
		if len(s.Modes) != 2 || i < 0 || s.Verdict.Passes() != passes {
			t.Fatalf("%s is %s, with the modes %+v", sampler, s.Verdict, s.Modes)
		}
		if mode := s.Modes[i]; math.Abs(mode.Mass-positive/total) > 4*mode.MassError {
			t.Errorf("a positive beta has mass %.3f ± %.3f, and %.3f by quadrature", mode.Mass, mode.MassError, positive/total)
		}
	}
}

// With gaps every evaluation is a pass over the series, and the search makes thousands.
func TestTheSearchCanBeCancelled(t *testing.T) {
	y := simulated(t, 1_000_000, nil)
	for i := 0; i < len(y); i += 7 {
		y[i] = math.NaN()
	}
	m, err := New(y, Config{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := m.prepared(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("the search ended with %v", err)
	}
}
