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

// stepTuner finds the step size that gives a mean acceptance, by Robbins and Monro's (1951) method.
type stepTuner struct {
	requested, goal float64 // mean acceptances
	step            float64
	count           float64 // of the transitions that the step size rests on
}

func (t *stepTuner) request(acceptance float64) { t.requested, t.goal = acceptance, acceptance }

// allowFor raises the default goal, up to 0.92, by as much as the posterior is unlike a normal one.
// Its curvature then varies, and a chain lingers wherever the usual step is too long. An agreement
// of 0 is unknown.
func (t *stepTuner) allowFor(agreement float64) {
	if t.requested == defaultAcceptance && agreement > 0 {
		t.goal = 1 - float64((1-defaultAcceptance)*max(0.4, agreement*agreement*agreement))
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
	state.Float(&t.requested, &t.goal, &t.step, &t.count)
}
