package kernels

import (
	"fmt"
	"slices"

	"github.com/manychain/manychain/internal/numeric/vec"
)

// Code is a program that is ready to run. Goroutines may share it, each with its own memory.
type Code struct {
	size     int
	indices  []int32
	portable []goStep
	native   []slot
}

// Assemble prepares a program. It keeps the table of indices, which must not change afterwards.
// An instruction that breaks its operation's rules is a fault of the compiler, and Assemble panics on it.
func Assemble(program []Instruction, indices []int32) Code {
	return assemble(program, indices, activeHandlers)
}

// activeHandlers is nil where the Go version runs.
var activeHandlers = handlersOfWidth(vec.Width())

func assemble(program []Instruction, indices []int32, handlers *handlerTable) Code {
	check := checker{indices: indices}
	plain := make([]Instruction, 0, len(program))
	for i, in := range program {
		check.instruction(in)
		if check.fault != "" {
			panic(fmt.Sprintf("kernels: instruction %d, %+v, %s", i, in, check.fault))
		}
		plain = appendPlain(plain, in)
	}
	code := Code{size: check.size, indices: indices}
	if handlers == nil {
		code.portable = encodeForGo(plain)
	} else {
		code.native = handlers.encode(plain)
	}
	return code
}

// appendPlain rewrites the cases that have no kernels of their own.
func appendPlain(program []Instruction, in Instruction) []Instruction {
	in.Scalars &= in.Op.allScalars()
	in.Summed = in.Summed && in.Op.WritesC() && in.N > 1 && in.Scalars != in.Op.allScalars()
	switch {
	case in.N == 1 && in.Op == Sum:
		in.Op, in.B = Add, in.C
	case in.N == 1 && in.Op == Dot:
		in.Op = MulAdd
	case in.N == 1:
		in.Scalars = 0
	case in.Op != Copy && in.Scalars != 0 && in.Scalars == in.Op.allScalars():
		first, fill := in, Instruction{Op: Copy, Scalars: ScalarA, N: in.N, Dst: in.Dst, A: in.Dst}
		first.N, first.Scalars = 1, 0
		program = append(program, first, fill)
		if in.Op.WritesC() {
			fill.Dst, fill.A = in.C, in.C
			program = append(program, fill)
		}
		return program
	case in.Summed:
		return appendSummed(program, in)
	}
	return append(program, in)
}

// appendSummed leaves Summed only on pieces that fill the kernels' loops, and whose products cannot overflow.
func appendSummed(program []Instruction, in Instruction) []Instruction {
	const multiple, most = 32, 512 * summedLanes
	done := int32(0)
	for in.N-done >= multiple {
		n := min(in.N-done, most) &^ (multiple - 1)
		program, done = append(program, in.part(done, n)), done+n
	}
	if done == in.N {
		return program
	}
	in.Summed = false
	return appendPlain(program, in.part(done, in.N-done))
}

// Size returns the least length of a memory that the code runs on.
func (c *Code) Size() int { return c.size }

// Run runs the code on a memory of at least Size elements. It allocates nothing.
func (c *Code) Run(memory []float64) {
	if len(memory) < c.size {
		panic("kernels: the memory is too short for the code")
	}
	if c.native != nil {
		runNative(c.native, memory, c.indices)
	} else {
		runGo(c.portable, cellsOf(memory), c.indices)
	}
}

// checker finds the memory that instructions need, so that the kernels need no checks of bounds.
type checker struct {
	indices []int32
	size    int
	fault   string
}

// span is a run of elements in the memory.
type span struct{ from, n int }

func (s span) overlaps(t span) bool { return s.from < t.from+t.n && t.from < s.from+s.n }

func (c *checker) require(holds bool, fault string) {
	if !holds && c.fault == "" {
		c.fault = fault
	}
}

func (c *checker) use(from int32, n int) span {
	c.require(from >= 0, "has a negative offset")
	c.size = max(c.size, int(from)+n)
	return span{int(from), n}
}

func (c *checker) apart(written, read span) {
	c.require(!written.overlaps(read), "overwrites what it has yet to read")
}

func (c *checker) sameOrApart(written, read span) {
	if written != read {
		c.apart(written, read)
	}
}

func (c *checker) table(from, n int) []int32 {
	inside := from >= 0 && n >= 0 && from+n <= len(c.indices)
	c.require(inside, "reaches outside the table of indices")
	if !inside {
		return nil
	}
	return c.indices[from : from+n]
}

func (c *checker) instruction(in Instruction) {
	c.require(in.Op < opCount && in.N >= 1, "has no operation or no elements")
	c.require(in.Scalars == 0 || in.Op.Operands() > 0, "cannot take scalars")
	n := int(in.N)
	switch in.Op {
	case CountOutside, Sum, Dot:
		c.reduction(in)
	case Gather:
		c.indexed(c.use(in.Dst, n), c.table(int(in.A), n))
	case SegmentSums:
		c.segments(in)
	case MatVec, MatTVec:
		c.product(in)
	default:
		c.elementwise(in)
	}
}

func (c *checker) elementwise(in Instruction) {
	dst := c.use(in.Dst, int(in.N))
	for i, from := range []int32{in.A, in.B, in.C}[:in.Op.Operands()] {
		n := dst.n
		if in.Scalars>>i&1 != 0 {
			n = 1
		}
		operand := c.use(from, n)
		c.sameOrApart(dst, operand)
		if in.Op.WritesC() {
			c.sameOrApart(c.use(in.C, dst.n), operand)
			c.apart(dst, c.use(in.C, dst.n))
		}
	}
}

func (c *checker) reduction(in Instruction) {
	dst, a, last := c.use(in.Dst, 1), c.use(in.A, int(in.N)), c.use(in.C, 1)
	switch in.Op {
	case Dot:
		c.use(in.B, a.n)
	case CountOutside:
		c.apart(dst, a)
		c.apart(dst, c.use(in.B, 1))
		c.apart(dst, last)
	}
}

func (c *checker) indexed(dst span, sources []int32) {
	for _, source := range sources {
		c.apart(dst, c.use(source, 1))
	}
}

func (c *checker) segments(in Instruction) {
	dst, ends := c.use(in.Dst, int(in.N)), c.table(int(in.B), int(in.N)+1)
	c.require(len(ends) > 0 && ends[0] >= 0 && in.A >= 0 && slices.IsSorted(ends), "has segments out of order")
	if c.fault != "" {
		return
	}
	first, last := int(ends[0]), int(ends[in.N])
	c.indexed(dst, c.table(int(in.A)+first, last-first))
	if in.C >= 0 && last > first {
		c.apart(dst, span{c.use(in.C, last).from + first, last - first})
	}
}

func (c *checker) product(in Instruction) {
	c.require(in.Columns >= 1 && in.Stride >= 0, "has no matrix")
	outputs, inputs := int(in.N), int(in.Columns)
	if in.Op == MatTVec {
		outputs, inputs = inputs, outputs
	}
	dst := c.use(in.Dst, outputs)
	c.apart(dst, c.use(in.A, int(in.Columns-1)*int(in.Stride)+int(in.N)))
	c.apart(dst, c.use(in.B, inputs))
	if in.C >= 0 {
		c.sameOrApart(dst, c.use(in.C, outputs))
	}
}
