package nuts

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// These keep the step finite on a flat density, and above zero where nothing is accepted.
const (
	shortestStep = 1e-100
	longestStep  = 1e30
)

// stepTuner finds the step size that gives a mean acceptance, by Robbins and Monro's (1951) method,
// and decides how far a trajectory may turn.
type stepTuner struct {
	requested, goal float64 // mean acceptances
	step            float64
	leastCosine     float64 // of the rules
	count           float64 // of the transitions that the step size rests on
}

func (t *stepTuner) request(acceptance float64) { t.requested, t.goal = acceptance, acceptance }

// allowFor adjusts the trajectories to how nearly normal the posterior is.
//
// On a normal posterior, a little under half an orbit gives the most effective draws for each
// gradient. On others the tails take longer to reach. If the curvature is uneven too, so that steps
// have been refined, a chain lingers wherever the usual step is too long, and the default goal
// rises to at most 0.92.
func (t *stepTuner) allowFor(q quality, uneven bool) {
	t.leastCosine = 0
	if q.nearlyNormal() {
		t.leastCosine = 0.35
	}
	t.goal = t.requested
	if t.requested == defaultAcceptance && q.agreement > 0 && uneven {
		squared := q.agreement * q.agreement
		t.goal = 1 - float64((1-defaultAcceptance)*max(0.4, squared*squared))
	}
}

func (t *stepTuner) update(acceptance float64) {
	t.count++
	// The share refused grows about as a power of the step, so this is a change in the step's log.
	change := (acceptance - t.goal) / (1 - t.goal) / (t.count + 3)
	t.step = max(shortestStep, min(t.step*elementary.Exp(max(change, -1)), longestStep))
}

// restart begins again from the longest step, to within a factor of two, that is accurate in so many trials.
func (t *stepTuner) restart(chain *trajectory, trials int) {
	least := elementary.Log(t.goal)
	accurate := func(step float64) bool {
		for range trials {
			if chain.trial(step) < least {
				return false
			}
		}
		return true
	}
	t.count = 0
	from := t.step
	for t.step < longestStep && accurate(2*t.step) {
		t.step *= 2
	}
	for t.step <= from && t.step > shortestStep && !accurate(t.step) {
		t.step /= 2
	}
}

func (t *stepTuner) persist(state *engine.State) {
	state.Float(&t.requested, &t.goal, &t.step, &t.leastCosine, &t.count)
}
