package mixing

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/moves"
	"github.com/manychain/manychain/internal/pad"
)

const (
	// Past mostCoordinates, or with a shorter warm-up, too little is learnt for jumps to be accepted.
	mostCoordinates = 48
	shortestWarmup  = 100
	// longestPeriod keeps Gibbs sweeps frequent: only they can reach what the proposal has not seen.
	longestPeriod = 4
)

// jumps are independence Metropolis steps on all of a point but its extras, with the allocations
// summed out and a proposal that is learnt in warm-up. Where components overlap, allocations and
// parameters hold each other in place, and one jump does the work of many Gibbs sweeps.
type jumps struct {
	// period is the number of jumps to each Gibbs sweep, or 0 if there are none.
	period int
	// Of the warm-up's steps, left are to come, and the last trial of them compare the two moves.
	left, trial int
	accepted    int
	// The trial's sums of squared changes in each coordinate.
	byGibbs, byJump []float64

	metropolis         *moves.Metropolis
	target             moves.Target
	x, before          []float64
	proposalLikelihood float64
}

func newJumps(start *Point, warmup int, target moves.Target) jumps {
	d := start.dimension()
	if d > mostCoordinates || warmup < shortestWarmup || len(start.Weights) == 1 {
		return jumps{}
	}
	floats := pad.Slice[float64]
	j := jumps{
		period: 1, left: warmup, trial: max(warmup/5, shortestWarmup/3), target: target,
		byGibbs: floats(d), byJump: floats(d), x: floats(d), before: floats(d),
	}
	start.encode(j.x)
	j.metropolis = moves.NewMetropolis(moves.NewShape(j.x, warmup, true))
	return j
}

func (j *jumps) persist(state *engine.State) {
	if j.metropolis != nil {
		state.Int(&j.period, &j.left, &j.accepted)
		state.Floats(j.byGibbs, j.byJump)
		j.metropolis.Persist(state)
	}
}

func (s *Sampler) jumpStep() {
	if s.jumps.left > 0 {
		s.learnJumps()
		return
	}
	if s.steps%s.jumps.period == 0 {
		s.gibbs(false)
	}
	s.jump()
	s.model.UpdateExtras(s.current)
}

// jump makes one jump, and leaves the coordinates of the point that it ends at in s.jumps.x.
func (s *Sampler) jump() (accepted bool) {
	j := &s.jumps
	s.current.encode(j.x)
	copy(s.next.Extras, s.current.Extras)
	_, accepted = j.metropolis.Jump(s.rand, j.x, s.logLikelihood+s.logPrior(s.current, 1), j.target)
	if accepted {
		s.current, s.next, s.logLikelihood = s.next, s.current, j.proposalLikelihood
	}
	return accepted
}

// proposalDensity is the target of the jumps. It leaves the proposed point in s.next.
func (s *Sampler) proposalDensity(x []float64) float64 {
	s.next.decode(x)
	s.load(s.next)
	s.jumps.proposalLikelihood = s.allocator.LogLikelihood()
	return s.jumps.proposalLikelihood + s.logPrior(s.next, 1)
}

// learnJumps is a step of the warm-up: a Gibbs sweep and a jump.
func (s *Sampler) learnJumps() {
	j := &s.jumps
	if j.left == j.trial {
		j.accepted = 0
		clear(j.byGibbs)
		clear(j.byJump)
	}
	s.current.encode(j.before)
	s.gibbs(false)
	j.measure(j.byGibbs, s.current)
	if s.jump() {
		j.accepted++
	}
	j.measure(j.byJump, s.current)
	j.metropolis.Adapt(j.x)
	if j.left--; j.left == 0 {
		j.period = j.bestPeriod()
	}
}

// measure adds the squared changes since the last measurement to sums.
func (j *jumps) measure(sums []float64, p *Point) {
	p.encode(j.x)
	for i, value := range j.x {
		sums[i] += (value - j.before[i]) * (value - j.before[i])
	}
	copy(j.before, j.x)
}

// bestPeriod drops the jumps unless they outrun the Gibbs sweeps in some coordinate, and otherwise
// leans on them as far as they are accepted.
func (j *jumps) bestPeriod() int {
	for i, distance := range j.byJump {
		if distance > j.byGibbs[i] {
			return min(1+2*longestPeriod*j.accepted/j.trial, longestPeriod)
		}
	}
	return 0
}
