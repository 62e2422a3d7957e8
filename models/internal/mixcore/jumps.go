package mixcore

const (
	// Sweeps stay frequent, since only they can reach what the approximation has not seen.
	snugJumpsPerSweep, looseJumpsPerSweep = 8, 2
	// snugRecoil sends jumps towards the far side of the centre, so that the errors of successive
	// draws tend to cancel. More would slow the tails, as would any in a skewed posterior.
	snugRecoil = 0.35
	// outlyingSweeps is the number of extra sweeps in a step that starts at an outlying point.
	outlyingSweeps = 5
)

func (s *Sampler) sweepIsDue() bool {
	if s.snug {
		return s.steps%snugJumpsPerSweep == 0
	}
	return s.steps%looseJumpsPerSweep == 0
}

// jumpStep is a step of a chain that leans on jumps. Each of its parts keeps the posterior.
func (s *Sampler) jumpStep(sweep bool) (accepted bool) {
	if sweep {
		s.sweep()
	}
	s.approximation.locate(s.current, s.here)
	if s.here.outlying() {
		for range outlyingSweeps {
			s.sweepOutside()
		}
	}
	accepted = s.jump()
	s.model.UpdateExtras(s.current)
	return accepted
}

// jump is a Metropolis step on all but the extras, with the allocations summed out.
// Where components overlap, allocations and parameters hold each other in place, and one jump does
// the work of many Gibbs sweeps.
func (s *Sampler) jump() (accepted bool) {
	copy(s.next.Extras, s.current.Extras)
	recoil := 0.0
	if s.snug {
		recoil = snugRecoil
	}
	s.approximation.step(s.rand, s.here, recoil, s.there.x)
	if !s.approximation.unlocate(s.here.order, s.there, s.next) {
		return false
	}
	return s.arrive(s.metropolis(s.approximation.logRatio(s.here, s.there)))
}

// sweepOutside is a sweep that refuses to leave the outlying points. Jumps seldom get away from
// these, and a chain is seldom there, so extra sweeps shorten its stays at little cost. Refusing is
// exact because both moves are reversible.
func (s *Sampler) sweepOutside() {
	s.drawNext()
	if s.arrive(s.nextIsOutlying()) {
		s.current, s.next = s.next, s.current
		s.logLikelihood = s.likelihoodAt(s.current)
	} else {
		s.model.UpdateExtras(s.current)
	}
	logJacobian := s.proposeTrade()
	s.arrive(s.nextIsOutlying() && s.metropolis(logJacobian))
}

func (s *Sampler) nextIsOutlying() bool {
	s.approximation.locate(s.next, s.there)
	return s.there.outlying()
}

// arrive keeps s.here on the current point, after a move that was or was not made.
func (s *Sampler) arrive(moved bool) bool {
	if moved {
		s.here, s.there = s.there, s.here
	}
	return moved
}
