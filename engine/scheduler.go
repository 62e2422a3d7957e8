package engine

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/manychain/manychain/internal/machine/parallel"
)

// Pool is a number of cores on which the chains of several runs, of any models, take turns. Give it
// to each run in [Options.Pool], and start the runs in goroutines of their own.
type Pool struct {
	workers int
	idle    *semaphore.Weighted
}

// NewPool returns a pool of so many workers, or of one for each core if workers is 0.
func NewPool(workers int) *Pool {
	workers = parallel.Workers(workers)
	return &Pool{workers: workers, idle: semaphore.NewWeighted(int64(workers))}
}

// borrowIdle waits for one worker, and takes the other idle ones with it.
func (p *Pool) borrowIdle(ctx context.Context) (int, error) {
	if err := p.idle.Acquire(ctx, 1); err != nil {
		return 0, err
	}
	workers := 1
	for workers < runtime.GOMAXPROCS(0) && p.idle.TryAcquire(1) {
		workers++
	}
	return workers, nil
}

func (p *Pool) giveBack(workers int) { p.idle.Release(int64(workers)) }

// Turns are short enough for every chain to have one in each cycle, and for the workers to finish together.
const (
	cycle                     = 200 * time.Millisecond
	shortestTurn, longestTurn = time.Millisecond, 10 * time.Millisecond
)

var errTimeUp = errors.New("the time is up")

// advance brings every chain to the plan's target.
func (r *run) advance(parent context.Context) error {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	if maxTime := r.plan.Goal.MaxTime; maxTime > 0 {
		timer := time.AfterFunc(maxTime-time.Since(r.began), func() { cancel(errTimeUp) })
		defer timer.Stop()
	}
	defer r.startReporting(ctx)()
	var helpers errgroup.Group
	if r.writer != nil {
		helpers.Go(func() error {
			err := r.keepSaving(ctx)
			cancel(err)
			return err
		})
	}
	if r.options.Progress != nil {
		helpers.Go(func() error { r.keepDiagnosing(ctx); return nil })
	}
	err := r.takeTurns(ctx)
	if errors.Is(err, context.Canceled) && errors.Is(context.Cause(ctx), errTimeUp) {
		err = errTimeUp
	}
	cancel(nil)
	if saveErr := helpers.Wait(); saveErr != nil {
		return saveErr
	}
	return err
}

// takeTurns has the workers serve a queue of chains. A worker that finds it empty is done: every
// unfinished chain is then held by another.
func (r *run) takeTurns(ctx context.Context) error {
	queue := make(chan *chain, len(r.chains))
	for _, c := range r.chains {
		if c.draws < r.plan.Target {
			queue <- c
		}
	}
	pool, waiting := r.options.Pool, len(queue)
	workers := min(pool.workers, waiting)
	turn := min(max(cycle*time.Duration(workers)/time.Duration(max(waiting, 1)), shortestTurn), longestTurn)

	group, ctx := errgroup.WithContext(ctx)
	var cancelled atomic.Bool
	defer context.AfterFunc(ctx, func() { cancelled.Store(true) })()
	for range workers {
		group.Go(func() error {
			w := newWorker(r, &cancelled)
			for {
				var c *chain
				select {
				case c = <-queue:
				default:
					return nil
				}
				if err := pool.idle.Acquire(ctx, 1); err != nil {
					return err
				}
				err := c.guard(func() error { return w.turn(c, turn) })
				pool.giveBack(1)
				if err != nil {
					return r.chainFailed(err)
				}
				if c.draws < r.plan.Target {
					queue <- c
				}
			}
		})
	}
	return group.Wait()
}
