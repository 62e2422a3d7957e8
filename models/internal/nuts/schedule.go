package nuts

import "github.com/manychain/manychain/engine"

const (
	// shortestGap is the fewest steps between two fits of the metric.
	shortestGap = 10
	// The limit on a tree's depth starts at firstDepth, and rises depthRises times over a warm-up.
	firstDepth = 3
	depthRises = 25
)

// schedule is a warm-up's progress. The metric is fitted again and again, ever more seldom, to the
// latest draws. The last tenth or so of the steps is left for the step size.
type schedule struct {
	steps, done int
	arrival     int // the step since which the log density has kept its level
	nextFit     int // 0 if there is none
	depth       int // the limit on the first trees
	refined     int // counts the transitions with a refined step
	// If the log density rises past ceiling after learning has stopped, the chain has found a better region.
	ceiling float64
}

func newSchedule(steps, depth, firstGap int) schedule {
	c := schedule{steps: steps, depth: depth}
	c.planFit(firstGap)
	return c
}

// lastFit is the step after which the metric stays as it is.
func (c *schedule) lastFit() int { return c.steps - max(c.steps/10, min(c.steps/3, 20)) }

func (c *schedule) learning() bool { return c.nextFit > 0 }

// waiting reports whether learning has ended early, and the step size is not yet due.
func (c *schedule) waiting() bool { return !c.learning() && c.lastFit()-c.done >= shortestGap }

func (c *schedule) age() int { return c.done - c.arrival }

// planFit puts the next fit so many steps ahead, or as far as is left if there is no room for another.
func (c *schedule) planFit(gap int) {
	gap = max(gap, shortestGap)
	switch left := c.lastFit() - c.done; {
	case left < shortestGap:
		c.nextFit = 0
	case left < 2*gap:
		c.nextFit = c.lastFit()
	default:
		c.nextFit = c.done + gap
	}
}

// maxDepth starts low: while the metric is poor, new draws teach more than long trajectories.
func (c *schedule) maxDepth() int { return c.depth + c.done*depthRises/c.steps }

// spacing is the number of steps between the draws that a window keeps. The window then spans the last two
// thirds of the steps since the chain reached the posterior.
func (c *schedule) spacing(capacity int) int { return 1 + (c.nextFit-c.arrival)*2/3/capacity }

func (c *schedule) persist(state *engine.State) {
	state.Int(&c.steps, &c.done, &c.arrival, &c.nextFit, &c.depth, &c.refined)
	state.Float(&c.ceiling)
}
