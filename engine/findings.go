package engine

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/prepare"
	"github.com/manychain/manychain/internal/store"
)

// Context ends when the run is cancelled, runs out of time, or fails in another chain. A Start or a
// Step that may take long should watch it, and return its error; that sweep is then not saved.
func (c Chain) Context() context.Context {
	if c.ctx == nil {
		return context.Background()
	}
	return c.ctx
}

// reporter is a sampler that adds to the verdict. It is asked at the end of each turn for the events
// since the last, and for any error that Record had no way to return.
type reporter interface {
	Report() (findings.Chain, error)
}

// knowledge is what the model and its samplers have told a run.
type knowledge struct {
	ctx      context.Context // for the model
	cancel   context.CancelCauseFunc
	prepared *prepare.Run

	mutex   sync.Mutex
	found   *findings.Run // nil if the model has said nothing; never changed, only replaced
	adopted *prepare.Report
	modes   *modeCounter // nil unless the model has found several
}

// begin makes the context in which the model works, until end is called.
func (r *run) begin(ctx context.Context) (end func()) {
	k := &r.knowledge
	stopTimer := func() {}
	if limit := r.plan.Goal.MaxTime; limit > 0 {
		ctx, stopTimer = context.WithDeadlineCause(ctx, r.began.Add(limit), errTimeUp)
	}
	ctx, k.cancel = context.WithCancelCause(parallel.WithLender(ctx, lender{r.options.Pool}))
	k.prepared, k.ctx = prepare.NewRun(ctx, prepare.Setup{Seed: r.options.Seed, Workers: r.options.Pool.workers})
	return func() {
		k.cancel(nil)
		stopTimer()
	}
}

// chainOf returns what the model is told of a chain.
func (r *run) chainOf(stream *random.Stream, index int) Chain {
	return Chain{Rand: stream, Index: index, Warmup: r.options.Warmup, ctx: r.knowledge.ctx}
}

// chainFailed stops the other chains' sweeps, and returns the error that is to end the run: the first
// chain's to fail, or the reason why the model's context had ended before.
func (r *run) chainFailed(err error) error {
	k := &r.knowledge
	if ended := k.ctx.Err(); ended == nil || !errors.Is(err, ended) {
		k.cancel(err)
		return err
	}
	if cause := context.Cause(k.ctx); errors.Is(cause, errTimeUp) || errors.As(cause, new(*ChainError)) {
		return cause
	}
	return err
}

// report returns the chain's record, given the one from its previous turn.
func (c *chain) report(earlier findings.Chain) (findings.Chain, error) {
	sampler, reports := c.sampler.(reporter)
	if !reports {
		return earlier, nil
	}
	events, err := sampler.Report()
	return earlier.With(events), err
}

// findingsAt returns what is known when the chains are in these states, or nil. Until the model has
// prepared itself, a resumed run knows what was stored.
func (r *run) findingsAt(states []store.ChainState) *findings.Run {
	k := &r.knowledge
	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.adoptReport(r.schema)
	if k.found == nil {
		return nil
	}
	now := store.Checkpoint{Plan: r.plan, Chains: states, Findings: k.found}
	found := now.AllFindings()
	if k.adopted != nil {
		k.modes.count(r.block, r.plan.Discard, now.Kept())
		for slot := range found.Chains {
			found.Chains[slot].InMode = k.modes.of(slot)
		}
	}
	return found
}

// addFindings completes a checkpoint.
func (r *run) addFindings(checkpoint *store.Checkpoint) {
	checkpoint.Findings = r.findingsAt(checkpoint.Chains)
	if checkpoint.Findings == nil {
		return
	}
	for slot := range checkpoint.Chains {
		checkpoint.Chains[slot].Findings = checkpoint.Findings.Chains[slot]
	}
}

// adoptReport takes in the model's report, once there is one.
func (k *knowledge) adoptReport(schema chains.Schema) {
	report := k.prepared.Report()
	if report == k.adopted {
		return
	}
	found := findings.Run{Model: report.Model}
	if k.found != nil {
		found.Retries = k.found.Retries
	}
	k.modes = newModeCounter(report, schema)
	if k.modes == nil {
		found.Names, found.Modes = nil, nil
	}
	k.found, k.adopted = &found, report
}

// modeCounter counts each chain's draws in each mode, and looks at no draw twice.
type modeCounter struct {
	classify func(values []float64) int
	columns  []int
	modes    int

	discard, counted int
	counts           [][]int
}

// newModeCounter returns nil if there are no modes, or the run does not record what describes them.
func newModeCounter(report *prepare.Report, schema chains.Schema) *modeCounter {
	if len(report.Modes) == 0 {
		return nil
	}
	columnOf := make(map[string]int, len(schema.Names))
	for column, name := range schema.Names {
		columnOf[name] = column
	}
	m := &modeCounter{classify: report.NewClassifier(), modes: len(report.Modes)}
	for _, name := range report.Names {
		column, recorded := columnOf[name]
		if !recorded {
			return nil
		}
		m.columns = append(m.columns, column)
	}
	return m
}

// count brings the counts up to the first kept draws of a block that begins after discard draws.
func (m *modeCounter) count(block *chains.Draws, discard, kept int) {
	if m == nil {
		return
	}
	if m.counts == nil || m.discard != discard {
		m.discard, m.counted, m.counts = discard, 0, make([][]int, block.Chains())
		for slot := range m.counts {
			m.counts[slot] = make([]int, m.modes)
		}
	}
	values := make([]float64, len(m.columns))
	for slot, counts := range m.counts {
		for draw := m.counted; draw < kept; draw++ {
			for i, column := range m.columns {
				values[i] = block.Chain(column, slot)[draw]
			}
			if mode := m.classify(values); mode >= 0 {
				counts[mode]++
			}
		}
	}
	m.counted = max(m.counted, kept)
}

func (m *modeCounter) of(slot int) []int {
	if m == nil {
		return nil
	}
	return slices.Clone(m.counts[slot])
}
