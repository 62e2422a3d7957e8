// Package job joins a built-in model to a user's data, runs it, and rebuilds it from a stored run.
package job

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/series"
)

// Spec says what to fit. Its JSON is part of the stored format.
type Spec struct {
	Kind        string             `json:"model"`
	Preparation series.Preparation `json:"preparation"`
	Order       int                `json:"order,omitempty"`
	Components  int                `json:"components,omitempty"`
	Variance    string             `json:"variance,omitempty"`
	NoIntercept bool               `json:"no_intercept,omitempty"`
	Sampler     string             `json:"sampler,omitempty"`
	Prior       models.Prior       `json:"prior,omitempty"`
}

// Job is a model of some data, ready to run.
type Job struct {
	engine.Model
	Spec Spec
	Data *Data
	// Command is a command line that runs the job.
	Command string
}

// New builds the model that spec describes on the prepared data.
func New(spec Spec, data *Data) (*Job, error) {
	kind, err := KindOf(spec.Kind)
	if err != nil {
		return nil, err
	}
	model, err := kind.build(data.Prepared.Values, spec)
	if err != nil {
		return nil, err
	}
	return &Job{Model: model, Spec: spec, Data: data}, nil
}

// String describes the job in a line.
func (j *Job) String() string {
	kind, _ := KindOf(j.Spec.Kind)
	parts := []string{kind.Name}
	if kind.Takes("components") {
		parts = append(parts, wording.Count(j.Spec.Components, "component"))
	}
	if kind.Takes("order") {
		parts = append(parts, fmt.Sprintf("order %d", j.Spec.Order))
	}
	return fmt.Sprintf("%s, on %d values of %s", strings.Join(parts, ", "), len(j.Data.Prepared.Values), j.Data.Name)
}

// Run is engine.Run. If resume is set and options.Out holds this same job, it goes on from there, and
// options.Overwrite replaces only a run that cannot go on.
func (j *Job) Run(ctx context.Context, options engine.Options, resume bool) (*engine.Result, error) {
	if !resume || !store.Holds(options.Out) || j.replaces(options) {
		return j.completed(engine.Run(ctx, j, options))
	}
	if _, err := j.storedIn(options); err != nil {
		return nil, err
	}
	return j.Resume(ctx, options.Out, options)
}

// Resume is engine.Resume.
func (j *Job) Resume(ctx context.Context, dir string, options engine.Options) (*engine.Result, error) {
	return j.completed(engine.Resume(ctx, j, dir, options))
}

func (j *Job) completed(result *engine.Result, err error) (*engine.Result, error) {
	if err == nil {
		j.AddExact(result.Summary)
	}
	if chain, ok := errors.AsType[*engine.ChainError](err); ok && chain.Stack != nil {
		err = fmt.Errorf("%w; this is a fault in manychain, so please report it with the seed", err)
	}
	return result, err
}

// AddExact sets the exact posterior beside the sampled one, where the model knows it.
func (j *Job) AddExact(summary *diag.Summary) {
	model, known := j.Model.(*ar.Model)
	if !known {
		return
	}
	for _, exact := range model.Exact().Variables {
		if i := slices.IndexFunc(summary.Variables, func(v diag.Variable) bool { return v.Name == exact.Name }); i >= 0 {
			summary.Variables[i].ExactMean, summary.Variables[i].ExactSD = &exact.Mean, &exact.SD
		}
	}
}
