package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineOrderings)

func defineOrderings() {
	const sortable = sequenceTypes + "|array[] int"
	for suffix, descending := range map[string]bool{"_asc": false, "_desc": true} {
		defineWhole("sort"+suffix, forTypes(sortable, "(@) @"), func(c *Call) value.Value {
			return c.returnList(sortedArgument(c, descending))
		})
		defineWhole("sort_indices"+suffix, forTypes(sortable, "(@) array[] int"), func(c *Call) value.Value {
			_, places := linalg.Sort(c.Graph, c.Args[0].Scalars, descending)
			return c.returnList(places)
		})
	}
	defineWhole("rank", forTypes(sortable, "(@, int) int"), rankOfElement)
	defineWhole("quantile", forTypes(sequenceTypes, "(@, real) real; (@, array[] real) array[] real"), sampleQuantiles)
	defineWhole("cumulative_sum", forTypes(sortable, "(@) @"), func(c *Call) value.Value {
		return c.returnList(linalg.CumulativeSum(c.Graph, c.Args[0].Scalars))
	})
	defineVectorMap("softmax", linalg.Softmax)
	defineVectorMap("log_softmax", linalg.LogSoftmax)
}

func sortedArgument(c *Call, descending bool) []ir.Scalar {
	x := c.Args[0].Scalars
	// A NaN would not show in the density, as it does after arithmetic, so the check must be made.
	for i, s := range x {
		linalg.Require(c.Graph, c.Equal(s, s), 1, 1, func() string { return linalg.Named("the argument").Element(i) + " is NaN, but must be a number" })
	}
	sorted, _ := linalg.Sort(c.Graph, x, descending)
	return sorted
}

func rankOfElement(c *Call) value.Value {
	x := c.Args[0].Scalars
	own := columnRange(c, linalg.Matrix{Rows: 1, Columns: len(x), Scalars: x}, c.scalarAt(1), 1, "element").Scalars[0]
	return c.Return(c.Sum(linalg.Map(c.Graph, x, func(s ir.Scalar) ir.Scalar { return c.Less(s, own) })...))
}

// sampleQuantiles interpolates between the sorted values, as R's quantile does by default.
func sampleQuantiles(c *Call) value.Value {
	last := len(c.filledAt(0, "the first argument")) - 1
	sorted := sortedArgument(c, false)
	quantiles := linalg.Map(c.Graph, c.Args[1].Scalars, func(p ir.Scalar) ir.Scalar {
		c.Check(p, ir.Probability, "the probability")
		if !ir.Probability.Holds(c.Value(p)) {
			return ir.NaN
		}
		place := float64(c.Value(p) * float64(last))
		below := int(place)
		share := place - float64(below)
		if share == 0 {
			return sorted[below]
		}
		return c.Linear(0, []ir.Term{{Weight: 1 - share, Of: sorted[below]}, {Weight: share, Of: sorted[below+1]}})
	})
	return value.Value{Base: value.Real, Dims: c.Args[1].Dims, Scalars: quantiles}
}

// defineVectorMap defines a function from a vector to one of its length, and from arrays of them.
func defineVectorMap(name string, f func(g *ir.Graph, x []ir.Scalar) []ir.Scalar) {
	defineWhole(name, forTypes(vectorTypes, "(@) @; (array[] @) array[] @"), func(c *Call) value.Value {
		v := c.Args[0]
		columns := asColumns(v)
		v.Scalars = c.Make(len(v.Scalars))
		for j := 0; j < columns.Columns && columns.Rows > 0; j++ {
			copy(v.Scalars[j*columns.Rows:], f(c.Graph, columns.Column(j)))
		}
		return v
	})
}
