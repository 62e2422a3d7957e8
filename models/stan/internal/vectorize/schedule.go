package vectorize

import (
	"container/heap"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// scheduler hands out groups of nodes whose operands are all computed. It always takes the class of
// the node that is furthest from the outputs, with every node of that class that is ready. Work that
// a recursion does not wait for is thus put off until all of it can be done at once.
type scheduler struct {
	g    *ir.Graph
	uses []int32
	// leader is the node whose operation also computes this one: itself, its call, or its twin (see twinOf).
	leader []int32
	// twin is set for a leader whose kernel has a second result that is wanted.
	twin map[int32]int32

	classOf, height, waiting []int32
	firstReader, readers     []int32
	classes                  []class
	agenda                   agenda
	running                  []int32
}

type class struct {
	ready  []int32
	size   int32
	height int32
}

// classKey is what the nodes of a class have in common.
type classKey struct {
	op        ir.Op
	constants uint8
	twinned   bool
	site      uint16
	operands  uint16 // a hash of their operations and sites
	index     int32
}

func newScheduler(g *ir.Graph, outputs []ir.Scalar) *scheduler {
	n := len(g.Nodes)
	s := &scheduler{g: g, uses: g.Uses(outputs), leader: hugepage.Slice[int32](n), twin: map[int32]int32{},
		classOf: hugepage.Slice[int32](n), height: hugepage.Slice[int32](n), waiting: hugepage.Slice[int32](n), firstReader: hugepage.Slice[int32](n + 1)}
	s.findLeaders()
	s.classify()
	s.link()
	for id := range int32(n) {
		if s.isScheduled(id) && s.waiting[id] == 0 {
			s.makeReady(id)
		}
	}
	return s
}

func (s *scheduler) isScheduled(id int32) bool {
	return s.uses[id] > 0 && s.leader[id] == id && s.g.Nodes[id].Op != ir.OpInput
}

// twinOf returns the operation that one kernel computes together with the given one.
func twinOf(op ir.Op) (ir.Op, bool) {
	switch op {
	case ir.OpInvLogit:
		return ir.OpLog1pExp, true
	case ir.OpShare:
		return ir.OpLogSumExp, true
	}
	return op, false
}

func (s *scheduler) findLeaders() {
	for id := range s.leader {
		s.leader[id] = int32(id)
	}
	for id := range int32(len(s.leader)) {
		n := &s.g.Nodes[id]
		if n.Op == ir.OpResult {
			s.leader[id] = n.Args[0].ID()
		}
		op, hasTwin := twinOf(n.Op)
		if !hasTwin || s.uses[id] == 0 {
			continue
		}
		other, found := s.g.Find(op, n.Args[0], n.Args[1])
		if found && s.uses[other] > 0 {
			first, second := min(id, other), max(id, other)
			s.leader[second], s.twin[first] = first, second
		}
	}
}

func (s *scheduler) classify() {
	known := map[classKey]int32{}
	for id := range int32(len(s.leader)) {
		n := &s.g.Nodes[id]
		if s.uses[id] == 0 {
			continue
		}
		key := classKey{op: n.Op, site: n.Site}
		switch n.Op {
		case ir.OpApply, ir.OpDraw:
			key.index = n.Index
		case ir.OpInvLogit, ir.OpLog1pExp, ir.OpShare, ir.OpLogSumExp:
			_, key.twinned = s.twin[id]
		}
		for i, arg := range n.Args[:n.Op.Operands()] {
			if arg.IsConst() {
				key.constants |= 1 << i
			} else {
				operand := &s.g.Nodes[arg.ID()]
				key.operands = ir.MixSite(key.operands, int(operand.Site)<<8|int(operand.Op))
			}
		}
		index, found := known[key]
		if !found {
			index = int32(len(known))
			known[key] = index
		}
		s.classOf[id] = index
	}
	s.classes = make([]class, len(known))
	for id, index := range s.classOf {
		if s.isScheduled(int32(id)) {
			s.classes[index].size++
		}
	}
}

// link finds each node's readers, and its height above the outputs.
func (s *scheduler) link() {
	var operands []int32
	eachEdge := func(visit func(operand, reader int32)) {
		for id := int32(len(s.leader)) - 1; id >= 0; id-- {
			if !s.isScheduled(id) {
				continue
			}
			operands = s.g.Operands(operands[:0], &s.g.Nodes[id])
			for _, operand := range operands {
				if s.g.Nodes[operand].Op != ir.OpInput {
					visit(s.leader[operand], id)
				}
			}
		}
	}
	eachEdge(func(operand, reader int32) {
		s.firstReader[operand]++
		s.waiting[reader]++
		s.height[operand] = max(s.height[operand], s.height[reader]+1)
	})
	for id := range s.leader {
		s.firstReader[id+1] += s.firstReader[id]
	}
	s.readers = hugepage.Slice[int32](int(s.firstReader[len(s.leader)]))
	eachEdge(func(operand, reader int32) {
		s.firstReader[operand]--
		s.readers[s.firstReader[operand]] = reader
	})
}

func (s *scheduler) makeReady(id int32) {
	c := &s.classes[s.classOf[id]]
	if len(c.ready) == 0 || s.height[id] > c.height {
		c.height = s.height[id]
		heap.Push(&s.agenda, entry{c.height, s.classOf[id]})
	}
	c.ready = hugepage.Append(c.ready, id)
}

// next takes the last group as computed, and returns the next, or nil at the end.
func (s *scheduler) next() []int32 {
	for _, id := range s.running {
		for _, reader := range s.readers[s.firstReader[id]:s.firstReader[id+1]] {
			s.waiting[reader]--
			if s.waiting[reader] == 0 {
				s.makeReady(reader)
			}
		}
	}
	for len(s.agenda) > 0 {
		top := heap.Pop(&s.agenda).(entry)
		if c := &s.classes[top.class]; len(c.ready) > 0 && c.height == top.height {
			s.running, c.ready = c.ready, nil
			return s.running
		}
	}
	return nil
}

type entry struct{ height, class int32 }

// agenda is a heap with the highest entry on top.
type agenda []entry

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(x any)   { *a = append(*a, x.(entry)) }

func (a agenda) Less(i, j int) bool {
	return a[i].height > a[j].height || a[i].height == a[j].height && a[i].class < a[j].class
}

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
