package emit

import (
	"fmt"
	"math"
	"slices"
)

// Vector is a power of two of float64s, in as many registers as they need. Operations take the registers
// in turn, which hides their latency. A single element is in the lowest lane of a register of two.
type Vector struct {
	parts []*register
	n     int
	// A constant has no registers until it is used, and fits any length.
	bits uint64
}

// Constant returns a vector whose elements are all x.
func Constant(x float64) Vector { return Bits(math.Float64bits(x)) }

// Bits returns a vector whose elements all have these bits.
func Bits(word uint64) Vector { return Vector{bits: word} }

// Len returns the number of elements.
func (v Vector) Len() int { return v.n }

// width returns how many of n elements one register holds.
func (b *Builder) width(n int) int { return min(n, int(b.Target)) }

func (b *Builder) fresh(n int) Vector {
	v := Vector{n: n}
	for range n / b.width(n) {
		v.parts = append(v.parts, b.newVector(b.width(n)))
	}
	return v
}

func (b *Builder) uniform(r *register, n int) Vector {
	return Vector{parts: slices.Repeat([]*register{r}, n/b.width(n)), n: n}
}

func (b *Builder) broadcastName(n int) string {
	if n <= 2 {
		return "VMOVDDUP"
	}
	return "VBROADCASTSD"
}

// table loads a register with words from the file's constants, repeated to fill it.
func (b *Builder) table(n int, words ...uint64) Vector {
	b.usesConstants = true
	r, width := b.newVector(b.width(n)), max(2, b.width(n))
	switch {
	case b.Target == NEON:
		b.instruct(fmt.Sprintf("FMOVQ %d(%s), {f0}", b.file.constant(words[0], words[len(words)-1]), arm64Constants), width, r)
	case len(words) == 1:
		b.instruct(fmt.Sprintf("%s constants<>+%d(SB), {0}", b.broadcastName(n), b.file.constant(words...)), width, r)
	default:
		b.instruct(fmt.Sprintf("VMOVUPD constants<>+%d(SB), {0}", b.file.constant(slices.Repeat(words, width/len(words))...)), width, r)
	}
	return b.uniform(r, n)
}

// Hold puts a constant in a register, for n elements.
func (b *Builder) Hold(constant Vector, n int) Vector {
	if constant.parts != nil {
		return constant
	}
	return b.table(n, constant.bits)
}

// Zeros returns n zeros in registers of their own, for a variable.
func (b *Builder) Zeros(n int) Vector {
	v := b.fresh(n)
	for _, r := range v.parts {
		b.instruct(b.either("VXORPD {x0}, {x0}, {x0}", "VMOVI $0, {0}.B16"), 2, r)
	}
	return v
}

// Copy returns a vector in registers of its own, for a variable.
func (b *Builder) Copy(x Vector) Vector {
	return b.each(b.either("VMOVAPD {1}, {0}", "VMOV {1}.B16, {0}.B16"), x)
}

// Set has the instructions that have just computed a value write it to a variable instead.
func (b *Builder) Set(variable, value Vector) {
	for i, r := range value.parts {
		r.alias = variable.parts[i]
	}
}

// PinnedElement returns an element in the first vector register, which keeps its value across a Jump.
func (b *Builder) PinnedElement() Vector { return b.uniform(b.pin(b.newVector(1), 0), 1) }

// FloatArgument loads a float64 of the function's arguments.
func (b *Builder) FloatArgument(name string, offset int) Vector {
	v := b.fresh(1)
	b.instruct(fmt.Sprintf(b.either("VMOVSD %s+%d(FP), {0}\nVMOVDDUP {0}, {0}", "FMOVD %s+%d(FP), {f0}"), name, offset), 1, v.parts[0])
	return v
}

// access loads or stores each register of v. Formats have %s for the address, and {3} for what is stored.
func (b *Builder) access(a Address, v Vector, format string, store bool) {
	width := b.width(v.n)
	for i, r := range v.parts {
		before, operand := b.spell(a.Plus(8*width*i), map[int]int{1: 8}[v.n])
		if i > 0 {
			before = ""
		}
		if store {
			b.instruct(before+fmt.Sprintf(format, operand), width, nil, a.base, a.index, r)
		} else {
			b.instruct(before+fmt.Sprintf(format, operand), width, r, a.base, a.index)
		}
	}
}

// Load loads n elements. On amd64 a single one fills both lanes, so that the spare lane is never slow.
func (b *Builder) Load(a Address, n int) Vector {
	v, format := b.fresh(n), b.either("VMOVUPD %s, {0}", "FMOVQ %s, {f0}")
	if n == 1 {
		format = b.either("VMOVDDUP %s, {0}", "FMOVD %s, {f0}")
	}
	b.access(a, v, format, false)
	return v
}

// Store stores exactly the elements of v.
func (b *Builder) Store(a Address, v Vector) {
	format := b.either("VMOVUPD {3}, %s", "FMOVQ {f3}, %s")
	if v.n == 1 {
		format = b.either("VMOVSD {3}, %s", "FMOVD {f3}, %s")
	}
	b.access(a, v, format, true)
}

// Broadcast loads n copies of an element, which share a register.
func (b *Builder) Broadcast(a Address, n int) Vector {
	if n == 1 {
		return b.Load(a, 1)
	}
	r := b.newVector(b.width(n))
	before, operand := b.spell(a, 8)
	format := b.either(b.broadcastName(n)+" %s, {0}", "FMOVD %s, {f0}\nVDUP {0}.D[0], {0}.D2")
	b.instruct(before+fmt.Sprintf(format, operand), b.width(n), r, a.base, a.index)
	return b.uniform(r, n)
}

// Join returns the elements of two vectors of one length, those of low first.
func (b *Builder) Join(low, high Vector) Vector {
	n := 2 * low.n
	if n > int(b.Target) {
		return Vector{parts: slices.Concat(low.parts, high.parts), n: n}
	}
	v := b.fresh(n)
	b.instruct(map[int]string{
		2: b.either("VUNPCKLPD {2}, {1}, {0}", "VZIP1 {2}.D2, {1}.D2, {0}.D2"),
		4: "VINSERTF128 $1, {x2}, {1}, {0}",
		8: "VINSERTF64X4 $1, {y2}, {1}, {0}",
	}[n], n, v.parts[0], low.parts[0], high.parts[0])
	return v
}

// Split cuts v into vectors of n elements, which must fill whole registers.
func (b *Builder) Split(v Vector, n int) (pieces []Vector) {
	for parts := range slices.Chunk(v.parts, n/b.width(v.n)) {
		pieces = append(pieces, Vector{parts: parts, n: n})
	}
	return pieces
}

// Fold returns the lower half of v plus the upper half.
func (b *Builder) Fold(v Vector) Vector {
	n, half := v.n/2, len(v.parts)/2
	switch {
	case half > 0:
		return b.Add(Vector{parts: v.parts[:half], n: n}, Vector{parts: v.parts[half:], n: n})
	case b.Target == NEON:
		return Vector{parts: b.binary(operation{neon: "FADDP", opcode: 0x6e60d400}, v, v).parts, n: 1}
	}
	upper := b.fresh(n)
	b.instruct(map[int]string{
		1: "VPERMILPD $1, {1}, {0}", 2: "VEXTRACTF128 $1, {1}, {x0}", 4: "VEXTRACTF64X4 $1, {1}, {y0}",
	}[n], v.n, upper.parts[0], v.parts[0])
	return b.Add(Vector{parts: v.parts, n: n}, upper)
}

// zip makes a vector a register at a time from those of the operands, of which one must not be a constant.
func (b *Builder) zip(operands []Vector, part func(width int, result *register, sources []*register)) Vector {
	n := 0
	for _, v := range operands {
		n = max(n, v.n)
	}
	for i, v := range operands {
		operands[i] = b.Hold(v, n)
	}
	result := b.fresh(n)
	for i, r := range result.parts {
		var sources []*register
		for _, v := range operands {
			sources = append(sources, v.parts[i])
		}
		part(b.width(n), r, sources)
	}
	return result
}

func (b *Builder) each(format string, operands ...Vector) Vector {
	return b.zip(operands, func(width int, result *register, sources []*register) {
		b.instruct(format, width, result, sources...)
	})
}
