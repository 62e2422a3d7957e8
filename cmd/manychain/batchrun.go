package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/batch"
	"github.com/manychain/manychain/internal/evidence"
	"github.com/manychain/manychain/internal/limits"
	"github.com/manychain/manychain/internal/table"
)

// jobResult keeps a job's summary and lets its draws go, so that a long plan needs little memory.
type jobResult struct {
	Name string `json:"name"`
	*diag.Summary
	Error string `json:"error,omitempty"`
	notes string
}

// batchRunner is what the jobs of a batch share.
type batchRunner struct {
	*batchFlags
	plan   *batch.Plan
	pool   *engine.Pool
	memory *semaphore.Weighted
}

// runHere runs the jobs, apart from those whose folders have already failed, and prints their rows.
func (f *batchFlags) runHere(cmd *cobra.Command, plan *batch.Plan, jobs []batch.Job, failed map[string]error) error {
	defer windUpOnInterrupt()()
	runner := batchRunner{f, plan, engine.NewPool(f.workers), semaphore.NewWeighted(limits.Memory(0))}
	results := make([]jobResult, len(jobs))
	progress := newProgress(cmd.ErrOrStderr(), "jobs")
	var mutex sync.Mutex
	done := 0
	advance := func(by int) {
		mutex.Lock()
		defer mutex.Unlock()
		done += by
		progress.show(int64(done), int64(len(jobs)), fmt.Sprintf("%d of %d jobs done", done, len(jobs)))
	}
	var group errgroup.Group
	// More jobs than cores keep the pool busy while some read, save or run their last chain.
	group.SetLimit(2 * cmp.Or(f.workers, runtime.GOMAXPROCS(0)))
	for i, planned := range jobs {
		group.Go(func() error {
			results[i].Name = planned.Name
			err := cmp.Or(failed[planned.Folder], cmd.Context().Err())
			if err == nil {
				err = runner.run(cmd.Context(), planned, &results[i], func(engine.Progress) { advance(0) })
			}
			if errors.Is(err, context.Canceled) {
				results[i].Error = "interrupted"
			} else if err != nil {
				results[i].Error = err.Error()
			}
			advance(1)
			return nil
		})
	}
	err := group.Wait()
	progress.clear()
	err = cmp.Or(err, f.print(cmd, results))
	if cmd.Context().Err() != nil {
		f.noteInterrupt(cmd, plan)
		return exit{status: exitInterrupted}
	}
	return err
}

func (r batchRunner) run(ctx context.Context, planned batch.Job, result *jobResult, progress func(engine.Progress)) error {
	var notes strings.Builder
	j, options, err := r.build(r.plan, planned, &notes)
	if result.notes = notes.String(); err != nil {
		return err
	}
	most := 8 * float64(len(j.Schema().Names)) * float64(options.Chains) * float64(max(options.Draws, options.MaxDraws))
	reserved := int64(min(most, float64(limits.Memory(0))))
	if err := r.memory.Acquire(ctx, reserved); err != nil {
		return err
	}
	defer r.memory.Release(reserved)
	options.Pool, options.Progress = r.pool, progress
	outcome, err := j.Run(ctx, options, r.out != "" && !r.force)
	if err == nil {
		result.Summary = outcome.Summary
	}
	return err
}

func (f *batchFlags) print(cmd *cobra.Command, results []jobResult) error {
	document := table.Document{Table: table.Of([]string{"job", "verdict", "chains", "draws", "worst r_hat", "least ess", "seconds"}, results, jobResult.row)}
	passed, failed, noted := 0, 0, map[string]bool{}
	for _, result := range results {
		for line := range strings.Lines(result.notes) {
			if !noted[line] {
				noted[line] = true
				note(cmd, result.Name+": "+strings.TrimSpace(strings.TrimPrefix(line, "note:")))
			}
		}
		switch {
		case result.Summary != nil && result.Verdict.Passes():
			passed++
		case result.Summary == nil:
			if failed++; result.Error != "interrupted" {
				document.After = append(document.After, table.Paragraph{Text: result.Name + ": " + result.Error, Tone: table.Caution, Bullet: true})
			}
		}
	}
	tally := table.Sayf("Of %d jobs, %d passed, %d did not, and %d gave no result.", len(results), passed, len(results)-passed-failed, failed)
	document.After = append([]table.Paragraph{tally}, document.After...)
	err := show(cmd, f.format, struct {
		Jobs []jobResult `json:"jobs"`
	}{results}, document)
	switch {
	case err != nil:
		return err
	case failed > 0:
		return fmt.Errorf("%d of %d jobs failed", failed, len(results))
	case f.check && passed < len(results):
		return exit{status: exitNotPassed}
	}
	return nil
}

func (r jobResult) row() []table.Cell {
	if r.Summary == nil {
		none := table.Fixed(math.NaN(), 0)
		return []table.Cell{table.Text(r.Name), table.Text("error").MarkIf(true), none, none, none, none, none}
	}
	weakest := evidence.Of(r.Summary)
	return []table.Cell{table.Text(r.Name), table.Text(string(r.Verdict)).MarkIf(!r.Verdict.Passes()), table.Int(r.Chains), table.Int(r.Draws),
		table.Fixed(weakest.Rhat, 3).MarkIf(weakest.Rhat > diag.MaxRhat), table.Fixed(weakest.ESS, 0).MarkIf(weakest.ESS < r.MinESS),
		table.Fixed(r.Seconds.Sampling+r.Seconds.Diagnostics, 2)}
}
