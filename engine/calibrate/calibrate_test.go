package calibrate_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
)

func run(t *testing.T, simulate func(*random.Stream) calibrate.Trial, options calibrate.Options) *calibrate.Result {
	t.Helper()
	result, err := calibrate.Run(t.Context(), func(s *random.Stream) (calibrate.Trial, error) { return simulate(s), nil }, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// measured has x ~ N(0, 1) and y ~ N(x, 1), so that x | y ~ N(y/2, 1/2).
func measured(next func(s *random.Stream, x, y float64) float64) func(*random.Stream) calibrate.Trial {
	return func(s *random.Stream) calibrate.Trial {
		x := s.Normal()
		y := x + s.Normal()
		return calibrate.Trial{
			Model:         gibbs{named("x"), []float64{0}, func(s *random.Stream, state []float64) { state[0] = next(s, state[0], y) }},
			Truth:         calibrate.Values{"x": {x}},
			LogLikelihood: func(v calibrate.Values) float64 { return -square(y - v["x"][0]) },
		}
	}
}

func exact(s *random.Stream, _, y float64) float64 { return normal(s, y, 2) }

func TestTheResultSaysWhatIsOff(t *testing.T) {
	for want, next := range map[string]func(s *random.Stream, x, y float64) float64{
		"calibrated: the ranks look uniform":    exact,
		"x: the draws are too high":             func(s *random.Stream, _, y float64) float64 { return normal(s, y, 2) + 0.3 },
		"x: the draws are too low":              func(s *random.Stream, _, y float64) float64 { return normal(s, y, 2) - 0.3 },
		"x: the draws are too wide":             func(s *random.Stream, _, y float64) float64 { return y/2 + s.Normal() },
		"x: the draws are too narrow":           func(s *random.Stream, _, y float64) float64 { return y/2 + s.Normal()/2 },
		"log likelihood: the draws are too low": func(s *random.Stream, _, _ float64) float64 { return s.Normal() },
		"not calibrated":                        func(_ *random.Stream, x, _ float64) float64 { return x },
	} {
		if got := run(t, measured(next), calibrate.Options{Warmup: 1}).String(); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestASlowChainIsThinnedUntilItsRanksAreFair(t *testing.T) {
	const rho = 0.99
	slow := measured(func(s *random.Stream, x, y float64) float64 {
		return y/2 + rho*(x-y/2) + s.Normal()*math.Sqrt((1-rho*rho)/2)
	})
	if result := run(t, slow, calibrate.Options{}); !result.Passed() || result.Slow > 5 {
		t.Errorf("with thinning: %v", result)
	}
	if result := run(t, slow, calibrate.Options{MaxThin: 1}); result.Passed() || !strings.Contains(result.String(), "raise MaxThin") {
		t.Errorf("without thinning: %v", result)
	}
}

func TestTiesAndLabelsKeepRanksUniform(t *testing.T) {
	// The sampler keeps to one labelling, which the truth does not.
	draw := func(s *random.Stream, state []float64) {
		a, b := s.Normal(), s.Normal()
		copy(state, []float64{min(a, b), s.Uniform(), max(a, b), s.Uniform(), s.Uniform() / 2, float64(s.IntN(2))})
	}
	schema := named("b[1,1]", "b[1,2]", "b[2,1]", "b[2,2]", "w", "coin")
	schema.Labels = &chains.Labels{Families: []string{"b"}, Weight: "w"}
	result := run(t, func(s *random.Stream) calibrate.Trial {
		return calibrate.Trial{
			Model:      gibbs{schema, make([]float64, 6), draw},
			Truth:      calibrate.Values{"b": {s.Normal(), s.Uniform(), s.Normal(), s.Uniform()}, "w": {s.Uniform()}, "coin": {float64(s.IntN(2))}},
			Quantities: map[string]func(calibrate.Values) float64{"constant": func(calibrate.Values) float64 { return 1 }},
		}
	}, calibrate.Options{Warmup: 1})
	if !result.Passed() || result.Slow > 0 || len(result.Quantities) != 7 {
		t.Errorf("%d quantities: %v", len(result.Quantities), result)
	}
}

func TestARightSamplerFailsNoMoreOftenThanTheLevel(t *testing.T) {
	const repeats, level = 200, 0.1
	failures := 0.0
	for seed := range uint64(repeats) {
		if !run(t, measured(exact), calibrate.Options{Trials: 20, Warmup: 1, Level: level, Seed: seed}).Passed() {
			failures++
		}
	}
	if failures > repeats*level+2*math.Sqrt(repeats*level) {
		t.Errorf("%v of %d calibrations failed at level %v", failures, repeats, level)
	}
}

func TestTheSeedAloneFixesTheResult(t *testing.T) {
	with := func(seed uint64, workers int) *calibrate.Result {
		return run(t, measured(exact), calibrate.Options{Trials: 50, Seed: seed, Workers: workers})
	}
	if one := with(1, 1); !reflect.DeepEqual(one, with(1, 5)) || reflect.DeepEqual(one, with(2, 1)) {
		t.Error("the result depends on the workers, or not on the seed")
	}
}

func TestFaultyTrialsAreErrors(t *testing.T) {
	for want, spoil := range map[string]func(*random.Stream, *calibrate.Trial){
		"needs a Model and a Truth":                func(_ *random.Stream, t *calibrate.Trial) { t.Model = nil },
		`1 values of "z", but the model records 0`: func(_ *random.Stream, t *calibrate.Trial) { t.Truth["z"] = []float64{0} },
		"the true value of x is NaN":               func(_ *random.Stream, t *calibrate.Trial) { t.Truth["x"][0] = math.NaN() },
		"x is NaN in draw 1": func(s *random.Stream, t *calibrate.Trial) {
			*t = measured(func(*random.Stream, float64, float64) float64 { return math.NaN() })(s)
		},
		"the same quantities": func(s *random.Stream, t *calibrate.Trial) {
			if s.IntN(2) == 0 {
				t.LogLikelihood = nil
			}
		},
	} {
		_, err := calibrate.Run(t.Context(), func(s *random.Stream) (calibrate.Trial, error) {
			trial := measured(exact)(s)
			spoil(s, &trial)
			return trial, nil
		}, calibrate.Options{Trials: 20})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestBadOptionsAndCancellationAreErrors(t *testing.T) {
	simulate := func(s *random.Stream) (calibrate.Trial, error) { return measured(exact)(s), nil }
	for _, options := range []calibrate.Options{{Trials: 5}, {Level: 1}, {Workers: -1}} {
		if _, err := calibrate.Run(t.Context(), simulate, options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := calibrate.Run(ctx, simulate, calibrate.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got error %v after cancelling", err)
	}
}
