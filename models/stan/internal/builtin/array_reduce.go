package builtin

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineReductions)

func defineReductions() {
	ofReals := forTypes(containerTypes, "(@) real")
	ofNumbers := "(array[] int) int; " + ofReals
	defineReduction("sum", ofNumbers, func(c *Call, x []ir.Scalar) ir.Scalar { return c.Sum(x...) })
	defineReduction("prod", ofNumbers, func(c *Call, x []ir.Scalar) ir.Scalar {
		if len(x) == 0 {
			return ir.One
		}
		return linalg.Fold(c.Graph, x, c.Mul)
	})
	defineReduction("min", ofNumbers, func(c *Call, _ []ir.Scalar) ir.Scalar { return extremeElement(c, math.Inf(1), c.Min) })
	defineReduction("max", ofNumbers, func(c *Call, _ []ir.Scalar) ir.Scalar { return extremeElement(c, math.Inf(-1), c.Max) })
	defineReduction("log_sum_exp", ofReals, func(c *Call, x []ir.Scalar) ir.Scalar { return linalg.LogSumExp(c.Graph, x) })
	defineReduction("mean", ofReals, func(c *Call, _ []ir.Scalar) ir.Scalar { return linalg.Mean(c.Graph, c.filledAt(0, "the argument")) })
	defineReduction("variance", ofReals, func(c *Call, _ []ir.Scalar) ir.Scalar { return sampleVariance(c) })
	defineReduction("sd", ofReals, func(c *Call, _ []ir.Scalar) ir.Scalar { return rootOfSquares(c.Graph, sampleVariance(c)) })

	ofSequences := forTypes(sequenceTypes, "(@) real")
	defineReduction("norm1", ofSequences, func(c *Call, x []ir.Scalar) ir.Scalar { return c.Sum(linalg.Map(c.Graph, x, c.Abs)...) })
	defineReduction("norm2", ofSequences, func(c *Call, x []ir.Scalar) ir.Scalar { return euclideanLength(c.Graph, x) })
	defineReduction("dot_self", forTypes(vectorTypes, "(@) real"), func(c *Call, x []ir.Scalar) ir.Scalar { return c.Dot(x, x) })

	ofPairs := forTypes(vectorTypes, "(@, vector) real; (@, row_vector) real")
	defineReduction("dot_product", ofPairs+"; (array[] real, array[] real) real", func(c *Call, x []ir.Scalar) ir.Scalar { return c.Dot(x, pairedVector(c)) })
	defineReduction("distance", ofPairs+"; (real, real) real", func(c *Call, x []ir.Scalar) ir.Scalar {
		return euclideanLength(c.Graph, linalg.Zip(c.Graph, x, pairedVector(c), c.Sub))
	})
	defineReduction("squared_distance", ofPairs+"; (real, real) real", func(c *Call, x []ir.Scalar) ir.Scalar {
		return linalg.SumOfSquares(c.Graph, linalg.Zip(c.Graph, x, pairedVector(c), c.Sub))
	})
	defineReduction("log_mix", forTypes(sequenceTypes, "(@, vectors) real; (@, array[] real) real"), logMixture)
}

func defineReduction(name, signatures string, reduce func(c *Call, x []ir.Scalar) ir.Scalar) {
	defineWhole(name, signatures, func(c *Call) value.Value {
		result := reduce(c, c.Args[0].Scalars)
		if c.Result.Base == value.Int {
			result = checkedInt(c.Graph, result)
		}
		return c.Return(result)
	})
}

func extremeElement(c *Call, ofNone float64, better func(a, b ir.Scalar) ir.Scalar) ir.Scalar {
	if len(c.Args[0].Scalars) == 0 && c.Result.Base == value.Real {
		return ir.Const(ofNone)
	}
	return linalg.Fold(c.Graph, c.filledAt(0, "the array"), better)
}

func sampleVariance(c *Call) ir.Scalar {
	x := c.filledAt(0, "the argument")
	if len(x) == 1 {
		return ir.Zero
	}
	return c.Div(linalg.SumOfSquares(c.Graph, linalg.Centered(c.Graph, x)), ir.Int(len(x)-1))
}

func euclideanLength(g *ir.Graph, x []ir.Scalar) ir.Scalar {
	return rootOfSquares(g, linalg.SumOfSquares(g, x))
}

// rootOfSquares is the square root, with a derivative of 0 at 0 as the absolute value has.
func rootOfSquares(g *ir.Graph, squares ir.Scalar) ir.Scalar {
	return g.Select(squares, g.Sqrt(squares), ir.Zero)
}

// pairedVector returns the second argument, which must be as long as the first.
func pairedVector(c *Call) []ir.Scalar {
	c.matchSizes("the length of the first argument", len(c.Args[0].Scalars), "that of the second", len(c.Args[1].Scalars))
	return c.Args[1].Scalars
}

// logMixture adds up the log density of a mixture over one vector of component densities, or many.
func logMixture(c *Call, weights []ir.Scalar) ir.Scalar {
	densities := asColumns(c.Args[1])
	linalg.CheckElements(c.Graph, weights, ir.Probability, linalg.Named("the weights"))
	logWeights := linalg.Map(c.Graph, weights, c.Log)
	return c.Sum(linalg.Each(c.Graph, densities.Columns, func(j int) ir.Scalar {
		c.matchSizes("the number of weights", len(weights), "the number of log densities", densities.Rows)
		return linalg.LogSumExp(c.Graph, linalg.Zip(c.Graph, logWeights, densities.Column(j), c.Add))
	})...)
}
