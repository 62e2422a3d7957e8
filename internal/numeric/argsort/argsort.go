// Package argsort sorts floats, and says where each came from, in about linear time whatever their
// distribution. It is some ten times faster than a comparison sort on a few thousand values.
package argsort

import (
	"math"
	"math/bits"
	"slices"

	"github.com/manychain/manychain/internal/numeric/vecstat"
)

const (
	byInsertion = 24      // the longest list that is sorted by insertion
	inCache     = 1 << 15 // the longest that is sorted without being split first
	// A key is two digits: the low one of fixed width, the high one as wide as the list needs.
	lowBits  = 10
	lowMask  = 1<<lowBits - 1
	highBits = 12
	highMask = 1<<highBits - 1
)

// Sorter holds scratch space. Its zero value is ready for use by one goroutine.
type Sorter struct {
	keys, moved []uint32
	// Finish sorts copies, with a Sorter of its own since it may be called during a sort.
	values  []float64
	origins []uint32
	inner   *Sorter
}

// Sort fills sorted with the values of x in rising order, and order with their indices in x. The
// three slices have one length and do not overlap, and x holds no NaN.
func (s *Sorter) Sort(sorted []float64, order []uint32, x []float64) {
	switch {
	case len(x) <= byInsertion:
		copyInOrder(sorted, order, x)
		insertion(sorted, order)
	case len(x) <= inCache:
		s.radix(sorted, order, x)
	default:
		bounds := Split(sorted, order, x, 1)
		for i := range len(bounds) - 1 {
			s.Finish(sorted[bounds[i]:bounds[i+1]], order[bounds[i]:bounds[i+1]])
		}
	}
}

// fit returns a curve that spreads x, whose extremes are given, over keys of this many bits, however
// heavy its tails or large its offset.
func fit(x []float64, low, high float64, width int) vecstat.Curve {
	var sample [9]float64
	for i := range sample {
		sample[i] = x[(2*i+1)*len(x)/(2*len(sample))]
	}
	slices.Sort(sample[:])
	curve := vecstat.Curve{Centre: sample[4], Scale: math.Abs(sample[6] - sample[2])}
	if !(curve.Scale <= math.MaxFloat64) {
		curve = vecstat.Curve{}
	}
	curve.Lowest = curve.Height(low)
	curve.Shift = uint64(max(0, bits.Len64(curve.Height(high)-curve.Lowest)-width))
	return curve
}

// Finish sorts values in place, and moves the entries of order with them.
func (s *Sorter) Finish(values []float64, order []uint32) {
	if len(values) <= byInsertion {
		insertion(values, order)
		return
	}
	if slices.IsSorted(values) {
		return
	}
	if s.inner == nil {
		s.inner = new(Sorter)
	}
	s.values, s.origins = append(s.values[:0], values...), append(s.origins[:0], order...)
	s.inner.Sort(values, order, s.values)
	for i, from := range order {
		order[i] = s.origins[from]
	}
}

// radix sorts by a key of two digits, which is long enough that few different values share one.
func (s *Sorter) radix(sorted []float64, order []uint32, x []float64) {
	low, high := vecstat.Range(x)
	if low == high {
		copyInOrder(sorted, order, x)
		return
	}
	if len(s.keys) < len(x) {
		s.keys, s.moved = make([]uint32, len(x)), make([]uint32, len(x))
	}
	keys, moved := s.keys[:len(x)], s.moved[:len(x)]
	width := min(bits.Len(uint(len(x)))-2, highBits)
	curve := fit(x, low, high, lowBits+width)
	curve.Keys(keys, x)

	var lows [1 << lowBits]uint16
	var highs [1 << highBits]uint16
	for _, key := range keys {
		lows[key&lowMask]++
		highs[key>>lowBits&highMask]++
	}
	countsToPlaces(lows[:])
	countsToPlaces(highs[:1<<width])
	for i, key := range keys {
		at := lows[key&lowMask]
		lows[key&lowMask] = at + 1
		moved[at] = key>>lowBits<<16 | uint32(i)
	}
	for _, item := range moved {
		at := highs[item>>16&highMask]
		highs[item>>16&highMask] = at + 1
		order[at] = item & 0xffff
	}
	for i, from := range order {
		sorted[i] = x[from]
	}
	s.sortTies(sorted, order, keys)
}

// sortTies sorts each run of values that share a key and are out of order.
func (s *Sorter) sortTies(sorted []float64, order, keys []uint32) {
	for i := 1; i < len(sorted); i++ {
		if sorted[i] > sorted[i-1] {
			i += vecstat.Rising(sorted[i:]) - 1
		}
		if sorted[i] >= sorted[i-1] {
			continue
		}
		key, from := keys[order[i]], i-1
		for from > 0 && keys[order[from-1]] == key {
			from--
		}
		for i+1 < len(sorted) && keys[order[i+1]] == key {
			i++
		}
		s.Finish(sorted[from:i+1], order[from:i+1])
	}
}

func countsToPlaces(counts []uint16) {
	var place uint16
	for i, count := range counts {
		counts[i], place = place, place+count
	}
}

func copyInOrder(sorted []float64, order []uint32, x []float64) {
	for i, v := range x {
		sorted[i], order[i] = v, uint32(i)
	}
}

func insertion(values []float64, order []uint32) {
	for i := 1; i < len(values); i++ {
		value, origin, j := values[i], order[i], i
		for ; j > 0 && values[j-1] > value; j-- {
			values[j], order[j] = values[j-1], order[j-1]
		}
		values[j], order[j] = value, origin
	}
}
