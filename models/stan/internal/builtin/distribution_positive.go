package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
)

var (
	_ = section(defineGammaFamily)
	_ = section(defineLogLocationScale)
	_ = section(definePareto)
	_ = section(defineWiener)
)

func positiveLine([]ir.Scalar) (low, high ir.Scalar) { return ir.Zero, positiveInfinity }

// isPositive is a constant for a parameter that is bounded below by 0.
func isPositive(g *ir.Graph, y ir.Scalar) ir.Scalar {
	if !y.IsConst() && g.IsNonNegative(y) {
		return ir.One
	}
	return g.Less(ir.Zero, y)
}

func gammaLogConstant(g *ir.Graph, shape, rate ir.Scalar) ir.Scalar {
	return g.Sub(g.Mul(shape, g.Log(rate)), g.Lgamma(shape))
}

func gammaLogDensity(g *ir.Graph, y, shape, rate ir.Scalar) ir.Scalar {
	return g.Add(g.Sub(g.MulNonzero(g.Shift(-1, shape), g.Log(y)), g.Mul(rate, y)), gammaLogConstant(g, shape, rate))
}

// shapeAndRate gives those of a gamma distribution from the parameters of one of its special cases.
type shapeAndRate func(g *ir.Graph, p []ir.Scalar) (shape, rate ir.Scalar)

func defineGammaCase(name string, variate ir.Domain, convert shapeAndRate, parameters ...argument) {
	defineDistribution(distribution{
		name: name, variate: realIn(variate, theVariate), parameters: parameters,
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			shape, rate := convert(g, p)
			return gammaLogDensity(g, y, shape, rate)
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			shape, rate := convert(g, p)
			return gammaTail(g, shape, g.Mul(rate, y), upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			shape, rate := convert(g, p)
			return g.Div(g.Draw(&gammaVariate, shape), rate)
		},
	})
}

func defineInverseGammaCase(name string, convert shapeAndRate, parameters ...argument) {
	defineDistribution(distribution{
		name: name, variate: realIn(ir.NotNaN, theVariate), parameters: parameters, support: positiveLine,
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			shape, rate := convert(g, p)
			return zeroUnless(g, isPositive(g, y), func() ir.Scalar {
				return g.Sub(gammaLogConstant(g, shape, rate), g.Add(g.Mul(g.Shift(1, shape), g.Log(y)), g.Mul(rate, g.Inv(y))))
			})
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			shape, rate := convert(g, p)
			return gammaTail(g, shape, g.Div(rate, y), !upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			shape, rate := convert(g, p)
			return g.Div(rate, g.Draw(&gammaVariate, shape))
		},
	})
}

func defineGammaFamily() {
	asGiven := func(_ *ir.Graph, p []ir.Scalar) (ir.Scalar, ir.Scalar) { return p[0], p[1] }
	chiSquare := func(g *ir.Graph, p []ir.Scalar) (ir.Scalar, ir.Scalar) { return g.Scale(0.5, p[0]), ir.Const(0.5) }
	scaledChiSquare := func(g *ir.Graph, p []ir.Scalar) (ir.Scalar, ir.Scalar) {
		half := g.Scale(0.5, p[0])
		return half, g.Mul(half, g.Square(p[1]))
	}
	defineGammaCase("gamma", ir.PositiveFinite, asGiven, finiteShape, inverseScale)
	defineGammaCase("chi_square", ir.NonNegative, chiSquare, freedom)
	defineInverseGammaCase("inv_gamma", asGiven, finiteShape, finiteScale)
	defineInverseGammaCase("inv_chi_square", chiSquare, freedom)
	defineInverseGammaCase("scaled_inv_chi_square", scaledChiSquare, freedom, finiteScale)

	defineDistribution(distribution{
		name: "exponential", variate: realIn(ir.NonNegative, theVariate), parameters: []argument{inverseScale},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar { return g.Sub(g.Log(p[0]), g.Mul(p[0], y)) },
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return tailFromUpper(g, g.Mul(p[0], g.Neg(y)), upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Div(g.Draw(&exponentialVariate), p[0]) },
	})
	defineDistribution(distribution{
		name: "rayleigh", variate: realIn(ir.Positive, theVariate), parameters: []argument{realIn(ir.Positive, "the scale")},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Add(g.Scale(-0.5, g.Square(g.Mul(y, g.Inv(p[0])))), g.Add(g.Log(y), g.Scale(-2, g.Log(p[0]))))
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return tailFromUpper(g, g.Scale(-0.5, g.Square(g.Mul(y, g.Inv(p[0])))), upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Mul(p[0], g.Sqrt(g.Scale(2, g.Draw(&exponentialVariate))))
		},
	})
}

// tailFromUpper returns either tail, given the log probability of the upper one.
func tailFromUpper(g *ir.Graph, logAbove ir.Scalar, upper bool) ir.Scalar {
	if upper {
		return logAbove
	}
	return log1mExp(g, logAbove)
}

func logRatio(g *ir.Graph, y, scale ir.Scalar) ir.Scalar { return g.Sub(g.Log(y), g.Log(scale)) }

// defineLogLocationScale defines the distributions whose logs have a location and a scale.
func defineLogLocationScale() {
	defineDistribution(distribution{
		name: "lognormal", variate: realIn(ir.NonNegative, theVariate), parameters: []argument{location, finiteScale},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return zeroUnless(g, isPositive(g, y), func() ir.Scalar { return g.Sub(normalLogDensity(g, g.Log(y), p[0], p[1]), g.Log(y)) })
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return logPhi(g, mirrored(g, standardise(g, g.Log(y), p[0], p[1]), upper))
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Exp(drawNormal(g, p)) },
	})
	defineDistribution(distribution{
		name: "weibull", variate: realIn(ir.Finite, theVariate), parameters: []argument{finiteShape, finiteScale}, support: positiveLine,
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			if y == ir.Zero {
				return g.Sub(g.MulNonzero(g.Shift(-1, p[0]), negativeInfinity), g.Log(p[1]))
			}
			return zeroUnless(g, isPositive(g, y), func() ir.Scalar {
				return extremeValueLogDensity(g, y, p[0], g.Mul(p[0], logRatio(g, y, p[1])))
			})
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return exponentialTail(g, g.Mul(p[0], logRatio(g, y, p[1])), upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Mul(p[1], drawWeibull(g, p[0])) },
	})
	defineDistribution(distribution{
		name: "frechet", variate: realIn(ir.Positive, theVariate), parameters: []argument{finiteShape, finiteScale},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return extremeValueLogDensity(g, y, p[0], g.Mul(p[0], logRatio(g, p[1], y)))
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return exponentialTail(g, g.Mul(p[0], logRatio(g, p[1], y)), !upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Div(p[1], drawWeibull(g, p[0])) },
	})
	defineDistribution(distribution{
		name: "loglogistic", variate: realIn(ir.PositiveFinite, theVariate), parameters: []argument{finiteScale, finiteShape},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Add(logisticLogDensity(g, g.Mul(p[1], logRatio(g, y, p[0]))), logRatio(g, p[1], y))
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return logInvLogit(g, mirrored(g, g.Mul(p[1], logRatio(g, y, p[0])), upper))
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Mul(p[0], g.Exp(g.Div(logit(g, g.Draw(&uniformVariate)), p[1])))
		},
	})
}

// extremeValueLogDensity is that of a y whose power, with the given log, is a standard exponential variate.
func extremeValueLogDensity(g *ir.Graph, y, shape, logPower ir.Scalar) ir.Scalar {
	return g.Add(g.Sub(logPower, g.Exp(logPower)), logRatio(g, shape, y))
}

func drawWeibull(g *ir.Graph, shape ir.Scalar) ir.Scalar {
	return g.Exp(g.Div(g.Log(g.Draw(&exponentialVariate)), shape))
}

func definePareto() {
	fromFirst := func(p []ir.Scalar) (low, high ir.Scalar) { return p[0], positiveInfinity }
	defineDistribution(distribution{
		name: "pareto", variate: realIn(ir.NotNaN, theVariate), parameters: []argument{realIn(ir.PositiveFinite, "the minimum"), finiteShape},
		support: fromFirst,
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return zeroUnless(g, g.LessEqual(p[0], y), func() ir.Scalar { return g.Add(g.Mul(p[1], logRatio(g, p[0], y)), logRatio(g, p[1], y)) })
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return tailFromUpper(g, g.Mul(p[1], logRatio(g, p[0], y)), upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Mul(p[0], g.Exp(g.Div(g.Draw(&exponentialVariate), p[1])))
		},
	})
	defineDistribution(distribution{
		name: "pareto_type_2", variate: realIn(ir.NotNaN, theVariate), parameters: []argument{location, finiteScale, finiteShape},
		support: fromFirst,
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			g.Check(g.Sub(y, p[0]), ir.NonNegative, "the variate less the location")
			return g.Sub(logRatio(g, p[2], p[1]), g.Mul(g.Shift(1, p[2]), g.Log1p(standardise(g, y, p[0], p[1]))))
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return tailFromUpper(g, g.Mul(g.Neg(p[2]), g.Log1p(standardise(g, y, p[0], p[1]))), upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Add(p[0], g.Mul(p[1], g.Expm1(g.Div(g.Draw(&exponentialVariate), p[2]))))
		},
	})
}

func defineWiener() {
	standard := ofDuals("wiener", func(time, start, _ special.Dual) special.Dual { return special.LogWienerDensity(time, start) }, [3]slopeFormula{})
	// The upper boundary's density is the lower one's, with the start and the drift reflected.
	logDensity := func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
		separation, time, start, drift, variance := p[0], g.Sub(y, p[1]), g.Sub(ir.One, p[2]), p[3], ir.Zero
		if len(p) > 4 {
			variance = g.Square(p[4])
		}
		g.Check(time, ir.Positive, "the variate less the non-decision time")
		distance, widening := g.Mul(separation, start), g.Mul(variance, time)
		exponent := g.Add(g.Mul(variance, g.Square(distance)), g.Mul(drift, g.Sub(g.Scale(2, distance), g.Mul(drift, time))))
		ofDrift := g.Scale(0.5, g.Sub(g.Div(exponent, g.Shift(1, widening)), g.Log1p(widening)))
		driftless := g.Apply(standard, g.Mul(time, g.Inv(g.Square(separation))), start)
		return g.Add(g.Add(driftless, ofDrift), g.Scale(-2, g.Log(separation)))
	}
	parameters := []argument{
		realIn(ir.PositiveFinite, "the boundary separation"), realIn(ir.NonNegativeFinite, "the non-decision time"),
		realIn(ir.Probability, "the starting point"), realIn(ir.Finite, "the drift rate"),
		realIn(ir.NonNegativeFinite, "the variability of the drift rate"),
	}
	for _, count := range []int{4, 5} {
		defineDistribution(distribution{name: "wiener", variate: realIn(ir.PositiveFinite, theVariate), parameters: parameters[:count], logDensity: logDensity})
	}
}
