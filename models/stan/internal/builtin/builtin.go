// Package builtin is Stan's function library. A function is written once, as the operations that it
// adds to a graph: its derivative follows from theirs, what depends only on data is computed once,
// and a loop over observations is turned into vector operations later.
//
// Operators are functions too, under the names that the Functions Reference gives them.
package builtin

import (
	"maps"
	"slices"
	"sync"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Function is one implementation of a name. A name may have several, which are tried in order.
type Function struct {
	Name string
	// Signatures are parted by semicolons: "(vector, real) vector; (array[] T, int) T". See [Resolve].
	Signatures string
	// Match, if set, gives the result's type in place of Signatures, which are then only shown to users.
	Match func(args []value.Type) (value.Type, bool)
	// Scalar, if set, serves the calls whose arguments and result are all scalars. It must not keep x.
	Scalar func(g *ir.Graph, x []ir.Scalar) ir.Scalar
	// Apply serves the other calls. It must not write to its arguments, but may return them or their parts.
	Apply func(c *Call) value.Value
	// Old marks a name that the language has dropped, and says what to write now.
	Old string
}

// Call is a function's arguments, and the graph to which it adds. A fault that the function raises
// gets its name and the line from the evaluator.
type Call struct {
	*ir.Graph
	// Args has a placeholder for an argument that names a function.
	Args   []value.Value
	Result value.Type
	// Host is set for a function that takes a function.
	Host Host
	// AddJacobian, which is set for a function whose name ends in _jacobian, takes a log Jacobian.
	AddJacobian func(ir.Scalar)
}

// Int returns an integer argument that the shape of the computation depends on.
func (c *Call) Int(i int) int { return int(c.Value(c.Args[i].Scalars[0])) }

// Return wraps a scalar result.
func (c *Call) Return(s ir.Scalar) value.Value { return value.NewScalar(c.Graph, c.Result.Base, s) }

// Host is what the compiler does for a function that takes one of the user's functions.
type Host interface {
	// Invoke adds the user's function of the arguments to any graph.
	Invoke(g *ir.Graph, args ...value.Value) value.Value
	// Gradient returns the derivatives of a scalar in some of its graph's inputs.
	Gradient(g *ir.Graph, of ir.Scalar, inputs []ir.Scalar) []ir.Scalar
	// Compile turns a computation into a maker of evaluators, one for each worker. The body gets a
	// graph of its own, so it may use only its inputs and constants. It may be run more than once.
	Compile(inputs int, body func(g *ir.Graph, in []ir.Scalar) []ir.Scalar) func() Evaluator
}

// Evaluator fills out with a compiled body's results at in. Its error is for a worker to return.
type Evaluator func(out, in []float64) error

var (
	definitions []func()
	registry    = map[string][]*Function{}
	// The registry is filled when it is first needed, so that other commands start no later for it.
	fill = sync.OnceFunc(func() {
		for _, define := range definitions {
			define()
		}
	})
)

// section notes a function that defines a part of the library. Each file calls it once:
//
//	var _ = section(defineTrigonometry)
func section(define func()) bool {
	definitions = append(definitions, define)
	return true
}

func define(f Function) { registry[f.Name] = append(registry[f.Name], &f) }

// Lookup returns a name's implementations, or none.
func Lookup(name string) []*Function {
	fill()
	return registry[name]
}

// Names lists the functions in alphabetical order.
func Names() []string {
	fill()
	return slices.Sorted(maps.Keys(registry))
}

// Eval calls the function, by its quicker way if the call suits that.
func (f *Function) Eval(c *Call) value.Value {
	if f.Scalar == nil || !c.Result.IsScalar() || slices.ContainsFunc(c.Args, func(v value.Value) bool { return !v.IsScalar() }) {
		return f.Apply(c)
	}
	x := c.Make(len(c.Args))
	for i, arg := range c.Args {
		x[i] = arg.Scalars[0]
	}
	return c.Return(f.Scalar(c.Graph, x))
}
