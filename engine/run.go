package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/internal/version"
)

// Result is what a run gives.
type Result struct {
	// Draws are as drawn: see [diag.Relabel] for a model with labels.
	Draws *chains.Draws
	// Summary holds the verdict and each variable's statistics.
	Summary *diag.Summary
	// Stop says why the run ended.
	Stop Stop
	// Discarded counts the draws of each chain that the rounds added to the warm-up.
	Discarded int
	// Note says how a resumed run differs from an uninterrupted one. It is empty if it does not.
	Note string
}

// Stop is a reason for a run to end.
type Stop string

// A run has Finished when it has the draws asked for, when the verdict passes, or when it fails
// only for reasons that more draws cannot mend, such as divergences.
const (
	Finished    Stop = "finished"
	AtMaxDraws  Stop = "max-draws"
	AtMaxTime   Stop = "max-time"
	AtMaxMemory Stop = "max-memory"
	Interrupted Stop = "interrupted"
)

// Run samples the model and summarises the draws. A verdict that does not pass is no error.
//
// If ctx ends, Run stops within a sweep and saves a stored run. It then returns ctx's error together
// with a result that holds the draws so far and no summary.
func Run(ctx context.Context, model Model, options Options) (*Result, error) {
	return runNew(ctx, model, options, true)
}

// Sample is [Run] for callers that want only the draws. With [Options.Draws] set, it spends no time
// on diagnostics.
func Sample(ctx context.Context, model Model, options Options) (*chains.Draws, error) {
	result, err := runNew(ctx, model, options, false)
	if result == nil {
		return nil, err
	}
	return result.Draws, err
}

// commandModel is a model of the manychain command, whose stored runs hold all that it is built from.
type commandModel interface {
	Origin() (store.Origin, error)
}

func runNew(ctx context.Context, model Model, options Options, summarize bool) (result *Result, err error) {
	r, err := newRun(model, options, store.Checkpoint{})
	if err != nil {
		return nil, err
	}
	defer r.begin(ctx)()
	// Faulty labels would otherwise show only in the summary, when all the work is done.
	if _, err := diag.Relabel(context.WithoutCancel(ctx), r.kept()); err != nil {
		return nil, fmt.Errorf("the model's labels: %w", err)
	}
	if options.Out != "" {
		if err := r.createFolder(); err != nil {
			return nil, err
		}
		defer func() { err = errors.Join(err, r.writer.Close()) }()
	}
	return r.finish(ctx, summarize)
}

// createFolder tries the model first: one that cannot start or be saved must not cost the user the
// run that it would replace.
func (r *run) createFolder() error {
	o := r.options
	schema, err := json.Marshal(r.schema)
	if err != nil {
		return err
	}
	settings := store.Settings{Release: version.Number, Schema: schema, Columns: len(r.schema.Names), Seed: o.Seed, Chains: o.Chains, Warmup: o.Warmup, Thin: o.Thin}
	if model, ok := r.model.(store.WithPriors); ok {
		settings.Priors = model.ResolvedPriors()
	}
	origin, err := r.tryModel(&settings)
	if err != nil && errors.Is(r.chainFailed(err), errTimeUp) {
		return fmt.Errorf("the time limit of %s ran out before the first chain had started, so nothing was stored; allow more time", o.MaxTime)
	}
	if err != nil {
		return err
	}
	r.writer, err = store.Create(o.Out, o.Overwrite, store.Manifest{Settings: settings, Shard: o.Shard, Shards: o.Shards}, origin, r.plan)
	return err
}

// tryModel starts a chain, and completes the settings with what tells this model from others.
func (r *run) tryModel(settings *store.Settings) (origin store.Origin, err error) {
	model, ofCommand := r.model.(commandModel)
	if !ofCommand {
		settings.Signature, settings.Revision, err = r.checkResume()
		return origin, err
	}
	first := r.chains[0]
	if err := first.guard(func() error { return first.start(r) }); err != nil {
		return origin, err
	}
	_, settings.Revision = saveSampler(first.sampler.(Savable))
	return model.Origin()
}
