package runcmd

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
)

// sample shows the progress of a run, and then what came of it, even after an interrupt.
func sample(cmd *cobra.Command, f *results.SummaryFlags, j *job.Job, options engine.Options, run func(engine.Options) (*engine.Result, error)) error {
	defer cli.WindUpOnInterrupt()()
	progress := cli.NewProgress(cmd.ErrOrStderr(), "iterations")
	options.Progress = progress.ShowRun
	result, err := run(options)
	progress.Clear()
	if result == nil {
		return err
	}
	if result.Note != "" {
		cli.Note(cmd, result.Note)
	}
	s := results.Source{Draws: result.Draws, Job: j}
	if result.Stop == engine.Interrupted {
		return printInterrupted(cmd, f, s, options)
	}
	if options.Shards > 1 {
		cli.Note(cmd, fmt.Sprintf("this is shard %d/%d, judged on its own chains alone; merge all the shards for the run's verdict", options.Shard, options.Shards))
	}
	if result.Discarded > 0 {
		cli.Note(cmd, fmt.Sprintf("the chains settled slowly, so the first %d draws of each were added to the warm-up", result.Discarded))
	}
	if limit := result.Stop; limit != engine.Finished {
		remark := fmt.Sprintf("stopped at --%s, short of the goal", limit)
		if options.Out != "" {
			remark += fmt.Sprintf("; to go on: %s --%s MORE", resumeCommand(options.Out), limit)
		}
		cli.Note(cmd, remark)
	}
	return f.Print(cmd, s, result.Summary)
}

// slowToSummarize is a number of values that can take over a second.
const slowToSummarize = 1e7

func printInterrupted(cmd *cobra.Command, f *results.SummaryFlags, s results.Source, options engine.Options) error {
	if options.Out == "" {
		cli.Note(cmd, "interrupted; with --out, a run is saved and can be resumed")
	} else {
		cli.Note(cmd, "interrupted and saved; to go on: "+resumeCommand(options.Out))
		var err error
		if s.Run, err = store.Open(options.Out); err != nil {
			return cli.Exit(cli.ExitInterrupted, err)
		}
	}
	if s.Draws.Len() == 0 {
		cli.Note(cmd, "the warm-up had not ended, so there is nothing to summarise")
		return cli.Exit(cli.ExitInterrupted, nil)
	}
	if float64(s.Draws.Len())*float64(s.Draws.Chains()*len(s.Draws.Names)) > slowToSummarize {
		cli.Note(cmd, "summarising the draws so far; interrupt again to skip that")
	}
	cmd.SetContext(context.WithoutCancel(cmd.Context()))
	s.Draws.Truncated = []string{fmt.Sprintf("The run was interrupted at %d draws a chain.", s.Draws.Len())}
	summary, err := s.Summarize(cmd, diag.Options{MinESS: options.UntilESS, Workers: options.Workers})
	if err == nil {
		summary.Seed, f.Check = &options.Seed, false
		err = f.Print(cmd, s, summary)
	}
	return cli.Exit(cli.ExitInterrupted, err)
}

func resumeCommand(dir string) string { return shell.Join("manychain", "resume", dir) }
