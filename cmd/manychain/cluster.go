package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/shell"
	"github.com/manychain/manychain/internal/slurm"
	"github.com/manychain/manychain/internal/store"
)

// clusterFlags spread run or batch over a Slurm job array.
type clusterFlags struct {
	tasks   int
	options []string
	dryRun  bool
}

func addClusterFlags(cmd *cobra.Command) *clusterFlags {
	f := new(clusterFlags)
	addCountFlag(cmd, &f.tasks, "slurm", 0, 1, "submit a Slurm job array of N tasks, wait for it, and gather the results")
	cmd.Flags().StringArrayVar(&f.options, "sbatch", nil, "pass this `OPTION` on to sbatch, as in --sbatch=--time=2:00:00 (repeatable)")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "with --slurm, print the job script and submit nothing")
	return f
}

func (f *clusterFlags) check(out string, shard fraction) error {
	switch {
	case f.tasks == 0 && (f.dryRun || len(f.options) > 0):
		return usagef("--sbatch and --dry-run need --slurm")
	case f.tasks > 0 && (out == "" || shard.parts > 0):
		return usagef("--slurm needs --out, a folder that every node can reach, and cannot go with --shard")
	}
	return nil
}

// array returns the job whose tasks run this program with the arguments and their own --shard.
func (f *clusterFlags) array(dir string, workers int, arguments []string) (a slurm.Array, err error) {
	a = slurm.Array{CPUs: workers, Options: f.options}
	if a.Dir, err = filepath.Abs(dir); err != nil {
		return a, err
	}
	if a.WorkDir, err = os.Getwd(); err != nil {
		return a, err
	}
	program, err := os.Executable()
	if workers > 0 {
		arguments = append(arguments, "--workers", strconv.Itoa(workers))
	}
	a.Command = fmt.Sprintf("%s %s --shard %s/%d", shell.Quote(program), shell.Join(arguments...), slurm.TaskID, f.tasks)
	return a, err
}

// complete submits the tasks that are not finished, waits, and returns those that still are not.
// A dry run prints their script instead.
func (f *clusterFlags) complete(cmd *cobra.Command, array slurm.Array, finished func(task int) (bool, error)) ([]int, error) {
	defer windUpOnInterrupt()()
	defer func() {
		if cmd.Context().Err() != nil {
			note(cmd, "interrupted; the submitted tasks go on, and the same command again waits for them")
		}
	}()
	if !f.dryRun {
		if err := array.WaitForEarlier(cmd.Context(), func(id string) { note(cmd, "waiting for the earlier Slurm job "+id) }); err != nil {
			return nil, err
		}
	}
	missing, err := f.unfinished(finished)
	switch {
	case err != nil:
		return nil, err
	case len(missing) == 0:
		note(cmd, "every task has finished already")
		return nil, nil
	case f.dryRun:
		note(cmd, "this script would be submitted with: "+shell.Join(array.Sbatch()...))
		_, err := fmt.Fprint(cmd.OutOrStdout(), array.Script(missing))
		return missing, err
	}
	if err := array.Submit(cmd.Context(), missing, func(id string) {
		note(cmd, fmt.Sprintf("submitted %d of %d tasks as the Slurm job %s; their logs are in %s", len(missing), f.tasks, id, array.Dir))
	}); err != nil {
		return nil, err
	}
	return f.unfinished(finished)
}

func (f *clusterFlags) unfinished(finished func(task int) (bool, error)) ([]int, error) {
	var missing []int
	for task := 1; task <= f.tasks; task++ {
		done, err := finished(task)
		if err != nil {
			return nil, err
		}
		if !done {
			missing = append(missing, task)
		}
	}
	return missing, nil
}

// shardFolders returns the folder beside --out in which the tasks work, and each one's shard in it.
func (f *runFlags) shardFolders() (dir string, shards []string, err error) {
	switch out, err := filepath.Abs(f.out); {
	case err != nil:
		return "", nil, err
	case f.cluster.tasks > f.job.chains:
		return "", nil, usagef("%d chains cannot be spread over %d tasks; raise --chains, or lower --slurm", f.job.chains, f.cluster.tasks)
	default:
		dir = out + ".slurm"
	}
	for task := range f.cluster.tasks {
		shards = append(shards, filepath.Join(dir, fmt.Sprint("shard-", task+1)))
	}
	return dir, shards, nil
}

func (f *runFlags) runOnCluster(cmd *cobra.Command, model, path string) error {
	dir, shards, err := f.shardFolders()
	if err != nil {
		return err
	}
	if path == "-" {
		return usagef("the tasks of --slurm cannot share standard input; save the data to a file")
	}
	if !f.force {
		f.job.seed.adopt(append(slices.Clone(shards), f.out)...)
	}
	j, options, err := f.job.build(model, path)
	if err != nil {
		return err
	}
	reading := chains.ReadOptions{MaxMemory: options.MaxMemory}
	options.Out = f.out
	if f.force {
		err = f.startAfresh(shards)
	} else if merged, mergedErr := j.FinishedIn(options); merged && !f.cluster.dryRun {
		return f.output.printStored(cmd, f.out, reading)
	} else if err = mergedErr; err == nil && !merged && !store.Holds(shards[0]) {
		err = store.CheckFree(f.out, false) // with shards at hand, an unfinished run there is a merge that was cut short
	}
	if err != nil {
		return err
	}
	array, err := f.cluster.array(dir, f.workers, append(f.job.arguments(model, path), "--resume"))
	if err != nil {
		return err
	}
	array.Command += " --out " + shell.Quote(filepath.Join(dir, "shard-")) + slurm.TaskID
	failed, err := f.cluster.complete(cmd, array, func(task int) (bool, error) {
		if f.force && f.cluster.dryRun {
			return false, nil
		}
		options.Out, options.Shard, options.Shards = shards[task-1], task, len(shards)
		return j.FinishedIn(options)
	})
	switch {
	case err != nil || f.cluster.dryRun:
		return err
	case len(failed) > 0:
		return array.Failure(failed)
	}
	if err := store.Merge(shards, f.out, true); err != nil {
		return err
	}
	if err := removeRuns(shards); err != nil {
		return err
	}
	return f.output.printStored(cmd, f.out, reading)
}

func (f *runFlags) startAfresh(shards []string) error {
	if err := store.CheckFree(f.out, true); err != nil || f.cluster.dryRun {
		return err
	}
	return removeRuns(shards)
}

func removeRuns(dirs []string) error {
	for _, dir := range dirs {
		if err := store.Remove(dir); err != nil {
			return err
		}
	}
	return nil
}
