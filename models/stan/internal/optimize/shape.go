package optimize

import "github.com/manychain/manychain/models/stan/internal/ir"

// place is one operation at one site.
type place struct {
	site uint16
	op   ir.Op
}

// findScaled finds the functions whose argument is a datum times a product, as in a logistic model of
// item responses. Where the datum is 1 the graph has dropped the factor. Those rows would then be
// vectorised apart from the others, at the cost of several gathers.
func (f *flattener) findScaled() {
	const manyRows = 16
	counts := map[place]int{}
	f.scaled = map[place]uint16{}
	for id := range f.g.Nodes {
		n := &f.g.Nodes[id]
		if f.uses[id] == 0 || n.Op < ir.OpAdd || n.Op.Operands() != 1 {
			continue
		}
		multiple := &f.g.Nodes[n.Args[0].ID()]
		if multiple.Op != ir.OpMul || !multiple.Args[1].IsConst() || !f.isOwnProduct(multiple.Args[0]) {
			continue
		}
		at := place{n.Site, n.Op}
		counts[at]++
		if counts[at] == manyRows {
			f.scaled[at] = multiple.Site
		}
	}
}

func (f *flattener) isOwnProduct(s ir.Scalar) bool {
	return !s.IsConst() && f.uses[s.ID()] == 1 && f.g.Nodes[s.ID()].Op == ir.OpMul && !f.flattens(s.ID())
}

// keepShape puts the factor 1 back on a node's rebuilt first operand, where its neighbours have a factor.
func (f *flattener) keepShape(n *ir.Node, operand ir.Scalar) ir.Scalar {
	if len(f.scaled) == 0 || operand.IsConst() || !f.isOwnProduct(n.Args[0]) {
		return operand
	}
	site, found := f.scaled[place{n.Site, n.Op}]
	if !found {
		return operand
	}
	f.lean.Site = site
	operand = f.lean.Copy(operand)
	f.lean.Site = n.Site
	return operand
}
