// Package drawscmd holds the commands that take any sampler's draws: diagnose, report and export.
package drawscmd

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
)

// Diagnose returns the command "manychain diagnose".
func Diagnose() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diagnose PATH...",
		Short: "Summarise and judge any sampler's draws",
		Long: `Summarise draws, and say whether they can be trusted.

PATH is a stored run (even one still being written), Stan CSV files, CODA output from JAGS or BUGS,
ArviZ's netCDF, the logs of BEAST, MrBayes or RevBayes, the chains of Cobaya or GetDist, a CSV with a
chain column, or one CSV for each chain. Files may be gzipped, and - is standard input. A note says
what became of each column that is not a variable.`,
		Example: `  manychain diagnose output_*.csv
  manychain diagnose trace.nc --check
  manychain diagnose run1.log run2.log --warmup 10%
  manychain diagnose coda-folder --labels mu,sigma,w
  manychain diagnose draws.csv.gz --chain-column run --variables 'beta*' --classic`,
		Args: cli.Takes("PATH..."),
	}
	draws, output := results.AddDrawFlags(cmd), results.AddSummaryFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		s, summary, err := draws.Diagnose(cmd, paths)
		if err != nil {
			return err
		}
		return output.Print(cmd, s, summary)
	}
	return cmd
}
