package ir

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// Op is a node's operation.
type Op uint8

// The operations. Those from OpAdd on act on the node's operands alone, and have a vector kernel.
const (
	OpInput  Op = iota // the input numbered Index
	OpLinear           // the constant Args[0] plus the weighted terms Graph.Terms gives
	OpApply            // Graph.Functions[Index] of the operands
	OpDraw             // a draw from Graph.Variates[Index] with the operands as parameters
	OpCall             // Graph.Calls[Index]; its results are the nodes that follow it
	OpResult           // the result numbered Index of the call Args[0]
	OpAdd
	OpSub
	OpMul
	OpDiv
	OpMulNonzero
	OpSqrt
	OpAbs
	OpMin
	OpMax
	OpExp
	OpLog
	OpLog1p
	OpExpm1
	OpInvLogit
	OpLog1pExp
	OpLogSumExp
	OpShare // the derivative of OpLogSumExp in its first operand
	OpLgamma
	OpDigamma
	OpLess
	OpLessEqual
	OpEqual
	OpSelect
	OpDetach
)

var operations = [...]struct {
	name     string
	operands int
}{
	OpInput: {"input", 0}, OpLinear: {"linear", 0}, OpApply: {"apply", 3}, OpDraw: {"draw", 3}, OpCall: {"call", 0}, OpResult: {"result", 1},
	OpAdd: {"add", 2}, OpSub: {"sub", 2}, OpMul: {"mul", 2}, OpDiv: {"div", 2}, OpMulNonzero: {"mul_nonzero", 2},
	OpSqrt: {"sqrt", 1}, OpAbs: {"abs", 1}, OpMin: {"min", 2}, OpMax: {"max", 2},
	OpExp: {"exp", 1}, OpLog: {"log", 1}, OpLog1p: {"log1p", 1}, OpExpm1: {"expm1", 1},
	OpInvLogit: {"inv_logit", 1}, OpLog1pExp: {"log1p_exp", 1}, OpLgamma: {"lgamma", 1}, OpDigamma: {"digamma", 1},
	OpLogSumExp: {"log_sum_exp", 2}, OpShare: {"share", 2},
	OpLess: {"less", 2}, OpLessEqual: {"less_equal", 2}, OpEqual: {"equal", 2}, OpSelect: {"select", 3}, OpDetach: {"detach", 1},
}

func (op Op) String() string { return operations[op].name }

// Operands returns how many of a node's Args the operation reads.
func (op Op) Operands() int { return operations[op].operands }

// evaluate computes an operation that has a kernel, with the kernel's bits.
func (op Op) evaluate(a, b, c float64) float64 {
	switch op {
	case OpAdd:
		return a + b
	case OpSub:
		return a - b
	case OpMul:
		return a * b
	case OpDiv:
		return a / b
	case OpMulNonzero:
		if a == 0 {
			return 0
		}
		return a * b
	case OpSqrt:
		return math.Sqrt(a)
	case OpAbs:
		return math.Abs(a)
	case OpMin:
		return min(a, b)
	case OpMax:
		return max(a, b)
	case OpExp:
		return elementary.Exp(a)
	case OpLog:
		return elementary.Log(a)
	case OpLog1p:
		return elementary.Log1p(a)
	case OpExpm1:
		return elementary.Expm1(a)
	case OpInvLogit:
		return elementary.InvLogit(a)
	case OpLog1pExp:
		return elementary.Log1pExp(a)
	case OpLogSumExp:
		return max(a, b) + elementary.Log1pExp(-math.Abs(gap(a, b)))
	case OpShare:
		return elementary.InvLogit(gap(a, b))
	case OpLgamma:
		return elementary.Lgamma(a)
	case OpDigamma:
		return elementary.Digamma(a)
	case OpLess:
		return Bool(a < b).Float()
	case OpLessEqual:
		return Bool(a <= b).Float()
	case OpEqual:
		return Bool(a == b).Float()
	case OpDetach:
		return a
	default:
		if a != 0 {
			return b
		}
		return c
	}
}

// gap returns a − b, which is 0 for equal infinities too.
func gap(a, b float64) float64 {
	if a == b {
		return 0
	}
	return a - b
}
