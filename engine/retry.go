package engine

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/numeric/quantile"
	"github.com/manychain/manychain/internal/summary/evidence"
)

// retryAcceptances are the targets of the successive warm-ups that follow a few divergences.
var retryAcceptances = [...]float64{0.95, 0.99, 0.999}

// stepShortener is a Hamiltonian sampler that can warm up again with smaller steps.
type stepShortener interface {
	CanShortenSteps() bool
	ShortenSteps(sweeps int, targetAcceptance float64)
}

// response is what a run does about divergences.
type response int

const (
	carryOn response = iota
	retry
	giveUp
)

// respondToDivergences decides from a round's summary. Neither more draws nor smaller steps are likely to
// mend many divergences, or any that come with a low E-BFMI, and smaller steps are tried only once the chains roughly agree.
func (r *run) respondToDivergences(draws *chains.Draws, summary *diag.Summary) (response, error) {
	const roughAgreement = 1.05
	if findings.Of(draws).Run == nil || !hasReason(summary, diag.CodeDivergences) {
		return carryOn, nil
	}
	if err := r.startAll(r.chains[:1]); err != nil {
		return carryOn, err
	}
	if sampler, ok := r.chains[0].sampler.(stepShortener); !ok || !sampler.CanShortenSteps() {
		return carryOn, nil
	}
	many := float64(summary.HMC.Divergences) > findings.FewDivergences*float64(summary.Chains*summary.Draws)
	switch {
	case many || stat.Mean(summary.HMC.EBFMI, nil) < findings.LeastEBFMI || len(findings.Of(draws).Run.Retries) == len(retryAcceptances):
		return giveUp, nil
	case hasReason(summary, diag.CodeNonFinite, diag.CodeDuplicateChains, diag.CodeStuck, diag.CodeMissedMode, diag.CodeLowEBFMI) || evidence.Of(summary).Rhat > roughAgreement:
		return carryOn, nil
	}
	return retry, nil
}

// startAll gives samplers to chains that have had no turn since the run was resumed.
func (r *run) startAll(chains []*chain) error {
	for _, c := range chains {
		if c.sampler != nil {
			continue
		}
		if err := c.guard(func() error { return c.start(r) }); err != nil {
			return err
		}
	}
	return nil
}

// planRetry drops all the draws, and has the next round begin with a warm-up to a higher acceptance.
func (r *run) planRetry(draws *chains.Draws, summary *diag.Summary) error {
	furthest := slices.MaxFunc(r.chains, func(a, b *chain) int { return cmp.Compare(a.draws, b.draws) }).draws
	if furthest > r.plan.Target { // after a resume with another goal, the chains must first draw level
		r.plan.Target = furthest
		return nil
	}
	if err := r.startAll(r.chains); err != nil {
		return err
	}
	if err := r.save(); err != nil { // draws that leave memory must be on disk first
		return err
	}
	length := min(firstRound, r.plan.Goal.MaxDraws)
	block, err := r.nextBlock(length)
	if err != nil {
		return err
	}
	next := findings.Retry{
		Divergences: summary.HMC.Divergences, Transitions: summary.Chains * summary.Draws,
		Acceptance: retryAcceptances[len(findings.Of(draws).Run.Retries)], Dropped: r.plan.Target, Tails: watchedTails(draws, summary),
	}
	if err := r.shortenSteps(next.Acceptance); err != nil {
		return err
	}
	r.knowledge.addRetry(next)
	r.block, r.plan.Discard, r.plan.Target = block, r.plan.Target, r.plan.Target+length
	return nil
}

// shortenSteps begins the new warm-up in every chain's published state or, if it fails, in none.
func (r *run) shortenSteps(acceptance float64) error {
	const shortestWarmup = 200
	before, publisher := slices.Clone(r.states), worker{run: r}
	for _, c := range r.chains {
		// A chain keeps the sweeps past a count, so setting its count back makes room for the warm-up.
		sweeps := min(int64(max(r.options.Warmup/2, shortestWarmup)), c.sweeps)
		c.sweeps -= sweeps
		r.states[c.slot].Findings.Rejections = nil
		err := c.guard(func() error {
			c.sampler.(stepShortener).ShortenSteps(int(sweeps), acceptance)
			return publisher.publish(c)
		})
		if err != nil {
			r.states = before
			return err
		}
	}
	return nil
}

// hasTimeToRetry keeps a run from giving up its draws for others that it could not finish.
func (r *run) hasTimeToRetry() bool {
	return r.plan.Goal.MaxTime == 0 || time.Since(r.began) < r.plan.Goal.MaxTime/2
}

func (k *knowledge) addRetry(next findings.Retry) {
	k.mutex.Lock()
	defer k.mutex.Unlock()
	found := *k.found
	found.Retries = append(slices.Clone(found.Retries), next)
	k.found = &found
}

// droppedByRetries returns the number of each chain's draws that came before its last new warm-up.
func droppedByRetries(found *findings.Run) int {
	if found == nil || len(found.Retries) == 0 {
		return 0
	}
	return found.Retries[len(found.Retries)-1].Dropped
}

// watchedTails returns the tails that must not grow when the steps shrink: those of the log density, and
// of the parameters among which divergences have gathered.
func watchedTails(draws *chains.Draws, summary *diag.Summary) (tails []findings.Tail) {
	names := []string{"lp__"}
	for _, reason := range summary.Reasons {
		if reason.Code == diag.CodeDivergences {
			names = append(names, reason.Variables...)
		}
	}
	for _, earlier := range findings.Of(draws).Run.Retries {
		for _, tail := range earlier.Tails {
			names = append(names, tail.Variable)
		}
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if v := summary.Variable(name); v != nil && v.ESSTail > 0 {
			tails = append(tails, tailsOf(draws, v)...)
		}
	}
	return tails
}

// tailsOf returns a variable's outer 2% and what lies past its extremes, at either end. Each may hold
// as much more of the next draws as chance allows.
func tailsOf(draws *chains.Draws, v *diag.Variable) []findings.Tail {
	const outer, pastExtreme = 0.02, 0.005
	var sorted []float64
	for c := range draws.Chains() {
		sorted = append(sorted, draws.Chain(draws.Index(v.Name), c)...)
	}
	slices.Sort(sorted)
	allowed := outer + min(3*math.Sqrt(outer/v.ESSTail+outer/DefaultUntilESS), 1.5*outer)
	return []findings.Tail{
		{Variable: v.Name, Beyond: sorted[0], Share: pastExtreme},
		{Variable: v.Name, Beyond: quantile.Sorted(sorted, outer), Share: allowed},
		{Variable: v.Name, Upper: true, Beyond: quantile.Sorted(sorted, 1-outer), Share: allowed},
		{Variable: v.Name, Upper: true, Beyond: sorted[len(sorted)-1], Share: pastExtreme},
	}
}
