package posterior

// Explore readies the target for the search for modes, which goes where no chain would. The program then
// prints nothing, and fails wherever it loops far longer than at an ordinary point. A nil point only
// silences it.
func (t *Target) Explore(ordinary []float64) {
	const factor, least = 20, 20_000
	t.silent = true
	if ordinary == nil || t.err != nil {
		return
	}
	r := t.runners[t.goal]
	if r.machine != nil && !r.mayLoop {
		return
	}
	// Only the plain evaluation counts the iterations of all loops.
	r.machine = nil
	t.mostIterations = 0
	_ = t.plainly(t.goal, ordinary, true, nil)
	t.mostIterations = least + factor*t.evaluator.Iterations()
}

func (t *Target) printer() func(line string) {
	if t.silent {
		return nil
	}
	return t.Posterior.printer()
}

// limitIterations precedes a plain evaluation. Generated quantities are wanted only at ordinary points.
func (t *Target) limitIterations(goal goal) {
	if goal == wholeDraw {
		t.evaluator.LimitIterations(0)
	} else {
		t.evaluator.LimitIterations(t.mostIterations)
	}
}
