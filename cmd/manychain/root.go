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
		Long: `manychain runs many MCMC chains from dispersed starts on all cores, goes on until the evidence is
sufficient, and prints a table and a verdict. It also diagnoses draws from Stan, JAGS and others.`,
		Example: `  manychain demo
  manychain run model.stan data.json
  manychain run mixture data.csv --components 3
  manychain diagnose output_*.csv`,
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
