package density

import (
	"errors"
	"fmt"
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// Constraint restricts a parameter. Several can be given, such as Ordered() and Above(0). The
// density is only ever called strictly inside them.
type Constraint struct{ apply func(*support) }

// Above keeps a parameter over a bound.
func Above(lower float64) Constraint { return Between(lower, math.Inf(1)) }

// Below keeps a parameter under a bound.
func Below(upper float64) Constraint { return Between(math.Inf(-1), upper) }

// Between keeps a parameter within two bounds.
func Between(lower, upper float64) Constraint {
	return Constraint{func(s *support) { s.bounds = s.bounds.intersect(interval{lower, upper}) }}
}

// Ordered keeps a vector's elements rising.
func Ordered() Constraint { return Constraint{func(s *support) { s.ordered = true }} }

// Simplex keeps a vector's elements positive, with a sum of 1. It takes no other constraint.
func Simplex() Constraint { return Constraint{func(s *support) { s.simplex = true }} }

// StartIn restricts only where chains start: uniformly in this range, which should be wider than
// the posterior. Without it they start within 2 of 0 on the unconstrained scale, such as the log
// scale for Above(0), and further off only if the density is not finite there.
func StartIn(lower, upper float64) Constraint {
	return Constraint{func(s *support) { s.starts = &interval{lower, upper} }}
}

type interval struct{ lower, upper float64 }

var everywhere = interval{math.Inf(-1), math.Inf(1)}

func (a interval) intersect(b interval) interval {
	return interval{max(a.lower, b.lower), min(a.upper, b.upper)}
}

func (a interval) holds(x float64) bool { return a.lower < x && x < a.upper }

// support is the sum of a parameter's constraints.
type support struct {
	bounds           interval
	starts           *interval
	ordered, simplex bool
}

func newSupport(size int, constraints []Constraint) (support, error) {
	s := support{bounds: everywhere}
	for _, c := range constraints {
		if c.apply != nil {
			c.apply(&s)
		}
	}
	switch {
	case !(s.bounds.lower < s.bounds.upper):
		return s, fmt.Errorf("nothing lies above %v and below %v", s.bounds.lower, s.bounds.upper)
	case s.simplex && (s.ordered || s.bounds != everywhere || s.starts != nil):
		return s, errors.New("a simplex takes no other constraint")
	case s.simplex && size < 2:
		return s, errors.New("a simplex needs a vector of two or more elements")
	case s.starts != nil:
		inside := s.starts.intersect(s.bounds)
		if width := inside.upper - inside.lower; !(width > 0 && finite.Is(width)) {
			return s, fmt.Errorf("StartIn(%v, %v) is not a finite range that meets the bounds", s.starts.lower, s.starts.upper)
		}
		s.starts = &inside
	}
	return s, nil
}

// room returns how far element i of x can move either way on its own, or for a simplex against the
// last element, and stay inside.
func (s *support) room(x []float64, i int) float64 {
	if s.simplex {
		return min(x[i], x[len(x)-1])
	}
	bounds := s.boundsOf(x, i)
	if s.ordered && i+1 < len(x) {
		bounds.upper = x[i+1]
	}
	return min(x[i]-bounds.lower, bounds.upper-x[i])
}

// boundsOf returns the bounds of element i of x, given those before it.
func (s *support) boundsOf(x []float64, i int) interval {
	if s.ordered && i > 0 {
		return interval{x[i-1], s.bounds.upper}
	}
	return s.bounds
}
