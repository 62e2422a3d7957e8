package optimize

import (
	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Summer adds linear nodes to a graph. Where a site's sums are the steps of a recursion, it first adds
// up the terms that do not wait for an earlier step. Those sums are then found for all steps at once.
type Summer struct {
	g *ir.Graph
	// depths has the longest way from the inputs to each node, and shallowest the least of each site's sums.
	depths      []int32
	shallowest  map[uint16]int32
	operands    []int32
	early, late []ir.Term
}

// NewSummer returns a summer for a symbolic graph.
func NewSummer(g *ir.Graph) *Summer { return &Summer{g: g, shallowest: map[uint16]int32{}} }

func (s *Summer) depth(of ir.Scalar) int32 {
	if of.IsConst() {
		return 0
	}
	for len(s.depths) <= int(of.ID()) {
		depth := int32(0)
		s.operands = s.g.Operands(s.operands[:0], &s.g.Nodes[len(s.depths)])
		for _, operand := range s.operands {
			depth = max(depth, s.depths[operand]+1)
		}
		s.depths = hugepage.Append(s.depths, depth)
	}
	return s.depths[of.ID()]
}

// Linear is [ir.Graph.Linear].
func (s *Summer) Linear(constant float64, terms []ir.Term) ir.Scalar {
	// Sums that only differ in shape, and form no recursion, differ in depth by less than this.
	const longChain = 6
	deepest, site := int32(0), s.g.Site
	for _, term := range terms {
		deepest = max(deepest, s.depth(term.Of))
	}
	first, seen := s.shallowest[site]
	if !seen || deepest < first {
		first, s.shallowest[site] = deepest, deepest
	}
	if deepest < first+longChain {
		return s.g.Linear(constant, terms)
	}
	s.early, s.late = s.early[:0], s.late[:0]
	for _, term := range terms {
		if s.depth(term.Of) > (first+deepest)/2 {
			s.late = append(s.late, term)
		} else {
			s.early = append(s.early, term)
		}
	}
	s.g.Site = ir.MixSite(site, 0)
	early := s.g.Linear(constant, s.early)
	s.g.Site = site
	return s.g.Linear(0, append(s.late, ir.Term{Weight: 1, Of: early}))
}
