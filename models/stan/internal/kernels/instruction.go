// Package kernels is the vector machine that runs compiled Stan programs, and the matrix products
// beside it. A program is a straight list of instructions over one memory of float64s.
//
// The machine exists in plain Go, which defines it, and in generated assembly. All versions give the
// same bits, apart from those inside a NaN; docs/kernels.md has the rules that keep it so.
package kernels

//go:generate go run -tags noasm ./gen

import "fmt"

// Op is an operation. In the comments, A stands for memory[A+i] and so on, for each i below N.
type Op uint8

// The elementwise operations write N elements at Dst. An operand is either N elements that are those
// at Dst or apart from them, or one element outside them that Instruction.Scalars marks.
const (
	Copy       Op = iota // A
	Sqrt                 // √A
	Abs                  // |A|
	Exp                  // as in package elementary, like the next seven
	Log                  // log(A)
	Log1p                // log(1 + A)
	Expm1                // exp(A) − 1
	InvLogit             // 1/(1 + exp(−A))
	Log1pExp             // log(1 + exp(A))
	Lgamma               // log|Γ(A)|
	Digamma              // the derivative of Lgamma
	Logistic             // Log1pExp(A), and InvLogit(A) is written at C
	Add                  // A + B
	Sub                  // A − B
	Mul                  // A · B
	Div                  // A / B
	Min                  // NaN if either is
	Max                  // NaN if either is
	Less                 // 1 if A < B, or else 0
	LessEqual            // 1 if A ≤ B, or else 0
	Equal                // 1 if A = B, or else 0
	MulNonzero           // 0 if A = 0, or else A · B
	LogSumExp            // log(exp(A) + exp(B)), and its derivative in A is written at C
	MulAdd               // A · B + C, rounded once
	Select               // B if A ≠ 0, or else C
)

// The other operations take no Instruction.Scalars.
const (
	// CountOutside adds to the whole number memory[Dst] how many of A are not within memory[B] ≤ A ≤
	// memory[C]. A NaN is outside. It is quick only where none is outside.
	CountOutside Op = Select + 1 + iota
	// Gather writes memory[indices[A+i]] at Dst+i. It must read nothing that it writes.
	Gather
	// Sum writes memory[C] + ΣA at Dst.
	Sum
	// Dot writes memory[C] + ΣA·B at Dst.
	Dot
	// SegmentSums writes at Dst+i the sum of memory[indices[A+j]] for indices[B+i] ≤ j < indices[B+i+1].
	// Unless C is None, each term is multiplied by memory[C+j]. It must read nothing that it writes.
	SegmentSums
	// MatVec writes C + AB at Dst, where A has N rows and B has Columns elements. C may be None or Dst.
	MatVec
	// MatTVec writes C + AᵀB at Dst, where A has N rows and B has N elements. C may be None or Dst.
	MatTVec

	opCount
)

var opNames = [opCount]string{
	"Copy", "Sqrt", "Abs", "Exp", "Log", "Log1p", "Expm1", "InvLogit", "Log1pExp", "Lgamma", "Digamma", "Logistic",
	"Add", "Sub", "Mul", "Div", "Min", "Max", "Less", "LessEqual", "Equal", "MulNonzero", "LogSumExp", "MulAdd", "Select",
	"CountOutside", "Gather", "Sum", "Dot", "SegmentSums", "MatVec", "MatTVec",
}

func (op Op) String() string {
	if op >= opCount {
		return fmt.Sprintf("Op(%d)", uint8(op))
	}
	return opNames[op]
}

// Operands returns how many of A, B and C an elementwise operation reads, and 0 for any other.
func (op Op) Operands() int {
	switch {
	case op < Add:
		return 1
	case op < MulAdd:
		return 2
	case op <= Select:
		return 3
	}
	return 0
}

// WritesC reports whether the operation writes N more elements at C, apart from those at Dst.
func (op Op) WritesC() bool { return op == Logistic || op == LogSumExp }

// Scalars marks the operands that are one element, used for every i.
type Scalars uint8

// These are the marks of the three operands.
const (
	ScalarA Scalars = 1 << iota
	ScalarB
	ScalarC
)

// None as C leaves out the weights of SegmentSums or what a matrix product is added to.
const None = -1

// Instruction is one operation on N ≥ 1 elements. Dst, A, B and C are offsets in elements.
type Instruction struct {
	Op      Op
	Scalars Scalars
	// Summed tells Logistic and LogSumExp that only the sum of the elements at Dst is used. They may then
	// move amounts between those elements, so as to take one logarithm of a product in place of many.
	Summed          bool
	N, Dst, A, B, C int32
	// Columns ≥ 1 and Stride, the distance between columns, complete the column-major matrix of MatVec and MatTVec.
	Columns, Stride int32
}

// allScalars returns the marks of all the operands of an elementwise operation.
func (op Op) allScalars() Scalars { return 1<<op.Operands() - 1 }

// part returns the instruction for n elements from the given one on. It is for elementwise operations,
// CountOutside and Gather.
func (in Instruction) part(from, n int32) Instruction {
	vectors := in.Op.allScalars() &^ in.Scalars
	if in.Op != CountOutside {
		in.Dst += from
	}
	if vectors&ScalarA != 0 || in.Op.Operands() == 0 {
		in.A += from
	}
	if vectors&ScalarB != 0 {
		in.B += from
	}
	if vectors&ScalarC != 0 || in.Op.WritesC() {
		in.C += from
	}
	in.N = n
	return in
}
