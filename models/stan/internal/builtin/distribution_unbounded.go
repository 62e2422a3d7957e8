package builtin

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
)

var (
	_ = section(defineNormalFamily)
	_ = section(defineHeavyTailed)
	_ = section(defineExponentialTailed)
)

// standardForm is a distribution with a location of 0 and a scale of 1. Its formulas take any
// parameters that follow those two as p.
type standardForm struct {
	logDensity func(g *ir.Graph, z ir.Scalar, p []ir.Scalar) ir.Scalar
	logTail    func(g *ir.Graph, z ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar
	draw       formula
}

func standardise(g *ir.Graph, y, location, scale ir.Scalar) ir.Scalar {
	return g.Mul(g.Sub(y, location), g.Inv(scale))
}

// defineLocationScale defines a distribution whose first parameters are a location and a scale.
func defineLocationScale(name string, variate ir.Domain, form standardForm, others ...argument) {
	defineDistribution(distribution{
		name: name, variate: realIn(variate, theVariate), parameters: append([]argument{location, finiteScale}, others...),
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Sub(form.logDensity(g, standardise(g, y, p[0], p[1]), p[2:]), g.Log(p[1]))
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return form.logTail(g, standardise(g, y, p[0], p[1]), p[2:], upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Add(p[0], g.Mul(p[1], form.draw(g, p[2:]))) },
	})
}

// mirrored turns the upper tail of a symmetric distribution into its lower one.
func mirrored(g *ir.Graph, z ir.Scalar, upper bool) ir.Scalar {
	if upper {
		return g.Neg(z)
	}
	return z
}

func stdNormalLogDensity(g *ir.Graph, z ir.Scalar) ir.Scalar {
	return g.Shift(-logTwoPi/2, g.Scale(-0.5, g.Square(z)))
}

// normalLogDensity keeps what rows share apart from the square, which can then be summed by itself.
func normalLogDensity(g *ir.Graph, y, mean, sd ir.Scalar) ir.Scalar {
	return g.Add(g.Scale(-0.5, g.Square(standardise(g, y, mean, sd))), g.Sub(ir.Const(-logTwoPi/2), g.Log(sd)))
}

func drawNormal(g *ir.Graph, p []ir.Scalar) ir.Scalar {
	return g.Add(p[0], g.Mul(p[1], g.Draw(&normalVariate)))
}

func defineNormalFamily() {
	defineDistribution(distribution{
		name: "normal", variate: realIn(ir.NotNaN, theVariate), parameters: []argument{location, realIn(ir.Positive, "the scale")},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar { return normalLogDensity(g, y, p[0], p[1]) },
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return logPhi(g, mirrored(g, standardise(g, y, p[0], p[1]), upper))
		},
		draw: drawNormal,
	})
	defineDistribution(distribution{
		name: "std_normal", variate: realIn(ir.NotNaN, theVariate),
		logDensity: func(g *ir.Graph, y ir.Scalar, _ []ir.Scalar) ir.Scalar { return stdNormalLogDensity(g, y) },
		logTail: func(g *ir.Graph, y ir.Scalar, _ []ir.Scalar, upper bool) ir.Scalar {
			return logPhi(g, mirrored(g, y, upper))
		},
		draw: func(g *ir.Graph, _ []ir.Scalar) ir.Scalar { return g.Draw(&normalVariate) },
	})
	defineSkewNormal()
	defineExpModNormal()
}

func defineSkewNormal() {
	logDensity := func(g *ir.Graph, z, shape ir.Scalar) ir.Scalar {
		return g.Add(g.Shift(math.Ln2-logTwoPi/2, g.Scale(-0.5, g.Square(z))), logPhi(g, g.Mul(shape, z)))
	}
	logCDF := withSlopes("skew_normal_lcdf", special.LogSkewNormalCDF, func(g *ir.Graph, i int, z, shape, result ir.Scalar) ir.Scalar {
		if i == 0 {
			return g.Exp(g.Sub(logDensity(g, z, shape), result))
		}
		return g.Scale(-2, g.Exp(g.Sub(logOwenIntegrand(g, z, shape), result)))
	})
	defineLocationScale("skew_normal", ir.NotNaN, standardForm{
		logDensity: func(g *ir.Graph, z ir.Scalar, p []ir.Scalar) ir.Scalar { return logDensity(g, z, p[0]) },
		logTail: func(g *ir.Graph, z ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return logCDF(g, mirrored(g, z, upper), mirrored(g, p[0], upper))
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			sum := g.Add(g.Mul(p[0], g.Abs(g.Draw(&normalVariate))), g.Draw(&normalVariate))
			return g.Div(sum, g.Sqrt(g.Shift(1, g.Square(p[0]))))
		},
	}, realIn(ir.Finite, "the shape"))
}

func defineExpModNormal() {
	// logDelayed returns the log probability that the normal part is below y and the sum above it.
	logDelayed := func(g *ir.Graph, z ir.Scalar, p []ir.Scalar) ir.Scalar {
		rate := g.Mul(p[1], p[2])
		return logPhiPlus(g, g.Sub(z, rate), g.Scale(-0.5, g.Square(z)), g.Mul(rate, g.Sub(g.Scale(0.5, rate), z)))
	}
	defineDistribution(distribution{
		name: "exp_mod_normal", variate: realIn(ir.NotNaN, theVariate), parameters: []argument{location, finiteScale, inverseScale},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Add(logDelayed(g, standardise(g, y, p[0], p[1]), p), g.Log(p[2]))
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			z := standardise(g, y, p[0], p[1])
			if upper {
				return g.LogSumExp(logPhi(g, g.Neg(z)), logDelayed(g, z, p))
			}
			return logDiffExp(g, logPhi(g, z), logDelayed(g, z, p))
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Add(drawNormal(g, p), g.Div(g.Draw(&exponentialVariate), p[2]))
		},
	})
}

func studentLogDensity(g *ir.Graph, y, nu, location, scale ir.Scalar) ir.Scalar {
	half, width := g.Scale(0.5, nu), g.Mul(scale, g.Sqrt(nu))
	logPeak := g.Sub(g.Shift(-logPi/2, logRising(g, half, ir.Const(0.5))), g.Add(g.Log(scale), g.Scale(0.5, g.Log(nu))))
	return g.Add(g.Mul(g.Sub(ir.Const(-0.5), half), g.Log1p(g.Square(standardise(g, y, location, width)))), logPeak)
}

func defineHeavyTailed() {
	logCDF := ofDuals("student_t_lcdf", func(z, nu, _ special.Dual) special.Dual { return special.LogStudentCDF(z.Value, nu) },
		[3]slopeFormula{func(g *ir.Graph, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
			return g.Exp(g.Sub(studentLogDensity(g, args[0], args[1], ir.Zero, ir.One), result))
		}})
	defineDistribution(distribution{
		name: "student_t", variate: realIn(ir.NotNaN, theVariate), parameters: []argument{freedom, location, finiteScale},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return studentLogDensity(g, y, p[0], p[1], p[2])
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return g.Apply(logCDF, mirrored(g, standardise(g, y, p[1], p[2]), upper), p[0])
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Add(p[1], g.Mul(p[2], g.Draw(&studentVariate, p[0])))
		},
	})
	defineLocationScale("cauchy", ir.NotNaN, standardForm{
		logDensity: func(g *ir.Graph, z ir.Scalar, _ []ir.Scalar) ir.Scalar {
			return g.Sub(ir.Const(-logPi), g.Log1p(g.Square(z)))
		},
		logTail: func(g *ir.Graph, z ir.Scalar, _ []ir.Scalar, upper bool) ir.Scalar {
			negative, size := splitSign(g, mirrored(g, z, upper))
			tail := g.Scale(1/math.Pi, arcTangent2(g, ir.One, size))
			return g.If(negative, func() ir.Scalar { return g.Log(tail) }, func() ir.Scalar { return g.Log1m(tail) })
		},
		draw: func(g *ir.Graph, _ []ir.Scalar) ir.Scalar {
			return g.Div(g.Draw(&normalVariate), g.Draw(&normalVariate))
		},
	})
}

func defineExponentialTailed() {
	defineLocationScale("logistic", ir.Finite, standardForm{
		logDensity: func(g *ir.Graph, z ir.Scalar, _ []ir.Scalar) ir.Scalar { return logisticLogDensity(g, z) },
		logTail: func(g *ir.Graph, z ir.Scalar, _ []ir.Scalar, upper bool) ir.Scalar {
			return logInvLogit(g, mirrored(g, z, upper))
		},
		draw: func(g *ir.Graph, _ []ir.Scalar) ir.Scalar { return logit(g, g.Draw(&uniformVariate)) },
	})
	defineLocationScale("gumbel", ir.NotNaN, standardForm{
		logDensity: func(g *ir.Graph, z ir.Scalar, _ []ir.Scalar) ir.Scalar { return g.Sub(g.Neg(z), g.Exp(g.Neg(z))) },
		logTail: func(g *ir.Graph, z ir.Scalar, _ []ir.Scalar, upper bool) ir.Scalar {
			return exponentialTail(g, g.Neg(z), !upper)
		},
		draw: func(g *ir.Graph, _ []ir.Scalar) ir.Scalar { return g.Neg(g.Log(g.Draw(&exponentialVariate))) },
	})
	defineLocationScale("double_exponential", ir.Finite, standardForm{
		logDensity: func(g *ir.Graph, z ir.Scalar, _ []ir.Scalar) ir.Scalar { return g.Sub(ir.Const(-math.Ln2), g.Abs(z)) },
		logTail: func(g *ir.Graph, z ir.Scalar, _ []ir.Scalar, upper bool) ir.Scalar {
			return laplaceLogCDF(g, mirrored(g, z, upper), ir.Const(0.5))
		},
		draw: func(g *ir.Graph, _ []ir.Scalar) ir.Scalar {
			return g.Sub(g.Draw(&exponentialVariate), g.Draw(&exponentialVariate))
		},
	})
	defineLocationScale("skew_double_exponential", ir.NotNaN, standardForm{
		logDensity: func(g *ir.Graph, z ir.Scalar, p []ir.Scalar) ir.Scalar {
			loss := g.Mul(z, g.Sub(p[0], g.Less(z, ir.Zero)))
			return g.Add(g.Scale(-2, loss), g.Shift(math.Ln2, g.Add(g.Log(p[0]), g.Log1m(p[0]))))
		},
		logTail: func(g *ir.Graph, z ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			if upper {
				return laplaceLogCDF(g, g.Neg(z), g.Sub(ir.One, p[0]))
			}
			return laplaceLogCDF(g, z, p[0])
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			right := g.Div(g.Draw(&exponentialVariate), p[0])
			return g.Scale(0.5, g.Sub(right, g.Div(g.Draw(&exponentialVariate), g.Sub(ir.One, p[0]))))
		},
	}, realIn(ir.Probability, "the skewness"))
}

func logisticLogDensity(g *ir.Graph, z ir.Scalar) ir.Scalar {
	return g.Add(z, g.Scale(-2, g.Log1pExp(z)))
}

// laplaceLogCDF is that of the standard skew double exponential with this probability below 0.
func laplaceLogCDF(g *ir.Graph, z, below ir.Scalar) ir.Scalar {
	above := g.Sub(ir.One, below)
	return g.If(g.Less(z, ir.Zero),
		func() ir.Scalar { return g.Add(g.Log(below), g.Mul(g.Scale(2, above), z)) },
		func() ir.Scalar { return g.Log1m(g.Mul(above, g.Exp(g.Mul(g.Scale(-2, below), z)))) })
}

// exponentialTail returns the log probability that a standard exponential variate's log is below
// logX, or above it.
func exponentialTail(g *ir.Graph, logX ir.Scalar, upper bool) ir.Scalar {
	logAbove := g.Neg(g.Exp(logX))
	if upper {
		return logAbove
	}
	// Far to the left the exponential would underflow, and the probability equals it.
	return g.If(g.Less(logX, ir.Const(-40)), func() ir.Scalar { return logX }, func() ir.Scalar { return log1mExp(g, logAbove) })
}
