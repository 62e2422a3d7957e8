package kernels

import (
	"math/bits"
	"unsafe"
)

// The assembly is threaded code: each instruction holds the address of its handler, which ends with a
// jump to the next one's. The generator knows the layouts and the numbers in this file.

// These operations exist only in the assembly.
const (
	matPanel = opCount + iota // MatVec for panelColumns columns
	summedLogistic
	summedLogSumExp
	halt
)

// shapeSizes are the numbers of elements that elementwise handlers take. The last two are loops that take
// any multiple. An instruction is split into such pieces, without masks or overlap, so that a load finds
// its elements in one earlier store, from which the processor forwards them at once.
var shapeSizes = [...]int32{1, 2, 4, 8, 32}

// handlerTable holds the handlers' addresses by operation, variant and shape, and 0 where there is none.
//
// An elementwise handler's variant marks its scalar operands; for one element, it marks those that are the
// last instruction's result, which is still in a register. Otherwise variant 1 has the optional C, and
// variant 2 subtracts a product from it. The shape of a Sum or Dot is the base 2 logarithm of the most
// lanes that it fills.
type handlerTable [halt + 1][8][len(shapeSizes)]uintptr

// slot is an encoded instruction. A matrix product fills three, with the layout of product, and with
// offsets in bytes for its pointers.
type slot struct {
	handler         uintptr
	dst, a, b, c, n int32
	op              Op
}

type encoder struct {
	handlers *handlerTable
	slots    []slot
	// inRegister is the offset of the last instruction's result if it is in a register, or else None.
	inRegister int32
}

func (t *handlerTable) encode(program []Instruction) []slot {
	e := encoder{handlers: t, slots: make([]slot, 0, len(program)+len(program)/2+1), inRegister: None}
	for _, in := range program {
		switch in.Op {
		case Sum, Dot:
			e.add(in, 0, min(bits.Len32(uint32(in.N)), len(shapeSizes))-1)
			e.inRegister = in.Dst
		case SegmentSums:
			e.add(in, optional(in.C >= 0), 0)
		case MatVec, MatTVec:
			e.addProduct(in)
		case Logistic, LogSumExp:
			e.addLogSumExp(in)
		default:
			e.addPieces(in)
		}
	}
	e.add(Instruction{Op: halt}, 0, 0)
	return e.slots
}

func optional(present bool) Scalars {
	if present {
		return 1
	}
	return 0
}

func (e *encoder) add(in Instruction, variant Scalars, shape int) {
	e.slots = append(e.slots, slot{e.handlers[in.Op][variant][shape], in.Dst, in.A, in.B, in.C, in.N, in.Op})
	e.inRegister = None
}

func (e *encoder) addPieces(in Instruction) {
	done := int32(0)
	for shape := len(shapeSizes) - 1; shape > 0; shape-- {
		n := (in.N - done) &^ (shapeSizes[shape] - 1)
		if n > 0 && e.handlers[in.Op][in.Scalars][shape] != 0 {
			e.add(in.part(done, n), in.Scalars, shape)
			done += n
		}
	}
	if done < in.N {
		e.addSingle(in.part(done, 1))
	}
}

func (e *encoder) addLogSumExp(in Instruction) {
	if !in.Summed {
		e.addPieces(in)
		return
	}
	in.Op = summedLogistic + Op(in.Op.Operands()-1)
	e.add(in, in.Scalars, 0)
}

func (e *encoder) addSingle(in Instruction) {
	var held Scalars
	for i, from := range []int32{in.A, in.B, in.C}[:in.Op.Operands()] {
		if from == e.inRegister {
			held |= 1 << i
		}
	}
	e.add(in, held, 0)
	if in.Op != CountOutside {
		e.inRegister = in.Dst
	}
}

func (e *encoder) addProduct(in Instruction) {
	var slots [3]slot
	*(*[9]int64)(unsafe.Pointer(&slots)) = [...]int64{
		0, 8 * int64(in.Dst), 8 * int64(in.A), 8 * int64(in.B), 8 * int64(in.C),
		int64(in.N), int64(in.Columns), int64(in.Stride), 1,
	}
	slots[0].handler = e.handlers[in.Op][optional(in.C >= 0)][0]
	e.slots, e.inRegister = append(e.slots, slots[:]...), None
}

// runNative runs the slots. A handler stops at an argument that is too rare to deserve vector code, and
// Go finishes that instruction.
func runNative(slots []slot, memory []float64, indices []int32) {
	m, next, last := cellsOf(memory), unsafe.Pointer(unsafe.SliceData(slots)), 0.0
	for {
		stopped, done := execute(next, m.first, unsafe.SliceData(indices), last)
		if stopped == nil {
			return
		}
		rest := Instruction{Op: stopped.op, Dst: stopped.dst, A: stopped.a, B: stopped.b, C: stopped.c}.part(int32(done), stopped.n-int32(done))
		runGeneral(&rest, m, nil)
		next, last = unsafe.Add(unsafe.Pointer(stopped), unsafe.Sizeof(slot{})), *m.at(stopped.dst)
	}
}

// multiply runs a product outside a program. Its pointers are then offsets in a memory at address 0.
func (t *handlerTable) multiply(op Op, p *product) {
	if t == nil {
		p.runGo(op)
		return
	}
	p.handler, p.next = t[op][optional(p.c.first != nil)+optional(p.subtract)][0], t[halt][0][0]
	execute(unsafe.Pointer(p), nil, nil, 0)
}
