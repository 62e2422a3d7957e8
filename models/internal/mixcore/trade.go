package mixcore

import (
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// proposeTrade puts in w.next a point where two components have traded weight, and have moved so as
// to keep the weighted mean and spread of their parameters. If they overlap, the likelihood hardly
// changes along this curve, which Gibbs sweeps follow only a few values at a time. It returns the
// log of the map's Jacobian.
func (w *walker) proposeTrade() (logJacobian float64) {
	from, to := w.current, w.next
	copy(to.values, from.values)
	a := w.rand.IntN(len(from.Weights))
	b := (a + 1 + w.rand.IntN(len(from.Weights)-1)) % len(from.Weights)

	// No one length of step suits both distinct and merged components, so it is random.
	u := w.rand.Uniform()
	logOdds := from.logWeights[a] - from.logWeights[b] + (0.3+2.7*u*u)*w.rand.Normal()
	pair, odds := from.Weights[a]+from.Weights[b], elementary.Exp(logOdds)
	before, after := from.Weights[a]/pair, odds/(1+odds)
	to.Weights[a], to.Weights[b] = pair*after, pair/(1+odds)
	to.logWeights[b] = elementary.Log(to.Weights[b])
	to.logWeights[a] = to.logWeights[b] + logOdds

	logStretch := (from.logWeights[a] + from.logWeights[b] - to.logWeights[a] - to.logWeights[b]) / 2
	stretch := elementary.Exp(logStretch)
	move := func(x, y *float64) {
		gap := *x - *y
		*y += (before - after*stretch) * gap
		*x = *y + stretch*gap
		logJacobian += logStretch
	}
	for i := range to.columns {
		move(&to.Component(a)[i], &to.Component(b)[i])
	}
	if w.posterior.Separate {
		move(&to.LogVariances[a], &to.LogVariances[b])
		to.Variances[a], to.Variances[b] = elementary.Exp(to.LogVariances[a]), elementary.Exp(to.LogVariances[b])
	}
	return logJacobian
}
