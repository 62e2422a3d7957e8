package engine

import (
	"context"
	"slices"
	"time"

	"github.com/manychain/manychain/internal/store"
)

const (
	saveEvery = 500 * time.Millisecond
	// workPerSave stretches that interval until saving the states takes at most 5% of the time.
	workPerSave = 20
)

// keepSaving writes checkpoints beside the running chains until ctx ends.
func (r *run) keepSaving(ctx context.Context) error {
	for sleep(ctx, max(saveEvery, workPerSave*r.writer.StateCost)-time.Since(r.lastSave)) {
		if err := r.save(); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) save() error {
	if r.writer == nil {
		return nil
	}
	r.lastSave = time.Now()
	r.mutex.Lock()
	next := store.Checkpoint{Plan: r.plan, Seconds: r.samplingSeconds(), Chains: slices.Clone(r.states)}
	r.mutex.Unlock()
	if last := r.writer.Checkpoint.Plan; last.Finished && last.Goal == next.Plan.Goal && last.Target == next.Plan.Target {
		return nil // a finished run was only summarised again
	}
	r.addFindings(&next)
	return r.writer.Save(next, r.block.Chain)
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, length time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(length):
		return ctx.Err() == nil
	}
}
