package engine

import (
	"context"
	"sync"
	"time"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/summary/evidence"
)

// Progress is how far a run has come.
type Progress struct {
	// Sweeps counts those made by all chains, and Planned those that will have been made when this
	// round ends. The two are equal while the draws are diagnosed, and Planned grows if another round is needed.
	Sweeps, Planned int64
	// Draws is the number that every chain has kept.
	Draws int
	// WorstRhat and SmallestESS (bulk or tail) are over all variables, as of the last look at the
	// draws. They are NaN before the first.
	WorstRhat, SmallestESS float64
}

const (
	reportEvery   = 100 * time.Millisecond
	diagnoseEvery = 2 * time.Second
	// workPerDiagnosis stretches that interval until the looks take at most 2% of one core.
	workPerDiagnosis = 50
)

// startReporting reports progress until stop is called. The plan must not change meanwhile.
func (r *run) startReporting(parent context.Context) (stop func()) {
	if r.options.Progress == nil {
		return func() {}
	}
	ctx, cancel := context.WithCancel(parent)
	var reporter sync.WaitGroup
	reporter.Go(func() { r.keepReporting(ctx) })
	return func() {
		cancel()
		reporter.Wait()
	}
}

func (r *run) keepReporting(ctx context.Context) {
	o := r.options
	perChain := int64(o.Warmup) + int64(o.Thin)*int64(r.plan.Target)
	for sleep(ctx, reportEvery) {
		progress := Progress{Planned: perChain * int64(len(r.chains)), Draws: r.kept().Len()}
		r.mutex.Lock()
		for _, state := range r.states {
			progress.Sweeps += min(state.Sweeps, perChain)
		}
		progress.WorstRhat, progress.SmallestESS = r.evidence.Rhat, r.evidence.ESS
		r.mutex.Unlock()
		o.Progress(progress)
	}
}

// keepDiagnosing diagnoses the draws so far during a long round. They no longer change, so the chains go on.
func (r *run) keepDiagnosing(ctx context.Context) {
	for wait := diagnoseEvery; sleep(ctx, wait); {
		start := time.Now()
		summary, err := diag.Summarize(ctx, r.kept(), diag.Options{Workers: 1})
		if err != nil {
			return // a lasting fault is reported by the final summary
		}
		r.mutex.Lock()
		r.evidence = evidence.Of(summary)
		r.mutex.Unlock()
		wait = max(diagnoseEvery, workPerDiagnosis*time.Since(start))
	}
}
