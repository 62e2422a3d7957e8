package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

const pilotChains = 8

// pilot is the result of a few short chains that make every move at every step.
type pilot struct {
	// draws holds one chain after another, and logTargets the density of each draw.
	draws      []*Point
	logTargets []float64
	// acceptance is the share of jumps accepted.
	acceptance float64
	// slowness is the number of steps that are worth one independent draw.
	slowness float64
}

// runPilot starts the chains at the points given, in turn.
func (t *team) runPilot(proposal *approximation, starts []*Point, steps int) *pilot {
	burnIn, moves := steps/8, &plan{proposal: proposal, reshapes: true, cycles: 1, sweepEvery: 1}
	p := &pilot{draws: make([]*Point, pilotChains*steps), logTargets: make([]float64, pilotChains*steps)}
	var accepted [pilotChains]int
	t.each(pilotChains, func(w *walker, chain int) {
		w.moveTo(starts[chain%len(starts)])
		for i := -burnIn; i < steps && !t.stopped(); i++ {
			w.sweep(moves)
			jumped := w.tryJump(moves, true)
			if i < 0 {
				continue
			}
			p.draws[chain*steps+i], p.logTargets[chain*steps+i] = w.current.clone(), w.logTarget()
			if jumped {
				accepted[chain]++
			}
		}
	})
	for _, count := range accepted {
		p.acceptance += float64(count) / float64(len(p.draws))
	}
	return p
}

// examples returns a draw of a part for each pilot chain, in proportion to the parts' weights.
func (a *approximation) examples() (points []*Point) {
	for chain := range pilotChains {
		points = append(points, a.parts[a.quantile((float64(chain)+0.5)/pilotChains)].example)
	}
	return points
}

// stepsPerEffective returns the steps that the pilot took for an effective draw of its slowest quantity.
// The quantities are the log density, and the sorted weights, variances and first coefficients, none
// of which depends on the labels.
func (p *pilot) stepsPerEffective() float64 {
	l := p.draws[0].layout
	traces := make([][]float64, l.variances()+l.Components*min(2, 1+l.Columns()))
	sorted := make([]float64, 0, len(traces))
	for _, draw := range p.draws {
		sorted = append(append(sorted[:0], draw.Weights...), draw.Variances...)
		for k := 0; len(sorted) < len(traces); k++ {
			sorted = append(sorted, draw.Component(k)[0])
		}
		slices.Sort(sorted[:l.Components])
		slices.Sort(sorted[l.Components:][:l.variances()])
		slices.Sort(sorted[l.Components+l.variances():])
		for i, value := range sorted {
			traces[i] = append(traces[i], value)
		}
	}
	slowest := 1.0
	for _, trace := range append(traces, slices.Clone(p.logTargets)) {
		if ess := effectiveDraws(trace); ess > 0 {
			slowest = max(slowest, float64(len(trace))/ess)
		}
	}
	return slowest
}

// effectiveDraws returns the ESS of a trace of all the pilot chains. It first cuts off the tails, which
// are heavy for an empty component.
func effectiveDraws(trace []float64) float64 {
	const sampled = 128
	sample := make([]float64, sampled)
	for i := range sample {
		sample[i] = trace[i*len(trace)/sampled]
	}
	slices.Sort(sample)
	for i, value := range trace {
		trace[i] = min(max(value, sample[sampled/16]), sample[sampled-1-sampled/16])
	}
	return diag.ESS(slices.Collect(slices.Chunk(trace, len(trace)/pilotChains)))
}

// grow adds up to this many parts, at pilot draws where the posterior has more mass than the
// approximation, whose weights must be masses. The weights returned serve to start the EM algorithm.
func (t *team) grow(a *approximation, p *pilot, most int) *approximation {
	parts, logWeights := slices.Clone(a.parts), make([]float64, len(a.parts))
	for i, share := range a.shares {
		logWeights[i] = elementary.Log(share)
	}
	t.alone(func(w *walker) {
		missed := make([]float64, len(p.draws))
		for i, draw := range p.draws {
			a.locate(draw, w.there, w.spare)
			// This is the share of the density at the draw that the approximation misses.
			missed[i] = max(1e-9, 1-elementary.Exp(w.there.logDensity-p.logTargets[i]+1))
		}
		for range most {
			seed := w.rand.Categorical(missed)
			if seed < 0 {
				return
			}
			added := a.partAt(p.draws[seed], w.there)
			if added != nil {
				parts, logWeights = append(parts, added), append(logWeights, -elementary.Log(float64(2*(len(a.parts)+most))))
			}
		}
	})
	return newApproximation(parts, logWeights)
}

// partAt returns a part that is centred on a point, and shaped like the nearest.
func (a *approximation) partAt(p *Point, at *located) *part {
	var nearest *part
	var centre []float64
	least := math.Inf(1)
	for _, t := range a.parts {
		t.match(p, at.order, math.Inf(1))
		t.measure(p, at)
		if at.distance < least {
			nearest, centre, least = t, slices.Clone(at.x), at.distance
		}
	}
	if nearest == nil {
		return nil
	}
	return newPart(centre, nearest.scale, float64(len(centre)), p)
}
