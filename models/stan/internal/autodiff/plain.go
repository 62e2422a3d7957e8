// Package autodiff differentiates graphs in reverse mode.
package autodiff

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Tape finds gradients in plain graphs. It keeps its memory from one to the next.
type Tape struct {
	adjoints, scratch []float64
}

// Gradient fills dst with the derivatives of a scalar in the inputs.
func (t *Tape) Gradient(dst []float64, g *ir.Graph, of ir.Scalar, inputs []ir.Scalar) {
	t.adjoints = slices.Grow(t.adjoints[:0], len(g.Nodes))[:len(g.Nodes)]
	clear(t.adjoints)
	t.add(of, 1)
	for id := len(t.adjoints) - 1; id >= 0; id-- {
		n, adjoint := &g.Nodes[id], t.adjoints[id]
		switch {
		case n.Op == ir.OpCall:
			t.reverseCall(g, &g.Calls[n.Index])
		case adjoint == 0 || n.Op == ir.OpResult:
		case n.Op == ir.OpLinear:
			for _, term := range g.Terms(n) {
				t.add(term.Of, adjoint*term.Weight)
			}
		default:
			t.reverseOperation(g, int32(id))
		}
	}
	for i, input := range inputs {
		dst[i] = t.adjoints[input.ID()]
	}
}

func (t *Tape) add(to ir.Scalar, amount float64) {
	if !to.IsConst() {
		t.adjoints[to.ID()] += float64(amount)
	}
}

// reverseOperation asks for the partial derivatives at constants, so that they add no nodes.
func (t *Tape) reverseOperation(g *ir.Graph, id int32) {
	n := &g.Nodes[id]
	var args [3]ir.Scalar
	for i, arg := range n.Args {
		args[i] = ir.Const(g.Value(arg))
	}
	result := ir.Const(g.Value(ir.OfNode(id)))
	for i, arg := range n.Args {
		if !arg.IsConst() {
			t.add(arg, t.adjoints[id]*g.Partial(n, i, args, result).Float())
		}
	}
}

func (t *Tape) reverseCall(g *ir.Graph, call *ir.Call) {
	inputs, outputs := len(call.In), call.Routine.Outputs
	outAdjoint := t.adjoints[call.Node+1:][:outputs]
	if !slices.ContainsFunc(outAdjoint, func(x float64) bool { return x != 0 }) {
		return
	}
	t.scratch = slices.Grow(t.scratch[:0], 2*inputs+outputs)[:2*inputs+outputs]
	in, inAdjoint, out := t.scratch[:inputs], t.scratch[inputs:2*inputs], t.scratch[2*inputs:]
	for i, s := range call.In {
		in[i] = g.Value(s)
	}
	for i := range out {
		out[i] = g.Value(ir.OfNode(call.Node + 1 + int32(i)))
	}
	call.Worker.Backward(inAdjoint, outAdjoint, in, out)
	for i, s := range call.In {
		t.add(s, inAdjoint[i])
	}
}
