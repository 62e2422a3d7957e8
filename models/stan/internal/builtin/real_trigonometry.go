package builtin

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

var (
	_ = section(defineTrigonometry)
	_ = section(defineHyperbolic)
	_ = section(defineSteps)
)

// These functions' derivatives refer to one another, so defineTrigonometry sets them.
var (
	sine, cosine unaryFormula
	arcTangent2  binaryFormula
)

func defineTrigonometry() {
	sine = withSlope("sin", math.Sin, func(g *ir.Graph, x, _ ir.Scalar) ir.Scalar { return cosine(g, x) })
	cosine = withSlope("cos", math.Cos, func(g *ir.Graph, x, _ ir.Scalar) ir.Scalar { return g.Neg(sine(g, x)) })
	arcTangent2 = withSlopes("atan2", math.Atan2, func(g *ir.Graph, i int, y, x, _ ir.Scalar) ir.Scalar {
		return g.Div([2]ir.Scalar{x, g.Neg(y)}[i], g.Add(g.Square(x), g.Square(y)))
	})
	asinSlope := func(g *ir.Graph, x, _ ir.Scalar) ir.Scalar {
		return g.Inv(g.Sqrt(g.Mul(g.Sub(ir.One, x), g.Shift(1, x))))
	}
	unary("sin", sine)
	unary("cos", cosine)
	unary("tan", withSlope("tan", math.Tan, func(g *ir.Graph, _, tan ir.Scalar) ir.Scalar { return g.Shift(1, g.Square(tan)) }))
	unary("asin", withSlope("asin", math.Asin, asinSlope))
	unary("acos", withSlope("acos", acos, func(g *ir.Graph, x, y ir.Scalar) ir.Scalar { return g.Neg(asinSlope(g, x, y)) }))
	unary("atan", withSlope("atan", math.Atan, func(g *ir.Graph, x, _ ir.Scalar) ir.Scalar { return g.Inv(g.Shift(1, g.Square(x))) }))
	binary("atan2", arcTangent2)
	binary("hypot", withSlopes("hypot", math.Hypot, func(g *ir.Graph, i int, a, b, length ir.Scalar) ir.Scalar {
		return g.Div([2]ir.Scalar{a, b}[i], length)
	}))
}

// acos keeps its digits near 1, where math.Acos loses them.
func acos(x float64) float64 { return 2 * math.Atan2(math.Sqrt(1-x), math.Sqrt(1+x)) }

func defineHyperbolic() {
	unary("sinh", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Scale(0.5, g.Sub(g.Expm1(x), g.Expm1(g.Neg(x)))) })
	unary("cosh", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Scale(0.5, g.Add(g.Exp(x), g.Exp(g.Neg(x)))) })
	unary("tanh", tanh)
	unary("asinh", withSlope("asinh", asinh, func(g *ir.Graph, x, _ ir.Scalar) ir.Scalar { return g.Inv(g.Sqrt(g.Shift(1, g.Square(x)))) }))
	unary("acosh", within(ir.Domain{Low: 1, High: math.Inf(1), Words: "1 or more"}, func(g *ir.Graph, x ir.Scalar) ir.Scalar {
		excess := g.Shift(-1, x)
		return g.Log1p(g.Add(excess, g.Mul(g.Sqrt(excess), g.Sqrt(g.Shift(1, x)))))
	}))
	unary("atanh", within(ir.Domain{Low: -1, High: 1, Words: "from -1 to 1"}, func(g *ir.Graph, x ir.Scalar) ir.Scalar {
		return g.Scale(0.5, g.Sub(g.Log1p(x), g.Log1m(x)))
	}))
}

func tanh(g *ir.Graph, x ir.Scalar) ir.Scalar {
	// From 20 on the result is 1, and the bound keeps the exponential from overflowing.
	rise := g.Expm1(g.Scale(2, g.Min(x, ir.Const(20))))
	return g.Div(rise, g.Shift(2, rise))
}

func asinh(x float64) float64 {
	size := math.Abs(x)
	if size > 1e9 {
		return math.Copysign(elementary.Log(size)+math.Ln2, x)
	}
	return math.Copysign(elementary.Log1p(size+x*x/(1+math.Sqrt(math.FMA(x, x, 1)))), x)
}

func defineSteps() {
	trunc := withSlope("trunc", math.Trunc, nil)
	unary("floor", withSlope("floor", math.Floor, nil))
	unary("ceil", withSlope("ceil", math.Ceil, nil))
	unary("round", withSlope("round", math.Round, nil))
	unary("trunc", trunc)
	binary("fmod", withSlopes("fmod", math.Mod, func(g *ir.Graph, i int, a, b, _ ir.Scalar) ir.Scalar {
		if i == 0 {
			return ir.One
		}
		return g.Neg(trunc(g, g.Div(a, b)))
	}))
	binary("fdim", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.Select(g.LessEqual(a, b), ir.Zero, g.Sub(a, b)) })
	// These two pass over a NaN.
	binary("fmin", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
		a, b = constantLast(a, b)
		return g.Select(g.Equal(b, b), g.Select(g.Less(a, b), a, b), a)
	})
	binary("fmax", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
		a, b = constantLast(a, b)
		return g.Select(g.Equal(b, b), g.Select(g.Less(b, a), a, b), a)
	})
}

func constantLast(a, b ir.Scalar) (ir.Scalar, ir.Scalar) {
	if a.IsConst() {
		return b, a
	}
	return a, b
}
