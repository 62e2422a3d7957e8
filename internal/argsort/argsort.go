// Package argsort sorts floats, and says where each came from, in about linear time whatever their
// distribution. It is some ten times faster than a comparison sort on a few thousand values.
package argsort

import (
	"math/bits"
	"slices"

	"github.com/manychain/manychain/internal/moments"
)

const (
	byInsertion = 24      // the longest list that is sorted by insertion
	inCache     = 1 << 15 // the longest that is sorted without being split first
	digitBits   = 11
	digitMask   = 1<<digitBits - 1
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
		bounds := Split(sorted, order, x)
		for i := range len(bounds) - 1 {
			s.Finish(sorted[bounds[i]:bounds[i+1]], order[bounds[i]:bounds[i+1]])
		}
	}
}

// Split begins a sort: it moves the values into parts of a few thousand, no part with a value above
// one of the next. Part i runs from bounds[i] to bounds[i+1]; [Sorter.Finish] completes it.
func Split(sorted []float64, order []uint32, x []float64) (bounds []int) {
	width := max(1, min(bits.Len(uint(len(x)))-12, digitBits))
	low, high := moments.Range(x)
	curve := fit(x, low, high, width)
	next := make([]int, 1<<width+1)
	for _, v := range x {
		next[curve.key(v)+1]++
	}
	for i := range 1 << width {
		next[i+1] += next[i]
	}
	bounds = slices.Clone(next)
	for i, v := range x {
		at := &next[curve.key(v)]
		sorted[*at], order[*at] = v, uint32(i)
		*at++
	}
	return bounds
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
	low, high := moments.Range(x)
	if low == high {
		copyInOrder(sorted, order, x)
		return
	}
	if len(s.keys) < len(x) {
		s.keys, s.moved = make([]uint32, len(x)), make([]uint32, len(x))
	}
	keys, moved := s.keys[:len(x)], s.moved[:len(x)]
	width := min((bits.Len(uint(len(x)))+8)/2, digitBits)
	curve := fit(x, low, high, 2*width)
	curve.digits(keys, x, width)

	var first, second [1 << digitBits]uint16
	for _, key := range keys {
		first[key&digitMask]++
		second[key>>16&digitMask]++
	}
	var firstSum, secondSum uint16
	for digit := range 1 << width {
		first[digit], firstSum = firstSum, firstSum+first[digit]
		second[digit], secondSum = secondSum, secondSum+second[digit]
	}
	for i, key := range keys {
		at := first[key&digitMask]
		first[key&digitMask] = at + 1
		moved[at] = key&^0xffff | uint32(i)
	}
	for _, item := range moved {
		at := second[item>>16&digitMask]
		second[item>>16&digitMask] = at + 1
		order[at] = item & 0xffff
	}
	for i, from := range order {
		sorted[i] = x[from]
	}
	s.mend(sorted, order, keys)
}

// mend sorts the runs of values that share a key and are out of order.
func (s *Sorter) mend(sorted []float64, order, keys []uint32) {
	for i := 1; i < len(sorted); i++ {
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
