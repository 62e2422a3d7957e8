package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

// The truth is ranked among draws that are far enough apart to be independent, since autocorrelation alone
// would pile the ranks up at both ends. A chain is thinned until its ESS is twice the number of those draws.
const (
	ranked    = 31
	spacing   = 12
	enoughESS = 2 * ranked
)

// outcome is the rank, from 0 to ranked, of each quantity in one trial.
type outcome struct {
	names []string
	ranks []int
	slow  bool
}

func (t Trial) run(ctx context.Context, s *random.Stream, options Options) (outcome, error) {
	if t.Model == nil || len(t.Truth) == 0 {
		return outcome{}, errors.New("a trial needs a Model and a Truth")
	}
	q, err := newQuantities(t)
	if err != nil {
		return outcome{}, err
	}
	truth := q.at(t.Truth)
	if i := slices.IndexFunc(truth, math.IsNaN); i >= 0 {
		return outcome{}, fmt.Errorf("the true value of %s is NaN", q.names[i])
	}
	traces, mixed, err := t.fit(ctx, q, s.Uint64(), options)
	if err != nil {
		return outcome{}, err
	}
	o := outcome{names: q.names, ranks: make([]int, len(truth)), slow: !mixed}
	for i, trace := range traces {
		o.ranks[i] = rank(s, truth[i], trace)
	}
	return o, nil
}

// fit returns each quantity's draws. It thins the chain until it mixes well enough, or until MaxThin is
// reached.
func (t Trial) fit(ctx context.Context, q *quantities, seed uint64, options Options) (traces [][]float64, mixed bool, err error) {
	for thin := 1; ; thin = min(4*thin, options.MaxThin) {
		draws, err := engine.Sample(ctx, t.Model, engine.Options{
			Chains: 1, Workers: 1, Seed: seed, Draws: ranked * spacing, Thin: thin,
			Warmup: max(options.Warmup, 4*spacing*thin),
		})
		if err != nil {
			return nil, false, err
		}
		if traces, err = q.traces(draws); err != nil {
			return nil, false, err
		}
		mixed = !slices.ContainsFunc(traces, mixesSlowly)
		if mixed || thin == options.MaxThin {
			return traces, mixed, nil
		}
	}
}

// mixesSlowly uses only whether each draw is above or below the median, so that heavy tails cannot mislead it.
func mixesSlowly(trace []float64) bool {
	sides := slices.Clone(trace)
	slices.Sort(sides)
	median := sides[len(sides)/2]
	for i, value := range trace {
		switch {
		case value < median:
			sides[i] = -1
		case value > median:
			sides[i] = 1
		default:
			sides[i] = 0
		}
	}
	return diag.ESS([][]float64{sides}) < enoughESS
}

// rank breaks ties at random, which keeps the rank of a discrete or constant quantity uniform.
func rank(s *random.Stream, truth float64, trace []float64) int {
	below, tied := 0, 0
	for i := spacing - 1; i < len(trace); i += spacing {
		if trace[i] < truth {
			below++
		} else if trace[i] == truth {
			tied++
		}
	}
	return below + s.IntN(tied+1)
}
