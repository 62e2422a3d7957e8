package ir

import (
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/hugepage"
)

// Node is one operation. Its operands are constants or earlier nodes.
type Node struct {
	Op   Op
	sign sign
	// Site is a hash of the place in the program that made the node. The nodes of one site are the
	// likely lanes of a vector operation.
	Site  uint16
	Index int32
	Args  [3]Scalar
}

// Graph is a computation under construction. Its methods add operations and return their results.
// They leave by a panic with a [*Fault] when the program goes wrong; see [Catch].
type Graph struct {
	Nodes     []Node
	Inputs    []Scalar
	Functions []*Function
	Variates  []*Variate
	Calls     []Call
	Checks    []Check
	// When is 1 where the code being added runs, and 0 where it lies in a branch that is not taken.
	When Scalar
	// Done, when it is closed, stops the program with a fatal fault.
	Done <-chan struct{}
	// ValuesOnly is set if no gradient will be asked of the graph.
	ValuesOnly bool
	// KeepChecks keeps even the checks that only a NaN can fail, for values that the density may not use.
	KeepChecks bool
	// Site is given to new nodes.
	Site uint16
	// Stream makes draws happen at once. Without one they become nodes.
	Stream *random.Stream

	plain  bool
	values []float64 // of a plain graph's nodes
	terms  []Term
	// A node is found again through its latest operand, which keeps the look-up in the cache. Only the
	// further readers of a much-used operand go to the hash table. Both hold node numbers plus 1.
	readers     [][2]int32
	shared      []int32
	tabled      []int32 // the nodes in the table
	sharedCalls map[uint64]int32
	arena       []Scalar
}

// NewSymbolic returns a graph that stands for every point.
func NewSymbolic() *Graph { return &Graph{When: One, shared: make([]int32, 256)} }

// NewLike returns an empty symbolic graph with room for about as many nodes as the given one has.
func NewLike(other *Graph, nodes int) *Graph {
	return &Graph{When: One, Done: other.Done, Functions: other.Functions, Variates: other.Variates,
		Nodes: hugepage.Slice[Node](nodes)[:0], readers: hugepage.Slice[[2]int32](nodes)[:0], shared: make([]int32, 256)}
}

// NewPlain returns a graph that evaluates operations as they are added.
func NewPlain() *Graph { return &Graph{When: One, plain: true} }

// IsPlain reports whether every scalar's value is known.
func (g *Graph) IsPlain() bool { return g.plain }

// Reset empties a plain graph for another point, and keeps its memory.
func (g *Graph) Reset() {
	g.Nodes, g.Inputs, g.values, g.terms, g.Calls = g.Nodes[:0], g.Inputs[:0], g.values[:0], g.terms[:0], g.Calls[:0]
	g.arena, g.When = g.arena[:0], One
}

// Input adds the next input. Only a plain graph looks at its value.
func (g *Graph) Input(value float64) Scalar {
	s := g.push(Node{Op: OpInput, Index: int32(len(g.Inputs))}, value)
	g.Inputs = append(g.Inputs, s)
	return s
}

// Known returns a scalar's value if it is a constant, or if the graph is plain.
func (g *Graph) Known(s Scalar) (float64, bool) {
	switch {
	case s.IsConst():
		return s.Float(), true
	case g.plain:
		return g.values[s.ID()], true
	}
	return 0, false
}

// Value returns a value that the shape of the computation depends on, such as a size. If it depends
// on the parameters, a symbolic graph is given up, and the program is evaluated plainly at every
// point. That is far slower, so prefer [Graph.Select] or a [Routine].
func (g *Graph) Value(s Scalar) float64 {
	x, known := g.Known(s)
	if !known {
		panic(&Fault{Kind: NeedsPoint, Message: "the course of the program depends on the parameters"})
	}
	return x
}

// Make returns n zeros. They last until the graph is reset, and cost no allocation after that.
func (g *Graph) Make(n int) []Scalar {
	const leastChunk, mostChunk = 256, 1 << 18
	if n > mostChunk/4 {
		return hugepage.Slice[Scalar](n)
	}
	if len(g.arena)+n > cap(g.arena) {
		g.arena = make([]Scalar, 0, max(n, leastChunk, min(2*cap(g.arena), mostChunk)))
	}
	start := len(g.arena)
	g.arena = g.arena[:start+n]
	fresh := g.arena[start : start+n : start+n]
	clear(fresh)
	return fresh
}

// maxNodes keeps a graph within a few gigabytes.
const maxNodes = 60_000_000

func (g *Graph) push(n Node, value float64) Scalar {
	if len(g.Nodes)%(1<<14) == 0 {
		g.StopIfDone()
	}
	if len(g.Nodes) >= maxNodes {
		g.Fail("the program takes over %d operations on the parameters; use fewer observations, or whole matrices in place of loops", maxNodes)
	}
	n.Site = g.Site
	g.Nodes = hugepage.Append(g.Nodes, n)
	if g.plain {
		g.values = hugepage.Append(g.values, value)
	} else {
		g.readers = hugepage.Append(g.readers, [2]int32{})
	}
	return OfNode(int32(len(g.Nodes) - 1))
}

// Operation adds an operation that has a kernel, as it is.
func (g *Graph) Operation(op Op, a, b, c Scalar) Scalar {
	if a.IsConst() && b.IsConst() && c.IsConst() {
		return Const(op.evaluate(a.Float(), b.Float(), c.Float()))
	}
	n := Node{Op: op, Args: [3]Scalar{a, b, c}}
	if g.plain {
		return g.push(n, op.evaluate(g.Value(a), g.Value(b), g.Value(c)))
	}
	n.sign = g.signOf(op, a, b, c)
	return g.share(n)
}

// made returns the node that made a scalar, if its operation is op.
func (g *Graph) made(s Scalar, op Op) (*Node, bool) {
	if s.IsConst() || g.Nodes[s.ID()].Op != op {
		return nil, false
	}
	return &g.Nodes[s.ID()], true
}
