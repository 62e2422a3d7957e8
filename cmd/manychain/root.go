package main

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/benchcmd"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/drawscmd"
	"github.com/manychain/manychain/cmd/manychain/internal/runcmd"
	"github.com/manychain/manychain/cmd/manychain/internal/seriescmd"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/internal/version"
)

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "manychain",
		Short: "Run many MCMC chains, and learn whether to trust them",
		Long: `manychain fits a Stan program or a built-in model by MCMC. It runs many chains from dispersed starts
until they converge, and prints a summary of the posterior with a verdict on whether to trust it. It
also diagnoses the draws of other samplers, such as Stan, JAGS and PyMC.`,
		Example: `  manychain demo
  manychain run model.stan data.json
  manychain run mixture data.csv --components 3
  manychain diagnose output_*.csv`,
		Args:          cli.SuggestCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		Version:       version.Number,
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			cli.ObeyWorkers(cmd)
			return vec.CheckSetting()
		},
	}
	cli.FitHelp(root)
	root.SetFlagErrorFunc(cli.SuggestFlag)
	addGroup(root, "Sample and diagnose:",
		runcmd.Demo(),
		runcmd.Run(),
		drawscmd.Diagnose(),
		drawscmd.Report(),
		drawscmd.Export(),
	)
	addGroup(root, "Stan programs:", runcmd.Check(), runcmd.Density())
	addGroup(root, "Time series:",
		seriescmd.Series(),
		seriescmd.ACF(),
		seriescmd.AR(),
		seriescmd.Forecast(),
		seriescmd.Fitted(),
		seriescmd.Compare(),
		seriescmd.Simulate(),
	)
	addGroup(root, "Long and large runs:",
		runcmd.Resume(),
		runcmd.Merge(),
		runcmd.Batch(),
	)
	addGroup(root, "Speed:", benchcmd.Bench())
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		cli.PrepareFlags(cmd)
		root.AddCommand(cmd)
	}
}
