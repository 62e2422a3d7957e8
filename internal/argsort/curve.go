package argsort

import (
	"math"
	"math/bits"
	"slices"
)

// curve maps values to keys without ever reversing two. It is linear near the centre and
// logarithmic far from it, so that heavy tails and large offsets still spread over many keys.
type curve struct {
	centre, scale float64
	lowest        uint64
	shift         uint64
}

// fit returns a curve that spreads x, whose extremes are given, over keys of this many bits.
func fit(x []float64, low, high float64, width int) curve {
	var sample [9]float64
	for i := range sample {
		sample[i] = x[(2*i+1)*len(x)/(2*len(sample))]
	}
	slices.Sort(sample[:])
	c := curve{centre: sample[4], scale: sample[6] - sample[2]}
	if !(c.scale <= math.MaxFloat64) {
		c = curve{}
	}
	c.lowest = c.height(low)
	c.shift = uint64(max(0, bits.Len64(c.height(high)-c.lowest)-width))
	return c
}

// height uses a positive float's bits as its logarithm. The result is in two's complement.
func (c *curve) height(v float64) uint64 {
	distance := v - c.centre
	size := math.Float64bits(math.Abs(distance)+c.scale) - math.Float64bits(c.scale)
	sign := uint64(int64(math.Float64bits(distance)) >> 63)
	return size ^ sign - sign
}

func (c *curve) key(v float64) uint64 { return (c.height(v) - c.lowest) >> (c.shift & 63) }

// digits gives each key as two digits of this width, one in either half of a word.
func (c *curve) digits(keys []uint32, x []float64, width int) {
	for i, v := range x {
		key := uint32(c.key(v))
		keys[i] = key>>(width&31)<<16 | key&(1<<(width&31)-1)
	}
}
