package continuous_test

import (
	"flag"
	"math"
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

var posteriors = flag.Int("posteriors", 12, "the number of simulated posteriors with several modes")

// simulateBumps returns a mode at the origin, where chains start, and one or two more. These lie 10 to 100
// of its sds away in some of the coordinates, and are up to three times as wide or narrow.
func simulateBumps(rand *random.Stream) (dimension, first int, modes []bump) {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rand.Uniform()) }
	dimension = int(between(1, 30))
	first = 1 + rand.IntN(min(dimension, 3))
	unit, side, total := between(0.1, 3), float64(2*rand.IntN(2)-1), 0.0
	modes = []bump{{between(1, 10), 0, unit}}
	for range 1 + rand.IntN(2) {
		modes, side = append(modes, bump{between(1, 10), side * unit * between(10, 100), unit * between(1.0/3, 3)}), -side
	}
	for _, m := range modes {
		total += m.mass
	}
	for k := range modes {
		modes[k].mass /= total
	}
	return dimension, first, modes
}

// The search is blind to a narrow mode that few climbs lead to, so some passes are false. The limit
// guards the rate that docs/modes.md gives.
func TestSimulatedModesSeldomPassFalsely(t *testing.T) {
	var wrong, failed int
	for i := range *posteriors {
		dimension, first, modes := simulateBumps(random.New(7, i))
		definition, _ := define(dimension, bumps(first, modes...))
		summary := run(t, definition, engine.Options{Seed: uint64(i), MaxDraws: 4000}).Summary
		mean := 0.0
		for _, m := range modes {
			mean += m.mass * m.centre
		}
		switch x := summary.Variables[0]; {
		case !summary.Verdict.Passes():
			failed++
			t.Logf("no pass for %.3g in %d of %d coordinates: %v", modes, first, dimension, summary.Reasons[0].Message)
		case math.Abs(x.Mean-mean) > 4.5*x.MCSEMean:
			wrong++
			t.Logf("a false pass for %.3g in %d of %d coordinates", modes, first, dimension)
		}
	}
	t.Logf("of %d runs, %d pass falsely and %d do not pass", *posteriors, wrong, failed)
	if wrong > 1+*posteriors/20 || failed > 1+*posteriors/20 {
		t.Error("that is too many")
	}
}
