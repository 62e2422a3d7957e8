package diag

import (
	"context"

	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/vecstat"
)

// team shares work among goroutines. Once its context is cancelled it skips what is left, so a
// caller must check err before it relies on a result.
type team struct {
	ctx  context.Context
	size int
}

// worthAWorker is the number of draws whose diagnosis repays starting a goroutine.
const worthAWorker = 4096

// newTeam returns at most workers goroutines (0: one a core) for a job on this many values.
func newTeam(ctx context.Context, workers, values int) team {
	return team{ctx, max(1, min(parallel.Workers(workers), values/worthAWorker))}
}

func (t team) err() error { return t.ctx.Err() }

// each calls do for every item from 0 to n-1. Calls with the same worker never overlap.
func (t team) each(n int, do func(worker, item int)) {
	if t.size == 1 { // spares each of many short variables the closure below
		for item := 0; item < n && t.err() == nil; item++ {
			do(0, item)
		}
		return
	}
	_ = parallel.Try(t.size, n, func(worker, item int) error { // the context keeps the error
		err := t.err()
		if err == nil {
			do(worker, item)
		}
		return err
	})
}

// spans calls do for the stretches of this length that cover 0 to n.
func (t team) spans(n, length int, do func(worker, from, to int)) {
	if 0 < n && n <= length && t.err() == nil {
		do(0, 0, n)
		return
	}
	t.each((n+length-1)/length, func(worker, i int) { do(worker, i*length, min(n, (i+1)*length)) })
}

// span is the number of values that make a worker's turn in a pass over one long variable.
const span = 1 << 15

// extremes is [vecstat.Range].
func (t team) extremes(x []float64) (low, high float64) {
	if t.size == 1 {
		return vecstat.Range(x)
	}
	found := make([]float64, (len(x)+span-1)/span*2)
	t.spans(len(x), span, func(_, from, to int) { found[from/span*2], found[from/span*2+1] = vecstat.Range(x[from:to]) })
	return vecstat.Range(found)
}
