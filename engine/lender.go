package engine

// lender lets a model whose steps are large use the pool's idle workers within a step.
type lender struct{ pool *Pool }

func (l lender) Borrow(most int) (cores int) {
	for cores < most && l.pool.idle.TryAcquire(1) {
		cores++
	}
	return cores
}

func (l lender) GiveBack(cores int) { l.pool.giveBack(cores) }
