package builtin

import (
	"math"
	"slices"
	"testing"

	"github.com/manychain/manychain/models/stan/internal/autodiff"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func realArg(x float64) value.Value {
	return value.Value{Base: value.Real, Scalars: []ir.Scalar{ir.Const(x)}}
}

func intArg(n int) value.Value { return value.Value{Base: value.Int, Scalars: []ir.Scalar{ir.Int(n)}} }

func vectorArg(xs ...float64) value.Value { return value.NewVector(ir.Consts(xs)) }

func intsArg(ns ...int) value.Value {
	v := value.Value{Base: value.Int, Dims: []int{len(ns)}}
	for _, n := range ns {
		v.Scalars = append(v.Scalars, ir.Int(n))
	}
	return v
}

func typesOfArgs(args []value.Value) []value.Type {
	types := make([]value.Type, len(args))
	for i, arg := range args {
		types[i] = value.Type{Base: arg.Base, Arrays: arg.Arrays()}
	}
	return types
}

// addCall adds a call to a graph, as the evaluator would.
func addCall(g *ir.Graph, name string, args ...value.Value) value.Value {
	f, result := Resolve(name, typesOfArgs(args))
	if f == nil {
		g.Fail("no %s takes %v", name, typesOfArgs(args))
	}
	return f.Eval(&Call{Graph: g, Args: args, Result: result})
}

// rejection returns the fault that a call on constants raises, if any.
func rejection(name string, args ...value.Value) *ir.Fault {
	return ir.Catch(func() { addCall(ir.NewPlain(), name, args...) })
}

// evaluate returns the numbers of a call on constants.
func evaluate(t *testing.T, name string, args ...value.Value) []float64 {
	t.Helper()
	var result value.Value
	if fault := ir.Catch(func() { result = addCall(ir.NewPlain(), name, args...) }); fault != nil {
		t.Fatalf("%s: %v", name, fault)
	}
	return ir.Floats(result.Scalars)
}

// withInputs replaces the real numbers of the arguments, one after another.
func withInputs(args []value.Value, replace func(x float64) ir.Scalar) []value.Value {
	args = slices.Clone(args)
	for i := range args {
		if args[i].Base == value.Int {
			continue
		}
		args[i].Scalars = slices.Clone(args[i].Scalars)
		for k, s := range args[i].Scalars {
			args[i].Scalars[k] = replace(s.Float())
		}
	}
	return args
}

// weightedSum turns a result into one number, to which each element adds differently.
func weightedSum(g *ir.Graph, v value.Value) ir.Scalar {
	sum := ir.Zero
	for i, s := range v.Scalars {
		sum = g.Add(sum, g.Scale(1/float64(i+1), s))
	}
	return sum
}

func gradientOf(g *ir.Graph, of ir.Scalar) []float64 {
	gradient := make([]float64, len(g.Inputs))
	new(autodiff.Tape).Gradient(gradient, g, of, g.Inputs)
	return gradient
}

// checkGradient compares a call's derivative in each real number of its arguments with a central difference.
func checkGradient(t *testing.T, name string, args ...value.Value) {
	t.Helper()
	moved := func(which int, step float64) (*ir.Graph, ir.Scalar) {
		g := ir.NewPlain()
		inputs := withInputs(args, func(x float64) ir.Scalar {
			if len(g.Inputs) == which {
				x += step
			}
			return g.Input(x)
		})
		return g, weightedSum(g, addCall(g, name, inputs...))
	}
	valueAt := func(which int, step float64) float64 {
		g, sum := moved(which, step)
		return g.Value(sum)
	}
	fault := ir.Catch(func() {
		g, sum := moved(0, 0)
		for i, got := range gradientOf(g, sum) {
			step := 1e-6 * math.Abs(g.Value(g.Inputs[i]))
			if step == 0 {
				step = 1e-6
			}
			want := (valueAt(i, step) - valueAt(i, -step)) / (2 * step)
			rounding := 1e-13 * max(1, math.Abs(g.Value(sum))) / step
			if !(math.Abs(got-want) <= 1e-6*math.Abs(want)+rounding) {
				t.Errorf("%s: the derivative in number %d is %.10g, but a difference gives %.10g", name, i+1, got, want)
			}
		}
	})
	if fault != nil {
		t.Fatalf("%s: %v", name, fault)
	}
}
