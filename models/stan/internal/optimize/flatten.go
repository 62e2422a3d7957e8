package optimize

import (
	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// repeatedTerms is the most terms that a sum may have if it is to be copied into each of several others.
const repeatedTerms = 32

// isWrittenOut reports whether a product with the matrix becomes a sum for each row, which drops its
// zeros, merges its equal rows and takes in the operations that follow. Otherwise it stays whole.
func isWrittenOut(m *ir.Matrix) bool {
	const mostElements, narrow, sparse = 150_000, 12, 8
	return len(m.Values) <= mostElements && m.Columns <= narrow || m.Nonzeros <= len(m.Values)/sparse
}

// Outputs returns a graph with only what the outputs and the checks need, in which each run of
// additions and constant factors is one linear node. That gives all rows of a model the same shape,
// whichever of their terms happened to vanish or to be shared.
func Outputs(g *ir.Graph, outputs []ir.Scalar) (*ir.Graph, []ir.Scalar) {
	return flatten(g, outputs, g.Uses(outputs))
}

func flatten(g *ir.Graph, outputs []ir.Scalar, uses []int32) (*ir.Graph, []ir.Scalar) {
	f := flattener{g: g, uses: uses, needed: make([]bool, len(g.Nodes))}
	f.measure()
	f.findScaled()
	count := f.markNeeded(outputs)
	f.lean, f.renamed = ir.NewLike(g, 2*count), hugepage.Slice[ir.Scalar](len(g.Nodes))
	f.summer = NewSummer(f.lean)
	for id := range g.Nodes {
		if f.needed[id] || g.Nodes[id].Op == ir.OpInput {
			f.lean.Site = g.Nodes[id].Site
			f.renamed[id] = f.rebuild(int32(id))
		}
	}
	for _, check := range g.Checks {
		check.Value = f.rename(check.Value)
		f.lean.Checks = append(f.lean.Checks, check)
	}
	return f.lean, f.renameAll(outputs)
}

type flattener struct {
	g, lean *ir.Graph
	summer  *Summer
	uses    []int32
	sizes   []uint8 // the terms that a linear node stands for, up to 255
	sharing map[uint16]*sharing
	// scaled lists the places whose operand is a constant multiple of a node in most rows. It gives the site
	// of those multiplications.
	scaled  map[place]uint16
	needed  []bool
	renamed []ir.Scalar
	// These are the sums of the linear nodes that are needed, last node first.
	sums  []sum
	terms []ir.Term
}

type sum struct {
	constant float64
	start    int
}

// flattens reports whether a node becomes a linear node. A division does not, since multiplying by the
// reciprocal rounds differently, which could change the result of a floor.
func (f *flattener) flattens(id int32) bool {
	n := &f.g.Nodes[id]
	if n.Op == ir.OpResult {
		matrix := callOf(f.g, n).Matrix
		return isLinear(f.g, id) && isWrittenOut(matrix)
	}
	return n.Op != ir.OpDiv && isLinear(f.g, id)
}

// opens reports whether a linear node is written into the sums that use it. That is decided for a
// whole site, so that its rows keep one shape: sums that are much shared, such as the means of groups
// or the steps of a recursion, stay as they are.
func (f *flattener) opens(id int32) bool {
	n := &f.g.Nodes[id]
	if !f.flattens(id) {
		return false
	}
	site := f.sharing[n.Site]
	return n.Op == ir.OpMul || 2*site.uses <= 3*site.sums && (f.uses[id] == 1 || f.sizes[id] <= repeatedTerms && !f.needed[id])
}

// sharing counts a site's sums, and their uses.
type sharing struct{ sums, uses int32 }

func (f *flattener) measure() {
	f.sizes, f.sharing = make([]uint8, len(f.g.Nodes)), map[uint16]*sharing{}
	var parts []ir.Term
	for id := range int32(len(f.sizes)) {
		f.sizes[id] = 1
		if f.uses[id] == 0 || !f.flattens(id) {
			continue
		}
		size := 0
		parts = linearParts(parts[:0], f.g, id)
		for _, part := range parts {
			if !part.Of.IsConst() {
				size += int(f.sizes[part.Of.ID()])
			}
		}
		f.sizes[id] = uint8(min(size, 255))
		if n := &f.g.Nodes[id]; n.Op != ir.OpMul {
			if f.sharing[n.Site] == nil {
				f.sharing[n.Site] = new(sharing)
			}
			f.sharing[n.Site].sums++
			f.sharing[n.Site].uses += f.uses[id]
		}
	}
}

func (f *flattener) need(s ir.Scalar) {
	if !s.IsConst() {
		f.needed[s.ID()] = true
	}
}

// markNeeded works back from the outputs, writes out the sums, and counts the nodes that remain.
func (f *flattener) markNeeded(outputs []ir.Scalar) (count int) {
	for _, s := range outputs {
		f.need(s)
	}
	for _, check := range f.g.Checks {
		f.need(check.Value)
	}
	for _, call := range f.g.Calls {
		f.needed[call.Node] = call.MayReject()
	}
	expander := newExpander(f.g)
	var operands []int32
	for root := int32(len(f.needed)) - 1; root >= 0; root-- {
		if !f.needed[root] {
			continue
		}
		count++
		if !f.flattens(root) {
			operands = f.g.Operands(operands[:0], &f.g.Nodes[root])
			for _, id := range operands {
				f.needed[id] = true
			}
			continue
		}
		s := sum{start: len(f.terms)}
		s.constant, f.terms = expander.expand(f.terms, root, f.opens)
		f.sums = hugepage.Append(f.sums, s)
		for _, term := range f.terms[s.start:] {
			f.need(term.Of)
		}
	}
	return count
}

func (f *flattener) rename(s ir.Scalar) ir.Scalar {
	if s.IsConst() {
		return s
	}
	return f.renamed[s.ID()]
}

func (f *flattener) renameAll(scalars []ir.Scalar) []ir.Scalar {
	renamed := make([]ir.Scalar, len(scalars))
	for i, s := range scalars {
		renamed[i] = f.rename(s)
	}
	return renamed
}

func (f *flattener) rebuild(id int32) ir.Scalar {
	n := &f.g.Nodes[id]
	if f.flattens(id) {
		s := f.sums[len(f.sums)-1]
		terms := f.terms[s.start:]
		f.sums, f.terms = f.sums[:len(f.sums)-1], f.terms[:s.start]
		for i := range terms {
			terms[i].Of = f.rename(terms[i].Of)
		}
		return f.summer.Linear(s.constant, terms)
	}
	if n.Op == ir.OpResult {
		return ir.OfNode(f.rename(n.Args[0]).ID() + 1 + n.Index)
	}
	a, b, c := f.rename(n.Args[0]), f.rename(n.Args[1]), f.rename(n.Args[2])
	a = f.keepShape(n, a)
	switch n.Op {
	case ir.OpInput:
		return f.lean.Input(0)
	case ir.OpApply:
		return f.lean.Apply(f.g.Functions[n.Index], a, b, c)
	case ir.OpDraw:
		return f.lean.Draw(f.g.Variates[n.Index], a, b, c)
	case ir.OpCall:
		call := f.g.Calls[n.Index]
		call.In, call.When, call.Reverses = f.renameAll(call.In), f.rename(call.When), f.rename(call.Reverses)
		return f.lean.AddCall(call)
	}
	return f.lean.Operation(n.Op, a, b, c)
}
