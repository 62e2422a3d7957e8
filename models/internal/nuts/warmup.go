package nuts

import (
	"math"

	"github.com/manychain/manychain/engine"
)

const (
	// shortestGap is the fewest steps between two fits of the metric.
	shortestGap = 10
	// steadyAfter is the number of steps at one level of the log density after which a chain is taken to have arrived.
	steadyAfter = 40
	firstDepth  = 3
	depthShare  = 25
	// A metric is left as it is once it rests on manyDraws effective draws, or on fewDraws with little noise.
	manyDraws   = 100.0
	fewDraws    = 25.0
	littleNoise = 0.0225
	tuneShare   = 10
)

// schedule is a warm-up's progress. The metric is fitted again and again, ever more seldom, to the
// latest draws. The last tenth or so of the steps is left for the step size.
type schedule struct {
	steps, done int
	arrival     int // the step since which the log density has kept its level
	nextFit     int // 0 if there is none
	depth       int // the limit on the first trees
}

// lastFit is the step after which the metric stays as it is.
func (c *schedule) lastFit() int { return c.steps - max(c.steps/tuneShare, min(c.steps/3, 20)) }

func (c *schedule) age() int { return c.done - c.arrival }

// planFit puts the next fit so many steps ahead, or as far as is left if there is no room for another.
func (c *schedule) planFit(gap int) {
	switch left := c.lastFit() - c.done; {
	case left < shortestGap:
		c.nextFit = 0
	case left < 2*gap:
		c.nextFit = c.lastFit()
	default:
		c.nextFit = c.done + gap
	}
}

// maxDepth rises through the warm-up: while the metric is poor, new draws teach more than long trajectories.
func (c *schedule) maxDepth() int { return c.depth + c.done*depthShare/c.steps }

func (c *schedule) persist(state *engine.State) {
	state.Int(&c.steps, &c.done, &c.arrival, &c.nextFit, &c.depth)
}

// warmUp makes one step of the warm-up.
func (s *Sampler) warmUp() {
	c := &s.schedule
	if c.done == 0 {
		s.approach()
	}
	r := s.finalRules()
	switch {
	case c.nextFit > 0:
		r.maxDepth, r.refine = min(r.maxDepth, c.maxDepth()), c.age() > steadyAfter
	case c.done < c.lastFit() && c.lastFit()-c.done >= shortestGap:
		// The chain has arrived and mixes, and the metric is known, so one leapfrog step will do.
		s.transition(rules{step: r.step, maxDepth: 1})
		c.done++
		return
	}
	s.transition(r)
	s.tuner.update(s.plainAcceptance)
	c.done++
	if c.nextFit == 0 {
		return
	}
	// A window too small for the latest two thirds of the draws keeps them evenly spaced.
	if spacing := 1 + (c.nextFit-c.arrival)*2/3/s.window.capacity(); c.done%spacing == 0 || s.window.length < shortestGap {
		s.window.add(s.current(), c.done)
	}
	if c.done == c.nextFit {
		s.refit()
	}
}

// approach readies a chain for its first transition. For want of a metric it takes each
// coordinate to be one unit from the centre of a normal, which its gradient then gives the sd of.
func (s *Sampler) approach() {
	s.ascend()
	p := s.current()
	if !s.hasMetric && s.schedule.nextFit > 0 {
		for i, g := range p.gradient[:s.dimension] {
			s.metric.scales[i] = 1 / math.Sqrt(max(1, math.Abs(g)))
		}
		s.metric.whiten(p.force, p.gradient)
	}
	s.hasMetric = true
	s.tuner.restart(&s.trajectory, 2)
}

// refit forgets the draws from before the chain's arrival, and the first quarter of those since, and fits the metric to the rest.
func (s *Sampler) refit() {
	c, w, d := &s.schedule, &s.window, s.dimension
	c.arrival = max(c.arrival, w.lastUnlike(3+math.Sqrt(float64(d))))
	// Even draws from the journey show correlations, if there are more of them than dimensions.
	w.forget(c.arrival+c.age()/4, max(shortestGap, min(3*d/2+4, steadyAfter, 2*c.done/3)))
	s.fitter.fit(c.age() >= steadyAfter)
	p := s.current()
	s.metric.whiten(p.force, p.gradient)
	if c.age() < 3*steadyAfter/2 {
		s.tuner.restart(&s.trajectory, 2)
	} else {
		s.tuner.count = min(s.tuner.count, float64(c.age())/8)
	}
	c.planFit(max(shortestGap, c.age()/2))
	effective := s.fitter.mixing * float64(w.length)
	if c.age() >= c.steps/10 && (effective >= manyDraws || effective >= fewDraws && s.fitter.noise < littleNoise) {
		c.nextFit = 0
	}
	if c.nextFit == 0 {
		w.length = 0
	}
}
