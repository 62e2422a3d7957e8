package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
)

var (
	_ = section(definePoisson)
	_ = section(defineNegativeBinomial)
	_ = section(defineHeavyTailedCounts)
)

var (
	countVariate = argument{subject: theVariate, domain: ir.NonNegative, isInt: true}
	drawableRate = ir.Domain{Low: 0, High: 1 << 30, Words: "below 2^30, so that the draw fits in an int"}
)

func drawPoisson(g *ir.Graph, rate ir.Scalar, subject string) ir.Scalar {
	g.Check(rate, drawableRate, subject)
	return g.Draw(&poissonVariate, rate)
}

func definePoisson() {
	defineDistribution(distribution{
		name: "poisson", variate: countVariate, parameters: []argument{realIn(ir.NonNegative, "the rate")},
		logDensity: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Sub(g.Sub(g.MulNonzero(n, g.Log(p[0])), p[0]), logFactorial(g, n))
		},
		logTail: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			if n == ir.Zero {
				// Hurdle models ask for this in every row.
				return tailFromUpper(g, g.Neg(p[0]), !upper)
			}
			return gammaTail(g, g.Shift(1, n), p[0], !upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return drawPoisson(g, p[0], "the rate") },
	})
	defineDistribution(distribution{
		name: "poisson_log", variate: countVariate, parameters: []argument{realIn(ir.NotNaN, "the log rate")},
		logDensity: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Sub(g.Sub(g.MulNonzero(n, p[0]), g.Exp(p[0])), logFactorial(g, n))
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return drawPoisson(g, g.Exp(p[0]), "the rate") },
	})
}

// negativeBinomial returns a distribution's shape, and the log of its mean over its shape.
type negativeBinomial func(g *ir.Graph, p []ir.Scalar) (shape, logOdds ir.Scalar)

func (convert negativeBinomial) logDensity(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
	shape, logOdds := convert(g, p)
	kernel := g.Sub(g.Mul(n, logOdds), g.Mul(g.Add(n, shape), g.Log1pExp(logOdds)))
	return g.Add(kernel, g.Sub(logRising(g, shape, n), logFactorial(g, n)))
}

func (convert negativeBinomial) logTail(g *ir.Graph, n ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
	shape, logOdds := convert(g, p)
	if n == ir.Zero {
		return tailFromUpper(g, g.Mul(g.Neg(shape), g.Log1pExp(logOdds)), !upper)
	}
	return betaTail(g, g.Shift(1, n), shape, logOdds, !upper)
}

func (convert negativeBinomial) draw(g *ir.Graph, p []ir.Scalar) ir.Scalar {
	shape, logOdds := convert(g, p)
	return drawNegativeBinomial(g, shape, logOdds)
}

func drawNegativeBinomial(g *ir.Graph, shape, logOdds ir.Scalar) ir.Scalar {
	return drawPoisson(g, g.Mul(g.Draw(&gammaVariate, shape), g.Exp(logOdds)), "the rate drawn from the gamma distribution")
}

func defineNegativeBinomial() {
	ofRate := negativeBinomial(func(g *ir.Graph, p []ir.Scalar) (ir.Scalar, ir.Scalar) { return p[0], g.Neg(g.Log(p[1])) })
	ofMean := negativeBinomial(func(g *ir.Graph, p []ir.Scalar) (ir.Scalar, ir.Scalar) { return p[1], logRatio(g, p[0], p[1]) })
	ofLogMean := negativeBinomial(func(g *ir.Graph, p []ir.Scalar) (ir.Scalar, ir.Scalar) { return p[1], g.Sub(p[0], g.Log(p[1])) })
	precision := realIn(ir.PositiveFinite, "the precision")
	defineDistribution(distribution{
		name: "neg_binomial", variate: countVariate, parameters: []argument{finiteShape, inverseScale},
		logDensity: ofRate.logDensity, logTail: ofRate.logTail, draw: ofRate.draw,
	})
	defineDistribution(distribution{
		name: "neg_binomial_2", variate: countVariate, parameters: []argument{realIn(ir.PositiveFinite, "the mean"), precision},
		logDensity: ofMean.logDensity, logTail: ofMean.logTail, draw: ofMean.draw,
	})
	defineDistribution(distribution{
		name: "neg_binomial_2_log", variate: countVariate, parameters: []argument{realIn(ir.Finite, "the log mean"), precision},
		logDensity: ofLogMean.logDensity, draw: ofLogMean.draw,
	})
}

func defineHeavyTailedCounts() {
	logCDF := func(x []special.Dual) special.Dual {
		lower, _ := special.LogBetaNegBinomialTails(x[0].Value, x[1], x[2], x[3])
		return lower
	}
	logCCDF := func(x []special.Dual) special.Dual {
		_, upper := special.LogBetaNegBinomialTails(x[0].Value, x[1], x[2], x[3])
		return upper
	}
	defineDistribution(distribution{
		name: "beta_neg_binomial", variate: countVariate,
		parameters: []argument{realIn(ir.PositiveFinite, successes.subject), firstShape, secondShape},
		logDensity: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
			r, a, b := p[0], p[1], p[2]
			above := g.Add(g.Add(logRising(g, r, n), logRising(g, b, n)), logRising(g, a, r))
			return g.Sub(above, g.Add(logRising(g, g.Add(a, b), g.Add(r, n)), logFactorial(g, n)))
		},
		logTail: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			if upper {
				return callDuals(g, "beta_neg_binomial_lccdf", tooManyTerms, logCCDF, n, p[0], p[1], p[2])
			}
			return callDuals(g, "beta_neg_binomial_lcdf", tooManyTerms, logCDF, n, p[0], p[1], p[2])
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return drawNegativeBinomial(g, p[0], drawBetaLogOdds(g, p[2], p[1]))
		},
	})
	defineDistribution(distribution{
		name: "yule_simon", variate: intIn(ir.Domain{Low: 1, High: positiveInfinity.Float(), Words: "1 or more"}, theVariate),
		parameters: []argument{finiteShape},
		logDensity: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Add(g.Log(p[0]), logBeta(g, g.Shift(1, p[0]), n))
		},
		logTail: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return tailFromUpper(g, g.Add(g.Log(n), logBeta(g, g.Shift(1, p[0]), n)), upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Shift(1, drawNegativeBinomial(g, ir.One, drawBetaLogOdds(g, ir.One, p[0])))
		},
	})
}
