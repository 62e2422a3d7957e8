package runcmd

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/batch"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/results"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/engine"
)

// batchFlags hold for a whole plan.
type batchFlags struct {
	out          cli.Folder
	force, check bool
	workers      int
	seed         *cli.Seed
	shard        cli.Fraction
	cluster      *clusterFlags
	format       *cli.Choice
}

// Batch returns the command "manychain batch".
func Batch() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "batch PLAN.toml",
		Short: "Run a plan of many jobs, keeping all cores busy",
		Long: `Run every job of a TOML plan, and print a row for each. One job's failure does not stop the others.

A plan's keys are the flags of run, with name, model and data. Those at the top hold for every job,
paths are relative to the plan, and a list gives one job for each value:

  seed = 1
  [[job]]
  name = "geyser"
  model = "mixture"
  data = "faithful.csv"
  column = "waiting"
  components = [2, 3]
  prior = { "w.alpha" = 4 }

The model may be a Stan program's path. Since data names the data file, the flag --data is spelled
values in a plan, as in values = { K = [2, 3] }.`,
		Example: "  manychain batch plan.toml\n  manychain batch plan.toml --out study --slurm 20",
		Args:    cli.Takes("PLAN.toml"),
	}
	f := new(batchFlags)
	cmd.Flags().Var(&f.out, "out", "store each run in this folder; the same command again skips finished jobs and resumes the rest")
	cmd.Flags().BoolVar(&f.force, "force", false, "start anew the stored jobs that have changed or are damaged; the others are kept")
	f.seed = cli.AddSeedFlag(cmd)
	cmd.Flags().Lookup("seed").Usage = "the seed of new jobs that have none in the plan (default: picked, and printed)"
	cli.AddWorkersFlag(cmd, &f.workers)
	cmd.Flags().Var(&f.shard, "shard", "run only this part of the jobs, as in 2/3")
	f.cluster = addClusterFlags(cmd)
	f.format = cli.AddFormatFlag(cmd)
	results.AddCheckFlag(cmd, &f.check)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := f.readPlan(cmd, args[0])
		if err != nil {
			return err
		}
		if err := f.cluster.check(f.out, f.shard); err != nil {
			return err
		}
		if f.cluster.tasks > 0 {
			return f.runOnCluster(cmd, plan)
		}
		return f.runHere(cmd, plan, nil)
	}
	return cmd
}

// readPlan checks every value of the plan before any job starts. The command line wins over the plan's top.
func (f *batchFlags) readPlan(cmd *cobra.Command, path string) (*batch.Plan, error) {
	plan, err := batch.Read(path, batch.Keys{Job: addJobFlags(new(cobra.Command)).names, Batch: []string{"out", "force", "workers", "format", "check"}})
	if err != nil {
		return nil, err
	}
	for _, setting := range plan.Settings {
		if setting.Key == "out" {
			setting.Value = plan.Resolve(setting.Value)
		}
		if !cmd.Flags().Changed(setting.Key) {
			if err := apply(cmd, plan, setting); err != nil {
				return nil, err
			}
		}
	}
	unseeded := false
	for _, planned := range plan.Jobs {
		flags, err := f.flagsOf(plan, planned)
		if err != nil {
			return nil, err
		}
		unseeded = unseeded || !flags.seed.Given
	}
	if unseeded && f.cluster.tasks > 0 {
		adoptSubmittedSeed(f.seed, f.tasksFolder())
	}
	if unseeded {
		f.seed.Get(cmd)
	}
	return plan, nil
}

func apply(cmd *cobra.Command, plan *batch.Plan, setting batch.Setting) error {
	flag := cmd.Flags().Lookup(setting.Key)
	if err := flag.Value.Set(setting.Value); err != nil {
		if flag.Value.Type() == "bool" {
			err = errors.New("give true or false")
		}
		return plan.Errorf(setting.Line, "%s cannot be %q: %w", setting.Key, setting.Value, err)
	}
	flag.Changed = true
	return nil
}

// flagsOf reads a job's settings with the very flags of run, so that the two cannot differ.
func (f *batchFlags) flagsOf(plan *batch.Plan, planned batch.Job) (*jobFlags, error) {
	cmd := new(cobra.Command)
	cmd.SetErr(io.Discard) // the notes are in the results
	flags := addJobFlags(cmd)
	kind, err := job.KindOf(planned.Model)
	if err != nil {
		return nil, err
	}
	for _, setting := range planned.Settings {
		if !setting.Inherited || kind.Takes(setting.Key) {
			if err := apply(cmd, plan, setting); err != nil {
				return nil, err
			}
		}
	}
	if f.out != "" {
		flags.seed.Adopt(f.folderOf(planned))
	}
	if !flags.seed.Given {
		*flags.seed = *f.seed
	}
	return flags, nil
}

func (f *batchFlags) folderOf(planned batch.Job) string {
	if f.out == "" {
		return ""
	}
	return filepath.Join(string(f.out), planned.Folder)
}

func (f *batchFlags) build(cmd *cobra.Command, plan *batch.Plan, planned batch.Job) (*job.Job, engine.Options, error) {
	flags, err := f.flagsOf(plan, planned)
	if err != nil {
		return nil, engine.Options{}, err
	}
	flags.cmd.SetContext(cmd.Context())
	flags.printed = cmd.ErrOrStderr()
	j, options, err := flags.build(planned.Model, planned.Data)
	options.Out, options.Overwrite = f.folderOf(planned), f.force
	return j, options, err
}

// runHere runs the jobs, apart from those whose folders have already failed, and prints their rows.
func (f *batchFlags) runHere(cmd *cobra.Command, plan *batch.Plan, failed map[string]error) error {
	defer cli.WindUpOnInterrupt()()
	jobs := plan.Part(max(f.shard.Part, 1), max(f.shard.Parts, 1))
	progress := cli.NewProgress(cmd.ErrOrStderr(), "jobs")
	rows := batch.Runner{
		Workers: f.workers,
		Build: func(planned batch.Job) (*job.Job, engine.Options, error) {
			if err := failed[planned.Folder]; err != nil {
				return nil, engine.Options{}, err
			}
			return f.build(cmd, plan, planned)
		},
		Progress: func(ended int) {
			progress.Show(int64(ended), int64(len(jobs)), fmt.Sprintf("%d of %d jobs done", ended, len(jobs)))
		},
	}.Run(cmd.Context(), jobs)
	progress.Clear()
	err := f.print(cmd, rows)
	switch {
	case cmd.Context().Err() == nil:
		return err
	case f.out == "":
		cli.Note(cmd, "interrupted; with --out, a batch is saved and can be resumed")
	default:
		cli.Note(cmd, "interrupted and saved; to go on: manychain "+shell.Join(f.arguments(plan)...))
	}
	return cli.Exit(cli.ExitInterrupted, nil)
}

// arguments returns a command line that goes on with this batch.
func (f *batchFlags) arguments(plan *batch.Plan) []string {
	arguments := []string{"batch", plan.Path, "--out", string(f.out)}
	if f.seed.Given {
		arguments = append(arguments, "--seed", f.seed.String())
	}
	if f.force {
		arguments = append(arguments, "--force")
	}
	if f.shard.Parts > 0 {
		arguments = append(arguments, "--shard", f.shard.String())
	}
	return arguments
}
