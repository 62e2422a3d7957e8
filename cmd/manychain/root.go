package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/internal/text/table"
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
  manychain run mixture data.csv --components 3
  manychain diagnose output_*.csv`,
		Version:       version.Number,
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			obeyWorkers(cmd)
			return vec.CheckSetting()
		},
	}
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages ", ".FlagUsagesWrapped "+table.Int(table.Width).String()+" "))
	addGroup(root, "Sample and diagnose:",
		newDemoCommand(),
		newRunCommand(),
		newDiagnoseCommand(),
		newReportCommand(),
		newExportCommand(),
	)
	addGroup(root, "Time series:",
		newSeriesCommand(),
		newACFCommand(),
		newARCommand(),
		newForecastCommand(),
		newFittedCommand(),
		newCompareCommand(),
		newSimulateCommand(),
	)
	addGroup(root, "Long and large runs:",
		newResumeCommand(),
		newMergeCommand(),
		newBatchCommand(),
	)
	addGroup(root, "Speed:", newBenchCommand())
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		dress(cmd)
		root.AddCommand(cmd)
	}
}

// dress has the help list flags as they were added, which keeps related ones together, and has the
// shell complete each with what it takes.
func dress(cmd *cobra.Command) {
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		var complete cobra.CompletionFunc
		switch value := flag.Value.(type) {
		case *choice:
			complete = cobra.FixedCompletions(value.allowed, cobra.ShellCompDirectiveNoFileComp)
		case *folder:
			complete = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
		case count, assignments, *seedFlag, *byteSize, *timeLimit, *fraction:
			complete = cobra.NoFileCompletions
		default:
			return
		}
		_ = cmd.RegisterFlagCompletionFunc(flag.Name, complete) // fails only for an unknown flag
	})
	for _, child := range cmd.Commands() {
		dress(child)
	}
}

// takes checks that the arguments are the named ones. A last name that ends in "..." may repeat.
func takes(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		repeats := len(names) > 0 && strings.HasSuffix(names[len(names)-1], "...")
		switch {
		case len(args) < len(names):
			return usagef("%s is missing; the usage is: %s", strings.TrimSuffix(names[len(args)], "..."), cmd.UseLine())
		case len(args) > len(names) && !repeats:
			return usagef("the argument %q is one too many; the usage is: %s", args[len(names)], cmd.UseLine())
		}
		return nil
	}
}
