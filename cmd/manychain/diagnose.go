package main

import "github.com/spf13/cobra"

func newDiagnoseCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diagnose PATH...",
		Short: "Summarise and judge any sampler's draws",
		Long: `Summarise draws, and say whether they can be trusted.

PATH is a stored run (even one still being written), Stan CSV files, CODA output from JAGS or BUGS,
a CSV with a chain column, or one CSV for each chain. Files may be gzipped, and - is standard input.`,
		Example: `  manychain diagnose output_*.csv
  manychain diagnose coda-folder --labels mu,sigma,w
  manychain diagnose draws.csv.gz --variables 'beta*' --classic --check`,
		Args: takes("PATH..."),
	}
	draws, output := addDrawFlags(cmd), addSummaryFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		s, summary, err := draws.diagnose(cmd, paths)
		if err != nil {
			return err
		}
		return output.print(cmd, s, summary)
	}
	return cmd
}
