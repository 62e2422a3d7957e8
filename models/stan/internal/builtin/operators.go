package builtin

import (
	"math"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineArithmetic)
	_ = section(defineLogic)
)

// forContainers spells signatures for a vector, a row vector and a matrix in the place of C.
func forContainers(patterns string) string {
	signatures := make([]string, 0, 3)
	for _, container := range []string{"vector", "row_vector", "matrix"} {
		signatures = append(signatures, strings.ReplaceAll(patterns, "C", container))
	}
	return strings.Join(signatures, "; ")
}

func defineArithmetic() {
	const anyPair = "(C, C) C; (C, real) C; (real, C) C"
	operator := func(name, patterns string, ofInts, ofReals binaryFormula) {
		if ofInts != nil {
			scalarOnly(name, "(int, int) int", ofTwo(ofInts))
		}
		elementwise(Function{Name: name, Signatures: "(real, real) real; " + forContainers(patterns)}, ofTwo(ofReals))
	}
	operator("add", anyPair, onInts((*ir.Graph).Add), (*ir.Graph).Add)
	operator("subtract", anyPair, onInts((*ir.Graph).Sub), (*ir.Graph).Sub)
	operator("multiply", "(C, real) C; (real, C) C", onInts((*ir.Graph).Mul), (*ir.Graph).Mul)
	operator("divide", "(C, real) C; (real, C) C", intQuotient, realQuotient)
	operator("elt_multiply", anyPair, onInts((*ir.Graph).Mul), (*ir.Graph).Mul)
	operator("elt_divide", anyPair, intQuotient, realQuotient)
	scalarOnly("modulus", "(int, int) int", ofTwo(intRemainder))
	for _, name := range []string{"pow", "elt_pow"} {
		scalarOnly(name, "(real, int) real; (int, int) real", ofTwo(wholePower))
		binary(name, power)
	}

	keepingInts := func(name string, ofInt, ofReal unaryFormula) {
		const signatures = "(int) int; (array[] int) array[] int"
		elementwise(Function{Name: name, Signatures: signatures, Match: matchElementwise(value.Int, value.Int)}, ofOne(ofInt))
		unary(name, ofReal)
	}
	same := func(_ *ir.Graph, x ir.Scalar) ir.Scalar { return x }
	keepingInts("plus", same, same)
	keepingInts("minus", func(g *ir.Graph, n ir.Scalar) ir.Scalar { return checkedInt(g, g.Neg(n)) }, (*ir.Graph).Neg)
	keepingInts("abs", func(g *ir.Graph, n ir.Scalar) ir.Scalar { return checkedInt(g, g.Abs(n)) }, (*ir.Graph).Abs)
	fabs := vectorised("fabs", value.Real)
	fabs.Old = "abs"
	elementwise(fabs, ofOne((*ir.Graph).Abs))

	scalarOnly("min", "(int, int) int; (real, real) real", ofTwo((*ir.Graph).Min))
	scalarOnly("max", "(int, int) int; (real, real) real", ofTwo((*ir.Graph).Max))
	elementwise(Function{Name: "to_int", Signatures: "(real) int; (array[] real) array[] int", Match: matchToInt}, ofOne(toInt))
}

// realQuotient cuts a dividend of 0 off from its divisor's derivative, so that sqrt(d / rho) has a
// gradient where a distance d is 0.
func realQuotient(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
	if a == ir.Zero && !b.IsConst() {
		return g.Select(g.Less(ir.Zero, g.Abs(b)), ir.Zero, ir.NaN)
	}
	return g.Div(a, b)
}

var intRange = ir.Domain{Low: math.MinInt32, High: math.MaxInt32, Words: "from -2147483648 to 2147483647, as an int is; use reals for larger numbers"}

// checkedInt refuses a known int that has overflowed, where Stan's would wrap round, and turns −0 into 0.
func checkedInt(g *ir.Graph, n ir.Scalar) ir.Scalar {
	x, known := g.Known(n)
	if !known {
		return n
	}
	g.Check(n, intRange, "the result")
	if x == 0 {
		return ir.Zero
	}
	return ir.Const(x)
}

func onInts(f binaryFormula) binaryFormula {
	return func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return checkedInt(g, f(g, a, b)) }
}

// truncateToInt adds 0 since an int is never −0.
var truncateToInt = ir.Function{Name: "to_int", Value: func(x, _, _ float64) float64 { return math.Trunc(x) + 0 }}

func intQuotient(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
	g.RejectIf(g.Not(b), "an int is divided by 0")
	return checkedInt(g, g.Apply(&truncateToInt, g.Div(a, b)))
}

func intRemainder(g *ir.Graph, a, b ir.Scalar) ir.Scalar {
	return g.Sub(a, g.Mul(b, intQuotient(g, a, b)))
}

func toInt(g *ir.Graph, x ir.Scalar) ir.Scalar {
	n := g.Apply(&truncateToInt, x)
	g.Check(n, intRange, "the argument")
	return n
}

func matchToInt(args []value.Type) (value.Type, bool) {
	if len(args) != 1 || args[0].Base != value.Int && args[0].Base != value.Real {
		return value.Type{}, false
	}
	return value.Type{Base: value.Int, Arrays: args[0].Arrays}, true
}

func defineLogic() {
	comparison := func(name string, f binaryFormula) { scalarOnly(name, "(int, int) int; (real, real) int", ofTwo(f)) }
	comparison("logical_lt", (*ir.Graph).Less)
	comparison("logical_lte", (*ir.Graph).LessEqual)
	comparison("logical_gt", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.Less(b, a) })
	comparison("logical_gte", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.LessEqual(b, a) })
	comparison("logical_eq", (*ir.Graph).Equal)
	comparison("logical_neq", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.Not(g.Equal(a, b)) })
	comparison("logical_and", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.Select(a, g.Not(g.Not(b)), ir.Zero) })
	comparison("logical_or", func(g *ir.Graph, a, b ir.Scalar) ir.Scalar { return g.Select(a, ir.One, g.Not(g.Not(b))) })

	test := func(name string, f unaryFormula) { scalarOnly(name, "(int) int; (real) int", ofOne(f)) }
	test("logical_negation", (*ir.Graph).Not)
	test("int_step", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Less(ir.Zero, x) })
	test("is_nan", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Not(g.Equal(x, x)) })
	test("is_inf", func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Equal(g.Abs(x), positiveInfinity) })
	scalarOnly("step", "(real) real", ofOne(func(g *ir.Graph, x ir.Scalar) ir.Scalar { return g.Not(g.Less(x, ir.Zero)) }))

	choose := func(g *ir.Graph, x []ir.Scalar) ir.Scalar { return g.Select(x[0], x[1], x[2]) }
	signatures := "(int, int, int) int; (int, real, real) real; " + forContainers("(int, C, C) C")
	elementwise(Function{Name: "if_else", Signatures: signatures, Old: "the operator ?:"}, choose)
}
