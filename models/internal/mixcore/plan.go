package mixcore

import (
	"math"

	"github.com/manychain/manychain/internal/findings"
)

const (
	// Gibbs sweeps whose autocorrelation is at most quickSweeps are more efficient than jumps. Those whose
	// autocorrelation is over slowSweeps need all the other moves too.
	quickSweeps, slowSweeps = 0.35, 0.8
	// These are shares of jumps accepted. Under leastAcceptance jumps may be dropped. Over fairAcceptance
	// they may outnumber the sweeps, and over highAcceptance they may do so by far.
	leastAcceptance, fairAcceptance, highAcceptance = 0.1, 0.35, 0.6
	// Sweeps stay frequent, since only they can reach what the approximation has not seen.
	highJumpsPerSweep, fairJumpsPerSweep = 8, 2
	// If one part has mainShare of the mass and there is no other heavy mode, most jumps may stay within it.
	mainShare = 0.9
	// A step makes enough cycles, up to mostCycles, for about goalSteps steps to be worth an independent draw.
	goalSteps, mostCycles = 4, 24
	// stepBudget limits the cycles where sweeps are costly, to a step of about a fifth of a millisecond.
	stepBudget = 5e5
)

// plan says which moves make up a step. Each of them leaves the posterior invariant.
type plan struct {
	// proposal is where jumps are drawn from, or nil for no jumps.
	proposal *approximation
	// main, if set, is the one part that has nearly all the mass. A step with no sweep jumps within it
	// alone, towards the far side of its centre.
	main *approximation
	// reshapes adds, to each sweep, the moves that help overlapping and spare components.
	reshapes bool
	// A step makes some cycles of the moves. With one cycle, only every sweepEvery-th step has a sweep.
	cycles, sweepEvery int
	// fewJumps leaves the jump out of all cycles but the first.
	fewJumps bool
}

// gibbsOnly is the plan for posteriors in which Gibbs sweeps mix well.
var gibbsOnly = plan{cycles: 1, sweepEvery: 1}

// choosePlan picks the cheapest moves that mix well, given the mass of the heaviest mode and the
// autocorrelation of Gibbs sweeps.
func (p *Posterior) choosePlan(masses *approximation, heaviest float64, run *pilot, autocorrelation float64) plan {
	moves := plan{proposal: masses.proposal(), cycles: 1, sweepEvery: 1}
	mixes, single, main := run.slowness < goalSteps, len(masses.parts) == 1, masses.above(mainShare)
	switch {
	case mixes && run.acceptance > highAcceptance && single:
		moves.sweepEvery, moves.main = highJumpsPerSweep, moves.proposal
	case mixes && run.acceptance > highAcceptance && len(main.parts) == 1 && heaviest > 1-findings.Heavy:
		moves.sweepEvery, moves.main = highJumpsPerSweep, main.proposal()
	case mixes && run.acceptance > fairAcceptance:
		moves.sweepEvery, moves.reshapes = fairJumpsPerSweep, autocorrelation > slowSweeps
	case mixes && run.acceptance < leastAcceptance && single && autocorrelation < slowSweeps:
		return gibbsOnly
	default:
		moves.reshapes, moves.fewJumps = true, run.acceptance < leastAcceptance/3
		moves.cycles = max(1, int(min(math.Ceil(run.slowness/goalSteps), mostCycles, stepBudget/p.sweepCost())))
	}
	return moves
}
