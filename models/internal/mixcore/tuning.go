package mixcore

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/pad"
)

const (
	// With a shorter warm-up too little is learnt to choose moves, and with more coordinates too
	// little for jumps to be accepted.
	shortestTuning  = 140
	mostCoordinates = 48
	// Gibbs sweeps with no more autocorrelation than this beat jumps.
	quickSweeps = 0.35
	// Sweeps with more than this need every help that they can get.
	slowSweeps = 0.9
	// The shares of jumps that must be accepted for them to be kept, and for them to be relied on.
	leastAcceptance, snugAcceptance = 0.15, 0.6
	// The noise of the approximation's fit is what most limits jumps. So each step of the tuning
	// makes several, unless the data are so long that the wait would be felt.
	practiceJumps, longestPractised = 4, 10000
)

// tuning chooses a chain's moves in the four quarters of the warm-up that follows the search. The
// first measures Gibbs sweeps and trades. If the sweeps are slow, the rest fit and try the jumps.
type tuning struct {
	quarter, done int
	accepted      int // jumps, in this quarter
	// The first quarter's sums of squared changes: of the weights by each move, and of each coordinate.
	byGibbs, byTrades float64
	changes           []float64
	// autocorrelation is the Gibbs sweeps' greatest in any coordinate.
	autocorrelation float64
}

// prepareTuning leaves the chain with plain Gibbs sweeps if there is nothing to choose.
func (s *Sampler) prepareTuning(warmup int) {
	l := s.posterior.Layout
	if warmup < shortestTuning || l.Components == 1 {
		return
	}
	s.tuning.quarter = warmup / 4
	if l.dimension() <= min(mostCoordinates, s.tuning.quarter/2) {
		s.approximation, s.here, s.there = newApproximation(l), newLocated(l), newLocated(l)
		s.tuning.changes = pad.Slice[float64](l.dimension())
	}
}

func (t *tuning) active() bool { return t.done < 4*t.quarter }

func (t *tuning) persist(state *engine.State) {
	state.Int(&t.done, &t.accepted)
	state.Float(&t.byGibbs, &t.byTrades, &t.autocorrelation)
	state.Floats(t.changes)
}

func (s *Sampler) tuningStep() {
	t := &s.tuning
	if t.done < t.quarter {
		s.survey()
	} else {
		// The first approximation may be poor, so the second quarter sweeps at every step.
		sweep := t.done < 2*t.quarter || s.sweepIsDue()
		for i := range s.jumpsPerTuningStep() {
			if s.jumpStep(sweep && i == 0) {
				t.accepted++
			}
			s.approximation.observe(s.here.x)
		}
	}
	if t.done++; t.done%t.quarter == 0 {
		s.endQuarter(t.done / t.quarter)
	}
}

func (s *Sampler) jumpsPerTuningStep() int {
	if len(s.posterior.Series.Values()) > longestPractised {
		return 1
	}
	return practiceJumps
}

func (s *Sampler) survey() {
	t, a := &s.tuning, s.approximation
	s.gibbs(false)
	// After a move, s.next holds the point that was left.
	t.byGibbs += squaredDistance(s.current.Weights, s.next.Weights)
	if a != nil {
		a.locate(s.current, s.here)
		a.locate(s.next, s.there)
		a.observe(s.here.x)
		for i, value := range s.here.x {
			t.changes[i] += (value - s.there.x[i]) * (value - s.there.x[i])
		}
	}
	if s.metropolis(s.proposeTrade()) {
		t.byTrades += squaredDistance(s.current.Weights, s.next.Weights)
	}
}

func squaredDistance(a, b []float64) (sum float64) {
	for i, value := range a {
		sum += (value - b[i]) * (value - b[i])
	}
	return sum
}

func (s *Sampler) endQuarter(quarter int) {
	t, a := &s.tuning, s.approximation
	switch quarter {
	case 1:
		// A trade nearly doubles the cost of a sweep.
		s.trades = t.byTrades > t.byGibbs/2
		for i, changes := range t.changes {
			t.autocorrelation = max(t.autocorrelation, 1-changes/float64(t.quarter)/(2*a.variance(i)))
		}
		s.jumps = t.autocorrelation > quickSweeps
	case 4:
		// The autocorrelation of jumps is about the share that is rejected.
		acceptance := float64(t.accepted) / float64(t.quarter*s.jumpsPerTuningStep())
		s.jumps, s.snug = acceptance > max(leastAcceptance, 1-t.autocorrelation), acceptance > snugAcceptance
		s.trades = s.trades || (t.autocorrelation > slowSweeps && !s.snug)
	}
	if s.jumps {
		a.fit()
		s.jumps = a.fitted
	}
	if !s.jumps {
		t.done = 4 * t.quarter
	} else if quarter <= 2 {
		a.forget()
	}
	t.accepted = 0
}
