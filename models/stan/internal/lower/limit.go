package lower

// Iterations counts the loops' turns and the calls since the last call of LimitIterations.
func (e *Evaluator) Iterations() int { return e.ticks }

// LimitIterations makes it a fatal fault to take more than so many from now on. 0 means no limit.
func (e *Evaluator) LimitIterations(most int) { e.ticks, e.mostTicks = 0, most }
