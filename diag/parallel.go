package diag

import (
	"context"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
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
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	return team{ctx, max(1, min(workers, values/worthAWorker))}
}

func (t team) err() error { return t.ctx.Err() }

// each calls do for every item from 0 to n-1. Calls with the same worker never overlap.
func (t team) each(n int, do func(worker, item int)) {
	if min(t.size, n) <= 1 {
		for item := 0; item < n && t.err() == nil; item++ {
			do(0, item)
		}
		return
	}
	var next atomic.Int64
	var group errgroup.Group
	for worker := range min(t.size, n) {
		group.Go(func() error {
			for item := int(next.Add(1)) - 1; item < n && t.err() == nil; item = int(next.Add(1)) - 1 {
				do(worker, item)
			}
			return nil
		})
	}
	_ = group.Wait() // no worker fails
}

// spans calls do for the stretches of this length that cover 0 to n.
func (t team) spans(n, length int, do func(worker, from, to int)) {
	t.each((n+length-1)/length, func(worker, i int) { do(worker, i*length, min(n, (i+1)*length)) })
}
