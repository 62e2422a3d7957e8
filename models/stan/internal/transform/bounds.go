package transform

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var minusInfinity, infinity = ir.Const(math.Inf(-1)), ir.Const(math.Inf(1))

// repeated is a bound, an offset or a multiplier, which repeats along its variable.
type repeated []ir.Scalar

func (r repeated) at(i int) ir.Scalar { return r[i%len(r)] }

func repeat(g *ir.Graph, given *value.Value, absent ir.Scalar, role string, dims []int) repeated {
	if given == nil {
		return linalg.Each(g, 1, func(int) ir.Scalar { return absent })
	}
	if !slices.Equal(given.Dims, dims[max(len(dims)-len(given.Dims), 0):]) {
		g.Fail("the %s has sizes %v, but its variable has sizes %v", role, given.Dims, dims)
	}
	return given.Scalars
}

func (t Transform) bounds(g *ir.Graph, dims []int) (lower, upper repeated) {
	return repeat(g, t.Lower, minusInfinity, "lower bound", dims), repeat(g, t.Upper, infinity, "upper bound", dims)
}

func (t Transform) affine(g *ir.Graph, dims []int) (offset, multiplier repeated) {
	offset, multiplier = repeat(g, t.Offset, ir.Zero, "offset", dims), repeat(g, t.Multiplier, ir.One, "multiplier", dims)
	for _, s := range offset {
		g.Check(s, ir.Finite, "the offset")
	}
	for _, s := range multiplier {
		g.Check(s, ir.PositiveFinite, "the multiplier")
	}
	return offset, multiplier
}

// constrainEach fills a new variable whose numbers are transformed one by one.
func (t Transform) constrainEach(g *ir.Graph, v value.Value, free []ir.Scalar) (logJacobian ir.Scalar) {
	if t.Kind == None {
		copy(v.Scalars, free)
		return ir.Zero
	}
	terms := g.Make(len(v.Scalars))
	if t.Kind == Affine {
		offset, multiplier := t.affine(g, v.Dims)
		for i := range terms {
			v.Scalars[i], terms[i] = g.Add(offset.at(i), g.Mul(multiplier.at(i), free[i])), g.Log(multiplier.at(i))
		}
		return g.Sum(terms...)
	}
	lower, upper := t.bounds(g, v.Dims)
	for i := range terms {
		v.Scalars[i], terms[i] = constrainBounded(g, free[i], lower.at(i), upper.at(i))
	}
	return g.Sum(terms...)
}

func constrainBounded(g *ir.Graph, y, lower, upper ir.Scalar) (x, logJacobian ir.Scalar) {
	width := g.Sub(upper, lower)
	if lower != minusInfinity && upper != infinity {
		linalg.Require(g, width, ir.Positive.Low, ir.Positive.High, func() string {
			return fmt.Sprintf("the lower bound is %s, but must be less than the upper bound, %s", linalg.Spell(g, lower), linalg.Spell(g, upper))
		})
	}
	x = byBounds(g, lower, upper, func(hasLower, hasUpper bool) ir.Scalar {
		switch {
		case hasLower && hasUpper:
			return g.Add(lower, g.Mul(width, g.InvLogit(y)))
		case hasLower:
			return g.Add(lower, g.Exp(y))
		case hasUpper:
			return g.Sub(upper, g.Exp(y))
		}
		return y
	})
	return x, byBounds(g, lower, upper, func(hasLower, hasUpper bool) ir.Scalar {
		switch {
		case hasLower && hasUpper:
			return g.Sum(g.Log(width), logLogisticSlope(g, y))
		case hasLower || hasUpper:
			return y
		}
		return ir.Zero
	})
}

// logLogisticSlope returns the logarithm of the derivative of inv_logit.
func logLogisticSlope(g *ir.Graph, y ir.Scalar) ir.Scalar {
	return g.Linear(0, []ir.Term{{Weight: 1, Of: y}, {Weight: -2, Of: g.Log1pExp(y)}})
}

// byBounds builds a formula for whichever of the bounds are finite.
func byBounds(g *ir.Graph, lower, upper ir.Scalar, formula func(hasLower, hasUpper bool) ir.Scalar) ir.Scalar {
	byUpper := func(hasLower bool) func() ir.Scalar {
		return func() ir.Scalar {
			return g.If(isAbsent(g, upper, infinity), func() ir.Scalar { return formula(hasLower, false) }, func() ir.Scalar { return formula(hasLower, true) })
		}
	}
	return g.If(isAbsent(g, lower, minusInfinity), byUpper(false), byUpper(true))
}

func isAbsent(g *ir.Graph, bound, absent ir.Scalar) ir.Scalar {
	const depth = 6
	if _, known := g.Known(bound); !known && isSurelyFinite(g, bound, depth) {
		return ir.Zero
	}
	return g.Equal(bound, absent)
}

// isSurelyFinite reports whether only an overflow can make a scalar infinite. That is so for the
// usual bounds that depend on parameters, which then need no second formula.
func isSurelyFinite(g *ir.Graph, s ir.Scalar, depth int) bool {
	if s.IsConst() {
		return ir.Finite.Holds(s.Float())
	}
	switch n := &g.Nodes[s.ID()]; n.Op {
	case ir.OpInput, ir.OpInvLogit:
		return true
	case ir.OpAdd, ir.OpSub, ir.OpMul, ir.OpExp, ir.OpSqrt, ir.OpAbs, ir.OpMin, ir.OpMax:
		return depth > 0 && isSurelyFinite(g, n.Args[0], depth-1) && isSurelyFinite(g, n.Args[1], depth-1)
	}
	return false
}

func (t Transform) freeEach(g *ir.Graph, v value.Value) []ir.Scalar {
	if t.Kind == Affine {
		offset, multiplier := t.affine(g, v.Dims)
		return linalg.Each(g, len(v.Scalars), func(i int) ir.Scalar { return g.Div(g.Sub(v.Scalars[i], offset.at(i)), multiplier.at(i)) })
	}
	lower, upper := t.bounds(g, v.Dims)
	return linalg.Each(g, len(v.Scalars), func(i int) ir.Scalar {
		x := v.Scalars[i]
		return byBounds(g, lower.at(i), upper.at(i), func(hasLower, hasUpper bool) ir.Scalar {
			switch {
			case hasLower && hasUpper:
				return g.Log(g.Div(g.Sub(x, lower.at(i)), g.Sub(upper.at(i), x)))
			case hasLower:
				return g.Log(g.Sub(x, lower.at(i)))
			case hasUpper:
				return g.Log(g.Sub(upper.at(i), x))
			}
			return x
		})
	})
}

func (t Transform) checkBounds(g *ir.Graph, name string, v value.Value) {
	lower, upper := t.bounds(g, v.Dims)
	for i, x := range v.Scalars {
		breach := func(words string, bound ir.Scalar) string {
			return fmt.Sprintf("%s is %s, but must be %s %s", elementName(name, v, i), spellExactly(g, x), words, spellExactly(g, bound))
		}
		if t.Lower != nil {
			requireOrder(g, lower.at(i), x, func() string { return breach("at least", lower.at(i)) })
		}
		if t.Upper != nil {
			requireOrder(g, x, upper.at(i), func() string { return breach("at most", upper.at(i)) })
		}
	}
}

// spellExactly keeps every digit, since a bound has no tolerance.
func spellExactly(g *ir.Graph, s ir.Scalar) string {
	number, known := g.Known(s)
	if !known || number == math.Trunc(number) && math.Abs(number) < 1e10 {
		return linalg.Spell(g, s)
	}
	return fmt.Sprint(number)
}

// requireOrder rejects the point unless a is at most b.
func requireOrder(g *ir.Graph, a, b ir.Scalar, reason func() string) {
	switch {
	case a.IsConst():
		linalg.Require(g, b, a.Float(), math.Inf(1), reason)
	case b.IsConst():
		linalg.Require(g, a, math.Inf(-1), b.Float(), reason)
	default:
		linalg.Require(g, g.LessEqual(a, b), 1, 1, reason)
	}
}

// elementName names a variable's scalar numbered i, from 0.
func elementName(name string, v value.Value, i int) string {
	if v.Base != value.Matrix {
		return linalg.Subject{Name: name, Arrays: v.Dims, Position: i}.String()
	}
	arrays, s := split(v.Base, v.Dims)
	size := s.rows * s.columns
	return linalg.Subject{Name: name, Arrays: arrays, Position: i / size}.Element(i%s.rows, i%size/s.rows)
}
