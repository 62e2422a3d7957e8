package job

import (
	"context"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
)

// withDefaultPriors is a built-in model, whose default priors another release may choose otherwise.
type withDefaultPriors interface {
	store.WithPriors
	WithResolvedPriors(priors store.Priors) (engine.Model, error)
}

// ResolvedPriors gives the engine the priors to store; nil if the model does not name its priors.
func (j *Job) ResolvedPriors() store.Priors {
	if model, ok := j.Model.(withDefaultPriors); ok {
		return model.ResolvedPriors()
	}
	return nil
}

// restorePriors puts the model under the priors of the stored run. It reports false if they are unknown.
func (j *Job) restorePriors() (exact bool, err error) {
	model, ok := j.Model.(withDefaultPriors)
	if !ok {
		return true, nil
	}
	priors, exact, err := j.stored.PriorsOf(model)
	if err != nil || store.SamePriors(priors, model.ResolvedPriors()) {
		return exact, err
	}
	restored, err := model.WithResolvedPriors(priors)
	if err == nil {
		j.Model = restored
	}
	return exact, err
}

// PriorsOf returns the priors under which a stored run was drawn, or nil if it is of no built-in model.
func PriorsOf(ctx context.Context, run *store.Run) (store.Priors, error) {
	if !IsStored(run) {
		return nil, nil
	}
	j, err := Of(ctx, run)
	if err != nil || j.Series() == nil {
		return nil, err
	}
	if err := j.buildAsStored(ctx); err != nil {
		return nil, err
	}
	return j.ResolvedPriors(), nil
}

func (j *Job) buildAsStored(ctx context.Context) error {
	if err := j.Build(ctx, Setup{Seed: j.stored.Manifest.Settings.Seed}); err != nil {
		return err
	}
	_, err := j.restorePriors()
	return err
}

// Merge is [store.Merge], which refuses shards under different priors even where none recorded them.
func Merge(ctx context.Context, shards []string, out string, overwrite bool) error {
	return store.Merge(shards, out, overwrite, func(shard *store.Run) (store.Priors, error) { return PriorsOf(ctx, shard) })
}
