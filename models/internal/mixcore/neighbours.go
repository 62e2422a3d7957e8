package mixcore

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// scatterNear puts the walker at a point, but for a few of its components. With many components a fresh
// start seldom gets them all right.
func (w *walker) scatterNear(p *Point) {
	copy(w.current.values, p.values)
	components := w.posterior.Components
	k := w.rand.IntN(components)
	if components > 2 && w.rand.IntN(3) > 0 {
		w.regroup(k)
		return
	}
	other := w.rand.IntN(components)
	if p.Weights[other] < p.Weights[k] {
		k = other
	}
	w.replace(k)
	if components > 2 && w.rand.IntN(3) == 0 {
		w.replace(w.rand.IntN(components))
	}
}

// regroup merges component k into a neighbour, and uses it elsewhere. Where the components are fewer than
// the clusters, that is how one mode differs from the next.
func (w *walker) regroup(k int) {
	w.merge(k, w.pickNeighbour(k))
	if !w.posterior.Intercept || w.rand.IntN(4) < min(1+w.posterior.Order, 3) {
		w.replace(k)
		return
	}
	w.split(w.pickHost(k), k)
	w.evaluate()
}

// gap returns the distance between two components' fitted values at the row in w.rowFit.
func (w *walker) gap(a, b int) float64 {
	return math.Abs(vec.Dot(w.rowFit.row, w.current.Component(a)) - vec.Dot(w.rowFit.row, w.current.Component(b)))
}

// pickNeighbour returns one of the components nearest to k, as judged at a random row.
func (w *walker) pickNeighbour(k int) (neighbour int) {
	p := w.posterior
	p.fillRow(w.rowFit.row, p.Series.Values(), p.Order+w.rand.IntN(p.rows()))
	neighbour, least := (k+1)%p.Components, math.Inf(1)
	for other := range p.Components {
		gap := w.gap(k, other) * elementary.Exp(0.5*w.rand.Normal())
		if other != k && gap < least {
			neighbour, least = other, gap
		}
	}
	return neighbour
}

// merge gives a component the weight, mean and variance of itself and k together. It leaves k to be set anew.
func (w *walker) merge(k, into int) {
	p := w.current
	pair := logSum(p.logWeights[k], p.logWeights[into])
	share, gap := elementary.Exp(p.logWeights[k]-pair), w.gap(k, into)
	if w.posterior.Separate {
		p.SetVariance(into, share*p.Variances[k]+(1-share)*(p.Variances[into]+share*gap*gap))
	}
	for i, value := range p.Component(k) {
		p.Component(into)[i] += share * (value - p.Component(into)[i])
	}
	p.logWeights[into], p.Weights[into] = pair, elementary.Exp(pair)
}

// pickHost returns a component other than k, and most often a heavy and wide one.
func (w *walker) pickHost(k int) (host int) {
	p, most := w.current, -1.0
	for other, weight := range p.Weights {
		claim := weight * math.Sqrt(p.Variances[p.Group(other)]) / w.rand.Exponential()
		if other != k && claim > most {
			host, most = other, claim
		}
	}
	return host
}

// split shares a host's data with component k, one on each side of its intercept.
func (w *walker) split(host, k int) {
	const apart = 0.9 // of the host's sd
	p, share := w.current, 0.15+0.7*w.rand.Uniform()
	variance := p.Variances[p.Group(host)]
	step := apart * math.Sqrt(variance/(share*(1-share)))
	copy(p.Component(k), p.Component(host))
	p.Component(k)[0] += (1 - share) * step
	p.Component(host)[0] -= share * step
	p.logWeights[k] = p.logWeights[host] + elementary.Log(share)
	p.logWeights[host] += elementary.Log(1 - share)
	p.normalize()
	if w.posterior.Separate {
		p.SetVariance(k, (1-apart*apart)*variance)
		p.SetVariance(host, (1-apart*apart)*variance)
	}
}
