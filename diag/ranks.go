package diag

import (
	"math"
	"sort"
	"sync/atomic"

	"gonum.org/v1/gonum/mathext"

	"github.com/manychain/manychain/internal/numeric/quantile"
	"github.com/manychain/manychain/internal/numeric/vecstat"
)

// normalScores holds the lower half of the normal scores of an even number of ranks; the upper
// half mirrors it. All variables share one.
type normalScores []float64

func newNormalScores(t team, ranks int) normalScores {
	scores := make(normalScores, ranks/2)
	t.spans(len(scores), span, func(_, from, to int) {
		for i := from; i < to; i++ {
			scores[i] = scores.compute(float64(i))
		}
	})
	return scores
}

// compute returns Blom's score for a place counted from 0.
func (s normalScores) compute(place float64) float64 {
	return mathext.NormalQuantile((place + 1 - 3.0/8) / (float64(2*len(s)) + 1.0/4))
}

// shared returns the score of the tied places first to last.
func (s normalScores) shared(first, last int) float64 {
	middle := (first + last) / 2
	switch {
	case (first+last)%2 == 1:
		return s.compute(float64(middle) + 0.5)
	case middle < len(s):
		return s[middle]
	}
	return -s[2*len(s)-1-middle]
}

// assign gives dst[order[i]] the score of sorted[i], and returns the number of different values.
func (s normalScores) assign(t team, dst, sorted []float64, order []uint32) (distinct int) {
	t.spans(len(s), span, func(_, from, to int) {
		for i := from; i < to; i++ {
			dst[order[i]], dst[order[len(order)-1-i]] = s[i], -s[i]
		}
	})
	var repeats atomic.Int64
	t.spans(len(sorted), span, func(_, from, to int) { repeats.Add(int64(s.shareTies(dst, sorted, order, from, to))) })
	return len(sorted) - int(repeats.Load())
}

// shareTies gives one score to each run of equal values that begins in sorted[from:to], and counts
// the values that repeat another.
func (s normalScores) shareTies(dst, sorted []float64, order []uint32, from, to int) (repeats int) {
	for from > 0 && from < to && sorted[from] == sorted[from-1] {
		from++
	}
	end := min(to+1, len(sorted))
	for last := from + 1; last < end; last++ {
		if sorted[last] != sorted[last-1] {
			last += vecstat.Rising(sorted[last:end]) - 1
			continue
		}
		first := last - 1
		for last+1 < len(sorted) && sorted[last+1] == sorted[first] {
			last++
		}
		score := s.shared(first, last)
		for _, at := range order[first : last+1] {
			dst[at] = score
		}
		repeats += last - first
	}
	return repeats
}

// nearest returns where the count sorted values that lie nearest to centre begin.
func nearest(sorted []float64, centre float64, count int) int {
	return sort.Search(len(sorted)-count, func(i int) bool { return centre-sorted[i] <= sorted[i+count]-centre })
}

// medianAndMAD returns the median of sorted values and their scaled median distance from it.
func medianAndMAD(sorted []float64) (median, mad float64) {
	median = quantile.Sorted(sorted, 0.5)
	reach := func(count int) float64 {
		first := nearest(sorted, median, count)
		return max(median-sorted[first], sorted[first+count-1]-median)
	}
	return median, 1.4826 * (reach((len(sorted)+1)/2)/2 + reach(len(sorted)/2+1)/2)
}

// fold sorts the distances of sorted values from a finite centre, and reorders their indices with them. No
// real sort is needed, since the farthest of the remaining values is always at one of their two ends.
func fold(t team, distances []float64, foldedOrder []uint32, sorted []float64, order []uint32, centre float64) {
	// peel places the farthest of the values first to first+place, and returns where the rest begin.
	peel := func(first, place int) int {
		left := 0
		if centre-sorted[first] > sorted[first+place]-centre {
			left = 1
		}
		at := first + place&(left-1) // a branch here would be mispredicted half the time
		distances[place], foldedOrder[place] = math.Abs(sorted[at]-centre), order[at]
		return first + left
	}
	t.spans(len(sorted), span, func(_, from, to int) {
		// Each step waits for the one before, so four runs of steps are interleaved.
		run := (to - from) / 4
		a, b, c, d := nearest(sorted, centre, from+run), nearest(sorted, centre, from+2*run), nearest(sorted, centre, from+3*run), nearest(sorted, centre, to)
		for place := to - 1; place >= from+4*run; place-- {
			d = peel(d, place)
		}
		for place := from + run - 1; place >= from; place-- {
			a, b, c, d = peel(a, place), peel(b, place+run), peel(c, place+2*run), peel(d, place+3*run)
		}
	})
}
