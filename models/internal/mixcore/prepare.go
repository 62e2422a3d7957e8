package mixcore

import (
	"context"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/prepare"
)

// A part with no more than slightMass is not worth slowing a chain for, if there is just one other part.
const slightMass = findings.Negligible / 10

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
	r := &preparation{plan: gibbsOnly, known: s.known, heavy: s.known.above(slightMass), bestScore: s.best}
	var report *prepare.Report
	switch {
	case len(s.modes) == 0 || s.stopped():
		// With one component, or no finite likelihood, there is nothing to prepare.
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
