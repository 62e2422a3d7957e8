package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// approximation is a weighted sum of parts, which stands in for the posterior. It never changes once it is made.
type approximation struct {
	parts []*part
	// In a proposal the weights sum to 1. Otherwise each is its part's mass on the scale of walker.logTarget,
	// so that the approximation can be compared with that density.
	logWeights []float64
	shares     []float64 // the weights over their sum
}

func newApproximation(parts []*part, logWeights []float64) *approximation {
	a := &approximation{parts: parts, logWeights: logWeights}
	total := logSum(logWeights...)
	for _, logWeight := range logWeights {
		a.shares = append(a.shares, elementary.Exp(logWeight-total))
	}
	return a
}

// logSum returns the log of the sum of the exponentials.
func logSum(logs ...float64) float64 {
	top, sum := math.Inf(-1), 0.0
	for _, value := range logs {
		top = max(top, value)
	}
	if math.IsInf(top, 0) {
		return top
	}
	for _, value := range logs {
		sum += elementary.Exp(value - top)
	}
	return top + elementary.Log(sum)
}

// locate fills at with p's coordinates in the part that has the most density there. It overwrites spare.
func (a *approximation) locate(p *Point, at, spare *located) {
	top, nearest, sum := math.Inf(-1), -1, 0.0
	for i, t := range a.parts {
		term := a.logWeights[i] + t.locate(p, spare)
		switch {
		case term > top:
			if sum > 0 {
				sum *= elementary.Exp(top - term)
			}
			top, nearest, sum = term, i, sum+1
			*at, *spare = *spare, *at
		case term > top-40:
			sum += elementary.Exp(term - top)
		}
	}
	at.part, at.logDensity = nearest, top
	if sum > 1 {
		at.logDensity += elementary.Log(sum)
	}
}

// nearest returns the part with the most density at the walker's point, or -1 if none has any.
func (a *approximation) nearest(w *walker) int {
	a.locate(w.current, w.there, w.spare)
	return w.there.part
}

// outlying reports whether a point lies where a posterior that was normal about each part would seldom be.
func (at *located) outlying() bool { return at.part < 0 || at.distance > float64(2*len(at.x)+8) }

// explains reports whether the posterior's density at the walker's point is at most a modest multiple of
// the approximation's, whose weights must be masses. Where it is more, the approximation misses some mass.
func (a *approximation) explains(w *walker) bool {
	a.locate(w.current, w.there, w.spare)
	return w.logTarget()-w.there.logDensity < tolerableExcess(len(w.there.x))
}

// tolerableExcess bounds the log of the posterior's density over a fair approximation's.
func tolerableExcess(dimension int) float64 { return 2.5 + float64(dimension)/16 }

// above returns the parts with at least this share of the weight.
func (a *approximation) above(share float64) *approximation {
	var parts []*part
	var logWeights []float64
	for i, t := range a.parts {
		if a.shares[i] >= share {
			parts, logWeights = append(parts, t), append(logWeights, a.logWeights[i])
		}
	}
	return newApproximation(parts, logWeights)
}

// with returns the parts of both.
func (a *approximation) with(other *approximation) *approximation {
	return newApproximation(slices.Concat(a.parts, other.parts), slices.Concat(a.logWeights, other.logWeights))
}

// proposal returns the same parts with weights that favour the light ones. A chain then leaves a part
// quickly even if its mass was underrated.
func (a *approximation) proposal() *approximation {
	logWeights := make([]float64, len(a.parts))
	for i, share := range a.shares {
		logWeights[i] = 0.7 * elementary.Log(share)
	}
	total := logSum(logWeights...)
	for i := range logWeights {
		logWeights[i] -= total
	}
	return newApproximation(a.parts, logWeights)
}

// quantile returns the part at which the running sum of the shares passes u.
func (a *approximation) quantile(u float64) int {
	for i, share := range a.shares {
		u -= share
		if u < 0 {
			return i
		}
	}
	return len(a.shares) - 1
}
