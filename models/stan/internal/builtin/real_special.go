package builtin

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/special"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineBessel)
	_ = section(defineLambert)
	_ = section(defineHypergeometric)
)

func defineBessel() {
	// Each function's derivative is a weighted sum of those of the next orders down and up.
	bessel := func(name string, domain ir.Domain, f func(order, x float64) float64, down, up float64) {
		var apply binaryFormula
		apply = withSlopes(name, f, func(g *ir.Graph, i int, order, x, _ ir.Scalar) ir.Scalar {
			if i == 0 {
				return ir.Zero
			}
			return g.Add(g.Scale(down, apply(g, g.Shift(-1, order), x)), g.Scale(up, apply(g, g.Shift(1, order), x)))
		})
		orders := ir.Domain{Low: 1 - special.MaxBesselOrder, High: special.MaxBesselOrder - 1, Words: fmt.Sprintf("below %d in size", special.MaxBesselOrder)}
		binaryOfInt(name, func(g *ir.Graph, order, x ir.Scalar) ir.Scalar {
			g.Check(order, orders, "the order")
			g.Check(x, domain, "the argument")
			return apply(g, order, x)
		})
	}
	bessel("bessel_first_kind", ir.NotNaN, special.BesselJ, 0.5, -0.5)
	bessel("bessel_second_kind", ir.Positive, special.BesselY, 0.5, -0.5)
	bessel("modified_bessel_first_kind", ir.NotNaN, special.BesselI, 0.5, 0.5)
	bessel("modified_bessel_second_kind", ir.Positive, special.BesselK, -0.5, -0.5)

	logBesselI := ofDuals("log_bessel_i", func(order, x, _ special.Dual) special.Dual { return special.LogBesselI(order, x) }, [3]slopeFormula{})
	binary("log_modified_bessel_first_kind", func(g *ir.Graph, order, x ir.Scalar) ir.Scalar {
		g.Check(order, ir.Domain{Low: -1, High: math.MaxFloat64, Words: "finite, and -1 or more"}, "the order")
		g.Check(x, ir.NonNegative, "the argument")
		return g.Apply(logBesselI, order, x)
	})
}

func defineLambert() {
	slope := func(g *ir.Graph, _, w ir.Scalar) ir.Scalar { return g.Div(g.Exp(g.Neg(w)), g.Shift(1, w)) }
	principal := ir.Domain{Low: special.LambertBranchPoint, High: math.Inf(1), Words: "-1/e or more"}
	lower := ir.Domain{Low: special.LambertBranchPoint, High: 0, Words: "from -1/e to 0"}
	unary("lambert_w0", within(principal, withSlope("lambert_w0", special.LambertW0, slope)))
	unary("lambert_wm1", within(lower, withSlope("lambert_wm1", special.LambertWm1, slope)))
}

func defineHypergeometric() {
	scalarOnly("hypergeometric_1F0", "(real, real) real", ofTwo(func(g *ir.Graph, a, z ir.Scalar) ir.Scalar {
		g.Check(z, ir.Domain{Low: -belowOne, High: belowOne, Words: "above -1 and below 1"}, "the argument")
		return g.Exp(g.Neg(g.Mul(a, g.Log1m(z))))
	}))
	scalarOnly("hypergeometric_2F1", "(real, real, real, real) real", func(g *ir.Graph, x []ir.Scalar) ir.Scalar {
		return hypergeometricFunction(g, 2, x)
	})
	ofContainers := func(c *Call) value.Value {
		args := slices.Concat(c.Args[0].Scalars, c.Args[1].Scalars, c.Args[2].Scalars)
		return c.Return(hypergeometricFunction(c.Graph, len(c.Args[0].Scalars), args))
	}
	const signatures = "(reals, reals, real) real"
	define(Function{Name: "hypergeometric_pFq", Signatures: signatures, Apply: ofContainers})
	define(Function{Name: "hypergeometric_3F2", Signatures: signatures, Apply: func(c *Call) value.Value {
		above, below := len(c.Args[0].Scalars), len(c.Args[1].Scalars)
		if above != 3 || below != 2 {
			c.Fail("the arguments have the sizes %d and %d, but must have 3 and 2", above, below)
		}
		return ofContainers(c)
	}})
}

// hypergeometricFunction takes p parameters of the numerator, those of the denominator, and the argument.
func hypergeometricFunction(g *ir.Graph, p int, args []ir.Scalar) ir.Scalar {
	const reason = "the series does not converge for these arguments, or cannot be summed accurately"
	series := func(x []special.Dual) special.Dual { return special.Hypergeometric(x[:p], x[p:len(x)-1], x[len(x)-1]) }
	return callDuals(g, fmt.Sprint("hypergeometric ", p, len(args)), reason, series, args...)
}
