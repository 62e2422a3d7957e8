// Package prepare lets a model do work once for a whole run, such as a search for modes, and tell
// the verdict what it found. The run travels in the context that a chain is started with, so this
// works through any wrapper around the model.
package prepare

import (
	"context"
	"sync"

	"github.com/manychain/manychain/internal/findings"
)

// Setup is what a model is told of the run. Its work may depend on the seed, and on nothing else.
type Setup struct {
	Seed uint64
	// Workers is the number of goroutines that the work may use.
	Workers int
}

// Report is what a model adds to the verdict.
type Report struct {
	findings.Model
	// NewClassifier is needed if there are modes. The function that it returns serves one goroutine. It
	// takes a draw's values in the order of Names, and gives the index of the draw's mode, or -1.
	NewClassifier func() func(values []float64) int
}

// Run keeps what the models of one run have prepared.
type Run struct {
	setup Setup

	mutex  sync.Mutex
	works  map[any]any // from a key of Once to the function that gives its result
	report *Report
}

type runKey struct{}

// NewRun returns a run, and the context with which to start its chains.
func NewRun(ctx context.Context, setup Setup) (*Run, context.Context) {
	run := &Run{setup: setup, works: map[any]any{}}
	return run, context.WithValue(ctx, runKey{}, run)
}

// Report returns the latest that a model has made, or nil.
func (r *Run) Report() *Report {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.report
}

// Once calls work the first time that a run meets the key, which is usually the model, and gives
// every caller its result. The report may be nil. Outside a run it calls work every time, with seed 0.
func Once[K comparable, T any](ctx context.Context, key K, work func(Setup) (T, *Report, error)) (T, error) {
	run, inRun := ctx.Value(runKey{}).(*Run)
	if !inRun {
		run, _ = NewRun(ctx, Setup{Workers: 1})
	}
	run.mutex.Lock()
	result, begun := run.works[key].(func() (T, error))
	if !begun {
		result = sync.OnceValues(func() (T, error) {
			prepared, report, err := work(run.setup)
			if err == nil && report != nil {
				run.mutex.Lock()
				defer run.mutex.Unlock()
				run.report = report
			}
			return prepared, err
		})
		run.works[key] = result
	}
	run.mutex.Unlock()
	return result()
}
