package mixcore

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// leastWeight is the smallest weight that a handover may involve. Smaller ones have lost their precision.
const leastWeight = 1e-100

func (w *walker) handOver() {
	logJacobian, ok := w.proposeHandover()
	if ok {
		w.reshape(logJacobian)
	}
}

// proposeHandover puts in w.next a point where a pair of components has merged, and a third has
// split into a pair of the same shape, each side keeping its weight, mean and variance. A spare
// component thus changes cluster, which by Gibbs sweeps it does only by way of being empty. The map
// undoes itself, with the two hosts exchanged. It returns the log of the Jacobian, and false if the
// pair lies too far apart to be worth a pass over the data, which is then as true of the new pair.
func (w *walker) proposeHandover() (logJacobian float64, ok bool) {
	from, to, components := w.current, w.next, w.posterior.Components
	if components < 3 {
		return 0, false
	}
	spare, i, j := w.rand.IntN(components), w.rand.IntN(components-1), w.rand.IntN(components-2)
	old, host := (spare+1+i)%components, (spare+1+(i+1+j)%(components-1))%components

	pair := from.Weights[old] + from.Weights[spare]
	share, rest := from.Weights[spare]/pair, from.Weights[old]/pair
	within, between := rest*from.Variances[from.Group(old)]+share*from.Variances[from.Group(spare)], 0.0
	if w.posterior.Intercept {
		gap := from.Component(spare)[0] - from.Component(old)[0]
		between = share * rest * gap * gap
	}
	if min(pair, from.Weights[host]) < leastWeight || between >= within {
		return 0, false
	}

	copy(to.values, from.values)
	to.Weights[old], to.Weights[spare], to.Weights[host] = pair, share*from.Weights[host], rest*from.Weights[host]
	to.logWeights[old] = elementary.Log(pair)
	logGrowth := from.logWeights[host] - to.logWeights[old]
	to.logWeights[spare], to.logWeights[host] = from.logWeights[spare]+logGrowth, from.logWeights[old]+logGrowth

	ratio := 1.0
	if w.posterior.Separate {
		ratio = from.Variances[host] / (within + between)
		to.SetVariance(old, within+between)
		to.SetVariance(spare, ratio*from.Variances[spare])
		to.SetVariance(host, ratio*from.Variances[old])
	}
	for i, centre := range from.Component(host) {
		gap := from.Component(spare)[i] - from.Component(old)[i]
		to.Component(old)[i] += share * gap
		gap *= math.Sqrt(ratio)
		to.Component(spare)[i], to.Component(host)[i] = centre+rest*gap, centre-share*gap
	}
	return float64(to.columns) / 2 * elementary.Log(ratio), true
}
