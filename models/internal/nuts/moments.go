package nuts

import (
	"math"
	"slices"

	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

// steepest is the most that a draw's squared gradient counts for, as a multiple of the median.
const steepest = 2

// weighDraws gives less weight to the draws with the steepest gradients. One from a funnel's neck
// would otherwise shrink the metric for all the rest. A normal posterior gives the same fit
// whatever the weights.
func (f *fitter) weighDraws() {
	n := f.window.length
	weights, sorted := f.weights[:n], f.sorted[:n]
	for i := range weights {
		_, g := f.window.draw(i)
		f.metric.whiten(&point{gradient: g, force: f.g})
		weights[i] = linear.Dot(f.g, f.g)
	}
	copy(sorted, weights)
	slices.Sort(sorted)
	limit := steepest * sorted[n/2]
	for i, squared := range weights {
		weights[i] = 1
		if usable(limit) && usable(squared) && squared > limit {
			weights[i] = limit / squared
		}
	}
}

// findMeans sets meanX and meanG.
func (f *fitter) findMeans() {
	clear(f.meanX)
	clear(f.meanG)
	first, _ := f.window.draw(0)
	weights, total := f.weights[:f.window.length], 0.0
	for _, weight := range weights {
		total += weight
	}
	for i, weight := range weights {
		x, g := f.window.draw(i)
		linear.AddScaled(f.x, x, -1, first) // so that a narrow posterior far from 0 keeps its digits
		linear.AddScaled(f.meanX, f.meanX, weight/total, f.x)
		linear.AddScaled(f.meanG, f.meanG, weight/total, g)
	}
	linear.AddScaled(f.meanX, f.meanX, 1, first)
}

// centre sets x and g to a draw's deviations from the means, times the root of its weight.
func (f *fitter) centre(draw int) {
	x, g := f.window.draw(draw)
	linear.AddScaled(f.x, x, -1, f.meanX)
	linear.AddScaled(f.g, g, -1, f.meanG)
	if weight := f.weights[draw]; weight < 1 {
		linear.Scale(f.x, math.Sqrt(weight))
		linear.Scale(f.g, math.Sqrt(weight))
	}
}

// scale is centre in the metric's scaled coordinates. It needs invertScales first.
func (f *fitter) scale(draw int) {
	f.centre(draw)
	linear.Multiply(f.x, f.x, f.inverseScales)
	linear.Multiply(f.g, f.g, f.metric.scales)
}

func (f *fitter) invertScales() {
	for i, scale := range f.metric.scales[:f.metric.dimension] {
		f.inverseScales[i] = 1 / scale
	}
}

func (f *fitter) addSquares() {
	share := 1 / float64(f.window.length)
	linear.AddProduct(f.varianceX, f.varianceX, share, f.x, f.x)
	linear.AddProduct(f.varianceG, f.varianceG, share, f.g, f.g)
}

func (f *fitter) findVariances() {
	clear(f.varianceX)
	clear(f.varianceG)
	for i := range f.window.length {
		f.centre(i)
		f.addSquares()
	}
}

// findStretchedVariances is findVariances in the coordinates that the scales and the directions whiten.
func (f *fitter) findStretchedVariances() {
	m := f.metric
	f.invertScales()
	for j, stretch := range m.stretches {
		f.shrinks[j] = 1/(1+stretch) - 1
	}
	clear(f.varianceX)
	clear(f.varianceG)
	for i := range f.window.length {
		f.scale(i)
		m.stretch(f.x, f.shrinks)
		m.stretch(f.g, m.stretches)
		f.addSquares()
	}
}

// measureMixing counts the distinct draws, and returns the share that is effective in the slowest coordinate.
func (f *fitter) measureMixing() (distinct int, mixing float64) {
	jumps, n := f.g, f.window.length
	clear(jumps)
	distinct = 1
	for i := 1; i < n; i++ {
		before, _ := f.window.draw(i - 1)
		after, _ := f.window.draw(i)
		linear.AddScaled(f.x, after, -1, before)
		linear.AddProduct(jumps, jumps, 1/float64(n-1), f.x, f.x)
		if linear.Dot(f.x, f.x) > 0 {
			distinct++
		}
	}
	shares := jumps[:f.metric.dimension]
	for i, variance := range f.varianceX[:len(shares)] {
		renewed := 0.0 // one less the autocorrelation
		if usable(variance) {
			renewed = min(1, jumps[i]/(2*variance))
		}
		shares[i] = renewed / (2 - renewed)
	}
	mixing = slices.Min(shares)
	f.listSlowest(shares)
	return distinct, mixing
}

// slow is the effective share of the draws under which a coordinate is worth a scaling.
const slow = 0.4

// listSlowest overwrites the effective shares that it is given.
func (f *fitter) listSlowest(shares []float64) {
	f.slowest = f.slowest[:0]
	for len(f.slowest) < mostScalings {
		i := slices.Index(shares, slices.Min(shares))
		if i < 0 || shares[i] >= slow {
			return
		}
		f.slowest, shares[i] = append(f.slowest, i), 1
	}
}
