package builtin

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// The shapes of a formula: of any number of scalars, of one, and of two.
type (
	formula       = func(g *ir.Graph, x []ir.Scalar) ir.Scalar
	unaryFormula  = func(g *ir.Graph, x ir.Scalar) ir.Scalar
	binaryFormula = func(g *ir.Graph, a, b ir.Scalar) ir.Scalar
)

func ofOne(f unaryFormula) formula {
	return func(g *ir.Graph, x []ir.Scalar) ir.Scalar { return f(g, x[0]) }
}

func ofTwo(f binaryFormula) formula {
	return func(g *ir.Graph, x []ir.Scalar) ir.Scalar { return f(g, x[0], x[1]) }
}

// elementwise defines a function that applies a formula to each element of its containers, which
// must have the same sizes. A scalar serves for every element.
func elementwise(f Function, each formula) {
	f.Scalar = each
	f.Apply = func(c *Call) value.Value { return mapElements(c, each) }
	define(f)
}

func mapElements(c *Call, each formula) value.Value {
	dims := commonDims(c)
	result := value.New(c.Graph, c.Result.Base, dims...)
	args := c.Args
	if c.Result.Base == value.Matrix {
		args = slices.Clone(args)
		for i, arg := range args {
			args[i] = inMatrixOrder(c.Graph, arg)
		}
	}
	x := c.Make(len(args))
	for i := range result.Scalars {
		for k := range args {
			x[k] = args[k].Broadcast(i)
		}
		result.Scalars[i] = each(c.Graph, x)
	}
	return result
}

// commonDims returns the sizes that the call's containers share.
func commonDims(c *Call) []int {
	var dims []int
	for _, arg := range c.Args {
		switch {
		case arg.IsScalar():
		case dims == nil:
			dims = arg.Dims
		case !slices.Equal(dims, arg.Dims):
			c.Fail("the arguments have the sizes %s and %s, which must be the same", spellDims(dims), spellDims(arg.Dims))
		}
	}
	return dims
}

func spellDims(dims []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(dims), "[]"), " ", " by ")
}

// inMatrixOrder lays out an array of ints as the matrices that it is paired with are.
func inMatrixOrder(g *ir.Graph, v value.Value) value.Value {
	if v.Base == value.Matrix || v.IsScalar() {
		return v
	}
	rows, columns := v.Dims[len(v.Dims)-2], v.Dims[len(v.Dims)-1]
	result := value.New(g, value.Matrix, v.Dims...)
	for i, s := range v.Scalars {
		within := i % (rows * columns)
		result.Scalars[i-within+within%columns*rows+within/columns] = s
	}
	return result
}

// matchElementwise types a function whose parameters are ints or reals, or containers of them. An
// array of ints in an int's place may be paired with any container of as many dimensions.
func matchElementwise(result value.Base, parameters ...value.Base) func([]value.Type) (value.Type, bool) {
	return func(args []value.Type) (value.Type, bool) {
		if len(args) != len(parameters) {
			return value.Type{}, false
		}
		shape, depth := value.Type{Base: result}, 0
		for i, arg := range args {
			if arg.Base < value.Int || arg.Base > value.Matrix || parameters[i] == value.Int && arg.Base != value.Int {
				return shape, false
			}
			if arg.IsScalar() {
				continue
			}
			own := value.Type{Base: result, Arrays: arg.Arrays}
			if arg.Base.Rank() > 0 {
				own.Base = arg.Base
			}
			pairsFreely := slices.Contains(parameters, value.Int)
			if depth > 0 && !shape.Equal(own) && (!pairsFreely || depth != arg.Arrays+arg.Base.Rank()) {
				return shape, false
			}
			if depth == 0 || own.Base > shape.Base {
				shape, depth = own, arg.Arrays+arg.Base.Rank()
			}
		}
		return shape, true
	}
}

// vectorised describes a real function that also takes containers in place of its parameters.
func vectorised(name string, parameters ...value.Base) Function {
	names, containers := make([]string, len(parameters)), make([]string, len(parameters))
	for i, base := range parameters {
		names[i], containers[i] = base.String(), "T"
		if base == value.Int {
			containers[i] = "ints"
		}
	}
	signatures := "(" + strings.Join(names, ", ") + ") real; (" + strings.Join(containers, ", ") + ") R"
	if slices.Equal(names, []string{"real", "real"}) {
		signatures += "; (T, real) R; (real, T) R"
	}
	return Function{Name: name, Signatures: signatures, Match: matchElementwise(value.Real, parameters...)}
}

func unary(name string, f unaryFormula) { elementwise(vectorised(name, value.Real), ofOne(f)) }

func binary(name string, f binaryFormula) {
	elementwise(vectorised(name, value.Real, value.Real), ofTwo(f))
}

// binaryOfInt defines a function whose first argument is an int.
func binaryOfInt(name string, f binaryFormula) {
	elementwise(vectorised(name, value.Int, value.Real), ofTwo(f))
}

// scalarOnly defines a function that takes no containers.
func scalarOnly(name, signatures string, f formula) {
	define(Function{Name: name, Signatures: signatures, Scalar: f})
}

// oldName defines a dropped name as a function that is already defined.
func oldName(old, current string) {
	for _, f := range registry[current] {
		renamed := *f
		renamed.Name, renamed.Old = old, current
		define(renamed)
	}
}

// within restricts a function's argument to a domain. As in Stan, a NaN passes through.
func within(domain ir.Domain, f unaryFormula) unaryFormula {
	return func(g *ir.Graph, x ir.Scalar) ir.Scalar {
		checkUnlessNaN(g, x, domain, "the argument")
		return f(g, x)
	}
}

func checkUnlessNaN(g *ir.Graph, x ir.Scalar, domain ir.Domain, subject string) {
	if x != ir.NaN {
		g.Check(x, domain, subject)
	}
}
