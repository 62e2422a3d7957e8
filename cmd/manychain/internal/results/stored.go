// Package results holds draws together with their run and job, and shows them as a table or a page.
package results

import (
	"github.com/spf13/cobra"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/models/predict"
)

// Source is draws, with what a stored run knows about them.
type Source struct {
	Draws *chains.Draws
	// run is nil for another sampler's files, and job unless the run is of a built-in model.
	Run *store.Run
	Job *job.Job
}

// Read reads a stored run or any sampler's draws.
func Read(cmd *cobra.Command, paths []string, options chains.ReadOptions) (s Source, err error) {
	if s.Draws, err = chains.Read(cmd.Context(), paths, options); err != nil || len(paths) > 1 || !store.Holds(paths[0]) {
		return s, err
	}
	if s.Run, err = store.Open(paths[0]); err != nil || !job.IsStored(s.Run) {
		return s, err
	}
	s.Job, err = job.Of(s.Run)
	return s, err
}

// ReadJob reads a stored run of a built-in model: no field of the source is nil.
func ReadJob(cmd *cobra.Command, dir string, options chains.ReadOptions) (s Source, err error) {
	if s.Run, s.Job, err = OpenJob(dir); err != nil {
		return s, err
	}
	s.Draws, err = chains.Read(cmd.Context(), []string{dir}, options)
	return s, err
}

// OpenJob opens a stored run with its job.
func OpenJob(dir string) (*store.Run, *job.Job, error) {
	run, err := store.Open(dir)
	if err != nil {
		return nil, nil, err
	}
	j, err := job.Of(run)
	return run, j, err
}

// Summarize gives a stored run the summary that it printed itself.
func (s Source) Summarize(cmd *cobra.Command, options diag.Options) (*diag.Summary, error) {
	if s.Run != nil {
		options.MinESS = s.Run.Checkpoint.Plan.Goal.UntilESS
	}
	summary, err := diag.Summarize(cmd.Context(), s.Draws, options)
	if err != nil {
		return nil, err
	}
	if s.Run != nil {
		summary.Seed, summary.Seconds.Sampling = &s.Run.Manifest.Settings.Seed, s.Run.Checkpoint.Seconds
	}
	if s.Job != nil {
		s.Job.AddExact(summary)
	}
	return summary, nil
}

// PredictFit needs a source with a job.
func (s Source) PredictFit(name string) predict.Fit {
	return predict.Fit{Name: name, Model: s.Job.Spec.Kind, Draws: s.Draws, Series: s.Job.Data.Prepared, Times: s.Job.Data.Times, Prior: s.Job.Spec.Prior}
}
