package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
)

var (
	_ = section(defineBernoulli)
	_ = section(defineBinomial)
	_ = section(defineBetaBinomial)
	_ = section(defineHypergeometricCounts)
)

var (
	chance     = argument{subject: "the probability", domain: ir.Probability}
	trialCount = argument{subject: "the number of trials", domain: ir.NonNegative, isInt: true}
	successes  = argument{subject: "the number of successes", domain: ir.NonNegative, isInt: true}
)

func bernoulliLogMass(g *ir.Graph, y, chance ir.Scalar) ir.Scalar {
	return g.If(y, func() ir.Scalar { return g.Log(chance) }, func() ir.Scalar { return g.Log1m(chance) })
}

func defineBernoulli() {
	outcome := intIn(ir.Domain{Low: 0, High: 1, Words: "0 or 1"}, theVariate)
	defineDistribution(distribution{
		name: "bernoulli", variate: outcome, parameters: []argument{chance},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar { return bernoulliLogMass(g, y, p[0]) },
		logTail: func(g *ir.Graph, _ ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return bernoulliLogMass(g, ir.Bool(upper), p[0])
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Less(g.Draw(&uniformVariate), p[0]) },
	})
	defineDistribution(distribution{
		name: "bernoulli_logit", variate: outcome, parameters: []argument{realIn(ir.NotNaN, "the log odds")},
		logDensity: func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar {
			return g.Neg(g.Log1pExp(g.Mul(g.Shift(1, g.Scale(-2, y)), p[0])))
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Less(g.Draw(&uniformVariate), g.InvLogit(p[0])) },
	})
}

func upToTrials(p []ir.Scalar) (low, high ir.Scalar) { return ir.Zero, p[0] }

// failures returns the trials less the successes, which it checks.
func failures(g *ir.Graph, trials, n ir.Scalar) ir.Scalar {
	rest := g.Sub(trials, n)
	g.Check(rest, ir.NonNegative, "the number of trials less the number of successes")
	return rest
}

func defineBinomial() {
	defineDistribution(distribution{
		name: "binomial", variate: successes, parameters: []argument{trialCount, chance}, support: upToTrials,
		logDensity: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
			rest := failures(g, p[0], n)
			return g.Add(g.Add(g.MulNonzero(n, g.Log(p[1])), g.MulNonzero(rest, g.Log1m(p[1]))), logChoose(g, p[0], n))
		},
		logTail: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			return betaTail(g, g.Shift(1, n), g.Sub(p[0], n), logit(g, p[1]), !upper)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Draw(&binomialVariate, p[0], p[1]) },
	})
	defineDistribution(distribution{
		name: "binomial_logit", variate: successes, parameters: []argument{trialCount, realIn(ir.Finite, "the log odds")},
		logDensity: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
			failures(g, p[0], n)
			return g.Add(g.Sub(g.Mul(n, p[1]), g.Mul(p[0], g.Log1pExp(p[1]))), logChoose(g, p[0], n))
		},
	})
}

// tooManyTerms is the reason for which a distribution function that adds up probabilities fails.
const tooManyTerms = "the distribution function cannot be summed for these arguments; it takes at most ten million terms"

func defineBetaBinomial() {
	logCDF := func(x []special.Dual) special.Dual {
		return special.LogBetaBinomialCDF(x[0].Value, x[1].Value, x[2], x[3])
	}
	defineDistribution(distribution{
		name: "beta_binomial", variate: intIn(ir.NotNaN, successes.subject), parameters: []argument{trialCount, firstShape, secondShape},
		support: upToTrials,
		logDensity: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
			return zeroUnless(g, isBetween(g, n, ir.Zero, p[0]), func() ir.Scalar {
				above := g.Add(logRising(g, p[1], n), logRising(g, p[2], g.Sub(p[0], n)))
				return g.Add(g.Sub(above, logRising(g, g.Add(p[1], p[2]), p[0])), logChoose(g, p[0], n))
			})
		},
		logTail: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
			a, b := p[1], p[2]
			if upper {
				n, a, b = g.Shift(-1, g.Sub(p[0], n)), b, a
			}
			return callDuals(g, "beta_binomial_lcdf", tooManyTerms, logCDF, n, p[0], a, b)
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			return g.Draw(&binomialVariate, p[0], g.InvLogit(drawBetaLogOdds(g, p[1], p[2])))
		},
	})
}

func defineHypergeometricCounts() {
	const marked, unmarked = "the population's number of successes", "the population's number of failures"
	defineDistribution(distribution{
		name: "hypergeometric", variate: successes,
		parameters: []argument{trialCount, intIn(ir.NonNegative, marked), intIn(ir.NonNegative, unmarked)},
		related: func(g *ir.Graph, p []ir.Scalar) {
			g.Check(g.Sub(g.Add(p[1], p[2]), p[0]), ir.NonNegative, "the population's size less the number of trials")
		},
		logDensity: func(g *ir.Graph, n ir.Scalar, p []ir.Scalar) ir.Scalar {
			rest := failures(g, p[0], n)
			g.Check(g.Sub(p[1], n), ir.NonNegative, marked+" less the sample's")
			g.Check(g.Sub(p[2], rest), ir.NonNegative, unmarked+" less the sample's")
			return g.Sub(g.Add(logChoose(g, p[1], n), logChoose(g, p[2], rest)), logChoose(g, g.Add(p[1], p[2]), p[0]))
		},
		draw: func(g *ir.Graph, p []ir.Scalar) ir.Scalar { return g.Draw(&hypergeometricVariate, p...) },
	})
}
