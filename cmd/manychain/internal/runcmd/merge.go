package runcmd

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/diag"
)

// Merge returns the command "manychain merge".
func Merge() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge SHARD... --out RUN",
		Short: "Join the shards of a run",
		Long: `Join the folders of 'run --shard', in any order, into the run that one machine would have made.
Missing, repeated, unfinished or foreign shards are refused. The shards are left as they are.`,
		Example: "  manychain merge part-1 part-2 part-3 --out whole-run",
		Args:    cli.Takes("SHARD..."),
	}
	var out cli.Folder
	cmd.Flags().Var(&out, "out", "store the whole run in this new or empty folder")
	var force bool
	addForceFlag(cmd, &force)
	var reading chains.ReadOptions
	cli.AddWorkersFlag(cmd, &reading.Workers)
	cli.AddMemoryFlag(cmd, &reading.MaxMemory)
	output := results.AddSummaryFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, shards []string) error {
		if out == "" {
			return cli.Usagef("merge needs --out, the folder for the whole run")
		}
		if err := job.Merge(cmd.Context(), shards, string(out), force); err != nil {
			return err
		}
		return printStored(cmd, output, string(out), reading)
	}
	return cmd
}

func printStored(cmd *cobra.Command, f *results.SummaryFlags, dir string, reading chains.ReadOptions) error {
	s, err := results.Read(cmd, []string{dir}, reading)
	if err != nil {
		return err
	}
	summary, err := s.Summarize(cmd, diag.Options{Workers: reading.Workers})
	if err != nil {
		return err
	}
	return f.Print(cmd, s, summary)
}
