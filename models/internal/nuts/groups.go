package nuts

import (
	"math"
	"slices"

	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

// These bound the number of Metropolis steps that a scaling makes with each transition.
const (
	leastTries = 6
	mostTries  = 16
)

// findScalings chooses the scalings. A scaling's parent is the coordinate of its hierarchical sd. The
// present parents are tried first, and then the coordinates that mix most slowly.
func (s *Sampler) findScalings(slowest []int) {
	var room [2 * mostScalings]int
	parents := room[:0]
	for _, c := range s.scalings {
		parents = append(parents, c.parent)
	}
	for _, parent := range slowest {
		if !slices.Contains(parents, parent) {
			parents = append(parents, parent)
		}
	}
	s.scalings = s.scalings[:0]
	for _, parent := range parents {
		count := len(s.scalings)
		if count == mostScalings {
			return
		}
		c := &s.scalings[:count+1][count]
		c.parent = parent
		if s.findMembers(c) && c.fit(&s.window, s.whole.sum, slices.Contains(slowest, parent)) {
			s.scalings = s.scalings[:count+1]
		}
	}
}

// findMembers takes as members the coordinates whose gradient depends on the parent, and reports
// whether there are enough for a group.
func (t *trajectory) findMembers(c *scaling) bool {
	const nudge, rounding = 0.01, 1e-7
	from, to := t.current(), &t.points[t.spare()]
	copy(to.position, from.position)
	to.position[c.parent] += nudge
	t.evaluate(to)
	var count, net, total float64
	for i, before := range from.gradient[:t.dimension] {
		c.members[i] = 0
		if change := to.gradient[i] - before; i != c.parent && math.Abs(change) > rounding*math.Abs(before) {
			c.members[i], count, net, total = 1, count+1, net+change, total+math.Abs(change)
		}
	}
	// The changes cancel if shifting all the members alike leaves their prior as it is.
	c.aboutMean = math.Abs(net) < 1e3*rounding*total
	return count >= 3 && to.isFinite()
}

// These are what a scaling is fitted to. Along its move, the log density has the slope
// parentSlope + power·(outwardSlope − pivot·commonSlope), and a constant.
const (
	parentSlope = iota
	outwardSlope
	commonSlope
	parentValue
	meanSquare // of the members
	quantities
)

// describe returns the means and the covariances of those quantities over a window.
func (c *scaling) describe(w *window, scratch []float64) (mean [quantities]float64, covariance [quantities][quantities]float64) {
	n := float64(w.length)
	for i := range w.length {
		x, g := w.draw(i)
		freedom := c.deviations(scratch, x)
		row := [quantities]float64{g[c.parent], linear.Dot(scratch, g), linear.Dot(c.members, g), x[c.parent], linear.Dot(scratch, scratch) / freedom}
		for j, value := range row {
			mean[j] += value / n
			for k, other := range row {
				covariance[j][k] += value * other / n
			}
		}
	}
	for j := range mean {
		for k := range mean {
			covariance[j][k] -= float64(mean[j] * mean[k])
		}
	}
	return mean, covariance
}

// fit chooses the power and the pivot that leave the density most nearly flat along the move, by
// least squares over the draws. It reports whether the move is needed, and goes further than the
// parent could alone.
func (c *scaling) fit(w *window, scratch []float64, slowParent bool) bool {
	c.pivot = 0
	mean, covariance := c.describe(w, scratch)
	common := &covariance[commonSlope]
	partial := func(j, k int) float64 { // with the pivot's part regressed out
		if c.aboutMean {
			return covariance[j][k]
		}
		return covariance[j][k] - common[j]*common[k]/common[commonSlope]
	}
	c.power = -partial(parentSlope, outwardSlope) / partial(outwardSlope, outwardSlope)
	// Deep in a neck the pivot must be exact, and one near 0 most likely is 0.
	pivot := (common[parentSlope]/c.power + common[outwardSlope]) / common[commonSlope]
	if !c.aboutMean && math.Abs(pivot) > 0.1*math.Sqrt(mean[meanSquare]) {
		c.pivot = pivot
	}
	left := partial(parentSlope, parentSlope) + float64(c.power*partial(parentSlope, outwardSlope))
	// A random walk does best with steps of 2.4 sds, and needs more of them the wider the parent ranges.
	c.spread = min(2.4/math.Sqrt(max(0, left)), 1.5/math.Abs(c.power))
	c.tries = int(max(leastTries, min(mostTries, 12*covariance[parentValue][parentValue]/(c.spread*c.spread))))
	// This product is the parent's marginal variance over its conditional one. A parent that mixes slowly is
	// exempt, since its draws understate the marginal variance.
	needed := slowParent || covariance[parentValue][parentValue]*covariance[parentSlope][parentSlope] > 6
	return needed && left < 0.7*covariance[parentSlope][parentSlope] && math.Abs(c.power)*c.spread > 0.1
}
