package builtin

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineConstants)
	_ = section(definePowers)
	_ = section(defineLogScale)
)

const (
	positiveInfinity ir.Scalar = 0x7FF << 52
	negativeInfinity ir.Scalar = 0xFFF << 52

	logPi    = 1.1447298858494001741434273513530587
	logTwoPi = logPi + math.Ln2
)

func defineConstants() {
	for name, x := range map[string]float64{
		"pi": math.Pi, "e": math.E, "sqrt2": math.Sqrt2, "log2": math.Ln2, "log10": math.Ln10, "machine_precision": 0x1p-52,
		"not_a_number": math.NaN(), "positive_infinity": math.Inf(1), "negative_infinity": math.Inf(-1),
	} {
		scalarOnly(name, "() real", func(*ir.Graph, []ir.Scalar) ir.Scalar { return ir.Const(x) })
	}
}

func definePowers() {
	unary("sqrt", (*ir.Graph).Sqrt)
	unary("square", (*ir.Graph).Square)
	unary("inv", (*ir.Graph).Inv)
	unary("inv_sqrt", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Inv(g.Sqrt(x)) })
	unary("inv_square", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Inv(g.Square(x)) })
	unary("cbrt", withSlope("cbrt", math.Cbrt, func(g *ir.Graph, _, root ir.Scalar) ir.Scalar { return g.Div(ir.Const(1.0/3), g.Square(root)) }))
	unary("exp", (*ir.Graph).Exp)
	unary("expm1", (*ir.Graph).Expm1)
	unary("exp2", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return wholePower(g, ir.Int(2), x) })
	unary("log", (*ir.Graph).Log)
	unary("log2", logInBase(2))
	unary("log10", logInBase(10))
	unary("log1p", within(ir.Domain{Low: -1, High: math.Inf(1), Words: "-1 or more"}, (*ir.Graph).Log1p))
	unary("log1m", within(ir.Domain{Low: math.Inf(-1), High: 1, Words: "1 or less"}, (*ir.Graph).Log1m))
	binary("lmultiply", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.MulNonzero(a, g.Log(b)) })
	oldName("multiply_log", "lmultiply")
	elementwise(vectorised("ldexp", value.Real, value.Int), ofTwo(func(g *ir.Graph, x, n ir.Scalar) ir.Scalar {
		return g.Mul(x, wholePower(g, ir.Int(2), n))
	}))
	elementwise(vectorised("fma", value.Real, value.Real, value.Real), func(g *ir.Graph, x []ir.Scalar) ir.Scalar {
		return g.Add(g.Mul(x[0], x[1]), x[2])
	})
}

// logInBase is exact at the base's whole powers, since programs round such logs to get sizes.
func logInBase(base float64) unaryFormula {
	logBase := elementary.Log(base)
	exact := func(x float64) float64 {
		log := elementary.Log(x) / logBase
		whole := math.Round(log)
		if math.Abs(log-whole) < 1e-12 && elementary.Pow(base, whole) == x {
			return whole
		}
		return log
	}
	return withSlope("log_in_base", exact, func(g *ir.Graph, x, _ ir.Scalar) ir.Scalar { return g.Div(ir.Const(1/logBase), x) })
}

// exactPower is exact wherever the result is a float64.
var exactPower = ir.Function{Name: "pow", Value: func(x, y, _ float64) float64 { return elementary.Pow(x, y) }, Partial: powerSlope}

// powerOfNonPositive returns at once for a positive base, whose power comes from kernels.
var powerOfNonPositive = ir.Function{
	Name: "pow_of_non_positive",
	Value: func(x, y, _ float64) float64 {
		if x > 0 {
			return 0
		}
		return elementary.Pow(x, y)
	},
	Partial: powerSlope,
}

func powerSlope(g *ir.Graph, i int, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
	if i == 1 {
		return g.MulNonzero(result, g.Log(args[0]))
	}
	return g.Select(args[0], g.Mul(args[1], g.Div(result, args[0])), g.Equal(args[1], ir.One))
}

// wholePower is power for an exponent that may be a whole number, where the result is then exact.
func wholePower(g *ir.Graph, x, y ir.Scalar) ir.Scalar {
	if y.IsConst() {
		return power(g, x, y)
	}
	return g.Apply(&exactPower, x, y)
}

func power(g *ir.Graph, x, y ir.Scalar) ir.Scalar {
	const mostProducts = 16
	exponent := y.Float()
	isWhole := exponent == math.Round(exponent)
	// A root times a product would have no derivative at 0, where the power 1.5 has one.
	isHalf := exponent < 1 && 2*exponent == math.Round(2*exponent)
	switch {
	case x.IsConst() && (y.IsConst() || x.Float() <= 0 || x == positiveInfinity):
		return g.Apply(&exactPower, x, y)
	case y.IsConst() && (isWhole || isHalf) && math.Abs(exponent) <= mostProducts:
		return powerByProducts(g, x, exponent)
	case g.IsNonNegative(x) || y.IsConst() && !isWhole:
		return g.Exp(g.Mul(y, logOfBase(g, x)))
	}
	return g.If(g.Less(ir.Zero, x),
		func() ir.Scalar { return g.Exp(g.Mul(y, g.Log(x))) },
		func() ir.Scalar { return g.Apply(&powerOfNonPositive, x, y) })
}

// powerByProducts takes an exponent that is a multiple of a half.
func powerByProducts(g *ir.Graph, x ir.Scalar, exponent float64) ir.Scalar {
	switch {
	case exponent < 0:
		return g.Inv(powerByProducts(g, x, -exponent))
	case exponent == 0:
		return ir.One
	case exponent == 0.5:
		return g.Sqrt(x)
	case math.Mod(exponent, 2) == 0:
		return g.Square(powerByProducts(g, x, exponent/2))
	}
	return g.Mul(x, powerByProducts(g, x, exponent-1))
}

// logOfBase stands a huge negative number for the log of 0, so that a power of 0 has derivatives.
func logOfBase(g *ir.Graph, x ir.Scalar) ir.Scalar {
	log := g.Log(x)
	if log.IsConst() || g.Nodes[log.ID()].Op != ir.OpLog {
		return log
	}
	return g.Select(x, log, ir.Const(-1e300))
}

func defineLogScale() {
	unary("logit", logit)
	unary("inv_logit", (*ir.Graph).InvLogit)
	unary("log_inv_logit", logInvLogit)
	unary("log1m_inv_logit", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Neg(g.Log1pExp(x)) })
	unary("inv_cloglog", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Neg(g.Expm1(g.Neg(g.Exp(x)))) })
	unary("log1p_exp", (*ir.Graph).Log1pExp)
	unary("log1m_exp", log1mExp)
	binary("log_sum_exp", (*ir.Graph).LogSumExp)
	binary("log_diff_exp", logDiffExp)
	binary("log_inv_logit_diff", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
		return g.Add(g.Sub(logInvLogit(g, a), g.Log1pExp(b)), log1mExp(g, g.Sub(b, a)))
	})
	binaryOfInt("binary_log_loss", func(g *ir.Graph, y, p ir.Scalar) ir.Scalar { return g.Neg(bernoulliLogMass(g, y, p)) })
	scalarOnly("log_mix", "(real, real, real) real", func(g *ir.Graph, x []ir.Scalar) ir.Scalar {
		g.Check(x[0], ir.Probability, "the mixing proportion")
		g.Check(x[1], ir.NotNaN, "the first log density")
		g.Check(x[2], ir.NotNaN, "the second log density")
		return g.LogSumExp(g.Add(g.Log(x[0]), x[1]), g.Add(g.Log1m(x[0]), x[2]))
	})
}

func logit(g *ir.Graph, p ir.Scalar) ir.Scalar {
	if !p.IsConst() && g.Nodes[p.ID()].Op == ir.OpInvLogit {
		return g.Nodes[p.ID()].Args[0]
	}
	return g.Log(g.Div(p, g.Sub(ir.One, p)))
}

func logInvLogit(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Neg(g.Log1pExp(g.Neg(x))) }

// log1mExp returns log(1 − eˣ), by the two formulas of Mächler (2012).
func log1mExp(g *ir.Graph, x ir.Scalar) ir.Scalar {
	return g.If(g.Less(x, ir.Const(-math.Ln2)),
		func() ir.Scalar { return g.Log1m(g.Exp(x)) },
		func() ir.Scalar { return g.Log(g.Neg(g.Expm1(x))) })
}

// logDiffExp returns log(eᵃ − eᵇ).
func logDiffExp(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
	finite := func() ir.Scalar { return g.Add(a, log1mExp(g, g.Sub(b, a))) }
	return g.If(g.Equal(b, negativeInfinity), func() ir.Scalar { return a }, finite)
}
