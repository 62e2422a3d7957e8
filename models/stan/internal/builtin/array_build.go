package builtin

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineBuilders)

func defineBuilders() {
	for suffix, result := range map[string]string{"_vector": "vector", "_row_vector": "row_vector", "_array": "array[] real", "_int_array": "array[] int"} {
		defineWhole("zeros"+suffix, "(int) "+result, func(c *Call) value.Value { return c.returnList(c.Make(c.sizeAt(0))) })
		defineWhole("ones"+suffix, "(int) "+result, func(c *Call) value.Value { return c.returnList(copiesOf(c, ir.One, c.sizeAt(0))) })
		defineWhole("one_hot"+suffix, "(int, int) "+result, oneHot)
		if suffix != "_int_array" {
			defineWhole("linspaced"+suffix, "(int, real, real) "+result, evenlySpaced)
		}
	}
	defineWhole("linspaced_int_array", "(int, int, int) array[] int", evenlySpacedInts)
	defineWhole("uniform_simplex", "(int) vector", func(c *Call) value.Value {
		c.Check(c.scalarAt(0), ir.Positive, "the size")
		return c.returnList(copiesOf(c, c.Inv(c.scalarAt(0)), c.sizeAt(0)))
	})
	defineWhole("identity_matrix", "(int) matrix", func(c *Call) value.Value { return linalg.Identity(c.Graph, c.Int(0)).Value() })

	for _, result := range []string{"vector", "row_vector"} {
		defineWhole("rep_"+result, "(real, int) "+result, func(c *Call) value.Value { return c.returnList(copiesOf(c, c.scalarAt(0), c.sizeAt(1))) })
	}
	defineWhole("rep_matrix", "(real, int, int) matrix; (vector, int) matrix; (row_vector, int) matrix", repeatedMatrix)
	defineWhole("rep_array", "(T, int) array[] T; (T, int, int) array[,] T; (T, int, int, int) array[,,] T", func(c *Call) value.Value {
		sizes := make([]int, len(c.Args)-1)
		for i := range sizes {
			sizes[i] = c.Int(i + 1)
		}
		return repeatedArray(c.Graph, c.Args[0], sizes)
	})
}

func copiesOf(c *Call, s ir.Scalar, count int) []ir.Scalar {
	return linalg.Each(c.Graph, count, func(int) ir.Scalar { return s })
}

func oneHot(c *Call) value.Value {
	n, k := c.sizeAt(0), c.scalarAt(1)
	checkCategory(c.Graph, k, n, "the place of the 1")
	return c.returnList(linalg.Each(c.Graph, n, func(i int) ir.Scalar { return c.Equal(k, ir.Int(i+1)) }))
}

func checkSpan(c *Call) {
	c.Check(c.scalarAt(1), ir.Finite, "the lower end")
	c.Check(c.Sub(c.scalarAt(2), c.scalarAt(1)), ir.NonNegativeFinite, "the upper end less the lower")
}

func evenlySpaced(c *Call) value.Value {
	checkSpan(c)
	n, low, high := c.sizeAt(0), c.scalarAt(1), c.scalarAt(2)
	step := c.Div(c.Sub(high, low), ir.Int(n-1))
	return c.returnList(linalg.Each(c.Graph, n, func(i int) ir.Scalar {
		if i == n-1 {
			return high
		}
		return c.Add(low, c.Scale(float64(i), step))
	}))
}

// evenlySpacedInts takes equal whole steps, or repeats each value equally often, and so may stop
// short of the upper end.
func evenlySpacedInts(c *Call) value.Value {
	checkSpan(c)
	n, low := c.sizeAt(0), c.Int(1)
	span := max(c.Int(2)-low, 0)
	return c.returnList(linalg.Each(c.Graph, n, func(i int) ir.Scalar {
		switch {
		case n == 1:
			return ir.Int(low + span)
		case span+1 < n:
			return ir.Int(low + i/((n+span)/(span+1)))
		}
		return ir.Int(low + i*(span/(n-1)))
	}))
}

func repeatedMatrix(c *Call) value.Value {
	x := c.Args[0].Scalars
	switch c.Args[0].Base {
	case value.Vector:
		return linalg.Build(c.Graph, len(x), c.Int(1), func(i, _ int) ir.Scalar { return x[i] }).Value()
	case value.RowVector:
		return linalg.Build(c.Graph, c.Int(1), len(x), func(_, j int) ir.Scalar { return x[j] }).Value()
	}
	return linalg.Build(c.Graph, c.Int(1), c.Int(2), func(_, _ int) ir.Scalar { return x[0] }).Value()
}

func repeatedArray(g *ir.Graph, element value.Value, sizes []int) value.Value {
	array := value.Value{Base: element.Base, Dims: slices.Concat(sizes, element.Dims)}
	size := value.Size(g, array.Dims)
	if element.Base != value.Tuple {
		array.Scalars = linalg.Each(g, size, func(i int) ir.Scalar { return element.Scalars[i%len(element.Scalars)] })
	}
	for _, field := range element.Fields {
		array.Fields = append(array.Fields, repeatedArray(g, field, sizes))
	}
	return array
}
