// Package runcmd holds the commands that sample: demo, run, resume, merge and batch, and
// those that try a Stan program first: check and density.
package runcmd

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
)

// runFlags say where and how a job runs.
type runFlags struct {
	job           *jobFlags
	workers       int
	out           cli.Folder
	force, resume bool
	shard         cli.Fraction
	cluster       *clusterFlags
	output        *results.SummaryFlags
}

// Run returns the command "manychain run".
func Run() *cobra.Command {
	var models strings.Builder
	for _, kind := range job.Kinds {
		fmt.Fprintf(&models, "\n  %-11s%s", kind.Usage(), kind.About)
	}
	cmd := &cobra.Command{
		Use:   "run MODEL [DATA]",
		Short: "Fit a model to your data, until the verdict passes",
		Long: `Run many chains of a model from dispersed starts, and print a summary of the posterior. The summary ends
with a verdict on whether the chains have converged, and by default the run goes on until they have.

MODEL is one of:` + models.String() + `

DATA is a CSV, TSV, text or .xlsx file, or - for standard input. A Stan program also takes CmdStan's
JSON and R's dump format.`,
		Example: `  manychain run schools.stan schools.json
  manychain run mixture data.csv --components 3
  manychain run ar lynx.csv --log --order 2 --out lynx-run
  manychain run ar1noise flow.xlsx --column flow --prior beta.mean=0.5 --until-ess 5000
  manychain run mixar y.csv --order 2 --chains 64 --draws 100000 --slurm 8 --out big-run`,
		Args: takesModelAndData,
		ValidArgsFunction: func(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return completeModel(typed), cobra.ShellCompDirectiveDefault
			}
			return nil, cobra.ShellCompDirectiveDefault
		},
	}
	f := &runFlags{job: addJobFlags(cmd)}
	for _, kind := range job.Kinds {
		title := "Flags for the built-in models:"
		if kind.IsProgram() {
			title = "Flags for a Stan program:"
		}
		cli.ListUnder(cmd, title, kind.Settings)
	}
	cli.ListUnder(cmd, "Flags for reading a table:", []string{"sheet", "missing"})
	cli.AddWorkersFlag(cmd, &f.workers)
	cmd.Flags().Var(&f.out, "out", "store the run, with checkpoints, in this new or empty folder")
	addForceFlag(cmd, &f.force)
	cmd.Flags().BoolVar(&f.resume, "resume", false, "if --out already holds this same run, go on with it; this makes the command safe to repeat")
	cmd.Flags().Var(&f.shard, "shard", "run only part I of N equal parts of the chains; 'manychain merge' joins the parts")
	f.cluster = addClusterFlags(cmd)
	cli.ListUnder(cmd, "Flags for long runs and clusters:", []string{"resume", "shard", "slurm", "sbatch", "dry-run"})
	f.output = results.AddSummaryFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := f.check(); err != nil {
			return err
		}
		if f.cluster.tasks > 0 {
			return f.runOnCluster(cmd, args[0], cli.Optional(args, 1))
		}
		return f.runHere(cmd, args[0], cli.Optional(args, 1))
	}
	return cmd
}

// takesModelAndData tells a forgotten model from forgotten data.
func takesModelAndData(cmd *cobra.Command, args []string) error {
	if err := cli.Takes("MODEL", "[DATA]")(cmd, args); err != nil {
		return err
	}
	kind, err := job.KindOf(args[0])
	if err == nil && !kind.IsProgram() {
		return cli.Takes("MODEL", "DATA")(cmd, args)
	}
	if _, statErr := os.Stat(args[0]); err == nil || statErr != nil && !strings.Contains(args[0], ".") {
		return err
	}
	if _, err := job.KindOf(cli.Optional(args, 1)); err == nil {
		return cli.Usagef("the model comes before the data: %s", shell.Join("manychain", "run", args[1], args[0]))
	}
	if len(args) > 1 {
		return err
	}
	return cli.Usagef("MODEL is missing before the data %s; give %s, or a Stan program whose name ends in .stan", args[0], strings.Join(job.BuiltIn(), ", "))
}

// completeModel offers the built-in models and the Stan programs that begin as typed.
func completeModel(typed string) []string {
	programs, _ := filepath.Glob(typed + "*.stan")
	return slices.DeleteFunc(append(job.BuiltIn(), programs...), func(model string) bool { return !strings.HasPrefix(model, typed) })
}

func addForceFlag(cmd *cobra.Command, force *bool) {
	cmd.Flags().BoolVar(force, "force", false, "replace a run that is stored in --out; other files are never touched")
}

func (f *runFlags) check() error {
	sharded := f.shard.Parts > 0
	switch {
	case f.resume && f.out == "":
		return cli.Usagef("--resume needs --out")
	case sharded && (f.out == "" || f.job.goal.draws == 0 || !f.job.seed.Given):
		return cli.Usagef("--shard needs --out, and the same --draws and --seed for every shard")
	case f.cluster.tasks > 0 && f.job.goal.draws == 0:
		return cli.Usagef("--slurm needs --draws, since no task sees all the chains to judge when to stop")
	case max(f.cluster.tasks, f.shard.Parts) > f.job.chains:
		return cli.Usagef("%d chains cannot be cut into %d parts; raise --chains, or ask for fewer parts", f.job.chains, max(f.cluster.tasks, f.shard.Parts))
	}
	return f.cluster.check(f.out, f.shard)
}

func (f *runFlags) build(model, path string) (*job.Job, engine.Options, error) {
	j, options, err := f.job.build(model, path)
	options.Workers, options.Out, options.Overwrite, options.Shard, options.Shards = f.workers, string(f.out), f.force, f.shard.Part, f.shard.Parts
	return j, options, err
}

func (f *runFlags) runHere(cmd *cobra.Command, model, path string) error {
	if f.resume {
		f.job.seed.Adopt(string(f.out))
	}
	if f.out != "" {
		if err := store.CheckFree(string(f.out), f.force || f.resume); err != nil {
			return err
		}
	}
	j, options, err := f.build(model, path)
	if err != nil {
		return err
	}
	return sample(cmd, f.output, j, options, func(options engine.Options) (*engine.Result, error) {
		return j.Run(cmd.Context(), options, f.resume)
	})
}
