package nuts

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

const (
	// reach is the most that a fitted sd may exceed the draws' own. Where the gradient hardly
	// changes, it says nothing of how far away the density will begin to fall.
	reach = 30.0
)

// fitter fits a metric to a window. It seeks the coordinates in which the draws' gradients are
// nearest to those of a standard normal (Seyboldt, Carlson and Carpenter, 2026). For a normal
// posterior that is exact, however little of it the draws have explored.
type fitter struct {
	window *window
	metric *metric
	kind   Metric
	// gradientCost is in the products of a metric that take as long.
	gradientCost float64

	// The window's means and variances, of the positions x and of the gradients g.
	meanX, meanG, varianceX, varianceG []float64
	x, g, inverseScales, shrinks       []float64
	subspace                           subspace
}

// quality says what a fit rests on.
type quality struct {
	// effective is the slowest coordinate's effective number of draws, by its autocorrelation at lag 1.
	effective float64
	// agreement is the correlation of the whitened draws with their negated gradients. It is 1 for
	// a normal posterior, and 0 if unknown.
	agreement float64
}

func newFitter(w *window, m *metric, kind Metric, gradientCost float64) fitter {
	d, vector := m.dimension, linear.NewVector
	return fitter{
		window: w, metric: m, kind: kind, gradientCost: gradientCost,
		meanX: vector(d), meanG: vector(d), varianceX: vector(d), varianceG: vector(d),
		x: vector(d), g: vector(d), inverseScales: vector(d), shrinks: vector(maxRank(d, kind)),
		subspace: newSubspace(d, maxRank(d, kind), w.capacity()),
	}
}

func usable(spread float64) bool { return spread > 0 && finite.Is(spread) }

// fit leaves the metric as it is if the chain has hardly moved. steady says that the chain has been
// in the posterior for a while, so that the present metric is a fair one.
func (f *fitter) fit(steady bool) (q quality) {
	f.findMeans()
	f.findVariances()
	distinct, mixing := f.measureMixing()
	if distinct < 3 {
		return q
	}
	if steady && f.metric.directions.Rows > 0 {
		f.correctScales()
	} else {
		f.fitScales()
	}
	q = quality{effective: mixing * float64(f.window.length), agreement: f.fitDirections(distinct)}
	if steady {
		f.boostSlowest(distinct)
	}
	f.metric.assemble()
	return q
}

func (f *fitter) findMeans() {
	clear(f.meanX)
	clear(f.meanG)
	first, _ := f.window.draw(0)
	share := 1 / float64(f.window.length)
	for i := range f.window.length {
		x, g := f.window.draw(i)
		linear.AddScaled(f.x, x, -1, first) // so that a narrow posterior far from 0 keeps its digits
		linear.AddScaled(f.meanX, f.meanX, share, f.x)
		linear.AddScaled(f.meanG, f.meanG, share, g)
	}
	linear.AddScaled(f.meanX, f.meanX, 1, first)
}

// centre sets x and g to a draw's deviations from the means.
func (f *fitter) centre(draw int) {
	x, g := f.window.draw(draw)
	linear.AddScaled(f.x, x, -1, f.meanX)
	linear.AddScaled(f.g, g, -1, f.meanG)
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
	distinct, mixing = 1, 1
	for i := 1; i < n; i++ {
		before, _ := f.window.draw(i - 1)
		after, _ := f.window.draw(i)
		linear.AddScaled(f.x, after, -1, before)
		linear.AddProduct(jumps, jumps, 1/float64(n-1), f.x, f.x)
		if linear.Dot(f.x, f.x) > 0 {
			distinct++
		}
	}
	for i, variance := range f.varianceX[:f.metric.dimension] {
		if !usable(variance) {
			return distinct, 0
		}
		renewed := min(1, jumps[i]/(2*variance)) // one less the autocorrelation
		mixing = min(mixing, renewed/(2-renewed))
	}
	return distinct, mixing
}

// fitScales sets each scale to (var x / var g)^¼.
func (f *fitter) fitScales() {
	for i, variance := range f.varianceX[:f.metric.dimension] {
		if ratio := variance / f.varianceG[i]; usable(ratio) {
			f.metric.scales[i] = math.Sqrt(min(math.Sqrt(ratio), reach*reach*variance))
		} else if usable(variance) {
			f.metric.scales[i] = math.Sqrt(variance)
		}
	}
}

// correctScales fits the scales to what the present directions leave unexplained. One very narrow
// direction would otherwise shrink the scale of every coordinate that has a part in it.
func (f *fitter) correctScales() {
	f.findStretchedVariances()
	for i, variance := range f.varianceX[:f.metric.dimension] {
		if ratio := variance / f.varianceG[i]; usable(ratio) {
			f.metric.scales[i] *= math.Sqrt(min(math.Sqrt(ratio), reach*reach*variance))
		}
	}
}

// boostSlowest lengthens the steps of the coordinates that are still wider than a standard normal,
// such as a hierarchical sd. They need the longest trajectories, and among many coordinates a few
// can be made stiffer at little cost to the step size.
func (f *fitter) boostSlowest(distinct int) {
	f.findStretchedVariances()
	widths, stiffnesses := f.varianceX[:f.metric.dimension], f.varianceG
	widest, total := 0.0, 0.0
	for _, width := range widths {
		widest, total = max(widest, width), total+width
	}
	// Chance alone makes some coordinates this wide.
	usual := total / float64(len(widths)) * (1 + 6/math.Sqrt(float64(distinct)))
	best, least := widest, math.Inf(1)
	for limit := widest; limit > usual; limit *= 0.8 {
		strain := 0.0
		for i, width := range widths {
			stiffness := stiffnesses[i] * max(1, width/limit)
			strain += float64(stiffness * stiffness)
		}
		if cost := limit * math.Sqrt(strain); cost < least {
			best, least = limit, cost
		}
	}
	for i, width := range widths {
		if width > best {
			f.metric.boosts[i] = math.Sqrt(width / best)
		}
	}
}
