package autodiff

import (
	"slices"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/optimize"
)

// Gradient returns the derivatives of a scalar in some of its graph's inputs. To a symbolic graph it
// adds the nodes that compute them, which are then vectorised like any others: in a recursion, only
// the adjoints wait for one another, and the partial derivatives are found for all steps at once.
func Gradient(g *ir.Graph, of ir.Scalar, inputs []ir.Scalar) []ir.Scalar {
	if g.IsPlain() {
		gradient := make([]float64, len(inputs))
		new(Tape).Gradient(gradient, g, of, inputs)
		return ir.Consts(gradient)
	}
	r := reverser{g: g, summer: optimize.NewSummer(g), last: make([]int32, len(g.Nodes)), parts: hugepage.Slice[part](2*len(g.Nodes) + 1)[:1]}
	r.add(of, part{Term: ir.Term{Weight: 1, Of: ir.One}})
	for id := int32(len(r.last)) - 1; id >= 0; id-- {
		switch n := g.Nodes[id]; {
		case n.Op == ir.OpCall:
			r.reverseCall(id)
		case r.last[id] != 0 && n.Op != ir.OpInput && n.Op != ir.OpResult:
			r.reverse(id, &n)
		}
	}
	return r.adjoints(inputs)
}

// part is one contribution to a node's adjoint. Its weight is kept apart for as long as possible,
// because in the end it joins the constants of a linear node, and costs nothing.
type part struct {
	ir.Term
	previous int32
	// gated parts are 0 wherever a branch is not taken, and must stay 0 when multiplied by NaN.
	gated bool
}

type reverser struct {
	g      *ir.Graph
	summer *optimize.Summer
	last   []int32 // each node's latest part
	parts  []part
	terms  []ir.Term
}

func (r *reverser) add(to ir.Scalar, p part) {
	if to.IsConst() || p.Of == ir.Zero {
		return
	}
	if p.Of.IsConst() {
		p.Weight, p.Of = p.Weight*p.Of.Float(), ir.One
	}
	p.previous = r.last[to.ID()]
	if last := &r.parts[p.previous]; last.Of == p.Of {
		last.Weight += p.Weight
		last.gated = last.gated && p.gated
		return
	}
	r.last[to.ID()] = int32(len(r.parts))
	r.parts = hugepage.Append(r.parts, p)
}

// site returns the site for a node's reverse, which tells it from other kinds of node at its own site.
func (r *reverser) site(n *ir.Node, step int) uint16 {
	kind := step<<8 | int(n.Op)
	if n.Op != ir.OpLinear {
		for _, arg := range n.Args {
			kind <<= 8
			if !arg.IsConst() {
				kind |= 1 + int(r.g.Nodes[arg.ID()].Op)
			}
		}
	}
	return ir.MixSite(n.Site, kind)
}

// adjoint sums a node's parts.
func (r *reverser) adjoint(id int32) part {
	first := r.parts[r.last[id]]
	if first.previous == 0 {
		return first
	}
	gated := true
	r.terms = r.terms[:0]
	for i := r.last[id]; i != 0; i = r.parts[i].previous {
		r.terms, gated = append(r.terms, r.parts[i].Term), gated && r.parts[i].gated
	}
	r.g.Site = r.site(&r.g.Nodes[id], 0)
	return part{Term: ir.Term{Weight: 1, Of: r.summer.Linear(0, r.terms)}, gated: gated}
}

func (r *reverser) adjoints(nodes []ir.Scalar) []ir.Scalar {
	adjoints := make([]ir.Scalar, len(nodes))
	for i, node := range nodes {
		adjoint := r.adjoint(node.ID())
		r.g.Site = r.site(&r.g.Nodes[node.ID()], 0)
		adjoints[i] = r.g.Linear(0, append(r.terms[:0], adjoint.Term))
	}
	return adjoints
}

func (r *reverser) reverse(id int32, n *ir.Node) {
	g, adjoint := r.g, r.adjoint(id)
	if n.Op == ir.OpLinear {
		for _, term := range g.Terms(n) {
			scaled := adjoint
			scaled.Weight *= term.Weight
			r.add(term.Of, scaled)
		}
		return
	}
	for i, arg := range n.Args {
		if arg.IsConst() {
			continue
		}
		// The two halves of a square are one node.
		g.Site = r.site(n, 1+slices.Index(n.Args[:], arg))
		r.add(arg, r.chain(adjoint, n, i, ir.OfNode(id)))
	}
}

// chain returns an adjoint times the node's derivative in one operand.
func (r *reverser) chain(adjoint part, n *ir.Node, i int, result ir.Scalar) part {
	g := r.g
	if n.Op == ir.OpSelect {
		sides := [3]ir.Scalar{}
		sides[i] = adjoint.Of
		adjoint.Of, adjoint.gated = g.Select(n.Args[0], sides[1], sides[2]), true
		return adjoint
	}
	partial := g.Partial(n, i, n.Args, result)
	// A sign or a constant factor that the rule has just put on joins the weight.
	if !partial.IsConst() {
		if scaled := &g.Nodes[partial.ID()]; scaled.Op == ir.OpMul && scaled.Args[1].IsConst() {
			adjoint.Weight, partial = adjoint.Weight*scaled.Args[1].Float(), scaled.Args[0]
		}
	}
	g.Site = ir.MixSite(g.Site, 0)
	if adjoint.gated {
		adjoint.Of = g.MulNonzero(adjoint.Of, partial)
	} else {
		adjoint.Of = g.Mul(adjoint.Of, partial)
	}
	return adjoint
}

func (r *reverser) reverseCall(id int32) {
	g := r.g
	node := g.Nodes[id]
	call := g.Calls[node.Index]
	if !slices.ContainsFunc(r.last[id+1:][:call.Routine.Outputs], func(last int32) bool { return last != 0 }) {
		return
	}
	reverse := ir.Call{Routine: ir.Routine{Outputs: len(call.In)}, Matrix: call.Matrix, When: call.When, Reverses: ir.OfNode(id)}
	reverse.In = r.adjoints(g.Results(ir.OfNode(id)))
	g.Site = r.site(&node, 1)
	for i, result := range g.Results(g.AddCall(reverse)) {
		r.add(call.In[i], part{Term: ir.Term{Weight: 1, Of: result}, gated: call.When != ir.One})
	}
}
