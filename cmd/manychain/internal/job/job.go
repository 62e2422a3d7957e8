// Package job joins a model to a user's input, runs it, and rebuilds it from a stored run.
package job

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/manychain/manychain/cmd/manychain/internal/datafile"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/models/ar"
)

// Request is a job as a user asks for it. Each kind of model reads its own part.
type Request struct {
	// Model is a built-in model's name, or a program's path. Data is a path, "-", or empty.
	Model, Data string
	Reading     datafile.Options
	Series      Spec
	Program     ProgramSpec
	// Values replace a program's data variables, and Init is the path of its starting values.
	Values map[string]json.RawMessage
	Init   string
}

// Input is all that a model is built from, in the form of its kind.
type Input interface {
	// String describes the model and its data in a line.
	String() string
	// Notes says what was chosen, skipped or dropped in reading it.
	Notes() []string
	// files returns what a stored run keeps, jobFile among it.
	files() (map[string][]byte, error)
	model(ctx context.Context, setup Setup) (engine.Model, error)
}

// Setup is what a model may need beyond its input.
type Setup struct {
	Seed uint64
	// Print takes what a program prints.
	Print io.Writer
}

// Job is a model with its input.
type Job struct {
	// Model is nil until [Job.Build]: the draws of a stored run can be shown without it.
	engine.Model
	Input
	// SamplerSize is the model's.
	limits.SamplerSize
	// Command is a command line that runs the job.
	Command string
	// stored is the run that the job was restored from, or goes on with.
	stored *store.Run
	// preparation is the time that reading the input and building the model took.
	preparation time.Duration
}

// Read reads a job's input.
func (k *Kind) Read(request Request) (*Job, error) {
	began := time.Now()
	input, err := k.read(k, request)
	if err != nil {
		return nil, err
	}
	return &Job{Input: input, preparation: time.Since(began)}, nil
}

// Build makes the model, unless that has been done.
func (j *Job) Build(ctx context.Context, setup Setup) error {
	if j.Model != nil {
		return nil
	}
	began := time.Now()
	model, err := j.model(ctx, setup)
	if err != nil {
		return err
	}
	j.Model, j.preparation = model, j.preparation+time.Since(began)
	j.SamplerSize = limits.NewSamplerSize(limits.SamplerBytes(model))
	return nil
}

// Series returns the input of a model of a series, or nil.
func (j *Job) Series() *Series {
	series, _ := j.Input.(*Series)
	return series
}

// Autoregression returns the model if its posterior is known exactly, or nil.
func (j *Job) Autoregression() *ar.Model {
	model, _ := j.Model.(*ar.Model)
	return model
}

// Run is engine.Run. If resume is set and options.Out holds this same job, it goes on from there, and
// options.Overwrite replaces only a run that cannot go on.
func (j *Job) Run(ctx context.Context, options engine.Options, resume bool) (*engine.Result, error) {
	if resume {
		run, err := j.toResume(options)
		if err != nil {
			return nil, err
		}
		if run != nil {
			j.stored = run
			return j.Resume(ctx, options)
		}
	}
	return j.completed(engine.Run(ctx, j, options))
}

// Resume is engine.Resume, for a job that came from a stored run and has been built.
func (j *Job) Resume(ctx context.Context, options engine.Options) (*engine.Result, error) {
	exact, err := j.restorePriors()
	if err != nil {
		return nil, err
	}
	result, err := engine.Resume(j.stored.Share(ctx), j, j.stored.Dir, options)
	if result != nil && !exact {
		result.Note = strings.TrimSpace(store.PriorsUnknown + " " + result.Note)
	}
	return j.completed(result, err)
}

func (j *Job) completed(result *engine.Result, err error) (*engine.Result, error) {
	if err == nil {
		j.AddExact(result.Summary)
		j.Select(result.Summary)
		if j.Series() == nil { // compiling a program is a part of the wait for its draws
			result.Summary.Seconds.Sampling += j.preparation.Seconds()
		}
	}
	if chain, ok := errors.AsType[*engine.ChainError](err); ok && chain.Stack != nil {
		err = fmt.Errorf("%w; this is a fault in manychain, so please report it with the seed", err)
	}
	return result, err
}

// Select leaves in a summary only the variables that the job asked for. The verdict stays that of all.
func (j *Job) Select(summary *diag.Summary) {
	if program, ok := j.Input.(*Program); ok {
		summary.Variables = slices.DeleteFunc(summary.Variables, func(v diag.Variable) bool { return !program.wanted.Matches(v.Name) })
	}
}

// AddExact sets the exact posterior beside the sampled one, where the model knows it.
func (j *Job) AddExact(summary *diag.Summary) {
	model := j.Autoregression()
	if model == nil {
		return
	}
	for _, exact := range model.Exact().Variables {
		if i := slices.IndexFunc(summary.Variables, func(v diag.Variable) bool { return v.Name == exact.Name }); i >= 0 {
			summary.Variables[i].ExactMean, summary.Variables[i].ExactSD = &exact.Mean, &exact.SD
		}
	}
}
