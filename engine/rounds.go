package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/internal/summary/evidence"
)

const (
	// firstRound is long enough that stopping at the first pass seldom rewards a lucky R-hat.
	firstRound = 1000
	// A round lengthens the chains by the factor that the ESS calls for, plus a margin, within these bounds.
	growthMargin, leastGrowth, mostGrowth = 1.2, 1.5, 4
)

// run is one model's chains on their way to a goal. What a round decides depends only on the draws,
// never on timing, so a resumed run decides the same.
type run struct {
	model   Model
	schema  chains.Schema
	options Options
	chains  []*chain
	plan    store.Plan
	block   *chains.Draws // room for the draws from plan.Discard to plan.Target

	writer   *store.Writer // nil unless the run is stored
	lastSave time.Time

	began          time.Time
	earlierSeconds float64 // of sampling, before a resume
	diagnosing     time.Duration

	knowledge knowledge

	mutex    sync.Mutex
	states   []store.ChainState // each chain as of its last turn
	evidence evidence.Weakest
}

// newRun continues from a checkpoint, which is the zero value for a new run.
func newRun(model Model, options Options, from store.Checkpoint) (*run, error) {
	if model == nil {
		return nil, errors.New("there is no model to sample")
	}
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	first, count := store.Manifest{Settings: store.Settings{Chains: options.Chains}, Shard: options.Shard, Shards: options.Shards}.Held()
	r := &run{model: model, schema: model.Schema(), options: options, began: time.Now(), lastSave: time.Now(),
		earlierSeconds: from.Seconds, states: make([]store.ChainState, count), evidence: evidence.None()}
	copy(r.states, from.Chains)
	r.knowledge.found = from.Findings
	if r.plan, err = r.firstPlan(from); err != nil {
		return nil, err
	}
	room := r.plan.Target
	for slot, state := range r.states {
		r.chains = append(r.chains, &chain{index: first + slot, slot: slot, sweeps: state.Sweeps, draws: state.Draws})
		room = max(room, state.Draws)
	}
	room -= r.plan.Discard
	if err := r.demand().Check(room, options.MaxMemory); err != nil {
		return nil, err
	}
	r.block, err = chains.New(r.schema, count, room)
	return r, err
}

func (r *run) firstPlan(from store.Checkpoint) (store.Plan, error) {
	plan := store.Plan{Goal: r.options.goal(from.Plan.Goal), Discard: from.Plan.Discard, Target: from.Plan.Target}
	switch goal := plan.Goal; {
	case goal.Draws == 0 && r.options.Shards > 1:
		return plan, errors.New("a shard sees only some of the chains, so it cannot judge when to stop; give it a number of draws")
	case goal.Draws > 0 && goal.Draws < from.Kept():
		return plan, fmt.Errorf("the run already has %d draws a chain, and is never shortened; ask for at least as many", from.Kept())
	case goal.Draws > 0:
		plan.Target = plan.Discard + goal.Draws
	case plan.Target == 0:
		plan.Target = min(firstRound, goal.MaxDraws)
	case goal.UntilESS != from.Plan.Goal.UntilESS || goal.MaxDraws < plan.Target-plan.Discard:
		// The round under way was planned for another goal, so the existing draws are judged first.
		plan.Target = plan.Discard + max(from.Kept(), min(plan.Target-plan.Discard, firstRound, goal.MaxDraws))
	}
	return plan, nil
}

// finish runs the rounds, saves, and gathers the result.
func (r *run) finish(ctx context.Context, summarize bool) (*Result, error) {
	summary, stop, err := r.rounds(ctx)
	r.plan.Finished = err == nil && stop != AtMaxTime
	if saveErr := r.save(); saveErr != nil && (err == nil || ctx.Err() != nil) {
		return nil, saveErr
	}
	result := &Result{Draws: r.kept(), Summary: summary, Stop: stop, Discarded: r.plan.Discard}
	result.Discarded -= droppedByRetries(findings.Of(result.Draws).Run)
	sampling := r.samplingSeconds()
	if err == nil && summary == nil && summarize {
		result.Summary, err = r.diagnose(ctx, result.Draws)
	}
	if err != nil && errors.Is(err, ctx.Err()) {
		result.Stop = Interrupted
		return result, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	if result.Summary != nil {
		seed := r.options.Seed
		result.Summary.Seed = &seed
		result.Summary.Seconds.Sampling, result.Summary.Seconds.Diagnostics = sampling, r.diagnosing.Seconds()
	}
	return result, nil
}

// rounds returns the summary of the final draws if it needed one.
func (r *run) rounds(ctx context.Context) (*diag.Summary, Stop, error) {
	for {
		summary, stop, err := r.round(ctx)
		switch {
		case errors.Is(err, errTimeUp) || errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil && r.timeIsUp():
			return nil, AtMaxTime, nil
		case err != nil:
			return nil, Finished, err
		case stop != "":
			return summary, stop, nil
		}
	}
}

// round brings the chains to their target and judges them. It returns no reason to stop if it has
// planned another.
func (r *run) round(ctx context.Context) (*diag.Summary, Stop, error) {
	if err := r.advance(ctx); err != nil || r.plan.Goal.Draws > 0 {
		return nil, Finished, err
	}
	draws := r.kept()
	summary, err := r.diagnose(ctx, draws)
	if err != nil {
		return nil, "", err
	}
	r.evidence = evidence.Of(summary)
	response, err := r.respondToDivergences(draws, summary)
	fits := r.demand().Longest(draws.Len(), r.options.MaxMemory)
	switch {
	case err != nil:
		return nil, "", err
	case response == retry && r.hasTimeToRetry():
		return nil, "", r.planRetry(draws, summary)
	case response == retry:
		return summary, AtMaxTime, nil
	case response == giveUp || !moreDrawsMayHelp(summary):
		return summary, Finished, nil
	case draws.Len() >= r.plan.Goal.MaxDraws:
		return summary, AtMaxDraws, nil
	case draws.Len() >= fits:
		return summary, AtMaxMemory, nil
	case r.timeIsUp():
		return summary, AtMaxTime, nil
	}
	return nil, "", r.planNextRound(ctx, draws, summary, min(fits, r.plan.Goal.MaxDraws))
}

// planNextRound discards the first half of the draws if the second half is worth more alone. A
// verdict never rests on that half alone: the chains are always lengthened before the next one.
func (r *run) planNextRound(ctx context.Context, draws *chains.Draws, summary *diag.Summary, most int) error {
	discard, worth := 0, r.evidence.ESS
	if hasReason(summary, diag.CodeRhat) && mayDiscard(draws, summary) {
		late, err := r.diagnose(ctx, draws.Window(draws.Len()/2, draws.Len()))
		if err != nil {
			return err
		}
		if lateWorth := evidence.Of(late).ESS; lateWorth > growthMargin*worth {
			discard, worth = draws.Len()/2, 2*lateWorth
		}
	}
	growth := float64(mostGrowth)
	if worth > 0 {
		growth = min(max(growthMargin*r.plan.Goal.UntilESS/worth, leastGrowth), mostGrowth)
	}
	const roundTo = 100
	length := min(roundTo*int(math.Ceil(growth*float64(draws.Len())/roundTo)), most)

	// Draws that leave memory must be on disk first.
	if discard > 0 {
		if err := r.save(); err != nil {
			return err
		}
	}
	block, err := r.nextBlock(max(length, r.block.Len()-discard))
	if err != nil {
		return err
	}
	parallel.Each(r.options.Pool.workers, len(r.chains), func(_, c int) {
		for column := range r.schema.Names {
			copy(block.Chain(column, c), r.block.Chain(column, c)[discard:])
		}
	})
	r.block = block
	r.plan.Discard += discard
	r.plan.Target = r.plan.Discard + length
	return nil
}

// moreDrawsMayHelp reports whether the summary fails for a reason that longer chains could mend. They
// cannot mend a heavy mode that no chain has reached, or that the model could not describe.
func moreDrawsMayHelp(summary *diag.Summary) bool {
	unvisited := func(mode diag.Mode) bool { return mode.Share == 0 && mode.Mass >= findings.Heavy }
	uneven := func(r diag.Reason) bool { return r.Code == diag.CodeMissedMode && len(r.Variables) > 0 }
	return hasReason(summary, diag.CodeRhat, diag.CodeESSBulk, diag.CodeESSTail, diag.CodeStuck) ||
		slices.ContainsFunc(summary.Reasons, uneven) && !slices.ContainsFunc(summary.Modes, unvisited)
}

func hasReason(summary *diag.Summary, codes ...diag.Code) bool {
	return slices.ContainsFunc(summary.Reasons, func(reason diag.Reason) bool { return slices.Contains(codes, reason.Code) })
}

// kept returns the draws that every chain has.
func (r *run) kept() *chains.Draws {
	r.mutex.Lock()
	states := slices.Clone(r.states)
	r.mutex.Unlock()
	draws := r.block.Window(0, store.Checkpoint{Plan: r.plan, Chains: states}.Kept())
	findings.Of(draws).Run = r.findingsAt(states)
	return draws
}

func (r *run) diagnose(ctx context.Context, draws *chains.Draws) (*diag.Summary, error) {
	defer r.startReporting(ctx)()
	workers, err := r.options.Pool.borrowIdle(ctx)
	if err != nil {
		return nil, err
	}
	defer r.options.Pool.giveBack(workers)
	defer func(start time.Time) { r.diagnosing += time.Since(start) }(time.Now())
	return diag.Summarize(ctx, draws, diag.Options{MinESS: r.plan.Goal.UntilESS, Workers: workers})
}

func (r *run) samplingSeconds() float64 {
	return r.earlierSeconds + (time.Since(r.began) - r.diagnosing).Seconds()
}

func (r *run) timeIsUp() bool {
	return r.plan.Goal.MaxTime > 0 && time.Since(r.began) >= r.plan.Goal.MaxTime
}
