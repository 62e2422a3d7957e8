package nuts

import (
	"math"

	"github.com/manychain/manychain/engine"
)

// stepTuner finds the step size that gives a mean acceptance, by dual averaging with the constants
// of Hoffman and Gelman (2014). It shrinks towards its first step rather than ten times that, which
// a short warm-up would not have time to undo.
type stepTuner struct {
	goal, step        float64
	logFirst, logMean float64
	shortfall, count  float64
}

func (t *stepTuner) restart(step float64) {
	*t = stepTuner{goal: t.goal, step: step, logFirst: math.Log(step), logMean: math.Log(step)}
}

func (t *stepTuner) update(acceptance float64) {
	const shrinkage, delay, forgetting = 0.05, 10, 0.75
	t.count++
	t.shortfall += (t.goal - acceptance - t.shortfall) / (t.count + delay)
	logStep := t.logFirst - math.Sqrt(t.count)/shrinkage*t.shortfall
	t.logMean += (logStep - t.logMean) * math.Pow(t.count, -forgetting)
	t.step = math.Exp(logStep)
}

func (t *stepTuner) finish() { t.step = math.Exp(t.logMean) }

func (t *stepTuner) persist(state *engine.State) {
	state.Float(&t.goal, &t.step, &t.logFirst, &t.logMean, &t.shortfall, &t.count)
}
