package ir

import (
	"math/bits"

	"github.com/manychain/manychain/internal/machine/hugepage"
)

func mix(hash uint64, word Scalar) uint64 {
	high, low := bits.Mul64(hash^uint64(word), 0x9E3779B97F4A7C15)
	return high ^ low
}

func (g *Graph) hash(n *Node) uint64 {
	if n.Op != OpLinear {
		return mix(mix(mix(uint64(n.Op)<<40|uint64(n.Index)<<48, n.Args[0]), n.Args[1]), n.Args[2])
	}
	hash := mix(1, n.Args[0])
	for _, term := range g.Terms(n) {
		hash = mix(mix(hash, term.Of), Const(term.Weight))
	}
	return hash
}

func (g *Graph) latestOperand(n *Node) int32 {
	if n.Op != OpLinear {
		// Every node compares higher than every constant.
		return max(n.Args[0], n.Args[1], n.Args[2]).ID()
	}
	latest := Zero
	for _, term := range g.Terms(n) {
		latest = max(latest, term.Of)
	}
	return latest.ID()
}

// holdsOrIsEmpty reports whether an entry is empty, or names a node that equals n.
func (g *Graph) holdsOrIsEmpty(entry int32, n *Node) bool {
	if entry == 0 {
		return true
	}
	other := &g.Nodes[entry-1]
	if n.Op == OpLinear {
		return g.sameLinear(other, n)
	}
	return other.Args == n.Args && other.Op == n.Op && other.Index == n.Index
}

// entry returns the entry of the node that equals n, or the empty one for it.
func (g *Graph) entry(n *Node) (entry *int32, isInTable bool) {
	readers := &g.readers[g.latestOperand(n)]
	for i := range readers {
		if g.holdsOrIsEmpty(readers[i], n) {
			return &readers[i], false
		}
	}
	mask := uint64(len(g.shared) - 1)
	slot := g.hash(n) & mask
	for !g.holdsOrIsEmpty(g.shared[slot], n) {
		slot = (slot + 1) & mask
	}
	return &g.shared[slot], true
}

// Find returns the node of a symbolic graph that has an operation on two operands, if there is one.
func (g *Graph) Find(op Op, a, b Scalar) (id int32, found bool) {
	entry, _ := g.entry(&Node{Op: op, Args: [3]Scalar{a, b}})
	return *entry - 1, *entry != 0
}

// share returns the node that equals n, and adds it if there is none.
func (g *Graph) share(n Node) Scalar {
	entry, isInTable := g.entry(&n)
	if *entry != 0 {
		return OfNode(*entry - 1)
	}
	*entry = int32(len(g.Nodes)) + 1
	s := g.push(n, 0)
	if isInTable {
		g.tabled = hugepage.Append(g.tabled, s.ID())
	}
	if 2*len(g.tabled) > len(g.shared) {
		g.growTable()
	}
	return s
}

func (g *Graph) growTable() {
	g.shared = hugepage.Slice[int32](4 * len(g.shared))
	mask := uint64(len(g.shared) - 1)
	for _, id := range g.tabled {
		slot := g.hash(&g.Nodes[id]) & mask
		for g.shared[slot] != 0 {
			slot = (slot + 1) & mask
		}
		g.shared[slot] = id + 1
	}
}
