package ir

import (
	"fmt"
	"strings"

	"github.com/manychain/manychain/internal/machine/hugepage"
)

// Operands appends the numbers of the nodes that a node reads.
func (g *Graph) Operands(dst []int32, n *Node) []int32 {
	switch n.Op {
	case OpLinear:
		for _, term := range g.Terms(n) {
			dst = append(dst, term.Of.ID())
		}
		return dst
	case OpCall:
		call := &g.Calls[n.Index]
		return appendNodes(appendNodes(dst, call.In...), call.When, call.Reverses)
	}
	return appendNodes(dst, n.Args[:]...)
}

func appendNodes(dst []int32, scalars ...Scalar) []int32 {
	for _, s := range scalars {
		if !s.IsConst() {
			dst = append(dst, s.ID())
		}
	}
	return dst
}

// Uses counts, for each node, how often it is read on the way to the outputs and the checks. A
// routine is kept even if its results are not used, since it may reject the point.
func (g *Graph) Uses(outputs []Scalar) []int32 {
	uses := hugepage.Slice[int32](len(g.Nodes))
	roots := appendNodes(nil, outputs...)
	for _, check := range g.Checks {
		roots = appendNodes(roots, check.Value)
	}
	for _, call := range g.Calls {
		if call.MayReject() {
			roots = append(roots, call.Node)
		}
	}
	for _, id := range roots {
		uses[id]++
	}
	var operands []int32
	for id := len(uses) - 1; id >= 0; id-- {
		if uses[id] > 0 {
			operands = g.Operands(operands[:0], &g.Nodes[id])
			for _, operand := range operands {
				uses[operand]++
			}
		}
	}
	return uses
}

// MixSite returns the site of something that happens at a place within another site.
func MixSite(site uint16, place int) uint16 {
	return uint16(mix(uint64(site)<<32|1, Scalar(place)<<1) >> 20)
}

func (s Scalar) String() string {
	if s.IsConst() {
		return fmt.Sprint(s.Float())
	}
	return fmt.Sprint("v", s.ID())
}

// String lists the nodes, one on each line.
func (g *Graph) String() string {
	var text strings.Builder
	for id := range g.Nodes {
		n := &g.Nodes[id]
		fmt.Fprintf(&text, "v%d = %s", id, n.Op)
		switch n.Op {
		case OpLinear:
			fmt.Fprint(&text, " ", n.Args[0], " + ", g.Terms(n))
		case OpCall:
			fmt.Fprint(&text, " ", g.Calls[n.Index].Routine.Key, " ", g.Calls[n.Index].In)
		case OpInput, OpResult:
			fmt.Fprint(&text, " ", n.Index)
		case OpApply:
			fmt.Fprint(&text, " ", g.Functions[n.Index].Name, " ", n.Args)
		default:
			fmt.Fprint(&text, " ", n.Args[:n.Op.Operands()])
		}
		text.WriteByte('\n')
	}
	return text.String()
}
