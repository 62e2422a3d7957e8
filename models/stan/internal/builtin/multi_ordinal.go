package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineOrdinal)

// latentNoise is a symmetric distribution that, added to a location, falls between two cut points.
type latentNoise struct {
	logCDF func(g *ir.Graph, x ir.Scalar) ir.Scalar
	// logBetween is the log probability that the noise plus the location lies between the cut points.
	logBetween func(g *ir.Graph, location, low, high ir.Scalar) ir.Scalar
	draw       func(g *ir.Graph) ir.Scalar
}

func defineOrdinal() {
	latentNoise{logInvLogit, logisticBetween, func(g *ir.Graph) ir.Scalar { return drawFrom(g, "logistic", ir.Zero, ir.One) }}.define("ordered_logistic")
	latentNoise{logPhi, normalBetween, func(g *ir.Graph) ir.Scalar { return drawFrom(g, "std_normal") }}.define("ordered_probit")
}

// logisticBetween uses that the difference of two logistic functions is a product, whose last factor
// all the observations of a category share.
func logisticBetween(g *ir.Graph, location, low, high ir.Scalar) ir.Scalar {
	tails := g.Add(g.Log1pExp(g.Sub(low, location)), g.Log1pExp(g.Sub(location, high)))
	return g.Sub(log1mExp(g, g.Sub(low, high)), tails)
}

// normalBetween reflects an interval that lies mostly above 0, since the lower tail keeps its digits.
func normalBetween(g *ir.Graph, location, low, high ir.Scalar) ir.Scalar {
	from, to := g.Sub(low, location), g.Sub(high, location)
	return logDiffExp(g, logPhi(g, g.Min(to, g.Neg(from))), logPhi(g, g.Min(from, g.Neg(to))))
}

func (noise latentNoise) define(name string) {
	defineJoint(name+"_lpmf", forTypes("real|vector", "(ints, @, vector) real; (ints, @, array[] vector) real"), noise.density)
	defineWhole(name+"_rng", "(real, vector) int", func(c *Call) value.Value {
		checkOrdinal(c, c.Args[0], c.Args[1])
		latent := c.Add(c.scalarAt(0), noise.draw(c.Graph))
		passed := linalg.Map(c.Graph, c.Args[1].Scalars, func(cut ir.Scalar) ir.Scalar { return c.Less(cut, latent) })
		return c.Return(c.Shift(1, c.Sum(passed...)))
	})
}

func checkOrdinal(c *Call, locations, cuts value.Value) {
	const name = "the cut points"
	for _, s := range locations.Scalars {
		c.Check(s, ir.Finite, "the location")
	}
	checkVectors(c, cuts, ir.Finite, name)
	columns := asColumns(cuts)
	for j := range columns.Columns {
		linalg.CheckOrdered(c.Graph, columns.Column(j), columnSubject(name, cuts, j))
	}
}

// ordinalCount counts the observations, on which the arguments that vary must agree.
func ordinalCount(c *Call, outcomes, locations, cuts value.Value) int {
	count, settled := len(outcomes.Scalars), !outcomes.IsScalar()
	match := func(name string, size int) {
		if settled {
			c.matchSizes("the number of observations", count, name, size)
		}
		count, settled = size, true
	}
	if !locations.IsScalar() {
		match("the number of locations", len(locations.Scalars))
	}
	if cuts.Arrays() > 0 {
		match("the number of vectors of cut points", cuts.Dims[0])
	}
	return count
}

func (noise latentNoise) density(c *Call) ir.Scalar {
	outcomes, locations, allCuts := c.Args[0], c.Args[1], c.Args[2]
	count := ordinalCount(c, outcomes, locations, allCuts)
	checkOrdinal(c, locations, allCuts)
	return c.Sum(linalg.Each(c.Graph, count, func(n int) ir.Scalar {
		location, cuts := locations.Broadcast(n), vectorNumbered(allCuts, n)
		return categoryTerm(c.Graph, outcomes.Broadcast(n), len(cuts)+1, func(k int) ir.Scalar {
			switch {
			case len(cuts) == 0:
				return ir.Zero
			case k == 0:
				return noise.logCDF(c.Graph, c.Sub(cuts[0], location))
			case k == len(cuts):
				return noise.logCDF(c.Graph, c.Sub(location, cuts[k-1]))
			}
			return noise.logBetween(c.Graph, location, cuts[k-1], cuts[k])
		})
	})...)
}
