package nuts

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

const mostScalings = 4

// scaling moves a hierarchical sd together with the group that it governs, as a non-centred model
// would (Yu and Meng, 2011). When a model is centred and its data are weak, each holds the other in
// place, and no trajectory can change them by much. The move adds δ to the sd's coordinate, and
// multiplies each member's distance from a pivot by exp(power·δ).
type scaling struct {
	parent  int
	members []float64 // 1 for a member, else 0
	// aboutMean makes the members' mean the pivot, for a group whose centre is one of them.
	aboutMean            bool
	pivot, power, spread float64 // the last is δ's sd
	tries                int     // round each transition
}

func newScalings(d int) []scaling {
	scalings := make([]scaling, mostScalings)
	for i := range scalings {
		scalings[i].members = linear.NewVector(d)
	}
	return scalings[:0]
}

// deviations sets dst to each member's distance from the pivot, and the rest to 0. It returns the
// number of dimensions in which those can vary.
func (c *scaling) deviations(dst, position []float64) (freedom float64) {
	freedom, pivot := linear.Dot(c.members, c.members), c.pivot
	if c.aboutMean {
		freedom, pivot = freedom-1, linear.Dot(c.members, position)/freedom
	}
	linear.AddScaled(dst, position, -pivot, c.members)
	linear.Multiply(dst, dst, c.members)
	return freedom
}

// rescaleHalf makes half a scaling's tries, and returns their number.
func (t *trajectory) rescaleHalf(c *scaling) int {
	tries := (c.tries + 1) / 2
	for range tries {
		t.rescale(c)
	}
	return tries
}

// rescale makes one Metropolis step.
func (t *trajectory) rescale(c *scaling) {
	next := t.spare()
	from, to := t.current(), &t.points[next]
	change := c.spread * t.rand.Normal()
	logFactor := c.power * change
	freedom := c.deviations(to.position, from.position)
	linear.AddScaled(to.position, from.position, elementary.Expm1(logFactor), to.position)
	to.position[c.parent] += change
	t.evaluate(to)
	if to.isFinite() && t.rand.Exponential() > from.logDensity-to.logDensity-float64(freedom*logFactor) {
		t.drawn = next
	}
}

func persistScalings(state *engine.State, scalings *[]scaling, d int) {
	count := len(*scalings)
	persistCount(state, &count, mostScalings)
	*scalings = (*scalings)[:count]
	for i := range *scalings {
		c := &(*scalings)[i]
		persistCount(state, &c.parent, d-1)
		state.Floats(c.members)
		persistFlag(state, &c.aboutMean)
		state.Float(&c.pivot, &c.power, &c.spread)
		state.Int(&c.tries)
	}
}
