package density

import (
	"fmt"
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// On an improper posterior, Slice and Metropolis steps cross the whole range of floating-point numbers within
// a warm-up. Their chains would then agree, and pass for converged. NUTS needs no such check, because it
// diverges there.
const (
	farOut    = 1e100
	logFarOut = 230
	// lastDigits is the relative distance from a bound at which only a few digits tell a value from the bound.
	lastDigits = 1e-13
)

// runaway returns a coordinate of u that is far out in a tail whose mass does not fall off, or -1.
// logDensity evaluates the target at u as it then stands.
func (t *transform) runaway(u []float64, logDensity func() float64) int {
	for i, at := range u {
		linear := t.bounds == everywhere && !t.simplex && (i == 0 || !t.ordered)
		noFall := 1e-6 // a change in log density that may be mere rounding
		if t.touchesBound(at) {
			noFall = 0.01
		} else if math.Abs(at) < logFarOut || linear && math.Abs(at) < farOut {
			continue
		}
		mass := func(factor float64) float64 { // for each power of ten
			defer func() { u[i] = at }()
			u[i] = factor * at
			if linear {
				return logDensity() + math.Log(factor)
			}
			return logDensity()
		}
		inner, here, outer := mass(0.5), mass(1), mass(1.1)
		if falls := inner > here+noFall || finite.Is(outer) && outer < here-noFall; !falls {
			return i
		}
	}
	return -1
}

// touchesBound reports whether rounding is about to stop a coordinate at a bound other than 0.
func (t *transform) touchesBound(u float64) bool {
	if math.Abs(u) < 20 || t.ordered || t.bounds == everywhere {
		return false
	}
	bound, gap := t.bounds.lower, elementary.Exp(u)
	if width := t.bounds.upper - t.bounds.lower; finite.Is(width) {
		gap = width * elementary.Exp(-math.Abs(u))
		if u > 0 {
			bound = t.bounds.upper
		}
	} else if !finite.Is(bound) {
		bound = t.bounds.upper
	}
	return gap < lastDigits*math.Abs(bound)
}

func (t *target) checkProper(u []float64) error {
	rest := u
	for _, p := range t.sampled {
		if i := p.runaway(rest[:p.dimension], func() float64 { return t.logDensity(u) }); i >= 0 {
			t.constrain(u)
			return improper(p.element(i), p.Value[i])
		}
		rest = rest[p.dimension:]
	}
	return nil
}

func improper(name string, value float64) error {
	return fmt.Errorf("%s has run off to %.3g, where the density still does not fall, so the posterior is improper; "+
		"give it a proper prior, and check that the density reads its current value and has the right sign", name, value)
}
