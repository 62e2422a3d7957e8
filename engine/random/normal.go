package random

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// The ziggurat (Marsaglia and Tsang, 2000) covers the half bell with layers of equal area. With
// this many, 99.6% of draws cost one random word, one product and one comparison.
const (
	layers = vec.ZigguratLayers
	// tailStart is the width of the lowest rectangle at which the top layer ends at height 1.
	tailStart = 4.038849846109505
	// area is that of each layer: the lowest rectangle and the tail beyond it.
	area = 0.0012263246463530856
)

// Layer i is edges[i] wide and reaches from heights[i] to heights[i+1]. Layer 0 holds the tail too.
var edges, heights = buildZiggurat()

func buildZiggurat() (edges, heights [layers + 1]float64) {
	edges[1], heights[1] = tailStart, bell(tailStart)
	edges[0] = area / heights[1]
	for i := 2; i < layers; i++ {
		heights[i] = heights[i-1] + area/edges[i-1]
		edges[i] = math.Sqrt(-2 * elementary.Log(heights[i]))
	}
	heights[layers] = 1
	return edges, heights
}

func bell(x float64) float64 { return elementary.Exp(-x * x / 2) }

// candidate turns a random word into a layer and a signed position across it.
func candidate(word uint64) (layer uint64, x float64) {
	layer = word % layers
	return layer, float64(float64(int64(word)>>11) * 0x1p-52 * edges[layer])
}

// Normal returns a standard normal draw.
func (s *Stream) Normal() float64 {
	layer, x := candidate(s.Uint64())
	if math.Abs(x) < edges[layer+1] {
		return x
	}
	return s.normalAtEdge(layer, x)
}

// worthLanes is the number of draws from which it pays to seed a generator for each vector lane.
const worthLanes = 128

// Normals fills dst with standard normal draws, faster than repeated calls of [Stream.Normal].
func (s *Stream) Normals(dst []float64) {
	if len(dst) >= worthLanes {
		whole := len(dst) - len(dst)%vec.Lanes
		s.normalsInLanes(dst[:whole])
		dst = dst[whole:]
	}
	state := s.state
	for i := range dst {
		layer, x := candidate(state.output())
		state = state.next()
		if math.Abs(x) >= edges[layer+1] {
			s.state = state
			x = s.normalAtEdge(layer, x)
			state = s.state
		}
		dst[i] = x
	}
	s.state = state
}

func (s *Stream) normalsInLanes(dst []float64) {
	var generator vec.Generator
	state := s.state
	for i := range generator {
		generator[i], state = state.output(), state.next()
	}
	s.state = state
	generator.Ziggurat(dst, &edges)
	for ; len(dst) >= vec.Lanes; dst = dst[vec.Lanes:] {
		if !math.IsNaN(dst[0] + dst[1] + dst[2] + dst[3] + dst[4] + dst[5] + dst[6] + dst[7]) {
			continue
		}
		for i, x := range dst[:vec.Lanes] {
			if math.IsNaN(x) {
				// The kernel keeps only the layer of a candidate that fell in a layer's edge, so a new
				// position in that edge is drawn.
				layer, across := vec.Layer(x), float64(2*s.Uniform())-1
				dst[i] = s.normalAtEdge(layer, math.Copysign(edges[layer+1], across)+float64(across*(edges[layer]-edges[layer+1])))
			}
		}
	}
}

// normalAtEdge finishes a draw whose candidate is not wholly under the bell.
func (s *Stream) normalAtEdge(layer uint64, x float64) float64 {
	if layer == 0 {
		return math.Copysign(s.normalTail(tailStart, math.Inf(1)), x)
	}
	if heights[layer]+float64(s.Uniform()*(heights[layer+1]-heights[layer])) < bell(x) {
		return x
	}
	return s.Normal()
}

// TruncatedNormal returns a standard normal draw cut to the interval from lo to hi, or NaN if
// that is empty. Either end may be infinite, and the draw is quick however far out the interval is.
func (s *Stream) TruncatedNormal(lo, hi float64) float64 {
	switch {
	case !(lo <= hi):
		return math.NaN()
	case lo == hi:
		return lo
	case lo >= 0:
		return s.normalTail(lo, hi)
	case hi <= 0:
		return -s.normalTail(-hi, -lo)
	}
	// Either way about half the candidates, or more, are accepted.
	for hi-lo > 2.5 {
		x := s.Normal()
		if lo < x && x < hi {
			return x
		}
	}
	for {
		x := lo + float64(s.Uniform()*(hi-lo))
		if s.Uniform() < bell(x) {
			return x
		}
	}
}

// normalTail draws between 0 <= lo < hi by rejection from a cut exponential (Robert, 1995).
func (s *Stream) normalTail(lo, hi float64) float64 {
	rate := lo // This is the best rate, to the last bit, where its square could overflow.
	if lo < 1e9 {
		rate = (lo + math.Sqrt(float64(lo*lo)+4)) / 2
	}
	cut := elementary.Expm1(-rate * (hi - lo))
	for {
		excess := -elementary.Log1p(s.Uniform()*cut) / rate
		if s.Uniform() < bell(excess-1/rate) {
			return min(lo+excess, hi)
		}
	}
}
