package mixcore

import (
	"context"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/prepare"
)

const (
	// Gibbs sweeps with no more autocorrelation than quickSweeps beat jumps, and those with more than
	// slowSweeps need every help that they can get.
	quickSweeps, slowSweeps = 0.35, 0.8
	// The shares of jumps that must be accepted for them to be kept, to lead, and to be relied on.
	leastAcceptance, fairAcceptance, highAcceptance = 0.1, 0.35, 0.6
	// Sweeps stay frequent, since only they can reach what the approximation has not seen.
	highJumpsPerSweep, fairJumpsPerSweep = 8, 2
	// A step makes enough cycles, up to mostCycles, for about goalSteps steps to be worth an independent draw.
	goalSteps, mostCycles = 4, 24
	// stepBudget limits the cycles where sweeps are costly, to a step of about a fifth of a millisecond.
	stepBudget = 5e5
	// The pilot chains' steps double in each round.
	firstPilotSteps, mostPilotRounds = 128, 5
	// leastMass is that of a part which is worth proposing.
	leastMass = 1e-5
)

// preparation is what the chains of a run share.
type preparation struct {
	plan plan
	// known has all the parts that were found, and heavy those that the chains are meant to visit. The
	// weights of both are masses.
	known, heavy *approximation
	// starts has a part in each mode that matters. If no part could be fitted, startPoints stands in.
	starts      []*part
	startPoints []*Point
	bestScore   float64
}

// prepare searches for the modes, weighs them, and chooses the moves.
func (p *Posterior) prepare(ctx context.Context, setup prepare.Setup) (*preparation, *prepare.Report, error) {
	s := newSearch(newTeam(ctx, p, setup.Seed, setup.Workers))
	if p.Components > 1 {
		s.run()
	}
	r := &preparation{plan: gibbsOnly, known: s.known, heavy: s.known.above(findings.Negligible / 10), bestScore: s.best}
	var report *prepare.Report
	switch {
	case len(s.modes) == 0 || s.stopped():
	case s.modes[0].part == nil:
		r.planWithoutParts(s)
	case len(r.heavy.parts) == 1 && r.heavy.parts[0] == s.modes[0].part && s.modes[0].autocorrelation <= quickSweeps:
		r.starts = r.heavy.parts
	default:
		report = r.tune(s)
	}
	return r, report, ctx.Err()
}

// planWithoutParts spreads the chains over the best points found, so that the verdict can see whether they agree.
func (r *preparation) planWithoutParts(s *search) {
	r.known, r.heavy = newApproximation(nil, nil), newApproximation(nil, nil)
	for _, m := range s.modes {
		if m.score > s.best-s.posterior.chainMargin() {
			r.startPoints = append(r.startPoints, m.point)
		}
	}
}

// tune refines the approximation by rounds of pilot chains, until they mix well or the rounds run out.
func (r *preparation) tune(s *search) *prepare.Report {
	p, masses := s.posterior, s.known.above(leastMass)
	var run *pilot
	var proposal *approximation
	var slowness float64
	for round := 0; ; round++ {
		steps := p.afford(firstPilotSteps<<round, 32)
		proposal = masses.proposal()
		run = s.runPilot(proposal, proposal.examples(), steps)
		if s.stopped() {
			return nil
		}
		slowness = run.stepsPerEffective()
		lastRound := round == mostPilotRounds-1 || steps == p.afford(2*firstPilotSteps<<round, 32)
		hopeless := round > 1 && run.acceptance < leastAcceptance/10
		// Each round costs more than all before it, and so must promise more.
		if round > 0 && (lastRound || hopeless || slowness < goalSteps*max(1, float64(round*round)/3)) {
			break
		}
		masses = s.refine(masses, run, round > 0)
	}
	masses, errors := s.weighOrKeep(masses, run, p.afford(8192, 256))
	if s.stopped() {
		return nil
	}
	r.known, r.heavy = r.known.with(masses), masses
	groups := s.groupParts(masses, run)
	r.choosePlan(s, run, slowness, groups[0])
	for i, g := range groups {
		if i == 0 || g.mass >= findings.Heavy {
			r.starts = append(r.starts, masses.parts[g.parts[0]])
		}
	}
	return s.report(masses, errors, groups)
}

// refine fits the parts to the pilot's draws, with some new parts if asked, and weighs them again.
func (s *search) refine(masses *approximation, run *pilot, grow bool) *approximation {
	const emSteps, drawsPerCoordinate, mostGrown = 3, 24, 32
	added, room := 0, min(mostGrown, len(run.draws)/(drawsPerCoordinate*s.posterior.dimension()))
	if grow {
		added = min(max(room-len(masses.parts), 2), 4+len(masses.parts))
	}
	fitted := s.refit(s.grow(masses, run, added), run.draws, emSteps)
	// A new part has no mass to fall back on.
	logMasses := slices.Concat(masses.logWeights, slices.Repeat([]float64{math.Inf(-1)}, len(fitted.parts)-len(masses.parts)))
	refined, _ := s.weighWith(fitted.proposal(), logMasses, run, len(run.draws)/2)
	return refined
}

func (s *search) weighOrKeep(masses *approximation, run *pilot, draws int) (*approximation, []float64) {
	if len(masses.parts) == 1 {
		return newApproximation(s.refit(masses, run.draws, 1).parts, masses.logWeights), []float64{0}
	}
	return s.weighWith(masses.proposal(), masses.logWeights, run, draws)
}

// weighWith weighs the parts, and leaves out the lightest. Where the weighing is unsure of a part, its
// earlier mass counts too, so that no mode is lost because its part fits it poorly.
func (s *search) weighWith(proposal *approximation, earlier []float64, run *pilot, draws int) (*approximation, []float64) {
	const unsure = 0.5
	masses, errors := s.weigh(proposal, run, draws)
	for i := range errors {
		if errors[i] > unsure {
			masses.logWeights[i] = max(masses.logWeights[i], earlier[i]-1)
		}
	}
	masses = newApproximation(masses.parts, masses.logWeights)
	var kept []float64
	for i, share := range masses.shares {
		if share >= leastMass {
			kept = append(kept, errors[i])
		}
	}
	return masses.above(leastMass), kept
}

// choosePlan picks the cheapest moves that mix well.
func (r *preparation) choosePlan(s *search, run *pilot, slowness float64, heaviest group) {
	const mainShare = 0.9
	var main *approximation
	if first := heaviest.parts[0]; heaviest.mass > 1-findings.Heavy && r.heavy.shares[first] > mainShare {
		main = r.heavy.above(mainShare).proposal()
	}
	if heavy := r.heavy.above(findings.Negligible / 10); len(heavy.parts) == 1 {
		r.heavy = heavy
	}
	single, autocorrelation := len(r.heavy.parts) == 1, s.modes[0].autocorrelation
	moves := plan{proposal: r.heavy.proposal(), cycles: 1, sweepEvery: 1}
	switch mixes := slowness < goalSteps; {
	case mixes && single && run.acceptance > highAcceptance:
		moves.sweepEvery, moves.main = highJumpsPerSweep, moves.proposal
	case mixes && main != nil && run.acceptance > highAcceptance:
		moves.sweepEvery, moves.main = highJumpsPerSweep, main
	case mixes && run.acceptance > fairAcceptance:
		moves.sweepEvery, moves.reshapes = fairJumpsPerSweep, autocorrelation > slowSweeps
	case mixes && single && run.acceptance < leastAcceptance && autocorrelation < slowSweeps:
		moves = gibbsOnly
	default:
		moves.reshapes, moves.fewJumps = true, run.acceptance < leastAcceptance/3
		moves.cycles = max(1, int(min(math.Ceil(slowness/goalSteps), mostCycles, stepBudget/s.posterior.sweepCost())))
	}
	r.plan = moves
}
