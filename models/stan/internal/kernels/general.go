package kernels

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

var functions = [...]func(float64) float64{
	Exp: elementary.Exp, Log: elementary.Log, Log1p: elementary.Log1p, Expm1: elementary.Expm1,
	InvLogit: elementary.InvLogit, Log1pExp: elementary.Log1pExp, Lgamma: elementary.Lgamma, Digamma: elementary.Digamma,
}

// runGeneral runs the instructions that have no form of their own, and what the assembly leaves to Go.
func runGeneral(in *Instruction, m cells, indices []int32) {
	dst, n := m.from(in.Dst), int(in.N)
	switch in.Op {
	case CountOutside:
		countOutside(m.at(in.Dst), m.slice(in.A, in.N), *m.at(in.B), *m.at(in.C))
	case SegmentSums:
		segmentSums(in, m, indices)
	case MatVec, MatTVec:
		p := product{
			dst: dst, a: m.from(in.A), b: m.from(in.B), rows: n, columns: int(in.Columns), stride: int(in.Stride), bStep: 1,
		}
		if in.C >= 0 {
			p.c = m.from(in.C)
		}
		p.runGo(in.Op)
	default:
		runElementwise(in, m)
	}
}

func runElementwise(in *Instruction, m cells) {
	switch {
	case in.Summed:
		runSummed(in, m)
	case in.Op.Operands() == 1:
		runUnary(in, m)
	default:
		runMixed(in, m)
	}
}

func countOutside(count *float64, values []float64, low, high float64) {
	for _, x := range values {
		if !(low <= x && x <= high) {
			*count++
		}
	}
}

func runUnary(in *Instruction, m cells) {
	dst, a := m.from(in.Dst), m.slice(in.A, in.N)
	switch in.Op {
	case Sqrt:
		for i, x := range a {
			dst.set(i, math.Sqrt(x))
		}
	case Abs:
		for i, x := range a {
			dst.set(i, math.Abs(x))
		}
	case Logistic:
		second := m.from(in.C)
		for i, x := range a {
			log1pExp, invLogit := elementary.Logistic(x)
			dst.set(i, log1pExp)
			second.set(i, invLogit)
		}
	default:
		f := functions[in.Op]
		for i, x := range a {
			dst.set(i, f(x))
		}
	}
}

// operand is a vector, or a scalar if its mask is 0.
type operand struct {
	cells
	mask int
}

func (in *Instruction) operand(m cells, from int32, mark Scalars) operand {
	if in.Scalars&mark != 0 {
		return operand{m.from(from), 0}
	}
	return operand{m.from(from), -1}
}

func (o operand) get(i int) float64 { return o.cells.get(i & o.mask) }

// choose works on bits so that it compiles to a conditional move.
func choose(condition bool, yes, no float64) float64 {
	bits, other := math.Float64bits(no), math.Float64bits(yes)
	if condition {
		bits = other
	}
	return math.Float64frombits(bits)
}

// runMixed runs operations whose operands may be vectors or scalars.
func runMixed(in *Instruction, m cells) {
	dst, n := m.from(in.Dst), int(in.N)
	a, b := in.operand(m, in.A, ScalarA), in.operand(m, in.B, ScalarB)
	switch in.Op {
	case Div:
		for i := range n {
			dst.set(i, a.get(i)/b.get(i))
		}
	case Min:
		for i := range n {
			dst.set(i, min(a.get(i), b.get(i)))
		}
	case Max:
		for i := range n {
			dst.set(i, max(a.get(i), b.get(i)))
		}
	case Less:
		for i := range n {
			dst.set(i, choose(a.get(i) < b.get(i), 1, 0))
		}
	case LessEqual:
		for i := range n {
			dst.set(i, choose(a.get(i) <= b.get(i), 1, 0))
		}
	case Equal:
		for i := range n {
			dst.set(i, choose(a.get(i) == b.get(i), 1, 0))
		}
	case MulNonzero:
		for i := range n {
			dst.set(i, choose(a.get(i) != 0, a.get(i)*b.get(i), 0))
		}
	case LogSumExp:
		second := m.from(in.C)
		for i := range n {
			result, share := elementary.LogSumExp(a.get(i), b.get(i))
			dst.set(i, result)
			second.set(i, share)
		}
	case MulAdd:
		c := in.operand(m, in.C, ScalarC)
		for i := range n {
			dst.set(i, math.FMA(a.get(i), b.get(i), c.get(i)))
		}
	case Select:
		c := in.operand(m, in.C, ScalarC)
		for i := range n {
			dst.set(i, choose(a.get(i) != 0, b.get(i), c.get(i)))
		}
	}
}
