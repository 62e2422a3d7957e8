package ir

import (
	"slices"

	"github.com/manychain/manychain/internal/machine/hugepage"
)

// Term is a node times a constant.
type Term struct {
	Weight float64
	Of     Scalar
}

// Terms returns the terms of an OpLinear node.
func (g *Graph) Terms(n *Node) []Term { return g.terms[n.Args[1]:n.Args[2]] }

// Sum adds scalars up, in any order.
func (g *Graph) Sum(scalars ...Scalar) Scalar {
	start, constant := len(g.terms), 0.0
	for _, s := range scalars {
		constant = g.addTerm(constant, 1, s)
	}
	return g.closeLinear(start, constant)
}

// Linear returns a constant plus the terms.
func (g *Graph) Linear(constant float64, terms []Term) Scalar {
	start := len(g.terms)
	for _, term := range terms {
		constant = g.addTerm(constant, term.Weight, term.Of)
	}
	return g.closeLinear(start, constant)
}

// Dot returns the sum of the products a[i] b[i].
func (g *Graph) Dot(a, b []Scalar) Scalar {
	start, constant := len(g.terms), 0.0
	for i := range a {
		x, y := ordered(a[i], b[i])
		if y.IsConst() {
			constant = g.addTerm(constant, y.Float(), x)
		} else {
			constant = g.addTerm(constant, 1, g.Mul(x, y))
		}
	}
	return g.closeLinear(start, constant)
}

func (g *Graph) addTerm(constant, weight float64, of Scalar) float64 {
	if of.IsConst() {
		return constant + float64(weight*of.Float())
	}
	if weight != 0 {
		g.terms = hugepage.Append(g.terms, Term{weight, of})
	}
	return constant
}

// closeLinear makes a node of the terms from start on.
func (g *Graph) closeLinear(start int, constant float64) Scalar {
	terms := g.terms[start:]
	if len(terms) == 0 {
		return Const(constant)
	}
	if len(terms) == 1 && terms[0].Weight == 1 && constant == 0 {
		g.terms = g.terms[:start]
		return terms[0].Of
	}
	return g.addLinear(start, constant)
}

// Copy returns a linear node that equals a node, for a row that should have its neighbours' shape.
func (g *Graph) Copy(of Scalar) Scalar {
	g.addTerm(0, 1, of)
	return g.addLinear(len(g.terms)-1, 0)
}

func (g *Graph) addLinear(start int, constant float64) Scalar {
	terms := g.terms[start:]
	n := Node{Op: OpLinear, Args: [3]Scalar{Const(constant), Scalar(start), Scalar(len(g.terms))}}
	if g.plain {
		for _, term := range terms {
			constant += float64(term.Weight * g.values[term.Of.ID()])
		}
		return g.push(n, constant)
	}
	n.sign = min(g.sign(n.Args[0]), nonNegative)
	for _, term := range terms {
		n.sign = min(n.sign, g.sign(term.Of), g.sign(Const(term.Weight)))
	}
	before := len(g.Nodes)
	s := g.share(n)
	if len(g.Nodes) == before {
		g.terms = g.terms[:start]
	}
	return s
}

func (g *Graph) sameLinear(a, b *Node) bool {
	return a.Op == OpLinear && a.Args[0] == b.Args[0] && slices.Equal(g.Terms(a), g.Terms(b))
}
