// Package results holds draws together with their run and job, and shows them as a table or a page.
package results

import (
	"fmt"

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
	// Run is nil for another sampler's files, and Job unless the command made the draws.
	Run *store.Run
	Job *job.Job
}

// Read reads a stored run or any sampler's draws.
func Read(cmd *cobra.Command, paths []string, options chains.ReadOptions) (s Source, err error) {
	if len(paths) != 1 || !store.Holds(paths[0]) {
		s.Draws, err = chains.Read(cmd.Context(), paths, options)
		return s, err
	}
	if s.Run, err = store.Open(paths[0]); err != nil {
		return s, err
	}
	s.Draws, err = readRun(cmd, s.Run, options)
	if err != nil || !job.IsStored(s.Run) {
		return s, err
	}
	s.Job, err = job.Of(cmd.Context(), s.Run)
	return s, err
}

// ReadSeries reads a stored run of a model of a series: no field of the source is nil.
func ReadSeries(cmd *cobra.Command, dir string, options chains.ReadOptions) (s Source, err error) {
	if s.Run, s.Job, err = OpenJob(cmd, dir); err != nil {
		return s, err
	}
	if s.Job.Series() == nil {
		return s, fmt.Errorf("the run in %s is of %s, and %s needs a built-in model; a program can compute such quantities in its generated quantities", dir, s.Job, cmd.Name())
	}
	s.Draws, err = readRun(cmd, s.Run, options)
	return s, err
}

func readRun(cmd *cobra.Command, run *store.Run, options chains.ReadOptions) (*chains.Draws, error) {
	return chains.Read(run.Share(cmd.Context()), []string{run.Dir}, options)
}

// OpenJob opens a stored run with its job.
func OpenJob(cmd *cobra.Command, dir string) (*store.Run, *job.Job, error) {
	run, err := store.Open(dir)
	if err != nil {
		return nil, nil, err
	}
	j, err := job.Of(cmd.Context(), run)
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
		if options.Keep == nil {
			s.Job.Select(summary)
		}
	}
	return summary, nil
}

// PredictFit needs a source whose job is of a series.
func (s Source) PredictFit(name string) predict.Fit {
	series := s.Job.Series()
	fit := predict.Fit{Name: name, Model: series.Kind.Name, Draws: s.Draws, Series: series.Data.Prepared, Times: series.Data.Times, Prior: series.Spec.Prior}
	if s.Run != nil && s.Run.Priors() != nil {
		fit.Prior = s.Run.Priors()
	}
	return fit
}
