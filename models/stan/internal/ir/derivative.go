package ir

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// Partial returns the derivative of a node in its operand numbered i, given the operands and the
// result. It serves OpApply and the operations that have a kernel.
func (g *Graph) Partial(n *Node, i int, args [3]Scalar, result Scalar) Scalar {
	a, b := args[0], args[1]
	switch n.Op {
	case OpApply:
		if partial := g.Functions[n.Index].Partial; partial != nil {
			return partial(g, i, args, result)
		}
	case OpAdd:
		return One
	case OpSub:
		return Int(1 - 2*i)
	case OpMul, OpMulNonzero:
		return args[1-i]
	case OpDiv:
		if i == 0 {
			return g.Inv(b)
		}
		return g.Neg(g.Mul(result, g.Inv(b)))
	case OpSqrt:
		return g.Div(Const(0.5), result)
	case OpAbs:
		return g.Sub(g.Less(Zero, a), g.Less(a, Zero))
	case OpMin, OpMax:
		if i == 0 {
			return g.Equal(result, a)
		}
		return g.Not(g.Equal(result, a))
	case OpExp:
		return result
	case OpExpm1:
		return g.Exp(a)
	case OpLog:
		return g.Inv(a)
	case OpLog1p:
		return g.Inv(g.Shift(1, a))
	case OpInvLogit:
		return g.Mul(result, g.Sub(One, result))
	case OpLog1pExp:
		return g.InvLogit(a)
	case OpLogSumExp:
		share := g.Operation(OpShare, a, b, Zero)
		if i == 0 {
			return share
		}
		return g.Sub(One, share)
	case OpLgamma:
		return g.Digamma(a)
	case OpDigamma:
		return g.Apply(&Trigamma, a)
	case OpSelect:
		if i > 0 {
			return g.Select(a, Bool(i == 1), Bool(i == 2))
		}
	}
	return Zero
}

// Trigamma is the second derivative of log Γ.
var Trigamma = Function{
	Name:  "trigamma",
	Value: func(x, _, _ float64) float64 { return inversePowers(2, x) },
	Partial: func(g *Graph, _ int, args [3]Scalar, _ Scalar) Scalar {
		return g.Apply(&tetragamma, args[0])
	},
}

var tetragamma = Function{Name: "tetragamma", Value: func(x, _, _ float64) float64 { return -2 * inversePowers(3, x) }}

// inversePowers returns the sum of (x + k)^−power over k = 0, 1, …, for a power of 2 or 3.
func inversePowers(power, x float64) float64 {
	switch {
	case x > 1e8:
		return (1/(power-1) + 0.5/x) / elementary.Pow(x, power-1)
	case x > 0:
		return mathext.Zeta(power, x)
	case x == math.Floor(x):
		return math.Inf(1)
	case math.IsNaN(x):
		return x
	}
	sin, cos := math.Sincos(math.Pi * (x - math.Floor(x)))
	if power == 2 {
		return math.Pi*math.Pi/(sin*sin) - inversePowers(2, 1-x)
	}
	return math.Pi*math.Pi*math.Pi*cos/(sin*sin*sin) + inversePowers(3, 1-x)
}
