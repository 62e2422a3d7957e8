package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
)

// sample shows the progress of a run, and then what came of it, even after an interrupt.
func (f *summaryFlags) sample(cmd *cobra.Command, j *job.Job, options engine.Options, run func(engine.Options) (*engine.Result, error)) error {
	defer windUpOnInterrupt()()
	progress := newProgress(cmd.ErrOrStderr(), "sweeps")
	options.Progress = progress.showRun
	result, err := run(options)
	progress.clear()
	if result == nil {
		return err
	}
	s := source{draws: result.Draws, job: j}
	if result.Stop == engine.Interrupted {
		return f.printInterrupted(cmd, s, options)
	}
	if options.Shards > 1 {
		note(cmd, fmt.Sprintf("this is shard %d/%d, judged on its own chains alone; merge all the shards for the run's verdict", options.Shard, options.Shards))
	}
	if result.Discarded > 0 {
		note(cmd, fmt.Sprintf("the chains settled slowly, so the first %d draws of each were added to the warm-up", result.Discarded))
	}
	if limit := result.Stop; limit != engine.Finished {
		remark := fmt.Sprintf("stopped at --%s, short of the goal", limit)
		if options.Out != "" {
			remark += fmt.Sprintf("; to go on: %s --%s MORE", resumeCommand(options.Out), limit)
		}
		note(cmd, remark)
	}
	return f.print(cmd, s, result.Summary)
}

// slowToSummarize is a number of values that can take over a second.
const slowToSummarize = 1e7

func (f *summaryFlags) printInterrupted(cmd *cobra.Command, s source, options engine.Options) error {
	if options.Out == "" {
		note(cmd, "interrupted; with --out, a run is saved and can be resumed")
	} else {
		note(cmd, "interrupted and saved; to go on: "+resumeCommand(options.Out))
		var err error
		if s.run, err = store.Open(options.Out); err != nil {
			return exit{exitInterrupted, err}
		}
	}
	if s.draws.Len() == 0 {
		note(cmd, "the warm-up had not ended, so there is nothing to summarise")
		return exit{status: exitInterrupted}
	}
	if float64(s.draws.Len())*float64(s.draws.Chains()*len(s.draws.Names)) > slowToSummarize {
		note(cmd, "summarising the draws so far; interrupt again to skip that")
	}
	cmd.SetContext(context.WithoutCancel(cmd.Context()))
	s.draws.Truncated = []string{fmt.Sprintf("The run was interrupted at %d draws a chain.", s.draws.Len())}
	summary, err := s.summarize(cmd, diag.Options{MinESS: options.UntilESS, Workers: options.Workers})
	if err == nil {
		summary.Seed, f.check = &options.Seed, false
		err = f.print(cmd, s, summary)
	}
	return exit{exitInterrupted, err}
}

func resumeCommand(dir string) string { return shell.Join("manychain", "resume", dir) }
