package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineMapAndReduce)

// The chains already use every core, so these run in one piece, as part of the caller's graph.
func defineMapAndReduce() {
	for _, name := range []string{"reduce_sum", "reduce_sum_static"} {
		defineHigherOrder(name, higherOrder{
			params: "array[] T, int, ...", result: "real",
			callback: "(array[] T, int, int) real", from: []int{1}, takesDensity: true, apply: reduceSum,
		})
	}
	defineHigherOrder("map_rect", higherOrder{
		params: "vector, array[] vector, data array[,] real, data array[,] int", result: "vector",
		callback: "(vector, vector, array[] real, array[] int) vector", from: []int{1, 2, 3, 4}, apply: mapRect,
	})
}

func reduceSum(c *Call) value.Value {
	c.RejectIf(c.Less(c.Args[2].Scalars[0], ir.One), "the grain size must be at least 1")
	terms := c.Args[1]
	if terms.Dims[0] == 0 {
		return c.Return(ir.Zero)
	}
	args := []value.Value{terms, value.NewScalar(c.Graph, value.Int, ir.One), value.NewScalar(c.Graph, value.Int, ir.Int(terms.Dims[0]))}
	return c.Host.Invoke(c.Graph, append(args, c.Args[3:]...)...)
}

func mapRect(c *Call) value.Value {
	shared, own, reals, ints := c.Args[1], c.Args[2], c.Args[3], c.Args[4]
	shards := own.Dims[0]
	if reals.Dims[0] != shards || ints.Dims[0] != shards {
		c.Fail("there are parameters for %d shards, real data for %d and int data for %d; the three must be equal", shards, reals.Dims[0], ints.Dims[0])
	}
	var results []ir.Scalar
	for i := range shards {
		results = append(results, c.Host.Invoke(c.Graph, shared, own.Element(i), reals.Element(i), ints.Element(i)).Scalars...)
	}
	return value.NewVector(results)
}
