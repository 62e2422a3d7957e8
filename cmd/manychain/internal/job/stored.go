package job

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
)

// jobFile holds a stored job's settings. Its field "model" is the name of the kind.
const jobFile = "job.json"

func indented[T any](settings T) ([]byte, error) {
	text, err := json.MarshalIndent(settings, "", "  ")
	return append(text, '\n'), err
}

// Origin gives the engine the files that make a stored run independent of the user's.
func (j *Job) Origin() (store.Origin, error) {
	files, err := j.files()
	return store.Origin{Command: j.Command, Files: files}, err
}

// IsStored reports whether the command stored the run, rather than a Go program.
func IsStored(run *store.Run) bool {
	_, attached := run.Manifest.Settings.Attached[jobFile]
	return attached
}

// Of restores the job of a stored run. It builds the model only if a summary needs it.
func Of(ctx context.Context, run *store.Run) (*Job, error) {
	if !IsStored(run) {
		return nil, fmt.Errorf("a Go program stored the run in %s, and only that program has its model; diagnose, export and report work without it", run.Dir)
	}
	input, err := restore(run.Origin.Files)
	j := &Job{Input: input, Command: run.Origin.Command, stored: run}
	if err == nil && j.Series() != nil && j.Series().Kind.Series.Exact {
		err = j.buildAsStored(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot rebuild the model of the run in %s: %w", run.Dir, err)
	}
	return j, nil
}

func restore(files map[string][]byte) (Input, error) {
	var stored struct{ Model string }
	if err := json.Unmarshal(files[jobFile], &stored); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(Kinds, func(kind *Kind) bool { return kind.Name == stored.Model })
	if i < 0 {
		return nil, fmt.Errorf("this release has no model %q; use a newer manychain", stored.Model)
	}
	return Kinds[i].restore(Kinds[i], files)
}

// toResume returns the run in options.Out that this job goes on with, or nil if it must start anew:
// because there is none, or because options.Overwrite applies to one that is damaged, is of another job,
// or has gone past the draws asked for.
func (j *Job) toResume(options engine.Options) (*store.Run, error) {
	if !store.Holds(options.Out) {
		return nil, nil
	}
	run, err := j.storedIn(options)
	if options.Overwrite && (err != nil || options.Draws > 0 && run.Checkpoint.Kept() > options.Draws || run.Verify() != nil) {
		return nil, nil
	}
	return run, err
}

// storedIn opens the run in options.Out, and refuses it unless these options on this job give its
// draws. Chains, Warmup and Thin must be set, not left to their defaults.
func (j *Job) storedIn(options engine.Options) (*store.Run, error) {
	run, err := store.Open(options.Out)
	if err != nil {
		return nil, err
	}
	origin, err := j.Origin()
	if err != nil {
		return nil, err
	}
	want := run.Manifest
	want.Attach(origin)
	want.Settings.Seed, want.Settings.Chains, want.Settings.Warmup, want.Settings.Thin = options.Seed, options.Chains, max(options.Warmup, 0), options.Thin
	err = run.Manifest.Settings.Differs(want.Settings)
	if err == nil && (want.Shard != cmp.Or(options.Shard, 1) || want.Shards != cmp.Or(options.Shards, 1)) {
		err = fmt.Errorf("it is shard %d/%d", want.Shard, want.Shards)
	}
	if err != nil {
		return nil, fmt.Errorf("%s holds another run: %w; choose another folder, or replace it with --force", options.Out, err)
	}
	return run, nil
}

// FinishedIn reports whether options.Out holds this job, run to the goal of these options.
func (j *Job) FinishedIn(options engine.Options) (bool, error) {
	run, err := j.toResume(options)
	if err != nil {
		return false, err
	}
	if run == nil {
		return false, store.CheckFree(options.Out, options.Overwrite)
	}
	return reached(run.Checkpoint.Plan, options), nil
}

func reached(plan store.Plan, options engine.Options) bool {
	return plan.Finished && plan.Goal.Draws == options.Draws && plan.Goal.UntilESS == options.UntilESS && plan.Goal.MaxDraws == options.MaxDraws
}
