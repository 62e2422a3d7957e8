// Package optimize rewrites a symbolic graph as a cheaper one with the same results, up to rounding.
package optimize

import (
	"slices"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Density returns a cheaper graph for a log density and other outputs, and their scalars in it. It
// adds nodes to the graph that it is given.
func Density(g *ir.Graph, logDensity ir.Scalar, others ...ir.Scalar) (*ir.Graph, []ir.Scalar) {
	constant, terms := collect(g, logDensity)
	terms = reduceSquares(g, terms, g.Uses([]ir.Scalar{logDensity}))
	g.Site = 0
	outputs := append([]ir.Scalar{g.Linear(constant, terms)}, others...)
	uses := g.Uses(outputs)
	partByWeight(g, terms, uses)
	return flatten(g, outputs, uses)
}

// collect writes a scalar as a weighted sum of nodes that are not sums themselves. Since the graph
// shares equal nodes, equal rows of data merge into one term here.
func collect(g *ir.Graph, total ir.Scalar) (constant float64, terms []ir.Term) {
	weights := hugepage.Floats(len(g.Nodes))
	add := func(weight float64, of ir.Scalar) {
		if of.IsConst() {
			constant += float64(weight * of.Float())
		} else {
			weights[of.ID()] += weight
		}
	}
	add(1, total)
	var parts []ir.Term
	for id := int32(len(weights)) - 1; id >= 0; id-- {
		weight := weights[id]
		if weight == 0 {
			continue
		}
		if !isLinear(g, id) {
			terms = hugepage.Append(terms, ir.Term{Weight: weight, Of: ir.OfNode(id)})
			continue
		}
		parts = linearParts(parts[:0], g, id)
		for _, part := range parts {
			add(float64(weight*part.Weight), part.Of)
		}
	}
	slices.Reverse(terms)
	return constant, terms
}
