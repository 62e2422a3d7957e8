package builtin

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineGamma)
	_ = section(defineCombinatorics)
	_ = section(defineIncomplete)
)

func defineGamma() {
	logRisingOfLarge = ofDuals("log_rising", func(a, n, _ special.Dual) special.Dual {
		if a.Value <= special.StirlingFrom {
			return special.Dual{}
		}
		return special.LogRising(a, n)
	}, [3]slopeFormula{})
	unary("lgamma", (*ir.Graph).Lgamma)
	unary("digamma", (*ir.Graph).Digamma)
	unary("trigamma", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Apply(&ir.Trigamma, x) })
	unary("tgamma", withSlope("tgamma", elementary.Gamma, func(g *ir.Graph, x, gamma ir.Scalar) ir.Scalar { return g.Mul(gamma, g.Digamma(x)) }))
	checkedLogBeta := func(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
		checkUnlessNaN(g, a, ir.NonNegative, "the first argument")
		checkUnlessNaN(g, b, ir.NonNegative, "the second argument")
		return logBeta(g, a, b)
	}
	binary("lbeta", checkedLogBeta)
	binary("beta", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.Exp(checkedLogBeta(g, a, b)) })
	binaryOfInt("lmgamma", func(g *ir.Graph, n, x ir.Scalar) ir.Scalar { return logMultiGamma(g, factorCount(g, n), x) })
}

// factorCount returns an int that says how many operations a function takes.
func factorCount(g *ir.Graph, n ir.Scalar) int {
	counts := ir.Domain{Low: 0, High: 1e6, Words: "from 0 to a million"}
	g.Check(n, counts, "the int argument")
	return int(min(g.Value(n), counts.High))
}

func logMultiGamma(g *ir.Graph, n int, x ir.Scalar) ir.Scalar {
	sum := ir.Const(float64(n) * float64(n-1) / 4 * logPi)
	for j := range n {
		sum = g.Add(sum, g.Lgamma(g.Shift(-float64(j)/2, x)))
	}
	return sum
}

// logRising returns log Γ(a + n) − log Γ(a), for n ≥ −1. It keeps its digits when
// a is huge, as the precision of a negative binomial or the degrees of freedom of a t may become.
func logRising(g *ir.Graph, a, n ir.Scalar) ir.Scalar {
	if n == ir.Zero {
		return ir.Zero
	}
	return g.If(g.Less(ir.Const(special.StirlingFrom), a),
		func() ir.Scalar { return g.Apply(logRisingOfLarge, a, n) },
		func() ir.Scalar { return g.Sub(g.Lgamma(g.Add(a, n)), g.Lgamma(a)) })
}

// logRisingOfLarge returns at once where kernels serve, which is nearly always. defineGamma sets it.
var logRisingOfLarge *ir.Function

func logBeta(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
	less := g.Less(a, b)
	small, large := g.Select(less, a, b), g.Select(less, b, a)
	return g.Sub(g.Lgamma(small), logRising(g, large, small))
}

func logFactorial(g *ir.Graph, n ir.Scalar) ir.Scalar { return g.Lgamma(g.Shift(1, n)) }

func logChoose(g *ir.Graph, n, k ir.Scalar) ir.Scalar {
	rest := g.Sub(n, k)
	less := g.Less(k, rest)
	small, large := g.Select(less, k, rest), g.Select(less, rest, k)
	return g.Sub(logRising(g, g.Shift(1, large), small), logFactorial(g, small))
}

var exactChoose = ir.Function{Name: "choose", Value: func(n, k, _ float64) float64 {
	if k > n {
		return 0
	}
	result := 1.0
	for i := 1.0; i <= min(k, n-k) && result <= math.MaxInt32; i++ {
		result = result * (n - i + 1) / i
	}
	return result
}}

func defineCombinatorics() {
	const signatures = "(int, int) int; (ints, ints) array[] int"
	elementwise(Function{Name: "choose", Signatures: signatures, Match: matchElementwise(value.Int, value.Int, value.Int)}, ofTwo(choose))
	binary("lchoose", func(g *ir.Graph, n, k ir.Scalar) ir.Scalar {
		fromMinusOne := ir.Domain{Low: -1, High: math.Inf(1), Words: "-1 or more"}
		checkUnlessNaN(g, n, fromMinusOne, "the first argument")
		checkUnlessNaN(g, k, fromMinusOne, "the second argument")
		checkUnlessNaN(g, g.Sub(n, k), fromMinusOne, "the first argument less the second")
		return logChoose(g, n, k)
	})
	oldName("binomial_coefficient_log", "lchoose")
	binary("log_rising_factorial", func(g *ir.Graph, x, n ir.Scalar) ir.Scalar {
		checkUnlessNaN(g, x, ir.Positive, "the first argument")
		return logGammaRatio(g, x, n)
	})
	binary("log_falling_factorial", func(g *ir.Graph, x, n ir.Scalar) ir.Scalar {
		checkUnlessNaN(g, x, ir.Positive, "the first argument")
		return g.Neg(logGammaRatio(g, g.Shift(1, x), g.Neg(n)))
	})
	for name, step := range map[string]float64{"rising_factorial": 1, "falling_factorial": -1} {
		elementwise(vectorised(name, value.Real, value.Int), ofTwo(func(g *ir.Graph, x, n ir.Scalar) ir.Scalar {
			g.Check(x, ir.NotNaN, "the first argument")
			product := ir.One
			for i := range factorCount(g, n) {
				product = g.Mul(product, g.Shift(step*float64(i), x))
			}
			return product
		}))
	}
	binary("falling_factorial", func(g *ir.Graph, x, n ir.Scalar) ir.Scalar {
		g.Check(x, ir.Positive, "the first argument")
		g.Check(g.Sub(x, n), ir.Domain{Low: -1, High: math.Inf(1), Words: "-1 or more"}, "the first argument less the second")
		return g.Exp(g.Neg(logGammaRatio(g, g.Shift(1, x), g.Neg(n))))
	})
}

func choose(g *ir.Graph, n, k ir.Scalar) ir.Scalar {
	g.Check(n, ir.NonNegative, "the first argument")
	g.Check(k, ir.NonNegative, "the second argument")
	result := g.Apply(&exactChoose, n, k)
	g.RejectIf(g.Less(ir.Const(intRange.High), result), "the result is too large for an int; use lchoose")
	return result
}

// logGammaRatio is logRising for any n.
func logGammaRatio(g *ir.Graph, a, n ir.Scalar) ir.Scalar {
	return g.If(g.Less(n, ir.Zero),
		func() ir.Scalar { return g.Neg(logRising(g, g.Add(a, n), g.Neg(n))) },
		func() ir.Scalar { return logRising(g, a, n) })
}

// The logs of the incomplete gamma and beta functions, which defineIncomplete sets.
var logGammaP, logGammaQ, logIncBeta *ir.Function

func defineIncomplete() {
	gammaTail := func(name string, sign float64, f func(a, x special.Dual) special.Dual) *ir.Function {
		slope := func(g *ir.Graph, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
			return g.Scale(sign, g.Exp(g.Sub(gammaLogDensity(g, args[1], args[0], ir.One), result)))
		}
		function := ofDuals("log_"+name, func(a, x, _ special.Dual) special.Dual { return f(a, x) }, [3]slopeFormula{1: slope})
		binary(name, func(g *ir.Graph, a, x ir.Scalar) ir.Scalar {
			checkUnlessNaN(g, a, ir.PositiveFinite, "the shape")
			checkUnlessNaN(g, x, ir.NonNegative, "the second argument")
			return g.Exp(g.Apply(function, a, x))
		})
		return function
	}
	logGammaP, logGammaQ = gammaTail("gamma_p", 1, special.LogGammaP), gammaTail("gamma_q", -1, special.LogGammaQ)

	logIncBeta = ofDuals("log_inc_beta", special.LogIncBeta, [3]slopeFormula{2: func(g *ir.Graph, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
		a, b, logOdds := args[0], args[1], args[2]
		logKernel := g.Sub(g.Mul(a, logInvLogit(g, logOdds)), g.Mul(b, g.Log1pExp(logOdds)))
		return g.Exp(g.Sub(logKernel, g.Add(logBeta(g, a, b), result)))
	}})
	ofShapes := func(name string, f formula) {
		scalarOnly(name, "(real, real, real) real", func(g *ir.Graph, x []ir.Scalar) ir.Scalar {
			g.Check(x[0], ir.PositiveFinite, "the first shape")
			g.Check(x[1], ir.PositiveFinite, "the second shape")
			g.Check(x[2], ir.Probability, "the third argument")
			return f(g, x)
		})
	}
	ofShapes("inc_beta", func(g *ir.Graph, x []ir.Scalar) ir.Scalar {
		return g.Exp(g.Apply(logIncBeta, x[0], x[1], logit(g, x[2])))
	})
	inverse := ofDuals("inv_inc_beta", special.InvIncBeta, [3]slopeFormula{})
	ofShapes("inv_inc_beta", func(g *ir.Graph, x []ir.Scalar) ir.Scalar { return g.Apply(inverse, x...) })
}

// gammaTail returns the log probability that a standard gamma variate is below x, or above it.
func gammaTail(g *ir.Graph, shape, x ir.Scalar, upper bool) ir.Scalar {
	if upper {
		return g.Apply(logGammaQ, shape, x)
	}
	return g.Apply(logGammaP, shape, x)
}

// betaTail returns the log probability that a beta variate's log odds are below these, or above them.
func betaTail(g *ir.Graph, a, b, logOdds ir.Scalar, upper bool) ir.Scalar {
	if upper {
		return g.Apply(logIncBeta, b, a, g.Neg(logOdds))
	}
	return g.Apply(logIncBeta, a, b, logOdds)
}
