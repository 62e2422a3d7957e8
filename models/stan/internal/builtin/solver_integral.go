package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/solver"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineIntegrators)

func defineIntegrators() {
	// The default relative tolerance is the square root of the machine's precision.
	defaults := solver.Integral{RelativeTolerance: 0x1p-26, MaxLevels: 15}
	for name, kronrod := range map[string]bool{"integrate_1d_double_exponential": false, "integrate_1d_gauss_kronrod": true} {
		integral := defaults
		integral.Kronrod = kronrod
		h := higherOrder{params: "real, real, ...", result: "real", callback: "(real, real) real"}
		h.apply = func(c *Call) value.Value { return integrate(c, integral, c.Args[3:]) }
		defineHigherOrder(name, h)
		h.params = "real, real, data real, data real, int, ..."
		h.apply = func(c *Call) value.Value { return integrate(c, withControls(c, integral), c.Args[6:]) }
		defineHigherOrder(name+"_tol", h)
	}
	h := higherOrder{
		params: "real, real, array[] real, data array[] real, array[] int", result: "real", old: "integrate_1d_double_exponential",
		callback: "(real, real, array[] real, array[] real, array[] int) real", from: []int{0, 0, 3, 4, 5},
		apply: func(c *Call) value.Value { return integrate(c, defaults, c.Args[3:6]) },
	}
	defineHigherOrder("integrate_1d", h)
	h.params += ", data real"
	h.apply = func(c *Call) value.Value {
		integral := defaults
		integral.RelativeTolerance = control(c, 6, ir.NonNegative, "the relative tolerance")
		return integrate(c, integral, c.Args[3:6])
	}
	defineHigherOrder("integrate_1d", h)
}

func withControls(c *Call, integral solver.Integral) solver.Integral {
	// After this many halvings the nodes are as close as reals can be.
	const mostLevels = 50
	integral.RelativeTolerance = control(c, 3, ir.NonNegative, "the relative tolerance")
	integral.AbsoluteTolerance = control(c, 4, ir.NonNegative, "the absolute tolerance")
	integral.MaxLevels = int(min(control(c, 5, ir.NonNegative, "the limit on refinements"), mostLevels))
	return integral
}

func integrate(c *Call, integral solver.Integral, passed []value.Value) value.Value {
	lower, upper := c.Args[1].Scalars, c.Args[2].Scalars
	user := userSystem{
		passed: passOn(passed), variables: 2, results: 1,
		own: func(in []ir.Scalar) []value.Value {
			return []value.Value{{Base: value.Real, Scalars: in[:1]}, {Base: value.Real, Scalars: in[1:2]}}
		},
	}
	integral.System, integral.VaryingLimits = user.system(c), [2]bool{varies(c, lower...), varies(c, upper...)}
	integral.New = user.compile(c, integral.Derivatives())
	return c.Return(c.Call(integral.Routine(), user.passed.parameters, lower, upper)[0])
}
