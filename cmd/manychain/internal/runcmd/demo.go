package runcmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/models/series"
)

// Demo returns the command "manychain demo".
func Demo() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Fit a mixture to built-in data, with eight chains",
		Long: `Fit two normals to the minutes between 272 eruptions of the Old Faithful geyser (Azzalini and
Bowman, 1990). The chains number the components differently, and the summary aligns them
before it judges them.`,
		Example: "  manychain demo\n  manychain demo --format json",
		Args:    cli.Takes(),
	}
	var options engine.Options
	cmd.Flags().Uint64Var(&options.Seed, "seed", 1, "the same seed `N` gives the same draws")
	cli.AddWorkersFlag(cmd, &options.Workers)
	output := results.AddSummaryFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		data := &job.Data{Name: "the minutes between Old Faithful's eruptions", Raw: datasets.Faithful()}
		if data.Prepared, err = series.Prepare(data.Raw, series.Preparation{}); err != nil {
			return err
		}
		j := &job.Job{Input: job.NewSeries(job.Mixture, job.Spec{Components: 2}, data)}
		if err := j.Build(cmd.Context(), job.Setup{Seed: options.Seed}); err != nil {
			return err
		}
		err = sample(cmd, output, j, options, func(options engine.Options) (*engine.Result, error) { return j.Run(cmd.Context(), options, false) })
		if err == nil && output.Format.Value == table.Terminal {
			fmt.Fprintln(cmd.ErrOrStderr(), "\nNow try your own data: manychain run mixture FILE.csv --components 2")
		}
		return err
	}
	return cmd
}
