package builtin

import (
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/transform"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineTransforms)

func defineTransforms() {
	defineElementTransform("lower_bound", 1, func(x []value.Value) transform.Transform {
		return transform.Transform{Kind: transform.Bounds, Lower: &x[0]}
	})
	defineElementTransform("upper_bound", 1, func(x []value.Value) transform.Transform {
		return transform.Transform{Kind: transform.Bounds, Upper: &x[0]}
	})
	defineElementTransform("lower_upper_bound", 2, func(x []value.Value) transform.Transform {
		return transform.Transform{Kind: transform.Bounds, Lower: &x[0], Upper: &x[1]}
	})
	defineElementTransform("offset_multiplier", 2, func(x []value.Value) transform.Transform {
		return transform.Transform{Kind: transform.Affine, Offset: &x[0], Multiplier: &x[1]}
	})

	defineGrowingTransform("ordered", transform.Ordered, value.Vector, 0)
	defineGrowingTransform("positive_ordered", transform.PositiveOrdered, value.Vector, 0)
	defineGrowingTransform("unit_vector", transform.UnitVector, value.Vector, 0)
	defineGrowingTransform("simplex", transform.Simplex, value.Vector, 1)
	defineGrowingTransform("sum_to_zero", transform.SumToZero, value.Vector, 1)
	defineGrowingTransform("sum_to_zero", transform.SumToZero, value.Matrix, 1, 1)
	defineGrowingTransform("stochastic_column", transform.ColumnStochastic, value.Matrix, 1, 0)
	defineGrowingTransform("stochastic_row", transform.RowStochastic, value.Matrix, 0, 1)

	defineSizedTransform("cholesky_factor_corr", 1)
	defineSizedTransform("cholesky_factor_cov", 2)
	defineSizedTransform("corr_matrix", 1)
	defineSizedTransform("cov_matrix", 1)
}

// defineConstraining defines a transform's _constrain and _jacobian forms. The function gives the
// transform, and the sizes of its result.
func defineConstraining(f Function, plan func(c *Call) (transform.Transform, []int)) {
	name := f.Name
	for _, suffix := range []string{"_constrain", "_jacobian"} {
		f.Name = name + suffix
		f.Apply = func(c *Call) value.Value {
			t, dims := plan(c)
			value.Size(c.Graph, dims)
			free := c.Args[0].Scalars
			c.matchSizes("the number of unconstrained values", len(free), "the number that the result needs", t.Size(c.Result.Base, dims))
			x, logJacobian := t.Constrain(c.Graph, free, c.Result.Base, dims)
			if suffix == "_jacobian" {
				c.AddJacobian(logJacobian)
			}
			return x
		}
		define(f)
	}
}

// defineFreeing defines a transform's _unconstrain form, as defineConstraining does the others.
func defineFreeing(f Function, plan func(c *Call) (transform.Transform, []int)) {
	f.Name += "_unconstrain"
	f.Apply = func(c *Call) value.Value {
		t, dims := plan(c)
		return value.Value{Base: c.Result.Base, Dims: dims, Scalars: t.Free(c.Graph, "the argument", c.Args[0])}
	}
	define(f)
}

// defineElementTransform defines a transform of each number, with bounds or the like as its settings.
func defineElementTransform(name string, settings int, build func(settings []value.Value) transform.Transform) {
	f := Function{Name: name, Signatures: "(T" + strings.Repeat(", real or T", settings) + ") T"}
	f.Match = func(args []value.Type) (value.Type, bool) {
		if len(args) != settings+1 || args[0].Base < value.Int || args[0].Base > value.Matrix {
			return value.Type{}, false
		}
		result := value.Type{Base: max(args[0].Base, value.Real), Arrays: args[0].Arrays}
		return result, !slices.ContainsFunc(args[1:], func(t value.Type) bool {
			return !t.IsScalar() && (max(t.Base, value.Real) != result.Base || t.Arrays > result.Arrays)
		})
	}
	plan := func(c *Call) (transform.Transform, []int) { return build(c.Args[1:]), c.Args[0].Dims }
	defineConstraining(f, plan)
	defineFreeing(f, plan)
}

// overArrays describes a function from one base and some ints to another base, over any array.
func overArrays(name string, from, to value.Base, ints int) Function {
	return Function{
		Name:       name,
		Signatures: forTypes("|array[...] ", "(@"+from.String()+strings.Repeat(", int", ints)+") @"+to.String()),
		Match: func(args []value.Type) (value.Type, bool) {
			if len(args) != ints+1 || args[0].Base != from {
				return value.Type{}, false
			}
			return value.Type{Base: to, Arrays: args[0].Arrays}, !slices.ContainsFunc(args[1:], func(t value.Type) bool { return !t.Is(value.Int) })
		},
	}
}

// defineGrowingTransform defines a transform whose result is larger than its argument by the growth.
func defineGrowingTransform(name string, kind transform.Kind, base value.Base, growth ...int) {
	plan := func(sign int) func(c *Call) (transform.Transform, []int) {
		return func(c *Call) (transform.Transform, []int) {
			dims := slices.Clone(c.Args[0].Dims)
			for i, more := range growth {
				size := &dims[len(dims)-len(growth)+i]
				*size = max(*size+sign*more, 0)
			}
			return transform.Transform{Kind: kind}, dims
		}
	}
	f := overArrays(name, base, base, 0)
	defineConstraining(f, plan(1))
	defineFreeing(f, plan(-1))
}

// defineSizedTransform defines a transform from a vector to a matrix whose sizes are arguments.
func defineSizedTransform(name string, sizes int) {
	t := transform.Transform{Kind: transform.KindOf(name)}
	defineConstraining(overArrays(name, value.Vector, value.Matrix, sizes), func(c *Call) (transform.Transform, []int) {
		v := c.Args[0]
		return t, slices.Concat(v.Dims[:v.Arrays()], []int{c.Int(1), c.Int(sizes)})
	})
	defineFreeing(overArrays(name, value.Matrix, value.Vector, 0), func(c *Call) (transform.Transform, []int) {
		v := c.Args[0]
		return t, slices.Concat(v.Dims[:v.Arrays()], []int{t.Size(value.Matrix, v.Dims[v.Arrays():])})
	})
}
