package diag

import (
	"slices"
	"testing"
)

func TestTiesShareAScoreAcrossSpans(t *testing.T) {
	// Runs end at a span's edge, begin at one, straddle one by a single value, and cover a whole span.
	runs := slices.Concat([]int{span - 2, 2, 2}, slices.Repeat([]int{1}, span-3), []int{2, 3 * span, 1})
	var sorted []float64
	var order []uint32
	for value, length := range runs {
		for range length {
			sorted, order = append(sorted, float64(value)), append(order, uint32(len(order)))
		}
	}
	workers := team{t.Context(), 3}
	scores, got := newNormalScores(workers, len(sorted)), make([]float64, len(sorted))
	if distinct := scores.assign(workers, got, sorted, order); distinct != len(runs) {
		t.Errorf("counted %d different values among %d", distinct, len(runs))
	}
	first := 0
	for _, length := range runs {
		if run := got[first:][:length]; slices.Min(run) != slices.Max(run) || run[0] != scores.shared(first, first+length-1) {
			t.Fatalf("the run of %d from %d has wrong scores", length, first)
		}
		first += length
	}
}
