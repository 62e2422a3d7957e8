package job

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
)

type jobFile struct {
	Spec
	Column string `json:"column"`
}

// Origin gives the engine the files that make a stored run independent of the data file.
func (j *Job) Origin() (store.Origin, error) {
	settings, err := json.MarshalIndent(jobFile{j.Spec, j.Data.Name}, "", "  ")
	if err != nil {
		return store.Origin{}, err
	}
	values, err := binary.Append(nil, binary.LittleEndian, j.Data.Raw)
	files := map[string][]byte{store.JobFile: append(settings, '\n'), store.DataFile: values}
	if j.Data.Times != nil {
		files[store.TimesFile] = []byte(strings.Join(j.Data.Times, "\n") + "\n")
	}
	return store.Origin{Command: j.Command, Files: files}, err
}

// IsStored reports whether the run is of a built-in model, rather than of a Go program's own.
func IsStored(run *store.Run) bool {
	_, attached := run.Manifest.Settings.Attached[store.JobFile]
	return attached
}

// Of rebuilds the job of a stored run.
func Of(run *store.Run) (*Job, error) {
	if !IsStored(run) {
		return nil, fmt.Errorf("a Go program stored the run in %s, and only that program has its model; diagnose, export and report work without it", run.Dir)
	}
	origin, err := run.Origin()
	if err != nil {
		return nil, err
	}
	j, err := fromOrigin(origin)
	if err != nil {
		return nil, fmt.Errorf("cannot rebuild the model of the run in %s: %w", run.Dir, err)
	}
	return j, nil
}

func fromOrigin(origin store.Origin) (*Job, error) {
	var file jobFile
	if err := json.Unmarshal(origin.Files[store.JobFile], &file); err != nil {
		return nil, err
	}
	values := origin.Files[store.DataFile]
	data := &Data{Name: file.Column, Raw: make([]float64, len(values)/8)}
	_, err := binary.Decode(values, binary.LittleEndian, data.Raw)
	if err != nil {
		return nil, err
	}
	if times, ok := origin.Files[store.TimesFile]; ok {
		data.Times = strings.Split(strings.TrimSuffix(string(times), "\n"), "\n")
	}
	kind, err := KindOf(file.Kind)
	if err != nil {
		return nil, err
	}
	if err := data.prepare(file.Preparation, kind.Missing); err != nil {
		return nil, err
	}
	j, err := New(file.Spec, data)
	if err != nil {
		return nil, err
	}
	j.Command = origin.Command
	return j, nil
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

// replaces reports whether options.Overwrite applies to the run in options.Out, because that is
// damaged, is of another job, or has gone past the draws asked for.
func (j *Job) replaces(options engine.Options) bool {
	if !options.Overwrite {
		return false
	}
	run, err := j.storedIn(options)
	return err != nil || options.Draws > 0 && run.Checkpoint.Kept() > options.Draws || run.Verify() != nil
}

// FinishedIn reports whether options.Out holds this job, run to the goal of these options.
func (j *Job) FinishedIn(options engine.Options) (bool, error) {
	if !store.Holds(options.Out) || j.replaces(options) {
		return false, store.CheckFree(options.Out, options.Overwrite)
	}
	run, err := j.storedIn(options)
	if err != nil {
		return false, err
	}
	plan := run.Checkpoint.Plan
	return plan.Finished && plan.Goal.Draws == options.Draws && plan.Goal.UntilESS == options.UntilESS && plan.Goal.MaxDraws == options.MaxDraws, nil
}
