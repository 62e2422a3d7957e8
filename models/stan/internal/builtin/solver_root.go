package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/solver"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineAlgebraicSolvers)

func defineAlgebraicSolvers() {
	defineAlgebraicSolver("solve_newton", "algebra_solver_newton", solver.Root{StepTolerance: 1e-3})
	defineAlgebraicSolver("solve_powell", "algebra_solver", solver.Root{StepTolerance: 1e-10, Dogleg: true})
}

func defineAlgebraicSolver(name, older string, root solver.Root) {
	root.FunctionTolerance, root.MaxSteps = 1e-6, 200
	h := higherOrder{params: "vector, ...", result: "vector", callback: "(vector) vector"}
	h.apply = func(c *Call) value.Value { return findRoot(c, root, c.Args[2:], 0) }
	defineHigherOrder(name, h)
	h.params = "vector, data real, data real, int, ..."
	h.apply = func(c *Call) value.Value { return findRoot(c, root, c.Args[5:], 2) }
	defineHigherOrder(name+"_tol", h)

	h = higherOrder{
		params: "vector, vector, data array[] real, array[] int", result: "vector",
		callback: "(vector, vector, array[] real, array[] int) vector", from: []int{0, 2, 3, 4}, old: name,
		apply: func(c *Call) value.Value { return findRoot(c, root, c.Args[2:5], 0) },
	}
	defineHigherOrder(older, h)
	h.params += ", data real, data real, data real"
	h.apply = func(c *Call) value.Value { return findRoot(c, root, c.Args[2:5], 5) }
	defineHigherOrder(older, h)
}

// findRoot takes its tolerances and its limit on steps from the three arguments at controls, unless that is 0.
func findRoot(c *Call, root solver.Root, passed []value.Value, controls int) value.Value {
	guess := c.Args[1].Scalars
	n := len(guess)
	if n == 0 {
		return c.Args[1]
	}
	if controls != 0 {
		root.StepTolerance = control(c, controls, ir.NonNegative, "the tolerance for steps")
		root.FunctionTolerance = control(c, controls+1, ir.NonNegative, "the function tolerance")
		root.MaxSteps = stepLimit(c, controls+2, "the limit on steps")
	}
	user := userSystem{
		passed: passOn(passed), variables: n, results: n, mustEqual: "the guess", jacobian: true,
		own: func(in []ir.Scalar) []value.Value { return []value.Value{value.NewVector(in[:n])} },
	}
	root.System, root.Unknowns = user.system(c), n
	checkMemory(c, 3*float64(n)*float64(n+root.Derivatives()))
	root.New = user.compile(c, root.Derivatives())
	return value.NewVector(c.Call(root.Routine(), user.passed.parameters, guess))
}
