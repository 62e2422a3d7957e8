package optimize

import (
	"slices"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// isLinear reports whether a node is a weighted sum of its operands.
func isLinear(g *ir.Graph, id int32) bool {
	switch n := &g.Nodes[id]; n.Op {
	case ir.OpAdd, ir.OpSub, ir.OpLinear:
		return true
	case ir.OpMul:
		return isFinite(n.Args[1])
	case ir.OpDiv:
		return isFinite(n.Args[1]) && isFinite(ir.Const(1/n.Args[1].Float()))
	case ir.OpResult:
		return callOf(g, n).Matrix != nil && callOf(g, n).Reverses == ir.Zero
	}
	return false
}

func isFinite(s ir.Scalar) bool { return s.IsConst() && finite.Is(s.Float()) }

func callOf(g *ir.Graph, result *ir.Node) *ir.Call {
	return &g.Calls[g.Nodes[result.Args[0].ID()].Index]
}

// linearParts appends the terms of a linear node. They may be terms of constants.
func linearParts(dst []ir.Term, g *ir.Graph, id int32) []ir.Term {
	n := &g.Nodes[id]
	a, b := n.Args[0], n.Args[1]
	switch n.Op {
	case ir.OpAdd:
		return append(dst, ir.Term{Weight: 1, Of: a}, ir.Term{Weight: 1, Of: b})
	case ir.OpSub:
		return append(dst, ir.Term{Weight: 1, Of: a}, ir.Term{Weight: -1, Of: b})
	case ir.OpMul:
		return append(dst, ir.Term{Weight: b.Float(), Of: a})
	case ir.OpDiv:
		return append(dst, ir.Term{Weight: 1 / b.Float(), Of: a})
	case ir.OpLinear:
		return append(append(dst, g.Terms(n)...), ir.Term{Weight: 1, Of: a})
	}
	call := callOf(g, n)
	for j, x := range call.In {
		if weight := call.Matrix.Values[j*call.Matrix.Rows+int(n.Index)]; weight != 0 {
			dst = append(dst, ir.Term{Weight: weight, Of: x})
		}
	}
	return dst
}

// expander writes linear nodes out as a constant plus terms, each of a different node.
type expander struct {
	g       *ir.Graph
	pending []ir.Term
	place   []int32 // of each node among the terms, plus 1
}

func newExpander(g *ir.Graph) *expander {
	return &expander{g: g, place: hugepage.Slice[int32](len(g.Nodes))}
}

// expand appends the terms of root, looking through the linear nodes that open allows.
func (e *expander) expand(dst []ir.Term, root int32, open func(id int32) bool) (constant float64, terms []ir.Term) {
	start := len(dst)
	e.pending = append(e.pending[:0], ir.Term{Weight: 1, Of: ir.OfNode(root)})
	for len(e.pending) > 0 {
		last := len(e.pending) - 1
		term := e.pending[last]
		e.pending = e.pending[:last]
		switch id := term.Of.ID(); {
		case term.Of.IsConst():
			constant += float64(term.Weight * term.Of.Float())
		case e.place[id] > 0:
			dst[e.place[id]-1].Weight += term.Weight
		case isLinear(e.g, id) && (id == root || open(id)):
			e.pending = linearParts(e.pending, e.g, id)
			parts := e.pending[last:]
			slices.Reverse(parts)
			for i := range parts {
				parts[i].Weight *= term.Weight
			}
		default:
			dst = hugepage.Append(dst, term)
			e.place[id] = int32(len(dst))
		}
	}
	for _, term := range dst[start:] {
		e.place[term.Of.ID()] = 0
	}
	return constant, dst
}
