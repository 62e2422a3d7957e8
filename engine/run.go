package engine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/internal/version"
)

// Result is what a run gives.
type Result struct {
	// Draws are as drawn: see [diag.Relabel] for a model with labels.
	Draws *chains.Draws
	// Summary holds the verdict and each variable's figures.
	Summary *diag.Summary
	// Stop says why the run ended.
	Stop Stop
	// Discarded counts the draws of each chain that the rounds added to the warm-up.
	Discarded int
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

// Resume continues the run stored in dir, and gives the very draws that an uninterrupted run would.
// The model must be the one that started it, on the same data: one whose first sweep differs is
// refused. Draws, UntilESS, MaxDraws and MaxTime, where set, replace the stored goal, and so lengthen
// a finished run. Chains, Warmup, Thin, Seed and the shard are always the stored ones.
func Resume(ctx context.Context, model Model, dir string, options Options) (result *Result, err error) {
	writer, err := store.Reopen(dir)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, writer.Close()) }()
	stored := writer.Manifest.Settings
	options.Chains, options.Warmup, options.Thin, options.Seed = stored.Chains, stored.Warmup, stored.Thin, stored.Seed
	options.Shard, options.Shards = writer.Manifest.Shard, writer.Manifest.Shards
	if stored.Warmup == 0 {
		options.Warmup = NoWarmup
	}
	r, err := newRun(model, options, writer.Checkpoint)
	if err != nil {
		return nil, err
	}
	defer r.begin(ctx)()
	if err := r.checkModel(stored, dir); err != nil {
		return nil, err
	}
	if err := writer.Load(r.block.Chain, r.options.Pool.workers); err != nil {
		return nil, err
	}
	r.writer = writer
	return r.finish(ctx, true)
}

func (r *run) checkModel(stored store.Settings, dir string) error {
	var schema chains.Schema
	if json.Unmarshal(stored.Schema, &schema) != nil || !slices.Equal(schema.Names, r.schema.Names) {
		return fmt.Errorf("the run in %s has other variables than this model; resume it with the model that started it", dir)
	}
	if stored.Signature == 0 || stored.Release != version.Number { // another release may sweep otherwise
		return nil
	}
	signature, err := r.rehearse()
	if err == nil && signature != stored.Signature {
		err = fmt.Errorf("this model does not repeat the first sweep of the run in %s; resume it with the model, priors and data that started it", dir)
	}
	return err
}

// withOrigin is a model that has a stored run keep its data and settings, as the command's models do.
type withOrigin interface{ Origin() (store.Origin, error) }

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
	var origin store.Origin
	if model, builtIn := r.model.(withOrigin); !builtIn {
		settings.Signature, err = r.rehearse()
	} else if origin, err = model.Origin(); err == nil {
		err = r.chains[0].guard(func() error { return r.chains[0].start(r) })
	}
	if err != nil {
		return err
	}
	r.writer, err = store.Create(o.Out, o.Overwrite, store.Manifest{Settings: settings, Shard: o.Shard, Shards: o.Shards}, origin, r.plan)
	return err
}
