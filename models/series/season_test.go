package series

import (
	"math"
	"slices"
	"testing"
)

func TestSeasonalDifference(t *testing.T) {
	raw := []float64{3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3, 2}
	p, err := Prepare(raw[:8], Preparation{Difference: 1, Season: 3})
	if want := []float64{6, 1, -4, 0}; err != nil || !slices.Equal(p.Values, want) || p.Start != 4 {
		t.Fatalf("got %+v, %v; want %v from 4", p, err, want)
	}
	if _, err := Prepare(raw, Preparation{Season: len(raw) - 1}); err == nil {
		t.Error("a season as long as the series was taken")
	}

	// The held-out path is longer than a season, so that it has to build on itself.
	for _, steps := range []Preparation{{Season: 4, Holdout: 6}, {Log: true, Difference: 2, Season: 3, Standardize: true, Holdout: 7}} {
		p, err := Prepare(raw, steps)
		if err != nil {
			t.Fatal(err)
		}
		restored := slices.Concat(p.Values, p.Holdout)
		for i, value := range p.Values {
			restored[i] = p.Restore(i, value)
		}
		p.RestorePath(restored[len(p.Values):])
		if !slices.EqualFunc(restored, raw[p.Start:], func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
			t.Errorf("%+v is undone to %v", steps, restored)
		}
	}
}
