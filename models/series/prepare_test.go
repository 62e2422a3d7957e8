package series

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/internal/testkit/rapidtest"
)

var nan = math.NaN()

func near(a, b float64) bool {
	return math.Abs(a-b) <= 1e-9*(1+math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
}

func TestPrepare(t *testing.T) {
	for name, c := range map[string]struct {
		raw           []float64
		steps         Preparation
		want, holdout []float64
		start         int
	}{
		"log":               {[]float64{1, nan, math.E}, Preparation{Log: true}, []float64{0, nan, 1}, nil, 0},
		"second difference": {[]float64{1, 2, 4, 9, 10}, Preparation{Difference: 2}, []float64{1, 3, -4}, nil, 2},
		"squares":           {[]float64{1, 4, 9, 16}, Preparation{Difference: 2}, []float64{2, 2}, nil, 2},
		"odd window":        {[]float64{3, 6, 0, 12, 3}, Preparation{Smooth: 3}, []float64{3, 6, 5}, nil, 1},
		"even window":       {[]float64{8, 0, 4, 0, 0, 32}, Preparation{Smooth: 4}, []float64{2, 5}, nil, 2},
		"gap in a window":   {[]float64{3, 6, 0, nan, 3, 3, 9}, Preparation{Smooth: 3}, []float64{3, nan, nan, nan, 5}, nil, 1},
		"spike":             {[]float64{3e30, 1, 2, 3, 7}, Preparation{Smooth: 3}, []float64{1e30, 2, 4}, nil, 1},
		"holdout is unseen": {[]float64{1, nan, 3, 5, 103}, Preparation{Standardize: true, Holdout: 1}, []float64{-1, nan, 0, 1}, []float64{50}, 0},
		"offset":            {[]float64{1e15 + 1, 1e15 + 2, 1e15 + 3}, Preparation{Standardize: true}, []float64{-1, 0, 1}, nil, 0},
	} {
		raw := slices.Clone(c.raw)
		got, err := Prepare(raw, c.steps)
		if err != nil {
			t.Fatal(name, err)
		}
		if !slices.EqualFunc(got.Values, c.want, near) || !slices.EqualFunc(got.Holdout, c.holdout, near) || got.Start != c.start {
			t.Errorf("%s: got %v, then %v, from %d", name, got.Values, got.Holdout, got.Start)
		}
		if !slices.EqualFunc(raw, c.raw, near) {
			t.Errorf("%s changed the raw series", name)
		}
	}
}

func TestRestoringUndoesPreparing(t *testing.T) {
	raw := datasets.Lynx()
	rapidtest.Check(t, func(t *rapid.T) {
		steps := Preparation{
			Log: rapid.Bool().Draw(t, "log"), Difference: rapid.IntRange(0, 3).Draw(t, "difference"), Smooth: rapid.IntRange(0, 13).Draw(t, "smooth"),
			Standardize: rapid.Bool().Draw(t, "standardize"), Holdout: rapid.IntRange(0, 6).Draw(t, "holdout"),
		}
		p, err := Prepare(raw, steps)
		if err != nil {
			t.Fatal(err)
		}
		all := slices.Concat(p.Values, p.Holdout)
		for i, value := range all {
			if !near(p.Restore(i, value), p.Observed(i)) || steps.Smooth < 2 && p.Observed(i) != raw[p.Start+i] {
				t.Fatalf("point %d is restored to %g; observed %g", i, p.Restore(i, value), p.Observed(i))
			}
		}
		path := slices.Clone(p.Holdout)
		p.RestorePath(path)
		for step, value := range path {
			if want := p.Observed(len(p.Values) + step); !near(value, want) {
				t.Fatalf("step %d is restored to %g, want %g", step+1, value, want)
			}
		}
		if !math.IsNaN(p.Observed(len(all))) {
			t.Fatal("a value is observed past the end")
		}
	})
}

func TestPathBuildsOnItselfAndNotOnTheHoldout(t *testing.T) {
	p, err := Prepare([]float64{1, 2, 5, 500, 900}, Preparation{Difference: 1, Holdout: 2})
	if err != nil {
		t.Fatal(err)
	}
	path := []float64{1, 1, 1}
	p.RestorePath(path)
	if !slices.Equal(path, []float64{6, 7, 8}) {
		t.Errorf("got %v", path)
	}
}

func TestPrepareRefuses(t *testing.T) {
	few := []float64{1, 3, 2, 5}
	for _, c := range []struct {
		raw   []float64
		steps Preparation
		word  string
	}{
		{nil, Preparation{}, "2 values"},
		{few, Preparation{Difference: -1}, "difference"},
		{few, Preparation{Difference: 3}, "too few"},
		{few, Preparation{Smooth: -1}, "smooth"},
		{few, Preparation{Smooth: math.MaxInt}, "too few"},
		{few, Preparation{Holdout: -1}, "holdout"},
		{few, Preparation{Holdout: 3}, "holdout"},
		{[]float64{2, nan, 2}, Preparation{}, "constant"},
		{[]float64{2, nan, 2, 7}, Preparation{Standardize: true, Holdout: 1}, "constant"},
		{[]float64{0.1, 0.2, 0.3, 0.4, 0.5}, Preparation{Difference: 1, Standardize: true}, "constant"},
		{[]float64{nan, nan}, Preparation{}, "missing"},
		{[]float64{1e308, -1e308, 1e308}, Preparation{Difference: 1}, "overflows"},
	} {
		if _, err := Prepare(c.raw, c.steps); err == nil || !strings.Contains(err.Error(), c.word) {
			t.Errorf("%v with %+v: got %v, want %q", c.raw, c.steps, err, c.word)
		}
	}
	for _, bad := range []float64{0, -3, math.Inf(1)} {
		_, err := Prepare([]float64{1, 2, bad}, Preparation{Log: true})
		if located, ok := errors.AsType[*ValueError](err); !ok || located.Index != 2 {
			t.Errorf("the log of %g gives %v", bad, err)
		}
	}
}
