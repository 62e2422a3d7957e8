package mixcore

import (
	"context"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/parallel"
)

// team shares the tasks of a preparation among workers. Each task has a stream of its own, so that
// no result depends on the number of workers. Once the context ends, tasks stop early and their
// results are to be thrown away.
type team struct {
	ctx       context.Context
	posterior *Posterior
	// seeds gives each batch of tasks its seed.
	seeds   *random.Stream
	walkers []*walker // one for each worker, made when it is first needed
}

func newTeam(ctx context.Context, p *Posterior, seed uint64, workers int) *team {
	// No chain has a negative index.
	return &team{ctx: ctx, posterior: p, seeds: random.New(seed, -1), walkers: make([]*walker, parallel.Workers(workers))}
}

func (t *team) stopped() bool { return t.ctx.Err() != nil }

func (t *team) each(tasks int, do func(w *walker, task int)) {
	seed := t.seeds.Uint64()
	parallel.Each(len(t.walkers), tasks, func(worker, task int) {
		if t.walkers[worker] == nil {
			t.walkers[worker] = t.posterior.newWalker(random.New(0, 0))
		}
		t.walkers[worker].reseed(random.New(seed, task))
		do(t.walkers[worker], task)
	})
}

// alone runs one task.
func (t *team) alone(do func(w *walker)) { t.each(1, func(w *walker, _ int) { do(w) }) }
