package ar1noise

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

const (
	trialsPerRound = 512
	// leastEffective is the effective number of trials that tempering keeps.
	leastEffective = trialsPerRound / 4
	// inertia is how many trials a part's old shape counts for.
	inertia = 4
	// A part with less than idleWeight of the mass is moved; any other is given leastWeight at least.
	idleWeight, leastWeight = 0.001, 0.02
)

// trial is a draw from the proposal, with its importance weight.
type trial struct {
	at                point
	density           float64 // the proposal's
	logWeight, weight float64
}

// tuneOnce makes a round of tuning, and reports whether the proposal was already near the target and all its modes.
func (q *proposal) tuneOnce(s *random.Stream, logTarget func(point) float64, modes []part, round int) (near bool) {
	near = q.improve(s, logTarget)
	if near || round >= coverFrom {
		near = !q.cover(s, modes) && near
	}
	return near
}

// improve moves the proposal towards the target by one round of population Monte Carlo (Cappé,
// Douc, Guillin, Marin and Robert, 2008). Where a few trials would take all the weight, the weights
// are tempered, so that a posterior far smaller than the proposal is closed in on by a constant
// factor a round. It reports whether the proposal was near enough to need no tempering.
func (q *proposal) improve(s *random.Stream, logTarget func(point) float64) bool {
	var trials [trialsPerRound]trial
	greatest := math.Inf(-1)
	for i := range trials {
		t := &trials[i]
		t.at = q.draw(s)
		t.density = q.density(&t.at)
		t.logWeight = logTarget(t.at) - elementary.Log(t.density)
		greatest = max(greatest, t.logWeight)
	}
	if math.IsInf(greatest, 0) {
		return false
	}
	effective := weigh(trials[:], greatest, 1)
	near := effective >= leastEffective
	if !near {
		low, high := -100.0, 0.0 // bounds on the log of the power
		for range 10 {
			if middle := (low + high) / 2; weigh(trials[:], greatest, elementary.Exp(middle)) >= leastEffective {
				low = middle
			} else {
				high = middle
			}
		}
		effective = weigh(trials[:], greatest, elementary.Exp(low))
	}

	for k := range q {
		q[k].refit(trials[:], effective)
	}
	q.rebalance(s)
	return near
}

// rebalance moves parts that found nothing next to the heaviest, and makes the weights sum to one.
func (q *proposal) rebalance(s *random.Stream) {
	heaviest := slices.MaxFunc(q[:], func(a, b part) int { return cmp.Compare(a.weight, b.weight) })
	var total float64
	for k := range q {
		if q[k].weight < idleWeight {
			q[k] = heaviest
			q[k].weight, q[k].centre = heaviest.weight/parts, heaviest.around(s, heaviest.centre, 1)
		}
		q[k].weight = max(q[k].weight, leastWeight)
		total += q[k].weight
	}
	for k := range q {
		q[k].weight /= total
		q[k].refactor()
	}
}

// weigh sets weights that sum to one from the importance ratios raised to a power, and returns
// the effective number of trials.
func weigh(trials []trial, greatest, power float64) float64 {
	var sum, squares float64
	for i := range trials {
		weight := elementary.Exp(power * (trials[i].logWeight - greatest))
		trials[i].weight = weight
		sum += weight
		squares += weight * weight
	}
	for i := range trials {
		trials[i].weight /= sum
	}
	return sum * sum / squares
}

// refit makes one EM step for a t distribution, on the part's share of the weighted trials. The scatter is
// taken about the old centre, so a part that is far from its target widens, and moves further in the next
// round.
func (p *part) refit(trials []trial, effective float64) {
	prior := inertia / effective
	mass, pull := 0.0, prior
	var shift point
	var scatter triangle
	for i := range trials {
		t := &trials[i]
		density, nearness := p.at(&t.at)
		share := t.weight * density / t.density
		weight := share * nearness * (freedom + dimensions) / freedom
		offset := t.at.plus(-1, p.centre)
		mass += share
		pull += weight
		for j := range shift {
			shift[j] += weight * offset[j]
		}
		scatter.addSquare(weight, offset)
	}

	next := *p
	next.weight = max(mass, idleWeight/2)
	for j := range shift {
		next.centre[j] += shift[j] / pull
	}
	for j := range scatter {
		next.scale[j] = (scatter[j] + prior*p.scale[j]) / (mass + prior)
	}
	if next.refactor() {
		*p = next
	}
}
