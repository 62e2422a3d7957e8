package builtin

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
)

var (
	_ = section(defineBetaFamily)
	_ = section(defineUniform)
	_ = section(defineVonMises)
)

func defineBetaFamily() {
	betaCase := func(name string, shapes func(g *ir.Graph, p []ir.Scalar) (a, b, sum ir.Scalar), parameters ...argument) {
		defineDistribution(distribution{
			name: name, variate: realIn(ir.Probability, theVariate), parameters: parameters,
			logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
				a, b, sum := shapes(g, p)
				kernel := g.Add(g.MulNonzero(g.Shift(-1, a), g.Log(y)), g.MulNonzero(g.Shift(-1, b), g.Log1m(y)))
				return g.Add(kernel, g.Sub(g.Lgamma(sum), g.Add(g.Lgamma(a), g.Lgamma(b))))
			},
			logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
				a, b, _ := shapes(g, p)
				return betaTail(g, a, b, logit(g, y), upper)
			},
			draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
				a, b, _ := shapes(g, p)
				return g.InvLogit(drawBetaLogOdds(g, a, b))
			},
		})
	}
	betaCase("beta", func(g *ir.Graph, p []ir.Scalar) (a, b, sum ir.Scalar) { return p[0], p[1], g.Add(p[0], p[1]) }, firstShape, secondShape)
	betaCase("beta_proportion", func(g *ir.Graph, p []ir.Scalar) (a, b, sum ir.Scalar) {
		return g.Mul(p[0], p[1]), g.Mul(g.Sub(ir.One, p[0]), p[1]), p[1]
	}, realIn(insideUnit, "the mean"), realIn(ir.PositiveFinite, "the precision"))
}

// drawBetaLogOdds works with logs, since the gamma draws of tiny shapes underflow.
func drawBetaLogOdds(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
	return g.Sub(g.Draw(&logGammaVariate, a), g.Draw(&logGammaVariate, b))
}

func betweenBounds(p []ir.Scalar) (low, high ir.Scalar) { return p[0], p[1] }

func isBetween(g *ir.Graph, y, low, high ir.Scalar) ir.Scalar {
	return g.Select(g.LessEqual(low, y), g.LessEqual(y, high), ir.Zero)
}

func defineUniform() {
	const width = "the upper bound less the lower"
	defineDistribution(distribution{
		name: "uniform", variate: realIn(ir.NotNaN, theVariate), support: betweenBounds,
		parameters: []argument{realIn(ir.Finite, "the lower bound"), realIn(ir.Finite, "the upper bound")},
		related:    func(g *ir.Graph, p []ir.Scalar) { g.Check(g.Sub(p[1], p[0]), ir.Positive, width) },
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Select(isBetween(g, y, p[0], p[1]), g.Neg(g.Log(g.Sub(p[1], p[0]))), negativeInfinity)
		},
		logTail: uniformTail,
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Add(p[0], g.Mul(g.Sub(p[1], p[0]), g.Draw(&uniformVariate)))
		},
	})
	count := func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Shift(1, g.Sub(p[1], p[0])) }
	defineDistribution(distribution{
		name: "discrete_range", variate: intIn(ir.NotNaN, theVariate), support: betweenBounds,
		parameters: []argument{intIn(ir.NotNaN, "the lower bound"), intIn(ir.NotNaN, "the upper bound")},
		related:    func(g *ir.Graph, p []ir.Scalar) { g.Check(g.Sub(p[1], p[0]), ir.NonNegative, width) },
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Select(isBetween(g, y, p[0], p[1]), g.Neg(g.Log(count(g, p))), negativeInfinity)
		},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return uniformTail(g, y, []ir.Scalar{g.Shift(-1, p[0]), p[1]}, upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Add(p[0], g.Apply(&truncateToInt, g.Mul(count(g, p), g.Draw(&uniformVariate))))
		},
	})
}

func uniformTail(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
	if upper {
		return g.Log(g.Div(g.Sub(p[1], y), g.Sub(p[1], p[0])))
	}
	return g.Log(g.Div(g.Sub(y, p[0]), g.Sub(p[1], p[0])))
}

func defineVonMises() {
	logScale := ofDuals("log_scaled_bessel_i0", func(x, _, _ special.Dual) special.Dual { return special.LogScaledBesselI0(x) }, [3]slopeFormula{})
	logDensity := func(g *ir.Graph, angle, concentration ir.Scalar) ir.Scalar {
		belowPeak := g.Mul(g.Scale(-2, concentration), g.Square(sine(g, g.Scale(0.5, angle))))
		return g.Sub(belowPeak, g.Shift(logTwoPi, g.Apply(logScale, concentration)))
	}
	arc := func(from, to, concentration special.Dual) special.Dual {
		return special.LogVonMisesArc(from.Value, to.Value, concentration)
	}
	slopeAtEnd := func(end int, sign float64) slopeFormula {
		return func(g *ir.Graph, args [3]ir.Scalar, result ir.Scalar) ir.Scalar {
			return g.Scale(sign, g.Exp(g.Sub(logDensity(g, args[end], args[2]), result)))
		}
	}
	logArc := ofDuals("von_mises_arc", arc, [3]slopeFormula{slopeAtEnd(0, -1), slopeAtEnd(1, 1)})
	slopeOne := func(*ir.Graph, ir.Scalar, ir.Scalar) ir.Scalar { return ir.One }
	fromZero := withSlope("angle_from_zero", func(x float64) float64 { return math.Mod(x, 2*math.Pi) }, slopeOne)
	low, high := ir.Const(-math.Pi), ir.Const(math.Pi)
	defineDistribution(distribution{
		name: "von_mises", variate: realIn(ir.Finite, theVariate), parameters: []argument{location, realIn(ir.NonNegativeFinite, "the concentration")},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar { return logDensity(g, g.Sub(y, p[0]), p[1]) },
		// As in Stan, the distribution functions count from −π wherever the location is.
		support:    func([]ir.Scalar) (ir.Scalar, ir.Scalar) { return low, high },
		tailDomain: &ir.Domain{Low: -math.Pi, High: math.Pi, Words: "from -pi to pi"},
		logTail: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			if upper {
				return g.Apply(logArc, g.Sub(y, p[0]), g.Sub(high, p[0]), p[1])
			}
			return g.Apply(logArc, g.Sub(low, p[0]), g.Sub(y, p[0]), p[1])
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			centre := fromZero(g, p[0])
			return g.Add(g.Select(g.Less(centre, ir.Zero), g.Shift(2*math.Pi, centre), centre), g.Draw(&vonMisesVariate, p[1]))
		},
	})
}
