package nuts

import (
	"errors"
	"fmt"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
)

// Sampler moves one chain, and is an [engine.Savable]. Nothing that it does allocates.
type Sampler struct {
	_ pad.Line
	trajectory
	tuner    stepTuner
	scalings []scaling

	schedule  schedule
	window    window
	fitter    fitter
	hasMetric bool // that is better than none
	_         pad.Line
}

// Transition describes a step of the chain.
type Transition struct {
	// Acceptance is the mean probability that a Metropolis test would accept the trajectory's points.
	Acceptance float64
	StepSize   float64
	// Energy is the Hamiltonian at the point drawn.
	Energy float64
	Depth  int
	// Leapfrogs counts every gradient, those of refined steps and of scalings included.
	Leapfrogs int
	Divergent bool
}

// New returns a sampler at start, where the log density and its gradient must be finite.
func New(target Target, rand *random.Stream, start []float64, options Options) (*Sampler, error) {
	d := target.Dimension()
	if err := options.Validate(d); err != nil {
		return nil, err
	}
	if len(start) != d {
		return nil, fmt.Errorf("a start of %d numbers was given for %d dimensions", len(start), d)
	}
	options = options.WithDefaults()
	s := &Sampler{
		trajectory: newTrajectory(target, rand, options), tuner: stepTuner{step: 1}, scalings: newScalings(d),
		schedule: newSchedule(options.Warmup, firstDepth, shortestGap), window: newWindow(d, options.Metric),
	}
	s.tuner.request(options.TargetAcceptance)
	s.fitter = newFitter(&s.window, &s.metric, options.Metric, gradientCost(target))
	s.hasMetric = options.Approximation != nil && s.fitter.approximate(options.Approximation)
	if !s.SetPosition(start) {
		return nil, errors.New("the log density or its gradient is not finite at the starting point; start elsewhere")
	}
	if !s.Adapting() {
		s.tuner.restart(&s.trajectory, 4)
	}
	return s, nil
}

// Step draws the next point. It never fails, and after the warm-up it is reversible.
func (s *Sampler) Step() error {
	if s.Adapting() {
		s.warmUp()
	} else {
		s.move(s.finalRules())
	}
	return nil
}

// move makes a transition between two halves of the scalings' tries. The second half mirrors the
// first, so that the whole is reversible and a caller may undo it by a Metropolis test.
func (s *Sampler) move(r rules) {
	tries := 0
	for i := range s.scalings {
		tries += s.rescaleHalf(&s.scalings[i])
	}
	s.transition(r)
	drawn := s.LogDensity()
	for i := len(s.scalings) - 1; i >= 0; i-- {
		tries += s.rescaleHalf(&s.scalings[i])
	}
	s.last.Leapfrogs += tries
	s.last.Energy += drawn - s.LogDensity()
}

func (s *Sampler) finalRules() rules {
	return rules{step: s.tuner.step, maxDepth: len(s.halves), leastCosine: s.tuner.leastCosine, refine: true}
}

// Position returns the chain's point. It is valid until the chain next moves, and must not be changed.
func (s *Sampler) Position() []float64 { return s.current().position[:s.dimension:s.dimension] }

// LogDensity returns the log density at the chain's point.
func (s *Sampler) LogDensity() float64 { return s.current().logDensity }

// SetPosition moves the chain, and keeps its tuning. It costs one gradient. If the target rejects
// the point, the chain stays where it was and the result is false.
func (s *Sampler) SetPosition(position []float64) bool {
	next := s.spare()
	p := &s.points[next]
	copy(p.position, position[:s.dimension])
	s.evaluate(p)
	if !p.isFinite() {
		return false
	}
	s.last.Energy += s.LogDensity() - p.logDensity
	s.drawn = next
	return true
}

// WarmUp begins a new warm-up of so many steps, from the chain's point and its present metric.
// A targetAcceptance of 0 keeps the present one.
func (s *Sampler) WarmUp(steps int, targetAcceptance float64) {
	if targetAcceptance > 0 {
		s.tuner.request(targetAcceptance)
	}
	// A fit to few draws would be worse than the metric that there is.
	s.schedule, s.window.length = newSchedule(steps, len(s.halves), steps/5), 0
}

// Adapting reports whether the next step belongs to a warm-up.
func (s *Sampler) Adapting() bool { return s.schedule.done < s.schedule.steps }

// Last describes the latest step.
func (s *Sampler) Last() Transition { return s.last }

// Record writes the target's own columns, and then those that [Columns] names.
func (s *Sampler) Record(draw []float64) {
	last := s.Last()
	own := [...]float64{s.LogDensity(), last.Acceptance, last.StepSize, float64(last.Depth), float64(last.Leapfrogs), float64(choose(last.Divergent, 1, 0)), last.Energy}
	split := len(draw) - len(own)
	s.target.Expand(draw[:split], s.Position())
	copy(draw[split:], own[:])
}

// Persist lists the sampler's state for a checkpoint. It never calls the target.
func (s *Sampler) Persist(state *engine.State) {
	state.Revision("nuts", 9)
	p := s.current()
	state.Floats(p.position, p.gradient, p.force)
	state.Float(&p.logDensity)
	persistFlag(state, &s.hasMetric)
	s.last.persist(state)
	s.metric.persist(state)
	s.tuner.persist(state)
	persistScalings(state, &s.scalings, s.dimension)
	s.schedule.persist(state)
	s.window.persist(state)
}

func (t *Transition) persist(state *engine.State) {
	state.Float(&t.Acceptance, &t.StepSize, &t.Energy)
	state.Int(&t.Depth, &t.Leapfrogs)
	persistFlag(state, &t.Divergent)
}

func persistFlag(state *engine.State, flag *bool) {
	number := choose(*flag, 1, 0)
	state.Int(&number)
	*flag = number != 0
}
