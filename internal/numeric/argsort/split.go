package argsort

import (
	"math/bits"
	"slices"

	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/vecstat"
)

const (
	// Split makes at most this many parts, since each is a place in memory that it writes to.
	mostPartsBits = 11
	keysAtOnce    = 512
)

// Values fills sorted with the values of x in rising order, on so many cores and with hardly any
// scratch space. The slices have one length and do not overlap, and x holds no NaN.
func Values(sorted, x []float64, workers int) {
	if len(x) <= inCache {
		copy(sorted, x)
		slices.Sort(sorted)
		return
	}
	bounds := Split(sorted, nil, x, workers)
	parallel.Each(workers, len(bounds)-1, func(_, i int) { slices.Sort(sorted[bounds[i]:bounds[i+1]]) })
}

// Split begins a sort: it moves the values into parts of a few thousand, no part with a value above
// one of the next. Part i runs from bounds[i] to bounds[i+1]; [Sorter.Finish] completes it. Within
// a part the values keep their order, however many the workers. order may be nil.
func Split(sorted []float64, order []uint32, x []float64, workers int) (bounds []int) {
	workers = max(1, min(workers, len(x)/inCache))
	size := (len(x) + workers - 1) / workers
	shares := slices.Collect(slices.Chunk(x, size))
	extremes := make([]float64, 2*len(shares))
	parallel.Each(workers, len(shares), func(_, i int) { extremes[2*i], extremes[2*i+1] = vecstat.Range(shares[i]) })
	width := max(1, min(bits.Len(uint(len(x)))-12, mostPartsBits))
	curve := fit(x, slices.Min(extremes), slices.Max(extremes), width)

	// For each share and part: first a count, then the place that is written next.
	next := make([][]int, len(shares))
	parallel.Each(workers, len(shares), func(_, i int) { next[i] = countKeys(&curve, shares[i], 1<<width) })
	bounds = make([]int, 1<<width+1)
	for part := range 1 << width {
		at := bounds[part]
		for _, places := range next {
			places[part], at = at, at+places[part]
		}
		bounds[part+1] = at
	}
	parallel.Each(workers, len(shares), func(_, i int) { distribute(sorted, order, &curve, shares[i], i*size, next[i]) })
	return bounds
}

func countKeys(curve *vecstat.Curve, x []float64, parts int) []int {
	var keys [keysAtOnce]uint32
	counts := make([]int, parts)
	for block := range slices.Chunk(x, len(keys)) {
		curve.Keys(keys[:], block)
		for _, key := range keys[:len(block)] {
			counts[key]++
		}
	}
	return counts
}

// distribute moves each value to the next free place of its part. origin is the index of the first value in
// the whole list.
func distribute(sorted []float64, order []uint32, curve *vecstat.Curve, x []float64, origin int, next []int) {
	var keys [keysAtOnce]uint32
	for from := 0; from < len(x); from += len(keys) {
		block := x[from:min(len(x), from+len(keys))]
		curve.Keys(keys[:], block)
		for i, v := range block {
			at := next[keys[i]]
			next[keys[i]], sorted[at] = at+1, v
			if order != nil {
				order[at] = uint32(origin + from + i)
			}
		}
	}
}
