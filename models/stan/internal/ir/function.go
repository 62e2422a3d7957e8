package ir

import (
	"slices"

	"github.com/manychain/manychain/engine/random"
)

// Function is a function of up to three numbers that has no vector kernel.
type Function struct {
	Name string
	// Value must return, and soon, for any arguments: a compiled program also computes the branches
	// that it does not take, and goes on past a failed check.
	Value func(a, b, c float64) float64
	// Partial returns the derivative in the argument numbered i, from 0. It is asked only about
	// arguments that depend on the parameters. Nil means that the derivative is 0, or is never needed.
	Partial func(g *Graph, i int, args [3]Scalar, result Scalar) Scalar
}

// Apply returns a function's value.
func (g *Graph) Apply(f *Function, args ...Scalar) Scalar {
	n := Node{Op: OpApply}
	copy(n.Args[:], args)
	if !g.plain && !AllConst(args) {
		n.Index = indexOf(&g.Functions, f)
		return g.share(n)
	}
	value := f.Value(g.Value(n.Args[0]), g.Value(n.Args[1]), g.Value(n.Args[2]))
	if f.Partial == nil || AllConst(args) {
		return Const(value)
	}
	n.Index = indexOf(&g.Functions, f)
	return g.push(n, value)
}

// Variate is a random number with up to three parameters. Other draws are built from these.
type Variate struct {
	Name string
	// Draw must return, and soon, for any parameters, as [Function.Value] must.
	Draw func(stream *random.Stream, a, b, c float64) float64
	// Fill, if set, makes many draws at once of a variate without parameters.
	Fill func(stream *random.Stream, dst []float64)
}

// Draw returns a new random number.
func (g *Graph) Draw(v *Variate, parameters ...Scalar) Scalar {
	n := Node{Op: OpDraw}
	copy(n.Args[:], parameters)
	if g.Stream != nil {
		return Const(v.Draw(g.Stream, g.Value(n.Args[0]), g.Value(n.Args[1]), g.Value(n.Args[2])))
	}
	if g.plain {
		g.Fail("random numbers cannot be drawn here")
	}
	n.Index = indexOf(&g.Variates, v)
	return g.push(n, 0)
}

func indexOf[T comparable](list *[]T, item T) int32 {
	i := slices.Index(*list, item)
	if i < 0 {
		i, *list = len(*list), append(*list, item)
	}
	return int32(i)
}
