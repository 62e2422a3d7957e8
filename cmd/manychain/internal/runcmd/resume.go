package runcmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/engine"
)

// Resume returns the command "manychain resume".
func Resume() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "resume RUN",
		Short: "Finish an interrupted run, or lengthen a finished one",
		Long: `Go on with a stored run from its last checkpoint. The draws are those that one uninterrupted run
would give, bit for bit. The run keeps its own goal, unless a flag gives a new one.

If the sampler has changed since an earlier release stored the run, every saved draw is kept, and
each chain goes on from its last draw after a new warm-up.`,
		Example: "  manychain resume my-run\n  manychain resume my-run --draws 20000\n  manychain resume my-run --until-ess 5000",
		Args:    cli.Takes("RUN"),
	}
	goal := addGoalFlags(cmd)
	var workers int
	cli.AddWorkersFlag(cmd, &workers)
	output := results.AddSummaryFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options, err := goal.options()
		if err != nil {
			return err
		}
		run, j, err := results.OpenJob(cmd, args[0])
		if err != nil {
			return err
		}
		options.Workers, options.Out, options.Seed = workers, run.Dir, run.Manifest.Settings.Seed
		options.Shard, options.Shards = run.Manifest.Shard, run.Manifest.Shards
		if err := buildWithin(cmd.Context(), options.MaxTime, j, job.Setup{Seed: options.Seed, Print: cli.Printed(cmd.ErrOrStderr())}); err != nil {
			return fmt.Errorf("cannot rebuild the model of the run in %s: %w", run.Dir, err)
		}
		return sample(cmd, output, j, options, func(options engine.Options) (*engine.Result, error) {
			return j.Resume(cmd.Context(), options)
		})
	}
	return cmd
}
