package vectorize

import (
	"cmp"
	"slices"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

var kernelOf = map[ir.Op]kernels.Op{
	ir.OpAdd: kernels.Add, ir.OpSub: kernels.Sub, ir.OpMul: kernels.Mul, ir.OpDiv: kernels.Div, ir.OpMulNonzero: kernels.MulNonzero,
	ir.OpSqrt: kernels.Sqrt, ir.OpAbs: kernels.Abs, ir.OpMin: kernels.Min, ir.OpMax: kernels.Max,
	ir.OpExp: kernels.Exp, ir.OpLog: kernels.Log, ir.OpLog1p: kernels.Log1p, ir.OpExpm1: kernels.Expm1,
	ir.OpInvLogit: kernels.InvLogit, ir.OpLog1pExp: kernels.Log1pExp, ir.OpLogSumExp: kernels.LogSumExp, ir.OpShare: kernels.LogSumExp,
	ir.OpLgamma: kernels.Lgamma, ir.OpDigamma: kernels.Digamma,
	ir.OpLess: kernels.Less, ir.OpLessEqual: kernels.LessEqual, ir.OpEqual: kernels.Equal, ir.OpSelect: kernels.Select,
}

// group emits the nodes of one class, which it puts in the order of their lanes.
func (e *emitter) group(ids []int32) {
	slices.Sort(ids)
	switch e.g.Nodes[ids[0]].Op {
	case ir.OpCall:
		for _, id := range ids {
			e.call(&e.g.Calls[e.g.Nodes[id].Index])
		}
	case ir.OpDetach:
		for _, id := range ids {
			e.cell[id] = e.cell[e.g.Nodes[id].Args[0].ID()]
		}
	case ir.OpLinear:
		e.linear(ids)
	case ir.OpApply, ir.OpDraw:
		e.orderLanes(ids)
		e.perLaneAction(ids)
	default:
		e.orderLanes(ids)
		e.operation(ids)
	}
}

// sortKey orders a lane by two cells.
type sortKey struct {
	cells uint64
	id    int32
}

func sortLanes(ids []int32, key func(id int32) (major, minor int32)) {
	keys := hugepage.Slice[sortKey](len(ids))
	for i, id := range ids {
		major, minor := key(id)
		keys[i] = sortKey{uint64(major)<<32 | uint64(minor), id}
	}
	slices.SortFunc(keys, func(a, b sortKey) int {
		if a.cells != b.cells {
			return cmp.Compare(a.cells, b.cells)
		}
		return int(a.id - b.id)
	})
	for i := range ids {
		ids[i] = keys[i].id
	}
}

// orderLanes sorts the lanes by an operand that differs in every lane. If there is none, it brings
// together the lanes that share the operand with the fewest values, which can then be broadcast.
func (e *emitter) orderLanes(ids []int32) {
	first := &e.g.Nodes[ids[0]]
	fewest, most := -1, -1
	var distinct [3]int
	for i, arg := range first.Args {
		if arg.IsConst() || len(ids) == 1 {
			continue
		}
		distinct[i] = e.countDistinct(ids, i)
		if distinct[i] > 1 && (fewest < 0 || distinct[i] < distinct[fewest]) {
			fewest = i
		}
		if most < 0 || distinct[i] > distinct[most] {
			most = i
		}
	}
	if fewest < 0 {
		return
	}
	if distinct[most] == len(ids) {
		fewest = most
	} else if e.feedsRecursion(ids) {
		return
	}
	sortLanes(ids, func(id int32) (int32, int32) {
		args := &e.g.Nodes[id].Args
		return e.cell[args[fewest].ID()], e.cell[args[most].ID()]
	})
}

// feedsRecursion reports whether the nodes are needed a few at a time, by steps that take enough
// lanes to be vectors themselves. They are then best left in the program's order.
func (e *emitter) feedsRecursion(ids []int32) bool {
	const manySteps, leastLanes = 16, 4
	if len(ids) < manySteps*leastLanes || int(ids[0]) >= e.firstAdjoint {
		return false
	}
	steps := 1
	for i, id := range ids[1:] {
		if e.s.height[id] < e.s.height[ids[i]] {
			steps++
		} else if e.s.height[id] > e.s.height[ids[i]] {
			return false
		}
	}
	return steps >= manySteps && steps*leastLanes <= len(ids)+leastLanes
}

func (e *emitter) countDistinct(ids []int32, operand int) (distinct int) {
	for _, id := range ids {
		tally := &e.tally[e.g.Nodes[id].Args[operand].ID()]
		distinct += int(1 - *tally)
		*tally = 1
	}
	for _, id := range ids {
		e.tally[e.g.Nodes[id].Args[operand].ID()] = 0
	}
	return distinct
}

func (e *emitter) operandCells(ids []int32) [][]int32 {
	operands := make([][]int32, e.g.Nodes[ids[0]].Op.Operands())
	scalars := make([]ir.Scalar, len(ids))
	for i := range operands {
		for lane, id := range ids {
			scalars[lane] = e.g.Nodes[id].Args[i]
		}
		operands[i] = e.cellsOf(scalars)
	}
	return operands
}

func (e *emitter) operation(ids []int32) {
	op := e.g.Nodes[ids[0]].Op
	kernel, operands := kernelOf[op], e.operandCells(ids)
	_, twinned := e.s.twin[ids[0]]
	if twinned && kernel != kernels.LogSumExp {
		kernel = kernels.Logistic
	}
	dst := e.allocateFor(ids, false)
	own, twin, second := dst, dst, int32(0)
	if kernel.WritesC() {
		twin = e.allocateFor(ids, true)
		second = twin - dst
		if _, comesSecond := twinOf(op); comesSecond {
			own, twin = twin, own
		}
	}
	e.elementwise(kernel, lanes{sequence(dst, len(ids)), operands}, second)
	for lane, id := range ids {
		e.place(id, own+int32(lane))
		if twinned {
			e.place(e.s.twin[id], twin+int32(lane))
		}
	}
}

func (e *emitter) perLaneAction(ids []int32) {
	action, first := new(Action), &e.g.Nodes[ids[0]]
	if first.Op == ir.OpApply {
		action.Function = e.g.Functions[first.Index]
	} else {
		action.Variate = e.g.Variates[first.Index]
	}
	for _, cells := range e.operandCells(ids) {
		if slices.Min(cells) == slices.Max(cells) {
			cells = cells[:1]
		}
		action.In = append(action.In, e.contiguous(cells))
	}
	action.Out = Span{e.allocate(len(ids)), int32(len(ids))}
	for lane, id := range ids {
		e.place(id, action.Out.From+int32(lane))
	}
	e.endStep(action)
}

func (e *emitter) call(call *ir.Call) {
	in := e.contiguous(e.cellsOf(call.In))
	out := Span{e.allocate(call.Routine.Outputs), int32(call.Routine.Outputs)}
	for i := range out.N {
		e.place(call.Node+1+i, out.From+i)
	}
	if m := call.Matrix; m != nil {
		product := kernels.Instruction{Op: kernels.MatVec, N: int32(m.Rows), Columns: int32(m.Columns), Stride: int32(m.Rows),
			Dst: out.From, A: e.vector(m.Values), B: in.From, C: kernels.None}
		if call.Reverses != ir.Zero {
			product.Op = kernels.MatTVec
		}
		e.emit(product)
		return
	}
	e.endStep(&Action{Call: call, In: []Span{in}, Out: out, When: e.cellsOf([]ir.Scalar{call.When})[0]})
}

// checks counts the values that lie outside their domains.
func (e *emitter) checks() {
	type bounds struct{ low, high float64 }
	var order []bounds
	cells := map[bounds][]int32{}
	for _, check := range e.g.Checks {
		key := bounds{check.Low, check.High}
		if cells[key] == nil {
			order = append(order, key)
		}
		cells[key] = append(cells[key], e.cellsOf([]ir.Scalar{check.Value})[0])
	}
	for _, key := range order {
		slices.Sort(cells[key])
		long, scattered := splitRuns(slices.Compact(cells[key]))
		for _, span := range append(long, e.contiguous(scattered)) {
			if span.N > 0 {
				e.emit(kernels.Instruction{Op: kernels.CountOutside, N: span.N, Dst: e.plan.Failures, A: span.From, B: e.scalar(key.low), C: e.scalar(key.high)})
			}
		}
	}
}

// splitRuns divides rising cells into those that lie in long runs, and the rest.
func splitRuns(cells []int32) (long []Span, scattered []int32) {
	const leastRun = 8
	for len(cells) > 0 {
		n := 1
		for n < len(cells) && cells[n] == cells[n-1]+1 {
			n++
		}
		if n >= leastRun {
			long = append(long, Span{cells[0], int32(n)})
		} else {
			scattered = append(scattered, cells[:n]...)
		}
		cells = cells[n:]
	}
	return long, scattered
}
