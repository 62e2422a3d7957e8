package nuts

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

// reach is the most that a fitted sd may be, as a multiple of the draws' own. Where the gradient
// hardly changes, it says nothing of how far away the density will begin to fall.
const reach = 30

// fitter fits a metric to a window. It seeks the coordinates in which the draws' gradients are
// nearest to those of a standard normal (Seyboldt, Carlson and Carpenter, 2026). For a normal
// posterior that is exact, however little of it the draws have explored.
type fitter struct {
	window *window
	metric *metric
	kind   Metric
	// gradientCost is the number of the metric's multiplications that take as long as one gradient.
	gradientCost float64

	// The window's means and variances, of the positions x and of the gradients g.
	meanX, meanG, varianceX, varianceG []float64
	x, g, inverseScales, shrinks       []float64
	weights, sorted                    []float64 // for each draw
	slowest                            []int     // a few coordinates that mix poorly, the worst first
	subspace                           subspace
}

// quality says how far a fitted metric can be trusted.
type quality struct {
	// mixing is the share of the draws that is effective in the slowest coordinate, by its autocorrelation at lag 1.
	mixing float64
	// agreement is the correlation of the whitened draws with their negated gradients. It is 1 for
	// a normal posterior, and 0 if unknown.
	agreement float64
}

// nearlyNormal also asks for good mixing, since in high dimensions the agreement hardly shows a few odd coordinates.
func (q quality) nearlyNormal() bool { return q.agreement > 0.97 && q.mixing > 0.3 }

func newFitter(w *window, m *metric, kind Metric, gradientCost float64) fitter {
	d, vector := m.dimension, linear.NewVector
	return fitter{
		window: w, metric: m, kind: kind, gradientCost: gradientCost,
		meanX: vector(d), meanG: vector(d), varianceX: vector(d), varianceG: vector(d),
		x: vector(d), g: vector(d), inverseScales: vector(d), shrinks: vector(maxRank(d, kind)),
		weights: vector(w.capacity()), sorted: vector(w.capacity()),
		slowest:  make([]int, 0, mostScalings),
		subspace: newSubspace(d, maxRank(d, kind), w.capacity()),
	}
}

func usable(spread float64) bool { return spread > 0 && finite.Is(spread) }

// fit leaves the metric as it is if the chain has hardly moved. steady says that the chain has been
// in the posterior for a while, so that the present metric is a fair one.
func (f *fitter) fit(steady bool) (q quality) {
	f.weighDraws()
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
	q = quality{mixing: mixing, agreement: f.fitDirections(distinct)}
	if steady {
		f.boostSlowest(distinct)
	}
	f.metric.assemble()
	return q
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
