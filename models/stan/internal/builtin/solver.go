package builtin

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/solver"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// passedArguments are those that a solver hands on to the user's function. Their constants are built into
// the compiled function, and the other scalars become its parameters.
type passedArguments struct {
	args       []value.Value
	parameters []ir.Scalar
	numbers    map[ir.Scalar]int // of the parameters
}

func passOn(args []value.Value) *passedArguments {
	p := &passedArguments{numbers: map[ir.Scalar]int{}}
	// The copy outlasts the caller's variables, which a later statement may change.
	p.args = mapScalars(args, func(s ir.Scalar) ir.Scalar {
		if _, seen := p.numbers[s]; !seen && !s.IsConst() {
			p.numbers[s], p.parameters = len(p.parameters), append(p.parameters, s)
		}
		return s
	})
	return p
}

// mapScalars copies values, with each node passed through f.
func mapScalars(values []value.Value, f func(ir.Scalar) ir.Scalar) []value.Value {
	mapped := slices.Clone(values)
	for i := range mapped {
		v := &mapped[i]
		v.Dims, v.Scalars, v.Fields = slices.Clone(v.Dims), slices.Clone(v.Scalars), mapScalars(v.Fields, f)
		for j, s := range v.Scalars {
			if !s.IsConst() {
				v.Scalars[j] = f(s)
			}
		}
	}
	return mapped
}

// within returns the arguments as they are in another graph, which has these inputs for the parameters.
func (p *passedArguments) within(inputs []ir.Scalar) []value.Value {
	args := slices.Clone(p.args)
	for i, arg := range args {
		if len(arg.Fields) > 0 || !ir.AllConst(arg.Scalars) {
			args[i] = mapScalars(args[i:i+1], func(s ir.Scalar) ir.Scalar { return inputs[p.numbers[s]] })[0]
		}
	}
	return args
}

// userSystem describes how a solver calls the user's function.
type userSystem struct {
	passed *passedArguments
	// variables counts the solver's own inputs, which own turns into the function's first arguments.
	variables int
	own       func(in []ir.Scalar) []value.Value
	// results is how many numbers the function must return, and mustEqual says why.
	results   int
	mustEqual string
	// jacobian asks for the derivatives in the last of the variables, as many as there are results.
	jacobian bool
}

func (u userSystem) system(c *Call) solver.System {
	return solver.System{Parameters: len(u.passed.parameters), ValuesOnly: c.ValuesOnly}
}

// compile returns a maker of the function that gives the results, then their derivatives in the variables if those
// are wanted, and then those in so many parameters.
func (u userSystem) compile(c *Call, derivatives int) func() func(out, in []float64) error {
	host := c.Host
	newEvaluator := host.Compile(u.variables+len(u.passed.parameters), func(g *ir.Graph, in []ir.Scalar) []ir.Scalar {
		results := host.Invoke(g, append(u.own(in), u.passed.within(in[u.variables:])...)...).Scalars
		if len(results) != u.results {
			g.Fail("the function returns %d values, but %s has %d", len(results), u.mustEqual, u.results)
		}
		first := u.variables
		if u.jacobian {
			first -= u.results
		}
		inputs := in[first : u.variables+derivatives]
		out := slices.Clone(results)
		if len(inputs) == 0 {
			return out
		}
		var inParameters []ir.Scalar
		for _, result := range out[:u.results] {
			gradient := host.Gradient(g, result, inputs)
			out, inParameters = append(out, gradient[:u.variables-first]...), append(inParameters, gradient[u.variables-first:]...)
		}
		return append(out, inParameters...)
	})
	return func() func(out, in []float64) error { return newEvaluator() }
}

// varies reports whether a derivative in any of the scalars may be asked for.
func varies(c *Call, scalars ...ir.Scalar) bool { return !c.ValuesOnly && !ir.AllConst(scalars) }

// control returns a solver's tolerance or limit. Outside its domain the point is rejected, and a usable value is returned.
func control(c *Call, i int, domain ir.Domain, subject string) float64 {
	x := c.Value(c.Args[i].Scalars[0])
	c.Check(ir.Const(x), domain, subject)
	if !domain.Holds(x) {
		return 1
	}
	return x
}

// stepLimit is control for a count, which the older solvers take as a real.
func stepLimit(c *Call, i int, subject string) int {
	const most = 1<<31 - 1
	return int(min(control(c, i, ir.Domain{Low: 1, High: ir.Positive.High, Words: "at least 1"}, subject), most))
}

// checkMemory ends the run if a solver would hold more numbers than a value may.
func checkMemory(c *Call, numbers float64) {
	if numbers > value.MaxSize {
		c.Fail("the solver would hold about %.2g numbers, past the limit of %d; give it fewer unknowns, or pass it fewer parameters", numbers, value.MaxSize)
	}
}
