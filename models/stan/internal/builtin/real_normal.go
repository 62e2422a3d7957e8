package builtin

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
)

var _ = section(defineNormalFunctions)

const normalPeak = 1 / (math.Sqrt2 * math.SqrtPi)

func defineNormalFunctions() {
	unary("Phi", within(ir.NotNaN, normalCDF))
	unary("Phi_approx", func(g *ir.Graph, x ir.Scalar) ir.Scalar {
		return g.InvLogit(g.Mul(x, g.Shift(1.5976, g.Scale(0.07056, g.Square(x)))))
	})
	unary("erf", withSlope("erf", special.Erf, func(g *ir.Graph, x, _ ir.Scalar) ir.Scalar {
		return g.Scale(2/math.SqrtPi, g.Exp(g.Neg(g.Square(x))))
	}))
	unary("erfc", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Scale(2, normalCDF(g, g.Scale(-math.Sqrt2, x))) })

	quantile := withSlope("inv_Phi", special.NormalQuantile, func(g *ir.Graph, _, x ir.Scalar) ir.Scalar {
		return g.Exp(g.Neg(stdNormalLogDensity(g, x)))
	})
	unary("inv_Phi", within(ir.Probability, quantile))
	unary("std_normal_qf", within(ir.Probability, quantile))
	unary("inv_erfc", within(ir.Domain{Low: 0, High: 2, Words: "from 0 to 2"}, func(g *ir.Graph, p ir.Scalar) ir.Scalar {
		return g.Scale(-1/math.Sqrt2, quantile(g, g.Scale(0.5, p)))
	}))
	quantileOfLog := withSlope("std_normal_log_qf", special.NormalQuantileOfLog, func(g *ir.Graph, _, x ir.Scalar) ir.Scalar {
		return g.Exp(g.Shift(logTwoPi/2, logPhiPlus(g, x, ir.Zero, g.Scale(0.5, g.Square(x)))))
	})
	unary("std_normal_log_qf", within(ir.Domain{Low: math.Inf(-1), High: 0, Words: "0 or less"}, quantileOfLog))

	binary("owens_t", withSlopes("owens_t", special.OwensT, func(g *ir.Graph, i int, h, a, _ ir.Scalar) ir.Scalar {
		if i == 0 {
			return g.Mul(g.Exp(stdNormalLogDensity(g, h)), g.Sub(ir.Const(0.5), normalCDF(g, g.Mul(a, h))))
		}
		return g.Exp(logOwenIntegrand(g, h, a))
	}))
}

// logOwenIntegrand returns the log of the derivative of Owen's T(h, a) in a.
func logOwenIntegrand(g *ir.Graph, h, a ir.Scalar) ir.Scalar {
	spread := g.Shift(1, g.Square(a))
	return g.Shift(-logTwoPi, g.Sub(g.Mul(g.Scale(-0.5, g.Square(h)), spread), g.Log(spread)))
}

// scaledNormalTail is the one part of the normal distribution function that has no kernel.
var scaledNormalTail = ir.Function{
	Name:  "scaled_normal_tail",
	Value: func(x, _, _ float64) float64 { return special.ScaledNormalTail(x) },
	Partial: func(g *ir.Graph, _ int, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
		// Far out the exact formula loses its digits, and Laplace's continued fraction is short.
		x := args[0]
		far := g.Div(result, g.Sub(g.Div(ir.Int(-2), x), x))
		return g.Select(g.Less(x, ir.Int(500)), g.Shift(-normalPeak, g.Mul(result, x)), far)
	},
}

// splitSign returns whether x is negative, and its size. Unlike Abs, the size has a slope at 0.
func splitSign(g *ir.Graph, x ir.Scalar) (negative, size ir.Scalar) {
	negative = g.Less(x, ir.Zero)
	return negative, g.Mul(x, g.Select(negative, ir.Int(-1), ir.One))
}

func normalCDF(g *ir.Graph, x ir.Scalar) ir.Scalar {
	negative, size := splitSign(g, x)
	tail := g.Mul(g.Apply(&scaledNormalTail, size), g.Exp(g.Scale(-0.5, g.Square(x))))
	return g.Select(negative, tail, g.Sub(ir.One, tail))
}

// logPhi returns the log of the standard normal distribution function.
func logPhi(g *ir.Graph, x ir.Scalar) ir.Scalar {
	return logPhiPlus(g, x, g.Scale(-0.5, g.Square(x)), ir.Zero)
}

// logPhiPlus returns log Φ(x) + c. The caller also gives c − x²/2, in a form that loses no digits.
func logPhiPlus(g *ir.Graph, x, cLessHalfSquare, c ir.Scalar) ir.Scalar {
	negative, size := splitSign(g, x)
	scaled := g.Apply(&scaledNormalTail, size)
	return g.If(negative,
		func() ir.Scalar { return g.Add(g.Log(scaled), cLessHalfSquare) },
		func() ir.Scalar { return g.Add(g.Log1m(g.Mul(scaled, g.Exp(g.Scale(-0.5, g.Square(x))))), c) })
}
