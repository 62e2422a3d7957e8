package nuts

import (
	"errors"
	"fmt"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/moves"
)

// Sampler moves one chain, and is an [engine.Savable]. Nothing that it does allocates.
type Sampler struct {
	_      pad.Line
	target Target
	rand   *random.Stream
	shape  *moves.Shape
	tuner  stepTuner

	whole    tree     // its choice is the chain's current point
	branches []tree   // one for each depth
	edges    [2]phase // the trajectory's backward and forward ends
	gradient []float64

	startEnergy, acceptance float64 // the latter summed over the leapfrog steps
	leapfrogs, depth        int
	divergent               float64
	_                       pad.Line
}

// Transition describes a step of the chain.
type Transition struct {
	// Acceptance is the mean probability that a Metropolis test would accept the trajectory's points.
	Acceptance float64
	StepSize   float64
	// Energy is the Hamiltonian at the point drawn.
	Energy           float64
	Depth, Leapfrogs int
	Divergent        bool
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
	dense := options.Metric == Dense || options.Metric != Diagonal && d <= 50
	n := &Sampler{
		target: target, rand: rand, shape: moves.NewShape(start, options.Warmup, dense), tuner: stepTuner{goal: options.TargetAcceptance, step: 1},
		whole: newTree(d), branches: pad.Slice[tree](options.MaxTreeDepth), gradient: pad.Slice[float64](d),
	}
	for i := range n.branches {
		n.branches[i] = newTree(d)
	}
	for i := range n.edges {
		n.edges[i] = phase{newPoint(d), pad.Slice[float64](d)}
	}
	if guess := options.Approximation; dense && guess != nil && len(guess.Covariance) == d*d {
		n.shape.Guess(start, guess.Covariance)
	}
	if !n.SetPosition(start) {
		return nil, errors.New("the log density or its gradient is not finite at the starting point; start elsewhere")
	}
	n.retune()
	return n, nil
}

// Step draws the next point. It never fails.
func (n *Sampler) Step() error {
	n.transition()
	if !n.shape.Adapting() {
		return nil
	}
	n.tuner.update(n.acceptance / float64(n.leapfrogs))
	current := &n.whole.choice
	if n.shape.Observe(current.u, current.logDensity, current.gradient) {
		n.retune()
	}
	if !n.shape.Adapting() {
		n.tuner.finish()
	}
	return nil
}

// Position returns the chain's point. It is valid until the chain next moves, and must not be changed.
func (n *Sampler) Position() []float64 { return n.whole.choice.u }

// LogDensity returns the log density at the chain's point.
func (n *Sampler) LogDensity() float64 { return n.whole.choice.logDensity }

// SetPosition moves the chain, and keeps its tuning. It costs one gradient. If the target rejects
// the point, the chain stays where it was and the result is false.
func (n *Sampler) SetPosition(position []float64) bool {
	p := &n.edges[0].point
	copy(p.u, position)
	n.evaluate(p)
	total := p.logDensity
	for _, g := range p.gradient {
		total += 0 * g
	}
	if !finite.Is(total) {
		return false
	}
	p.energy = n.whole.choice.energy + n.whole.choice.logDensity - p.logDensity
	n.whole.choice.set(p)
	return true
}

// WarmUp begins a new warm-up of so many steps, from the chain's point and its present metric.
// A targetAcceptance of 0 keeps the present one.
func (n *Sampler) WarmUp(steps int, targetAcceptance float64) {
	if targetAcceptance > 0 {
		n.tuner.goal = targetAcceptance
	}
	n.shape.Reopen(steps)
	n.retune()
}

// Adapting reports whether the next step belongs to a warm-up.
func (n *Sampler) Adapting() bool { return n.shape.Adapting() }

// TargetAcceptance returns what the latest warm-up tuned the step size to.
func (n *Sampler) TargetAcceptance() float64 { return n.tuner.goal }

// Last describes the latest step.
func (n *Sampler) Last() Transition {
	return Transition{
		Acceptance: n.acceptance / float64(max(1, n.leapfrogs)), StepSize: n.tuner.step, Energy: n.whole.choice.energy,
		Depth: n.depth, Leapfrogs: n.leapfrogs, Divergent: n.divergent > 0,
	}
}

// Record writes the target's own columns, and then those that [Columns] names.
func (n *Sampler) Record(draw []float64) {
	last := n.Last()
	own := [...]float64{n.LogDensity(), last.Acceptance, last.StepSize, float64(last.Depth), float64(last.Leapfrogs), n.divergent, last.Energy}
	split := len(draw) - len(own)
	n.target.Expand(draw[:split], n.Position())
	copy(draw[split:], own[:])
}

// Persist lists the sampler's state for a checkpoint. It never calls the target.
func (n *Sampler) Persist(state *engine.State) {
	state.Revision("nuts", 1)
	current := &n.whole.choice
	state.Floats(current.u, current.gradient)
	state.Float(&current.logDensity, &current.energy, &n.divergent, &n.acceptance)
	state.Int(&n.depth, &n.leapfrogs)
	n.shape.Persist(state)
	n.tuner.persist(state)
}
