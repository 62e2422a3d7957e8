package main

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/store"
)

func newMergeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge SHARD... --out RUN",
		Short: "Join the shards of a run",
		Long: `Join the folders of 'run --shard', in any order, into the run that one machine would have made.
Missing, repeated, unfinished or foreign shards are refused. The shards are left as they are.`,
		Example: "  manychain merge part-1 part-2 part-3 --out whole-run",
		Args:    takes("SHARD..."),
	}
	var out folder
	cmd.Flags().Var(&out, "out", "store the whole run in this new or empty folder")
	var force bool
	addForceFlag(cmd, &force)
	var reading chains.ReadOptions
	addWorkersFlag(cmd, &reading.Workers)
	addMemoryFlag(cmd, &reading.MaxMemory)
	output := addSummaryFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, shards []string) error {
		if out == "" {
			return usagef("merge needs --out, the folder for the whole run")
		}
		if err := store.Merge(shards, string(out), force); err != nil {
			return err
		}
		return output.printStored(cmd, string(out), reading)
	}
	return cmd
}

func (f *summaryFlags) printStored(cmd *cobra.Command, dir string, reading chains.ReadOptions) error {
	s, err := readSource(cmd, []string{dir}, reading)
	if err != nil {
		return err
	}
	summary, err := s.summarize(cmd, diag.Options{Workers: reading.Workers})
	if err != nil {
		return err
	}
	return f.print(cmd, s, summary)
}
