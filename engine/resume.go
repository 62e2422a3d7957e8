package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/internal/version"
)

// Resume continues the run stored in dir, and gives the very draws that an uninterrupted run would.
// The model must be the one that started it, on the same data: one whose first sweep differs is
// refused. A built-in model goes on under the default priors that the run began with.
//
// Draws, UntilESS, MaxDraws and MaxTime, where set, replace the stored goal, and so lengthen a finished
// run. Chains, Warmup, Thin, Seed and the shard are always the stored ones.
//
// If the sampler's [State.Revision] has changed, every saved draw is kept, each chain goes on from its
// last one after a new warm-up, and [Result.Note] says so. If the model is refused or a chain fails,
// the run is left as it was.
func Resume(ctx context.Context, model Model, dir string, options Options) (result *Result, err error) {
	stored, err := store.OpenShared(ctx, dir)
	if err != nil {
		return nil, err
	}
	writer, err := stored.Lock()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, writer.Close()) }()
	result, err = resume(ctx, model, writer, options.asStored(writer.Manifest))
	if result == nil && errors.As(err, new(*ChainError)) {
		err = errors.Join(err, writer.Revert())
	}
	return result, err
}

func resume(ctx context.Context, model Model, writer *store.Writer, options Options) (*Result, error) {
	r, err := newRun(model, options, writer.Checkpoint)
	if err != nil {
		return nil, err
	}
	defer r.begin(ctx)()
	var schema chains.Schema
	if json.Unmarshal(writer.Manifest.Settings.Schema, &schema) != nil || !slices.Equal(schema.Names, r.schema.Names) {
		return nil, fmt.Errorf("the run in %s has other variables than this model; resume it with the model that started it", writer.Dir)
	}
	notes, err := r.restorePriors(writer)
	if err != nil {
		return nil, err
	}
	if err := r.checkSignature(writer.Manifest.Settings, writer.Dir); err != nil {
		return nil, err
	}
	if err := writer.Load(r.block.Chain, r.options.Pool.workers); err != nil {
		return nil, err
	}
	r.writer = writer
	result, err := r.finish(ctx, true)
	if result != nil {
		result.Note = strings.Join(append(notes, r.revisionNotes()...), " ")
	}
	return result, err
}

// asStored returns the options with those that decide the draws as they were stored.
func (o Options) asStored(manifest store.Manifest) Options {
	stored := manifest.Settings
	o.Chains, o.Warmup, o.Thin, o.Seed = stored.Chains, stored.Warmup, stored.Thin, stored.Seed
	o.Shard, o.Shards = manifest.Shard, manifest.Shards
	if stored.Warmup == 0 {
		o.Warmup = NoWarmup
	}
	return o
}

// withDefaultPriors is a built-in model, whose default priors another release may choose otherwise.
type withDefaultPriors interface {
	WithResolvedPriors(priors store.Priors) (Model, error)
}

// restorePriors puts the model under the priors of the stored run, and has the run record them.
func (r *run) restorePriors(writer *store.Writer) (notes []string, err error) {
	model, ok := r.model.(store.WithPriors)
	if !ok {
		return nil, nil
	}
	priors, exact, err := writer.PriorsOf(model)
	if err != nil {
		return nil, err
	}
	if !exact {
		notes = []string{store.PriorsUnknown}
	}
	if writer.Priors() == nil {
		writer.Checkpoint.Priors = priors
	}
	if builtIn, ok := model.(withDefaultPriors); ok && !store.SamePriors(priors, model.ResolvedPriors()) {
		restored, err := builtIn.WithResolvedPriors(priors)
		if err != nil {
			return nil, err
		}
		// A type that embeds a built-in model inherits a method that would return the bare model.
		if reflect.TypeOf(restored) == reflect.TypeOf(r.model) {
			r.model = restored
		}
	}
	if err := store.PriorsDiffer(priors, r.model.(store.WithPriors).ResolvedPriors()); err != nil {
		return nil, fmt.Errorf("the run in %s is of another posterior: %w; resume it with the priors and data that started it", writer.Dir, err)
	}
	return notes, nil
}

// checkSignature refuses a Go program's model if its first sweep differs from that of the stored run. It skips
// the check under another release or revision, whose first sweep may rightly differ.
func (r *run) checkSignature(stored store.Settings, dir string) error {
	if stored.Signature == 0 || stored.Release != version.Number {
		return nil
	}
	signature, revision, err := r.checkResume()
	if err == nil && revision == stored.Revision && signature != stored.Signature {
		err = fmt.Errorf("this model does not repeat the first sweep of the run in %s; resume it with the model, priors and data that started it", dir)
	}
	return err
}
