package ir

import "math"

// Domain is a closed interval in which a value must lie. NaN lies in none.
type Domain struct {
	Low, High float64
	// Words complete "but must be".
	Words string
}

// The usual domains.
var (
	NotNaN            = Domain{math.Inf(-1), math.Inf(1), "a number"}
	Finite            = Domain{-math.MaxFloat64, math.MaxFloat64, "finite"}
	Positive          = Domain{math.SmallestNonzeroFloat64, math.Inf(1), "positive"}
	PositiveFinite    = Domain{math.SmallestNonzeroFloat64, math.MaxFloat64, "positive and finite"}
	NonNegative       = Domain{0, math.Inf(1), "0 or more"}
	NonNegativeFinite = Domain{0, math.MaxFloat64, "finite, and 0 or more"}
	Probability       = Domain{0, 1, "from 0 to 1"}
)

// Holds reports whether x lies in the domain.
func (d Domain) Holds(x float64) bool { return d.Low <= x && x <= d.High }

// Check is a value that rejects the point unless it lies from Low to High.
type Check struct {
	Value     Scalar
	Low, High float64
}

// Check rejects the point unless x lies in the domain, with words such as "the scale is -1, but
// must be positive". To compare two values, check their difference.
//
// A symbolic graph leaves out a check that only a NaN, an overflow or an underflow can fail, since
// those show in the density itself. The words are found by evaluating a rejected point plainly.
func (g *Graph) Check(x Scalar, domain Domain, subject string) {
	value, known := g.Known(x)
	switch {
	case known && domain.Holds(value):
	case known && g.When == One:
		g.Reject("%s is %.6g, but must be %s", subject, value, domain.Words)
	case known:
		g.RejectIf(One, "")
	case g.KeepChecks || !g.surelyIn(x, domain):
		g.Checks = append(g.Checks, Check{g.Select(g.When, x, Const(min(max(0, domain.Low), domain.High))), domain.Low, domain.High})
	}
}

func (g *Graph) surelyIn(x Scalar, d Domain) bool {
	n := &g.Nodes[x.ID()]
	neverZero := n.Op == OpExp || n.Op == OpInvLogit
	above := d.Low <= -math.MaxFloat64 || g.sign(x) != anySign && (d.Low <= 0 || neverZero && d.Low == math.SmallestNonzeroFloat64)
	return above && (d.High >= math.MaxFloat64 || g.sign(x) == unit && d.High >= 1)
}

// RejectIf rejects the point where the condition is not 0.
func (g *Graph) RejectIf(condition Scalar, reason string) {
	condition = g.Select(g.When, condition, Zero)
	value, known := g.Known(condition)
	if !known {
		g.Checks = append(g.Checks, Check{Value: condition})
	} else if value != 0 {
		g.Reject("%s", reason)
	}
}
