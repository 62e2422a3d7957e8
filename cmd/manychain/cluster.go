package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/internal/shell"
	"github.com/manychain/manychain/internal/slurm"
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
