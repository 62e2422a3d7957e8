package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
)

// factor is a node to a whole power.
type factor struct {
	of    ir.Scalar
	power int
}

// scale is what multiplies the squares of one sum: a sign and a few factors, such as sigma⁻².
type scale struct {
	negative bool
	factors  [3]factor
}

// squares is a sum of squared residuals, each with a positive weight.
type squares struct {
	scale     scale
	site      uint16
	residuals []ir.Term
	originals []ir.Term
}

// reduceSquares finds the terms that are a squared residual times a common scale, as a normal
// density's are. It takes the scale out of their sum, and shortens the sum where the residuals are
// linear in a few nodes.
func reduceSquares(g *ir.Graph, terms []ir.Term, uses []int32) []ir.Term {
	var sums []*squares
	byScale := map[scale]*squares{}
	kept := terms[:0]
	for _, term := range terms {
		s, residual, found := asSquare(g, term, uses)
		if !found {
			kept = append(kept, term)
			continue
		}
		sum := byScale[s]
		if sum == nil {
			sum = &squares{scale: s, site: g.Nodes[term.Of.ID()].Site}
			byScale[s], sums = sum, append(sums, sum)
		}
		sum.residuals, sum.originals = append(sum.residuals, residual), append(sum.originals, term)
	}
	reducer := newReducer(g)
	for _, sum := range sums {
		// Many short sums are better left as the lanes of one operation.
		const leastRows = 4
		if len(sum.residuals) < leastRows {
			kept = append(kept, sum.originals...)
		} else {
			kept = append(kept, sum.rebuild(g, reducer))
		}
	}
	return kept
}

func (s *squares) rebuild(g *ir.Graph, reducer *reducer) ir.Term {
	g.Site = ir.MixSite(s.site, 1)
	constant, residuals := reducer.reduce(s.residuals)
	for i := range residuals {
		residuals[i].Of = g.Square(residuals[i].Of)
	}
	g.Site = ir.MixSite(s.site, 2)
	total, product := g.Linear(constant, residuals), ir.One
	for _, f := range s.scale.factors {
		base := f.of
		if f.power < 0 {
			base = g.Inv(base)
		}
		for range max(f.power, -f.power) {
			product = g.Mul(product, base)
		}
	}
	if s.scale.negative {
		return ir.Term{Weight: -1, Of: g.Mul(total, product)}
	}
	return ir.Term{Weight: 1, Of: g.Mul(total, product)}
}

// asSquare splits a term into a scale and a weighted residual to be squared. The residual is the
// squared factor that is used least, since the scale is what the rows share.
func asSquare(g *ir.Graph, term ir.Term, uses []int32) (s scale, residual ir.Term, found bool) {
	p := product{g: g, uses: uses, coefficient: term.Weight}
	if !p.multiply(term.Of, 1, 0) || !isFinite(ir.Const(p.coefficient)) || p.coefficient == 0 {
		return s, residual, false
	}
	factors, best := p.factors[:p.count], -1
	for i, f := range factors {
		if f.power == 2 && (best < 0 || isBetterResidual(g, f.of.ID(), factors[best].of.ID(), uses)) {
			best = i
		}
	}
	if best < 0 {
		return s, residual, false
	}
	residual = ir.Term{Weight: math.Abs(p.coefficient), Of: factors[best].of}
	factors = slices.Delete(factors, best, best+1)
	slices.SortFunc(factors, func(a, b factor) int { return cmp.Compare(a.of, b.of) })
	s.negative = p.coefficient < 0
	copy(s.factors[:], factors)
	return s, residual, true
}

func isBetterResidual(g *ir.Graph, a, b int32, uses []int32) bool {
	if linear := isLinear(g, a); linear != isLinear(g, b) {
		return linear
	}
	return uses[a] < uses[b]
}

// product is a constant times a few factors.
type product struct {
	g           *ir.Graph
	uses        []int32
	coefficient float64
	factors     [4]factor
	count       int
}

// multiply takes a power of s into the product, and reports whether it fits.
func (p *product) multiply(s ir.Scalar, power, depth int) bool {
	const deepest = 4
	if s.IsConst() {
		for range power {
			p.coefficient *= s.Float()
		}
		for range -power {
			p.coefficient /= s.Float()
		}
		return true
	}
	n := &p.g.Nodes[s.ID()]
	a, b := n.Args[0], n.Args[1]
	switch {
	case depth > deepest || p.uses[s.ID()] > 2 && depth > 0 && !a.IsConst() && !b.IsConst():
		// A product that many rows share is a factor as it stands.
	case n.Op == ir.OpMul && a == b:
		return p.multiply(a, 2*power, depth+1)
	case n.Op == ir.OpMul:
		return p.multiply(a, power, depth+1) && p.multiply(b, power, depth+1)
	case n.Op == ir.OpDiv:
		return p.multiply(a, power, depth+1) && p.multiply(b, -power, depth+1)
	}
	for i := range p.count {
		// Opposite powers are not cancelled, since they give NaN at 0.
		if f := &p.factors[i]; f.of == s && f.power*power > 0 {
			f.power += power
			return true
		}
	}
	if p.count == len(p.factors) {
		return false
	}
	p.factors[p.count] = factor{s, power}
	p.count++
	return true
}
