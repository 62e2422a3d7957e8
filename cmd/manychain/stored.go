package main

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/store"
)

// source is draws, with what a stored run knows about them.
type source struct {
	draws *chains.Draws
	// run is nil for another sampler's files, and job unless the run is of a built-in model.
	run *store.Run
	job *job.Job
}

// readSource reads a stored run or any sampler's draws.
func readSource(cmd *cobra.Command, paths []string, options chains.ReadOptions) (s source, err error) {
	if s.draws, err = chains.Read(cmd.Context(), paths, options); err != nil || len(paths) > 1 || !store.Holds(paths[0]) {
		return s, err
	}
	if s.run, err = store.Open(paths[0]); err != nil || !job.IsStored(s.run) {
		return s, err
	}
	s.job, err = job.Of(s.run)
	return s, err
}

// readJob reads a stored run of a built-in model: no field of the source is nil.
func readJob(cmd *cobra.Command, dir string, options chains.ReadOptions) (s source, err error) {
	if s.run, s.job, err = openJob(dir); err != nil {
		return s, err
	}
	s.draws, err = chains.Read(cmd.Context(), []string{dir}, options)
	return s, err
}

func openJob(dir string) (*store.Run, *job.Job, error) {
	run, err := store.Open(dir)
	if err != nil {
		return nil, nil, err
	}
	j, err := job.Of(run)
	return run, j, err
}

// summarize gives a stored run the summary that it printed itself.
func (s source) summarize(cmd *cobra.Command, options diag.Options) (*diag.Summary, error) {
	if s.run != nil {
		options.MinESS = s.run.Checkpoint.Plan.Goal.UntilESS
	}
	summary, err := diag.Summarize(cmd.Context(), s.draws, options)
	if err != nil {
		return nil, err
	}
	if s.run != nil {
		summary.Seed, summary.Seconds.Sampling = &s.run.Manifest.Settings.Seed, s.run.Checkpoint.Seconds
	}
	if s.job != nil {
		s.job.AddExact(summary)
	}
	return summary, nil
}
