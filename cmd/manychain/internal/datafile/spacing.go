package datafile

import (
	"math"
	"slices"
)

// spacing describes the numbers of a column's first rows.
type spacing struct {
	whole, ordered bool
	low, high      float64
	step           float64 // what two steps in three come to, or 0
	even           bool    // two steps in three are within a fifth of the median, which is 1 at most
}

func (t *table) spacing(column int) spacing {
	s := spacing{whole: true, low: math.Inf(1), high: math.Inf(-1)}
	var steps []float64
	previous := math.NaN()
	for _, r := range t.rows {
		x, ok := timeNumber(r.cell(column))
		if !ok {
			continue
		}
		if !math.IsNaN(previous) {
			steps = append(steps, x-previous)
		}
		s.whole, s.low, s.high, previous = s.whole && x == math.Trunc(x), min(s.low, x), max(s.high, x), x
	}
	if len(steps) == 0 {
		return s
	}
	slices.Sort(steps)
	s.ordered = s.low < s.high && (steps[0] >= 0 || steps[len(steps)-1] <= 0)
	usual := steps[len(steps)/2]
	uneven := slices.DeleteFunc(slices.Clone(steps), func(step float64) bool { return math.Abs(step-usual) < math.Abs(usual)/5 })
	s.even = len(steps) > 2 && 3*len(uneven) <= len(steps) && math.Abs(usual) <= 1
	if others := slices.DeleteFunc(slices.Clone(steps), func(step float64) bool { return step == usual }); 3*len(others) <= len(steps) {
		s.step = math.Abs(usual)
	}
	if len(steps) < 3 && s.step > 10 {
		s.step = 0 // So few numbers are evenly spaced by chance.
	}
	return s
}

func isYear(x float64) bool { return x >= 1000 && x <= 2200 }

func (s spacing) years() bool { return s.whole && s.step > 0 && isYear(s.low) && isYear(s.high) }

func (s spacing) decimalYears() bool {
	return !s.whole && s.ordered && s.even && s.low >= 1600 && isYear(s.high)
}

func (s spacing) counts() bool { return s.whole && s.step == 1 && !s.years() }
