package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// A vague prior such as IG(0.001, 0.001), which an empty component follows, has half its mass beyond
// the largest float. So variances stop at capRatio times the prior's scale. A point still notes how far
// beyond the cap each would lie, since a jump or a weighing that left out that mass would be wrong.
const capRatio = 1e60

// InverseGamma draws a variance, which stops at 1e60 times the scale.
func InverseGamma(s *random.Stream, shape, scale float64) float64 {
	return scale / max(s.Gamma(shape), 1/capRatio)
}

// varianceCap is infinite under a prior whose scale is so small that real variances could reach the cap.
func (p *Posterior) varianceCap() float64 {
	if capRatio*p.Scale < 1e10*p.Spread {
		return math.Inf(1)
	}
	return capRatio * p.Scale
}

// isCapped allows for rounding.
func (p *Posterior) isCapped(variance float64) bool { return variance > 0.999*p.varianceCap() }

// applyCap stops the variances of a proposal at the cap.
func (p *Posterior) applyCap(at *Point) {
	for group, variance := range at.Variances {
		if variance > p.varianceCap() {
			free := at.LogVariances[group]
			at.SetVariance(group, p.varianceCap())
			at.beyondCap[group] = free - elementary.Log(p.varianceCap())
		}
	}
}

// drawBeyondCap draws how far each capped log variance lies beyond the cap. So far out, the log of an
// inverse gamma variate is exponential.
func (w *walker) drawBeyondCap(p *Point) {
	for group, variance := range p.Variances {
		if w.posterior.isCapped(variance) {
			p.beyondCap[group] = w.rand.Exponential() / w.posterior.Shape
		}
	}
}

// guessBeyondCap is drawBeyondCap for a point that was read from a draw. It takes the median excess.
func (w *walker) guessBeyondCap(p *Point) {
	for group, variance := range p.Variances {
		if w.posterior.isCapped(variance) {
			p.beyondCap[group] = math.Ln2 / w.posterior.Shape
		}
	}
}

// reshape accepts or rejects a trade or a handover. These moves do not allow for the cap, so they are
// refused where a variance reaches it.
func (w *walker) reshape(logJacobian float64) (accepted bool) {
	if w.posterior.isCapped(max(slices.Max(w.current.Variances), slices.Max(w.next.Variances))) {
		return false
	}
	return w.metropolis(logJacobian)
}
