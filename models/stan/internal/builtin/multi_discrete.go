package builtin

import (
	"fmt"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineCategorical)
	_ = section(defineDirichlet)
)

// defineJoint defines a log density that does not work element by element.
func defineJoint(name, signatures string, density func(c *Call) ir.Scalar) {
	defineWhole(name, signatures, func(c *Call) value.Value { return c.Return(density(c)) })
}

// checkCategory rejects the point unless an integer is from 1 to count.
func checkCategory(g *ir.Graph, k ir.Scalar, count int, name string) {
	linalg.Require(g, k, 1, float64(count), func() string {
		return fmt.Sprintf("%s is %s, but must be from 1 to %d", name, linalg.Spell(g, k), count)
	})
}

// categoryTerm returns the term, numbered from 0, of an outcome from 1 to count.
func categoryTerm(g *ir.Graph, outcome ir.Scalar, count int, term func(i int) ir.Scalar) ir.Scalar {
	checkCategory(g, outcome, count, "the outcome")
	return chosenOption(g, outcome, count, func(i int) []ir.Scalar { return linalg.Each(g, 1, func(int) ir.Scalar { return term(i) }) })[0]
}

// simplexAt returns an argument that must be a simplex.
func (c *Call) simplexAt(i int, name string) []ir.Scalar {
	linalg.CheckSimplex(c.Graph, c.filledAt(i, name), linalg.Named(name))
	return c.Args[i].Scalars
}

// boundedAt returns an argument whose elements, of which there must be some, lie in a domain.
func (c *Call) boundedAt(i int, domain ir.Domain, name string) []ir.Scalar {
	linalg.CheckElements(c.Graph, c.filledAt(i, name), domain, linalg.Named(name))
	return c.Args[i].Scalars
}

const (
	probabilitiesName  = "the vector of probabilities"
	logOddsName        = "the vector of log odds"
	concentrationsName = "the vector of concentrations"
)

func defineCategorical() {
	defineJoint("categorical_lpmf", "(ints, vector) real", func(c *Call) ir.Scalar {
		p := c.simplexAt(1, probabilitiesName)
		return c.Sum(linalg.Map(c.Graph, c.Args[0].Scalars, func(k ir.Scalar) ir.Scalar {
			return categoryTerm(c.Graph, k, len(p), func(i int) ir.Scalar { return c.Log(p[i]) })
		})...)
	})
	defineJoint("categorical_logit_lpmf", "(ints, vector) real", func(c *Call) ir.Scalar {
		return categoricalLogit(c.Graph, c.Args[0].Scalars, c.boundedAt(1, ir.Finite, logOddsName))
	})
	defineJoint("multinomial_lpmf", "(array[] int, vector) real", func(c *Call) ir.Scalar {
		return multinomialDensity(c, linalg.Map(c.Graph, c.simplexAt(1, probabilitiesName), c.Log))
	})
	defineJoint("multinomial_logit_lpmf", "(array[] int, vector) real", func(c *Call) ir.Scalar {
		return multinomialDensity(c, linalg.LogSoftmax(c.Graph, c.boundedAt(1, ir.Finite, logOddsName)))
	})

	for suffix, weights := range map[string]func(c *Call) []ir.Scalar{
		"_rng": func(c *Call) []ir.Scalar { return c.simplexAt(0, probabilitiesName) },
		"_logit_rng": func(c *Call) []ir.Scalar {
			weights, _ := linalg.ShiftedExp(c.Graph, c.boundedAt(0, ir.Finite, logOddsName))
			return weights
		},
	} {
		defineWhole("categorical"+suffix, "(vector) int", func(c *Call) value.Value { return c.Return(drawCategory(c.Graph, weights(c))) })
		defineWhole("multinomial"+suffix, "(vector, int) array[] int", func(c *Call) value.Value { return drawCounts(c, weights(c)) })
	}
}

func categoricalLogit(g *ir.Graph, outcomes, logOdds []ir.Scalar) ir.Scalar {
	chosen := linalg.Map(g, outcomes, func(k ir.Scalar) ir.Scalar {
		return categoryTerm(g, k, len(logOdds), func(i int) ir.Scalar { return logOdds[i] })
	})
	return g.Sub(g.Sum(chosen...), g.Scale(float64(len(outcomes)), linalg.LogSumExp(g, logOdds)))
}

// weighedLogs returns the sum of weights times logarithms, where a weight of 0 cancels even log 0.
func weighedLogs(g *ir.Graph, weights, logs []ir.Scalar) ir.Scalar {
	if ir.AllConst(weights) && !ir.AllConst(logs) {
		return g.Dot(weights, linalg.Zip(g, weights, logs, func(weight, log ir.Scalar) ir.Scalar { return g.Select(weight, log, ir.Zero) }))
	}
	return g.Sum(linalg.Zip(g, weights, logs, g.MulNonzero)...)
}

// logArrangements checks the counts in the first argument, and returns the log of their multinomial coefficient.
func logArrangements(c *Call) ir.Scalar {
	counts := c.Args[0].Scalars
	c.matchSizes("the number of counts", len(counts), "the number of categories", len(c.Args[1].Scalars))
	linalg.CheckElements(c.Graph, counts, ir.NonNegative, linalg.Named("the counts"))
	logFactorialOf := func(n ir.Scalar) ir.Scalar { return c.Lgamma(c.Shift(1, n)) }
	return c.Sub(logFactorialOf(c.Sum(counts...)), c.Sum(linalg.Map(c.Graph, counts, logFactorialOf)...))
}

func multinomialDensity(c *Call, logs []ir.Scalar) ir.Scalar {
	return c.Sum(logArrangements(c), weighedLogs(c.Graph, c.Args[0].Scalars, logs))
}

// drawCategory draws an outcome, from 1, with probabilities in proportion to the weights.
func drawCategory(g *ir.Graph, weights []ir.Scalar) ir.Scalar {
	totals := linalg.CumulativeSum(g, weights)
	last := len(totals) - 1
	level := g.Mul(drawFrom(g, "uniform", ir.Zero, ir.One), totals[last])
	return g.Shift(1, g.Sum(linalg.Map(g, totals[:last], func(total ir.Scalar) ir.Scalar { return g.LessEqual(total, level) })...))
}

// drawCounts shares out the trials of the second argument, each category taking a binomial part of those left.
func drawCounts(c *Call, weights []ir.Scalar) value.Value {
	left, n := c.scalarAt(1), len(weights)
	c.Check(left, ir.NonNegative, "the number of trials")
	totals, counts := linalg.CumulativeSum(c.Graph, weights), c.Make(n)
	for i := n - 1; i > 0; i-- {
		counts[i] = drawFrom(c.Graph, "binomial", left, c.Select(weights[i], c.Div(weights[i], totals[i]), ir.Zero))
		left = c.Sub(left, counts[i])
	}
	counts[0] = left
	return c.returnList(counts)
}

func defineDirichlet() {
	defineJoint("dirichlet_lpdf", "(vectors, vectors) real", dirichletDensity)
	defineJoint("dirichlet_multinomial_lpmf", "(array[] int, vector) real", func(c *Call) ir.Scalar {
		arrangements, counts, alpha := logArrangements(c), c.Args[0].Scalars, c.boundedAt(1, ir.PositiveFinite, concentrationsName)
		rises := linalg.Zip(c.Graph, alpha, counts, func(a, n ir.Scalar) ir.Scalar { return logRising(c.Graph, a, n) })
		return c.Sub(c.Add(arrangements, c.Sum(rises...)), logRising(c.Graph, c.Sum(alpha...), c.Sum(counts...)))
	})
	defineWhole("dirichlet_rng", "(vector) vector", func(c *Call) value.Value { return c.returnList(drawSimplex(c)) })
	defineWhole("dirichlet_multinomial_rng", "(vector, int) array[] int", func(c *Call) value.Value { return drawCounts(c, drawSimplex(c)) })
}

// pairedVectors counts the pairs that two arguments form. Each is a vector that stands for all, or
// an array of them.
func pairedVectors(c *Call, a, b value.Value, second string) int {
	first, other := asColumns(a), asColumns(b)
	count := first.Columns
	if a.Arrays() == 0 {
		count = other.Columns
	} else if b.Arrays() > 0 {
		c.matchSizes("the size of the array of variates", count, "that of "+second, other.Columns)
	}
	if count > 0 {
		c.matchSizes("the length of the variate", first.Rows, "that of "+second, other.Rows)
	}
	return count
}

// vectorNumbered returns an array's vector numbered j, from 0, or the argument itself if it is no array.
func vectorNumbered(v value.Value, j int) []ir.Scalar {
	if v.Arrays() == 0 {
		return v.Scalars
	}
	return asColumns(v).Column(j)
}

func checkVectors(c *Call, v value.Value, domain ir.Domain, name string) {
	columns := asColumns(v)
	for j := range columns.Columns {
		linalg.CheckElements(c.Graph, columns.Column(j), domain, columnSubject(name, v, j))
	}
}

func dirichletDensity(c *Call) ir.Scalar {
	count := pairedVectors(c, c.Args[0], c.Args[1], concentrationsName)
	checkVectors(c, c.Args[1], ir.Positive, concentrationsName)
	return c.Sum(linalg.Each(c.Graph, count, func(j int) ir.Scalar {
		theta, alpha := vectorNumbered(c.Args[0], j), vectorNumbered(c.Args[1], j)
		linalg.CheckSimplex(c.Graph, theta, columnSubject("the variate", c.Args[0], j))
		powers := linalg.Map(c.Graph, alpha, func(a ir.Scalar) ir.Scalar { return c.Shift(-1, a) })
		normalizer := c.Sub(c.Lgamma(c.Sum(alpha...)), c.Sum(linalg.Map(c.Graph, alpha, c.Lgamma)...))
		return c.Add(weighedLogs(c.Graph, powers, linalg.Map(c.Graph, theta, c.Log)), normalizer)
	})...)
}

// drawLogGamma draws the logarithm of a gamma variate, which does not underflow for a small shape.
func drawLogGamma(g *ir.Graph, shape ir.Scalar) ir.Scalar {
	return g.Sub(g.Log(drawFrom(g, "gamma", g.Shift(1, shape), ir.One)), g.Div(drawFrom(g, "exponential", ir.One), shape))
}

func drawSimplex(c *Call) []ir.Scalar {
	alpha := c.boundedAt(0, ir.PositiveFinite, concentrationsName)
	return linalg.Softmax(c.Graph, linalg.Map(c.Graph, alpha, func(shape ir.Scalar) ir.Scalar { return drawLogGamma(c.Graph, shape) }))
}
