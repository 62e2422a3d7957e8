package runcmd

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/batch"
	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/cmd/manychain/internal/shell"
	"github.com/manychain/manychain/cmd/manychain/internal/slurm"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
)

// clusterFlags spread run or batch over a Slurm job array.
type clusterFlags struct {
	tasks   int
	options []string
	dryRun  bool
}

func addClusterFlags(cmd *cobra.Command) *clusterFlags {
	f := new(clusterFlags)
	cli.AddCountFlag(cmd, &f.tasks, "slurm", 0, 1, "submit a Slurm job array of N tasks, wait for it, and gather the results")
	cmd.Flags().StringArrayVar(&f.options, "sbatch", nil, "pass this `OPTION` on to sbatch, as in --sbatch=--time=2:00:00 (repeatable)")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "with --slurm, print the job script and submit nothing")
	return f
}

func (f *clusterFlags) check(out cli.Folder, shard cli.Fraction) error {
	switch {
	case f.tasks == 0 && (f.dryRun || len(f.options) > 0):
		return cli.Usagef("--sbatch and --dry-run need --slurm")
	case f.tasks > 0 && (out == "" || shard.Parts > 0):
		return cli.Usagef("--slurm needs --out, a folder that every node can reach, and cannot go with --shard")
	}
	return nil
}

// array returns the job whose tasks work in dir.
func (f *clusterFlags) array(cmd *cobra.Command, dir string, workers int) (a slurm.Array, err error) {
	a = slurm.Array{Tasks: f.tasks, CPUs: workers, Options: f.options, Note: func(remark string) { cli.Note(cmd, remark) }}
	if a.Dir, err = filepath.Abs(dir); err != nil {
		return a, err
	}
	a.WorkDir, err = os.Getwd()
	return a, err
}

// adoptSubmittedSeed gives a command without --seed that of the unfinished tasks in dir, if there are any.
func adoptSubmittedSeed(seed *cli.Seed, dir string) {
	if !seed.Given {
		_ = seed.Set(slurm.KeptSeed(dir)) // leaves it unset if there is none
	}
}

// complete has the unfinished tasks run this program with the arguments, which are shell words, and
// their own --shard. It returns those that still are unfinished. A dry run prints their script instead.
func (f *clusterFlags) complete(cmd *cobra.Command, array slurm.Array, arguments string, finished slurm.Finished) ([]int, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	array.Command = fmt.Sprintf("%s %s --shard %s/%d", shell.Quote(program), arguments, slurm.TaskID, array.Tasks)
	if array.CPUs > 0 {
		array.Command += fmt.Sprint(" --workers ", array.CPUs)
	}
	if !f.dryRun {
		defer leaveTasksOnInterrupt(cmd)()
		return array.Complete(cmd.Context(), finished)
	}
	missing, err := array.Unfinished(finished)
	switch {
	case err != nil:
	case len(missing) == 0:
		cli.Note(cmd, "every task has finished, so nothing would be submitted")
	default:
		cli.Note(cmd, "this script would be submitted with: "+shell.Join(array.Sbatch(missing)...))
		_, err = fmt.Fprint(cmd.OutOrStdout(), array.Script(missing))
	}
	return missing, err
}

func leaveTasksOnInterrupt(cmd *cobra.Command) (done func()) {
	woundUp := cli.WindUpOnInterrupt()
	return func() {
		if cmd.Context().Err() != nil {
			cli.Note(cmd, "interrupted; the submitted tasks go on, and the same command again waits for them")
		}
		woundUp()
	}
}

func (f *runFlags) runOnCluster(cmd *cobra.Command, model, path string) error {
	if path == "-" || f.job.program.init == "-" {
		return cli.Usagef("the tasks of --slurm cannot share standard input; save the data to a file")
	}
	out, err := filepath.Abs(string(f.out))
	if err != nil {
		return err
	}
	array, err := f.cluster.array(cmd, out+".tasks", f.workers)
	if err != nil {
		return err
	}
	s := job.Sharded{Folders: job.ShardFolders(array.Dir, array.Tasks)}
	adoptSubmittedSeed(f.job.seed, array.Dir)
	f.job.seed.Adopt(s.Folders...)
	if !f.force {
		f.job.seed.Adopt(out)
	}
	if s.Job, s.Options, err = f.build(model, path); err != nil {
		return err
	}
	array.Seed, array.Memory = f.job.seed.String(), func() float64 { return taskMemory(s.Job, s.Options, array.Tasks) }
	merged, err := s.Merged()
	if err == nil && !merged {
		err = f.runShards(cmd, array, s, f.job.arguments(model, path))
	} else if err == nil {
		cli.Note(cmd, s.Options.Out+" holds this run already, so there is nothing to submit")
	}
	if err != nil || f.cluster.dryRun {
		return err
	}
	return printStored(cmd, f.output, s.Options.Out, chains.ReadOptions{MaxMemory: s.Options.MaxMemory, Workers: f.workers})
}

func (f *runFlags) runShards(cmd *cobra.Command, array slurm.Array, s job.Sharded, arguments []string) error {
	if f.force {
		arguments = append(arguments, "--force")
	}
	arguments = append(arguments, "--resume", "--out", filepath.Join(array.Dir, job.ShardPrefix))
	switch failed, err := f.cluster.complete(cmd, array, shell.Join(arguments...)+slurm.TaskID, s.Finished); {
	case err != nil || f.cluster.dryRun:
		return err
	case len(failed) > 0:
		return array.Failure(failed)
	}
	return s.Merge(cmd.Context())
}

func (f *batchFlags) tasksFolder() string { return filepath.Join(string(f.out), ".tasks") }

func (f *batchFlags) runOnCluster(cmd *cobra.Command, plan *batch.Plan) error {
	f.cluster.tasks = min(f.cluster.tasks, len(plan.Jobs))
	array, err := f.cluster.array(cmd, f.tasksFolder(), f.workers)
	if err != nil {
		return err
	}
	unfinished, largest := map[string]error{}, 0.0
	array.Seed, array.Memory = f.seed.String(), func() float64 { return largest }
	arguments := shell.Join(append(f.arguments(plan), "--check=false")...)
	_, err = f.cluster.complete(cmd, array, arguments, func(task int) (bool, error) {
		all := true
		for _, planned := range plan.Part(task, array.Tasks) {
			delete(unfinished, planned.Folder)
			// A job that cannot be built is no task's to finish, and its row will say why.
			if j, options, err := f.build(cmd, plan, planned); err == nil {
				if done, err := j.FinishedIn(options); !done && err == nil {
					all, unfinished[planned.Folder] = false, array.Failure([]int{task})
					largest = max(largest, taskMemory(j, options, 1))
				}
			}
		}
		return all, cmd.Context().Err()
	})
	if err != nil || f.cluster.dryRun {
		return err
	}
	return f.runHere(cmd, plan, unfinished)
}

// taskMemory returns the bytes that a task needs for one of so many shards of a job.
func taskMemory(j *job.Job, options engine.Options, shards int) float64 {
	const (
		slack = 128 << 20
		// A job that stops when it has converged seldom needs all that it may keep. It is given room for
		// that if it is modest, or else for a usual length.
		modest, usualLength = 4 << 30, 10_000
	)
	demand := limits.Demand{Columns: len(j.Schema().Names), Chains: (options.Chains + shards - 1) / shards, SamplerBytes: limits.SamplerBytes(j)}
	need := demand.Allotment(options.Draws)
	if options.Draws == 0 { // twice the length, for the copy between rounds
		need = min(demand.Allotment(2*options.MaxDraws), max(modest, demand.Allotment(2*usualLength)))
	}
	// This process has read the data and built the model, as the task will.
	return need + 1.5*float64(limits.Mapped()) + slack
}
