package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/prepare"
)

const (
	// The pilot chains' steps double in each round.
	firstPilotSteps, mostPilotRounds = 128, 5
	// leastMass is the smallest mass at which a part is worth proposing.
	leastMass = 1e-5
)

// tune refines the approximation, weighs the modes, and chooses the moves.
func (r *preparation) tune(s *search) *prepare.Report {
	masses, run := s.runRounds(s.known.above(leastMass))
	if s.stopped() {
		return nil
	}
	errors := []float64{0}
	if len(masses.parts) == 1 {
		masses = newApproximation(s.refit(masses, run.draws, 1).parts, masses.logWeights)
	} else {
		// The parts are not fitted to the last pilot's draws, which would then overrate them.
		masses, errors = s.reweigh(masses.proposal(), masses.logWeights, run, s.posterior.afford(8192, 256))
	}
	if s.stopped() {
		return nil
	}
	groups := s.groupParts(masses, run)
	for i, g := range groups {
		if i == 0 || g.mass >= findings.Heavy {
			r.starts = append(r.starts, masses.parts[g.parts[0]])
		}
	}
	r.known, r.heavy = r.known.with(masses), masses
	if heavy := masses.above(slightMass); len(heavy.parts) == 1 {
		r.heavy = heavy
	}
	r.plan = s.posterior.choosePlan(r.heavy, groups[0].mass, run, s.modes[0].autocorrelation)
	return s.report(masses, errors, groups)
}

// runRounds runs pilot chains and refines the approximation in turn, until the chains mix well or more
// rounds would not pay. It returns the last of both, unless the context has ended.
func (t *team) runRounds(masses *approximation) (*approximation, *pilot) {
	stepsOf := func(round int) int { return t.posterior.afford(firstPilotSteps<<round, 32) }
	for round := 0; ; round++ {
		proposal := masses.proposal()
		run := t.runPilot(proposal, proposal.examples(), stepsOf(round))
		if t.stopped() {
			return nil, nil
		}
		run.slowness = run.stepsPerEffective()
		isLast := round == mostPilotRounds-1 || stepsOf(round) == stepsOf(round+1)
		isHopeless := round > 1 && run.acceptance < leastAcceptance/10
		// Each round costs more than all before it together, so it must promise a larger gain.
		isEnough := run.slowness < goalSteps*max(1, float64(round*round)/3)
		if round > 0 && (isLast || isHopeless || isEnough) {
			return masses, run
		}
		masses = t.refine(masses, run, round > 0)
		if t.stopped() {
			return nil, nil
		}
	}
}

// refine fits the parts to the pilot's draws, with some new parts if asked, and weighs them again.
func (t *team) refine(masses *approximation, run *pilot, grow bool) *approximation {
	const emSteps, drawsPerCoordinate, mostGrown = 3, 24, 32
	added, room := 0, min(mostGrown, len(run.draws)/(drawsPerCoordinate*t.posterior.dimension()))
	if grow {
		added = min(max(room-len(masses.parts), 2), 4+len(masses.parts))
	}
	fitted := t.refit(t.grow(masses, run, added), run.draws, emSteps)
	// A new part has no mass to fall back on.
	logMasses := slices.Concat(masses.logWeights, slices.Repeat([]float64{math.Inf(-1)}, len(fitted.parts)-len(masses.parts)))
	refined, _ := t.reweigh(fitted.proposal(), logMasses, run, len(run.draws)/2)
	return refined
}

// reweigh weighs the parts, and leaves out the lightest. Where the weighing is unsure of a part, its
// earlier mass counts too, so that no mode is lost because its part fits it poorly.
func (t *team) reweigh(proposal *approximation, earlier []float64, run *pilot, draws int) (*approximation, []float64) {
	const unsure = 0.5
	logMasses, errors := t.weigh(proposal, run, draws)
	for i := range errors {
		switch {
		case !finite.Is(logMasses[i]):
			logMasses[i], errors[i] = earlier[i]-1, 1
		case errors[i] > unsure:
			logMasses[i] = max(logMasses[i], earlier[i]-1)
		}
	}
	masses := newApproximation(proposal.parts, logMasses)
	var kept []float64
	for i, share := range masses.shares {
		if share >= leastMass {
			kept = append(kept, errors[i])
		}
	}
	return masses.above(leastMass), kept
}
