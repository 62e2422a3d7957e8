package vectorize

import (
	"math/bits"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// lanes has the cells that an elementwise operation writes and reads, lane by lane.
type lanes struct {
	dst      []int32
	operands [][]int32
}

// runAt returns the length of the run of lanes from start on that one instruction can do: each
// operand must step by 1 or stand still. The operands in the set ignored may do anything.
func (l lanes) runAt(start int, ignored kernels.Scalars) (n int, still kernels.Scalars) {
	for end := start + 1; ; end++ {
		if end == len(l.dst) || l.dst[end] != l.dst[end-1]+1 {
			return end - start, still
		}
		var stands kernels.Scalars
		for i, cells := range l.operands {
			switch step := cells[end] - cells[end-1]; {
			case ignored>>i&1 != 0 || step == 1:
			case step == 0:
				stands |= 1 << i
			default:
				return end - start, still
			}
		}
		if end > start+1 && stands != still {
			return end - start, still
		}
		still = stands
	}
}

// countPieces counts the kernel calls for a run: the machine takes a multiple of 8 lanes, then 4, 2 and 1.
func (l lanes) countPieces(ignored kernels.Scalars) (pieces int) {
	for start := 0; start < len(l.dst); {
		n, _ := l.runAt(start, ignored)
		start, pieces = start+n, pieces+bits.OnesCount(uint(n%8))+min(n/8, 1)
	}
	return pieces
}

func (l lanes) isOneRun() bool {
	n, _ := l.runAt(0, 0)
	return n == len(l.dst)
}

// cheapest returns the set of operands that are best gathered first, and the cost with that done.
func (e *emitter) cheapest(op kernels.Op, l lanes) (best kernels.Scalars, least float64) {
	each := instructionCost
	if isSlow(op) {
		each = slowInstructionCost
	}
	least = each * float64(l.countPieces(0))
	if l.isOneRun() {
		return 0, least
	}
	var costs [3]float64
	var useless kernels.Scalars
	for i, cells := range l.operands {
		if (lanes{l.dst, l.operands[i : i+1]}).isOneRun() {
			useless |= 1 << i
		} else if _, found := e.alreadyGathered(cells); !found {
			costs[i] = gatherCost(len(cells))
		}
	}
	for set := kernels.Scalars(1); set < 1<<len(l.operands); set++ {
		if set&useless != 0 {
			continue
		}
		cost := float64(each * float64(l.countPieces(set)))
		for i := range l.operands {
			cost += costs[i] * float64(set>>i&1)
		}
		if cost < least {
			best, least = set, cost
		}
	}
	return best, least
}

// elementwise emits an operation. Its second result, if any, is written at an offset of second from the first.
func (e *emitter) elementwise(op kernels.Op, l lanes, second int32) {
	gather, _ := e.cheapest(op, l)
	for i, cells := range l.operands {
		if gather>>i&1 != 0 {
			l.operands[i] = sequence(e.contiguous(cells).From, len(cells))
		}
	}
	e.emitRuns(op, l, second)
}

func (e *emitter) emitRuns(op kernels.Op, l lanes, second int32) {
	for start := 0; start < len(l.dst); {
		n, still := l.runAt(start, 0)
		cells := [3]int32{}
		for i, operand := range l.operands {
			cells[i] = operand[start]
		}
		if second != 0 {
			cells[2] = l.dst[start] + second
		}
		e.emit(kernels.Instruction{Op: op, Scalars: still, N: int32(n), Dst: l.dst[start], A: cells[0], B: cells[1], C: cells[2]})
		start += n
	}
}
