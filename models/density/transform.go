package density

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// transform maps unconstrained coordinates u to values x inside a support. One bound takes an
// exponential and two a logistic. An ordered element's lower bound is the element before it, and a
// simplex is a stick broken by logistic shares.
type transform struct {
	support
	dimension int
	links     []link
}

// link is what the chain rule needs of one element, as of the last call of constrain.
type link struct {
	offset  float64 // fixed, so that u = 0 spaces a simplex or bounded ordered vector evenly
	share   float64 // the logistic's value; 0 for an exponential
	slope   float64 // ∂x/∂u; for a simplex, x
	inverse float64 // 1 / the width between two bounds; 0 for an exponential
}

func newTransform(size int, constraints []Constraint) (transform, error) {
	s, err := newSupport(size, constraints)
	t := transform{support: s, dimension: size}
	if t.simplex {
		t.dimension--
	}
	if !t.free() {
		t.links = pad.Slice[link](size)
	}
	if t.ordered || t.simplex {
		for i := range t.dimension {
			t.links[i].offset = elementary.Log(float64(t.dimension - i))
		}
	}
	return t, err
}

func (t *transform) free() bool { return t.bounds == everywhere && !t.ordered && !t.simplex }

// logistic returns 1/(1+exp(−u)) and its complement, each to full precision.
func logistic(u float64) (share, rest float64) {
	e := elementary.Exp(-math.Abs(u))
	large := 1 / (1 + e)
	if u < 0 {
		return e * large, large
	}
	return large, e * large
}

// constrain fills x and returns the log Jacobian, or −Inf if rounding has left x outside the support.
func (t *transform) constrain(x, u []float64) (logJacobian float64) {
	if t.simplex {
		return t.breakStick(x, u)
	}
	for i, free := range u {
		bounds := t.boundsOf(x, i)
		switch hasLower, hasUpper := finite.Is(bounds.lower), finite.Is(bounds.upper); {
		case hasLower && hasUpper:
			l, width := &t.links[i], bounds.upper-bounds.lower
			share, rest := logistic(free - l.offset)
			x[i] = bounds.lower + width*share
			if rest < share {
				x[i] = bounds.upper - width*rest
			}
			l.share, l.slope, l.inverse = share, width*share*rest, 1/width
			logJacobian += elementary.Log(l.slope)
		case hasLower:
			t.links[i].slope = elementary.Exp(free)
			x[i] = bounds.lower + t.links[i].slope
			logJacobian += free
		case hasUpper:
			t.links[i].slope = -elementary.Exp(free)
			x[i] = bounds.upper + t.links[i].slope
			logJacobian += free
		default:
			x[i] = free
		}
		if !bounds.holds(x[i]) {
			return math.Inf(-1)
		}
	}
	return logJacobian
}

// breakStick's Jacobian is the product of the pieces.
func (t *transform) breakStick(x, u []float64) (logJacobian float64) {
	stick := 1.0
	for i := range x {
		l, rest := &t.links[i], 0.0
		l.share = 1
		if i < len(u) {
			l.share, rest = logistic(u[i] - l.offset)
		}
		x[i], stick = stick*l.share, stick*rest
		l.slope = x[i]
		logJacobian += elementary.Log(x[i])
	}
	return logJacobian
}

// pullBack turns the gradient of a log density in x into that of the density and Jacobian in u.
func (t *transform) pullBack(dst, gradient []float64) {
	switch {
	case t.free():
		copy(dst, gradient)
	case t.simplex:
		later := 0.0
		for i, l := range slices.Backward(t.links) {
			own := gradient[i]*l.slope + 1
			later += own
			if i < len(dst) {
				dst[i] = own - l.share*later
			}
		}
	default:
		carried := 0.0 // what an element does through the lower bound of the next
		for i, l := range slices.Backward(t.links) {
			total := gradient[i] + carried
			dst[i] = total*l.slope + 1 - 2*l.share
			if i == 0 && t.bounds == everywhere {
				dst[i] = total
			}
			if t.ordered {
				carried = total*(1-l.share) - l.inverse
			}
		}
	}
}

// unconstrain inverts constrain, and reports whether x is inside the support.
func (t *transform) unconstrain(u, x []float64) bool {
	if t.simplex {
		later := x[len(u)]
		inside := later > 0
		for i := range slices.Backward(u) {
			u[i] = elementary.Log(x[i]/later) + t.links[i].offset
			inside, later = inside && x[i] > 0, later+x[i]
		}
		return inside && math.Abs(later-1) < 1e-8
	}
	for i, value := range x {
		bounds := t.boundsOf(x, i)
		switch hasLower, hasUpper := finite.Is(bounds.lower), finite.Is(bounds.upper); {
		case !bounds.holds(value):
			return false
		case hasLower && hasUpper:
			u[i] = elementary.Log((value-bounds.lower)/(bounds.upper-value)) + t.links[i].offset
		case hasLower:
			u[i] = elementary.Log(value - bounds.lower)
		case hasUpper:
			u[i] = elementary.Log(bounds.upper - value)
		default:
			u[i] = value
		}
	}
	return true
}
