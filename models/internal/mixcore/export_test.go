package mixcore

import (
	"context"
	"slices"
)

// Moves returns steps that lean on one move each. narrowing shrinks the parts that jumps are drawn
// from, so that many points are outlying.
func (s *Sampler) Moves(narrowing float64) map[string]func() {
	// Three parts grow from one, as they would in a harder posterior.
	team := newTeam(context.Background(), s.posterior, 1, 1)
	one := s.shared.heavy.proposal()
	run := team.runPilot(one, one.examples(), 128)
	found := team.refit(team.grow(s.shared.heavy, run, 2), run.draws, 3)
	var parts []*part
	for _, t := range found.parts {
		scale := slices.Clone(t.scale)
		for i := range scale {
			scale[i] *= narrowing
		}
		parts = append(parts, newPart(t.centre, scale, t.support, t.example))
	}
	all, first := newApproximation(parts, found.logWeights), newApproximation(parts[:1], []float64{0})
	often := func(move func()) func() {
		return func() {
			s.gibbs(false)
			for range 4 {
				move()
			}
		}
	}
	return map[string]func(){
		"gibbs":     func() { s.gibbs(true) },
		"trades":    often(func() { s.reshape(s.proposeTrade()) }),
		"handovers": often(s.handOver),
		"recoils":   often(func() { s.tryJump(&plan{proposal: all, main: first, sweepEvery: 2}, false) }),
		"jumps":     often(func() { s.tryJump(&plan{proposal: all, sweepEvery: 2}, true) }),
	}
}

// Chosen names the move that the chains lean on.
func (s *Sampler) Chosen() string {
	switch moves := s.shared.plan; {
	case moves.reshapes:
		return "all"
	case moves.proposal != nil:
		return "jumps"
	}
	return "sweeps"
}

// Sweep makes a plain Gibbs sweep.
func (s *Sampler) Sweep() { s.gibbs(true) }

// SwapLabels exchanges the first two components.
func (s *Sampler) SwapLabels() {
	s.current.swap(0, 1)
	s.evaluate()
}

// Jump makes one step without a sweep.
func (s *Sampler) Jump() (accepted bool) { return s.tryJump(&s.shared.plan, false) }

// Current returns the chain's point.
func (s *Sampler) Current() *Point { return s.current }

// ForgetAllButOnePart leaves the chain as it would be if the search had found one mode.
func (s *Sampler) ForgetAllButOnePart() {
	one := newApproximation(s.shared.heavy.parts[:1], s.shared.heavy.logWeights[:1])
	s.shared = &preparation{
		plan:  plan{proposal: one.proposal(), cycles: 1, sweepEvery: 1},
		known: one, heavy: one, starts: one.parts, bestScore: s.shared.bestScore,
	}
}
