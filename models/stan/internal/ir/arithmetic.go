package ir

import "math"

var minusOne, minusInfinity = Const(-1), Const(math.Inf(-1))

// ordered puts the operands of a commutative operation in one order, with a constant last.
func ordered(a, b Scalar) (Scalar, Scalar) {
	if a.IsConst() {
		return b, a
	}
	return a, b
}

// Add returns a + b.
func (g *Graph) Add(a, b Scalar) Scalar {
	a, b = ordered(a, b)
	if b.isZero() && !a.IsConst() {
		return a
	}
	return g.Operation(OpAdd, a, b, Zero)
}

// Sub returns a − b.
func (g *Graph) Sub(a, b Scalar) Scalar {
	if b == Zero {
		return a
	}
	return g.Operation(OpSub, a, b, Zero)
}

// Mul returns a b. The constant 0 times a node is 0, whatever the node's value, so a term such as
// y log(p) needs no special case for data y = 0.
func (g *Graph) Mul(a, b Scalar) Scalar {
	a, b = ordered(a, b)
	switch {
	case b == One:
		return a
	case b.isZero() && !a.IsConst():
		return Zero
	case a == b:
		if root, ok := g.made(a, OpSqrt); ok && g.sign(a) != anySign {
			return root.Args[0]
		}
	case b == minusOne:
		if product, ok := g.made(a, OpMul); ok && product.Args[1] == minusOne {
			return product.Args[0]
		}
	}
	return g.Operation(OpMul, a, b, Zero)
}

// Div returns a / b. Where many values share a divisor, multiplying by its [Graph.Inv] is quicker.
func (g *Graph) Div(a, b Scalar) Scalar {
	if b == One {
		return a
	}
	return g.Operation(OpDiv, a, b, Zero)
}

// MulNonzero returns a b, but 0 where a is 0, even if b is not finite there.
func (g *Graph) MulNonzero(a, b Scalar) Scalar {
	if a.IsConst() && !a.isZero() || b.IsConst() && b.Float()-b.Float() == 0 {
		return g.Mul(a, b)
	}
	if a.isZero() {
		return Zero
	}
	return g.Operation(OpMulNonzero, a, b, Zero)
}

// Scale returns c a.
func (g *Graph) Scale(c float64, a Scalar) Scalar { return g.Mul(a, Const(c)) }

// Shift returns c + a.
func (g *Graph) Shift(c float64, a Scalar) Scalar { return g.Add(a, Const(c)) }

// Neg returns −a.
func (g *Graph) Neg(a Scalar) Scalar { return g.Mul(a, minusOne) }

// Inv returns 1 / a.
func (g *Graph) Inv(a Scalar) Scalar { return g.Div(One, a) }

// Square returns a².
func (g *Graph) Square(a Scalar) Scalar { return g.Mul(a, a) }

// Sqrt returns √a.
func (g *Graph) Sqrt(a Scalar) Scalar { return g.Operation(OpSqrt, a, Zero, Zero) }

// Abs returns |a|.
func (g *Graph) Abs(a Scalar) Scalar { return g.Operation(OpAbs, a, Zero, Zero) }

// Min returns the lesser, or NaN if either is.
func (g *Graph) Min(a, b Scalar) Scalar { return g.Operation(OpMin, a, b, Zero) }

// Max returns the greater, or NaN if either is.
func (g *Graph) Max(a, b Scalar) Scalar { return g.Operation(OpMax, a, b, Zero) }

// Exp returns eᵃ.
func (g *Graph) Exp(a Scalar) Scalar { return g.Operation(OpExp, a, Zero, Zero) }

// Expm1 returns eᵃ − 1.
func (g *Graph) Expm1(a Scalar) Scalar { return g.Operation(OpExpm1, a, Zero, Zero) }

// Log returns the natural logarithm. It undoes the transform of a bounded parameter where it can,
// which is both quicker and more accurate.
func (g *Graph) Log(a Scalar) Scalar {
	if n, ok := g.made(a, OpExp); ok {
		return n.Args[0]
	}
	if n, ok := g.made(a, OpInvLogit); ok {
		x := n.Args[0]
		return g.Neg(g.Log1pExp(g.Neg(x)))
	}
	return g.Operation(OpLog, a, Zero, Zero)
}

// Log1p returns log(1 + a).
func (g *Graph) Log1p(a Scalar) Scalar { return g.Operation(OpLog1p, a, Zero, Zero) }

// Log1m returns log(1 − a).
func (g *Graph) Log1m(a Scalar) Scalar {
	if n, ok := g.made(a, OpInvLogit); ok {
		return g.Neg(g.Log1pExp(n.Args[0]))
	}
	return g.Log1p(g.Neg(a))
}

// InvLogit returns 1 / (1 + e⁻ᵃ). Beside Log1pExp of the same a it costs almost nothing.
func (g *Graph) InvLogit(a Scalar) Scalar { return g.Operation(OpInvLogit, a, Zero, Zero) }

// Log1pExp returns log(1 + eᵃ).
func (g *Graph) Log1pExp(a Scalar) Scalar { return g.Operation(OpLog1pExp, a, Zero, Zero) }

// LogSumExp returns log(eᵃ + eᵇ).
func (g *Graph) LogSumExp(a, b Scalar) Scalar {
	a, b = ordered(a, b)
	if b == minusInfinity {
		return a
	}
	return g.Operation(OpLogSumExp, a, b, Zero)
}

// Lgamma returns log |Γ(a)|.
func (g *Graph) Lgamma(a Scalar) Scalar { return g.Operation(OpLgamma, a, Zero, Zero) }

// Digamma returns the derivative of log Γ at a.
func (g *Graph) Digamma(a Scalar) Scalar { return g.Operation(OpDigamma, a, Zero, Zero) }

// Less returns 1 if a < b, and otherwise 0.
func (g *Graph) Less(a, b Scalar) Scalar { return g.compare(OpLess, a, b) }

// LessEqual returns 1 if a ≤ b, and otherwise 0.
func (g *Graph) LessEqual(a, b Scalar) Scalar { return g.compare(OpLessEqual, a, b) }

// Equal returns 1 if a = b, and otherwise 0.
func (g *Graph) Equal(a, b Scalar) Scalar { return g.compare(OpEqual, a, b) }

// Not returns 1 if a is 0, and otherwise 0.
func (g *Graph) Not(a Scalar) Scalar { return g.Equal(a, Zero) }

func (g *Graph) compare(op Op, a, b Scalar) Scalar {
	if g.plain {
		return Const(op.evaluate(g.Value(a), g.Value(b), 0))
	}
	return g.Operation(op, a, b, Zero)
}

// Select returns yes where the condition is not 0, and no elsewhere. The one that is passed over
// has no effect on the result or its gradient, even if it is NaN.
func (g *Graph) Select(condition, yes, no Scalar) Scalar {
	if x, known := g.Known(condition); known {
		if x != 0 {
			return yes
		}
		return no
	}
	if yes == no {
		return yes
	}
	return g.Operation(OpSelect, condition, yes, no)
}

// Detach returns a with no derivative, for a shift that cancels out of a result.
func (g *Graph) Detach(a Scalar) Scalar { return g.Operation(OpDetach, a, Zero, Zero) }

// If is Select for branches that cost something or hold checks. Where the condition is known, only
// one branch is built.
func (g *Graph) If(condition Scalar, yes, no func() Scalar) Scalar {
	if x, known := g.Known(condition); known {
		if x != 0 {
			return yes()
		}
		return no()
	}
	outer := g.When
	g.When = g.Select(condition, outer, Zero)
	a := yes()
	g.When = g.Select(condition, Zero, outer)
	b := no()
	g.When = outer
	return g.Select(condition, a, b)
}
