package nuts

import "math"

const (
	// steadyAfter is the number of steps at one level of the log density after which a chain is taken to have arrived.
	steadyAfter = 40
	// A metric is left as it is once it rests on manyDraws effective draws, or on fewDraws of a nearly normal posterior.
	manyDraws = 60
	fewDraws  = 25
)

// warmUp makes one step of the warm-up.
func (s *Sampler) warmUp() {
	c := &s.schedule
	if c.done == 0 {
		s.approach()
	}
	if c.waiting() {
		s.wait()
		return
	}
	r := s.finalRules()
	if c.learning() {
		// On its way in, a chain makes large errors in energy that do no harm.
		r.maxDepth, r.refine = min(r.maxDepth, c.maxDepth()), c.age() > steadyAfter
	}
	s.move(r)
	s.tuner.update(s.plainAcceptance)
	c.refined += choose(s.refined, 1, 0)
	c.done++
	if c.learning() && (c.done%c.spacing(s.window.capacity()) == 0 || s.window.length < shortestGap) {
		s.window.add(s.current(), c.done)
	}
	if c.done == c.nextFit {
		s.refit()
	}
}

// approach readies a chain for its first transition. If there is no metric yet, it assumes that each
// coordinate lies one unit from the mean of a normal, so that the gradient gives that normal's sd.
func (s *Sampler) approach() {
	s.ascend()
	p := s.current()
	if !s.hasMetric && s.schedule.learning() {
		for i, g := range p.gradient[:s.dimension] {
			s.metric.scales[i] = 1 / math.Sqrt(max(1, math.Abs(g)))
		}
		s.metric.whiten(p)
	}
	s.hasMetric = true
	s.tuner.restart(&s.trajectory, 2)
}

// wait makes a single leapfrog step, which is enough for a chain that has arrived and knows its metric.
func (s *Sampler) wait() {
	c := &s.schedule
	s.transition(rules{step: s.tuner.step, maxDepth: 1})
	c.done++
	if s.LogDensity() > c.ceiling {
		c.arrival = c.done
		c.planFit(shortestGap)
	}
}

// refit fits the metric to the draws since the chain's arrival, less the first quarter, and plans what follows.
func (s *Sampler) refit() {
	c, w := &s.schedule, &s.window
	low, high := w.usualRange(s.dimension)
	c.arrival, c.ceiling = max(c.arrival, w.lastOutside(low, high)), high
	// Even draws from the way in show correlations, if there are more of them than dimensions.
	w.forget(c.arrival+c.age()/4, max(shortestGap, min(3*s.dimension/2+4, steadyAfter, 2*c.done/3)))
	quality := s.fitter.fit(c.age() >= steadyAfter)
	s.metric.whiten(s.current())

	if c.age() >= steadyAfter {
		s.findScalings(s.fitter.slowest)
		// A chain with a scaling leaves a funnel's neck at once, so it needs no shorter steps there.
		s.tuner.allowFor(quality, 100*c.refined >= c.age() && len(s.scalings) == 0)
	}
	if c.age() < 3*steadyAfter/2 {
		s.tuner.restart(&s.trajectory, 2)
	} else {
		s.tuner.count = min(s.tuner.count, float64(c.age())/8)
	}

	c.planFit(c.age() / 2)
	effective := quality.mixing * float64(w.length)
	enough := effective >= manyDraws || effective >= fewDraws && quality.nearlyNormal()
	leastAge := c.steps / 10
	if len(s.scalings) > 0 {
		leastAge = c.steps / 3 // a funnel shows its whole range only slowly
	}
	if enough && c.age() >= leastAge {
		c.nextFit = 0
	}
	if !c.learning() {
		w.length = 0
	}
}
