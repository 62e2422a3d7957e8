package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/job"
	"github.com/manychain/manychain/internal/shell"
	"github.com/manychain/manychain/internal/slurm"
	"github.com/manychain/manychain/internal/store"
)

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
	if f.job.seed.adopt(shards...); !f.force {
		f.job.seed.adopt(f.out)
	}
	j, options, err := f.job.build(model, path)
	if err != nil {
		return err
	}
	reading := chains.ReadOptions{MaxMemory: options.MaxMemory, Workers: f.workers}
	options.Out = f.out
	switch merged, err := f.alreadyMerged(j, options); {
	case err != nil:
		return err
	case merged && !f.cluster.dryRun:
		return f.output.printStored(cmd, f.out, reading)
	}
	array, err := f.cluster.array(dir, f.workers, append(f.job.arguments(model, path), "--resume"))
	if err != nil {
		return err
	}
	array.Command += " --out " + shell.Quote(filepath.Join(dir, "shard-")) + slurm.TaskID
	failed, err := f.cluster.complete(cmd, array, func(task int) (bool, error) {
		options.Out, options.Shard, options.Shards = shards[task-1], task, len(shards)
		return f.shardFinished(j, options)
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
	for _, shard := range shards {
		if err := store.Remove(shard); err != nil {
			return err
		}
	}
	return f.output.printStored(cmd, f.out, reading)
}

// alreadyMerged returns an error if --out holds anything that the merge must not replace.
func (f *runFlags) alreadyMerged(j *job.Job, options engine.Options) (bool, error) {
	if f.force || !store.Holds(f.out) {
		return false, store.CheckFree(f.out, f.force)
	}
	if merged, err := j.FinishedIn(options); merged || err != nil {
		return merged, err
	}
	run, err := store.Open(f.out)
	if err != nil || run.Checkpoint.DrawsBytes == 0 { // a merge that was cut short
		return false, err
	}
	return false, store.CheckFree(f.out, false)
}

// shardFinished lets --force discard the shards of another run, but not of this one, so that the same
// command again still submits only what is missing.
func (f *runFlags) shardFinished(j *job.Job, options engine.Options) (bool, error) {
	finished, err := j.FinishedIn(options)
	switch {
	case err == nil || !f.force || !store.Holds(options.Out):
		return finished, err
	case f.cluster.dryRun:
		return false, nil
	}
	return false, store.Remove(options.Out)
}
