package optimize

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
)

// partByWeight gives terms that share a weight a site of their own, if they are many. Merging equal rows
// leaves terms of several weights side by side. Once separated, each kind is a plain sum, which needs no
// vector of weights for the density or for its gradient.
func partByWeight(g *ir.Graph, terms []ir.Term, uses []int32) {
	const manyRows = 200
	type kind struct {
		site   uint16
		weight float64
	}
	kindOf := func(term ir.Term) kind { return kind{g.Nodes[term.Of.ID()].Site, term.Weight} }
	if len(terms) < manyRows {
		return
	}
	counts := map[kind]int{}
	for _, term := range terms {
		counts[kindOf(term)]++
	}
	var pending []int32
	for _, term := range terms {
		if counts[kindOf(term)] < manyRows {
			continue
		}
		// The operations that serve this row alone go with it.
		for pending = append(pending[:0], term.Of.ID()); len(pending) > 0; {
			n := &g.Nodes[pending[len(pending)-1]]
			n.Site = ir.MixSite(n.Site, int(ir.Const(term.Weight)>>32))
			last := len(pending) - 1
			pending = g.Operands(pending[:last], n)
			own := slices.DeleteFunc(pending[last:], func(id int32) bool { return uses[id] > 1 || g.Nodes[id].Op == ir.OpInput })
			pending = pending[:last+len(own)]
		}
	}
}
