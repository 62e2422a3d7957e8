package nuts

import (
	"math"
	"strings"
	"testing"

	"github.com/manychain/manychain/engine/random"
)

func TestFaultsAreNamed(t *testing.T) {
	for _, c := range []struct {
		dimension int
		start     []float64
		options   Options
		want      string
	}{
		{0, nil, Options{}, "at least one parameter"},
		{2, []float64{0}, Options{}, "1 numbers was given for 2"},
		{1, []float64{1000}, Options{}, "not finite at the starting point"},
		{1, []float64{0}, Options{Metric: "full"}, `no metric "full"`},
		{denseLimit + 1, nil, Options{Metric: Dense}, "use low-rank or diagonal"},
		{1, []float64{0}, Options{TargetAcceptance: math.NaN()}, "not between 0 and 1"},
		{1, []float64{0}, Options{MaxTreeDepth: depthLimit + 1}, "not between 1 and 30"},
	} {
		target := logGammas(c.dimension, 1)
		if _, err := New(&target, random.New(1, 0), c.start, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("the error is %v, want one with %q", err, c.want)
		}
	}
}

func TestADensityThatRefusesEveryMoveDoesNotHang(t *testing.T) {
	spike := density{dimension: 2, function: func(_, x []float64) float64 {
		if x[0] != 0 {
			return math.NaN()
		}
		return 0
	}}
	s, err := New(&spike, random.New(1, 0), []float64{0, 0}, Options{Warmup: 300})
	if err != nil {
		t.Fatal(err)
	}
	for range 310 {
		step(t, s)
	}
	if last := s.Last(); !last.Divergent || !(last.StepSize > 0) || s.Position()[0] != 0 {
		t.Errorf("the chain is at %v after %+v", s.Position(), last)
	}
}
