package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/solver"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineODEs)

func defineODEs() {
	for name, method := range map[string]solver.Method{"rk45": solver.DormandPrince, "ckrk": solver.CashKarp, "adams": solver.Adams, "bdf": solver.BDF} {
		const own = "vector, real, array[] real, "
		h := higherOrder{params: own + "...", result: "array[] vector", callback: "(real, vector) vector"}
		h.apply = func(c *Call) value.Value { return solveODE(c, method, c.Args[4:], 0) }
		defineHigherOrder("ode_"+name, h)
		h.params = own + "data real, data real, int, ..."
		h.apply = func(c *Call) value.Value { return solveODE(c, method, c.Args[7:], 4) }
		defineHigherOrder("ode_"+name+"_tol", h)
		if method != solver.CashKarp {
			defineOlderODE("integrate_ode_"+name, "ode_"+name, method)
		}
	}
	defineOlderODE("integrate_ode", "ode_rk45", solver.DormandPrince)
}

func defineOlderODE(name, current string, method solver.Method) {
	h := higherOrder{
		params: "array[] real, real, array[] real, array[] real, data array[] real, array[] int", result: "array[,] real",
		callback: "(real, array[] real, array[] real, array[] real, array[] int) array[] real", from: []int{0, 0, 4, 5, 6}, old: current,
		apply: func(c *Call) value.Value { return solveODE(c, method, c.Args[4:7], 0) },
	}
	defineHigherOrder(name, h)
	h.params += ", data real, data real, data real"
	h.apply = func(c *Call) value.Value { return solveODE(c, method, c.Args[4:7], 7) }
	defineHigherOrder(name, h)
}

// solveODE takes its tolerances and its limit on steps from the three arguments at controls, unless that is 0.
func solveODE(c *Call, method solver.Method, passed []value.Value, controls int) value.Value {
	initial, start, times := c.Args[1].Scalars, c.Args[2].Scalars, c.Args[3].Scalars
	n, base := len(initial), c.Result.Base
	if n == 0 || len(times) == 0 {
		c.Fail("there are %d states and %d times, but there must be at least one of each", n, len(times))
	}
	user := userSystem{
		passed: passOn(passed), variables: 1 + n, results: n, mustEqual: "the initial state",
		own: func(in []ir.Scalar) []value.Value {
			return []value.Value{{Base: value.Real, Scalars: in[:1]}, {Base: base, Dims: []int{n}, Scalars: in[1 : 1+n]}}
		},
	}
	ode := &solver.ODE{
		System: user.system(c), Method: method, States: n, Times: len(times),
		VaryingStart: varies(c, start...), VaryingTimes: varies(c, times...),
		RelativeTolerance: 1e-6, AbsoluteTolerance: 1e-6, MaxSteps: 1e6,
	}
	if method == solver.Adams || method == solver.BDF {
		ode.RelativeTolerance, ode.AbsoluteTolerance, ode.MaxSteps = 1e-10, 1e-10, 1e8
	}
	if controls != 0 {
		ode.RelativeTolerance = control(c, controls, ir.PositiveFinite, "the relative tolerance")
		ode.AbsoluteTolerance = control(c, controls+1, ir.PositiveFinite, "the absolute tolerance")
		ode.MaxSteps = stepLimit(c, controls+2, "the limit on steps")
	}
	for i, s := range initial {
		if varies(c, s) {
			ode.VaryingStates = append(ode.VaryingStates, i)
		}
	}
	user.jacobian = ode.NeedsJacobian()
	checkMemory(c, ode.Numbers())
	ode.New = user.compile(c, ode.Derivatives())
	states := c.Call(ode.Routine(), user.passed.parameters, initial, start, times)
	return value.Value{Base: base, Dims: []int{len(times), n}, Scalars: states}
}
