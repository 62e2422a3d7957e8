package emit

import (
	"fmt"
	"math"
)

// operation is an instruction on whole registers. Go's assembler lacks most of NEON's, so they are
// encoded here, from the opcode of the form for two float64s.
type operation struct {
	amd64, neon string
	opcode      uint32
}

func (o operation) encode(result *register, sources ...*register) string {
	word, comment := o.opcode|uint32(result.id()), fmt.Sprintf("%s V%d", o.neon, result.id())
	for i, r := range sources {
		word |= uint32(r.id()) << []int{5, 16}[i]
		comment += fmt.Sprintf(", V%d", r.id())
	}
	return fmt.Sprintf("WORD $%#08x // %s", word, comment)
}

func (b *Builder) encoded(o operation, operands ...Vector) Vector {
	return b.zip(operands, func(_ int, result *register, sources []*register) {
		b.add(result, func() string { return o.encode(result, sources...) }, sources...)
	})
}

func (b *Builder) binary(o operation, x, y Vector) Vector {
	if b.Target == NEON {
		return b.encoded(o, x, y)
	}
	return b.each(o.amd64+" {2}, {1}, {0}", x, y)
}

// Add returns x + y.
func (b *Builder) Add(x, y Vector) Vector {
	return b.binary(operation{"VADDPD", "FADD", 0x4e60d400}, x, y)
}

// Sub returns x − y.
func (b *Builder) Sub(x, y Vector) Vector {
	return b.binary(operation{"VSUBPD", "FSUB", 0x4ee0d400}, x, y)
}

// Mul returns x · y.
func (b *Builder) Mul(x, y Vector) Vector {
	return b.binary(operation{"VMULPD", "FMUL", 0x6e60dc00}, x, y)
}

// Div returns x / y.
func (b *Builder) Div(x, y Vector) Vector {
	return b.binary(operation{"VDIVPD", "FDIV", 0x6e60fc00}, x, y)
}

// Lesser returns the lesser, or NaN if y is. It is undefined if x alone is NaN, and so is a zero's sign.
func (b *Builder) Lesser(x, y Vector) Vector {
	return b.binary(operation{"VMINPD", "FMIN", 0x4ee0f400}, x, y)
}

// Greater is the counterpart of Lesser.
func (b *Builder) Greater(x, y Vector) Vector {
	return b.binary(operation{"VMAXPD", "FMAX", 0x4e60f400}, x, y)
}

// Larger returns x where x > y, and otherwise y, whatever they are.
func (b *Builder) Larger(x, y Vector) Vector {
	if b.Target == NEON {
		return b.Select(b.Less(y, x), x, y)
	}
	return b.Greater(x, y)
}

// AtLeast returns the greater of x and a floor that is not NaN, and the floor where x is a quiet NaN.
func (b *Builder) AtLeast(x, floor Vector) Vector {
	return b.binary(operation{"VMAXPD", "FMAXNM", 0x4e60c400}, x, floor)
}

// Min is Go's min. On amd64 a NaN or a negative zero comes from one of the two orders, and survives the Or.
func (b *Builder) Min(x, y Vector) Vector {
	if b.Target == NEON {
		return b.Lesser(x, y)
	}
	return b.Or(b.Lesser(x, y), b.Lesser(y, x))
}

// Max is Go's max.
func (b *Builder) Max(x, y Vector) Vector {
	if b.Target == NEON {
		return b.Greater(x, y)
	}
	sign := b.Hold(Sign, x.n)
	return b.Xor(b.Min(b.Xor(x, sign), b.Xor(y, sign)), sign)
}

// Sign is the sign bit.
var Sign = Bits(1 << 63)

// Abs returns |x|.
func (b *Builder) Abs(x Vector) Vector { return b.And(x, Bits(math.MaxInt64)) }

// Sqrt returns √x.
func (b *Builder) Sqrt(x Vector) Vector {
	if b.Target == NEON {
		return b.encoded(operation{neon: "FSQRT", opcode: 0x6ee1f800}, x)
	}
	return b.each("VSQRTPD {1}, {0}", x)
}

// And works on bits.
func (b *Builder) And(x, y Vector) Vector {
	return b.binary(operation{"VANDPD", "AND", 0x4e201c00}, x, y)
}

// Or works on bits.
func (b *Builder) Or(x, y Vector) Vector {
	return b.binary(operation{"VORPD", "ORR", 0x4ea01c00}, x, y)
}

// Xor works on bits.
func (b *Builder) Xor(x, y Vector) Vector {
	return b.binary(operation{"VXORPD", "EOR", 0x6e201c00}, x, y)
}

// AddBits adds the bits as integers.
func (b *Builder) AddBits(x, y Vector) Vector {
	return b.binary(operation{"VPADDQ", "ADD", 0x4ee08400}, x, y)
}

// SubBits subtracts the bits as integers.
func (b *Builder) SubBits(x, y Vector) Vector {
	return b.binary(operation{"VPSUBQ", "SUB", 0x6ee08400}, x, y)
}

// ShiftLeft shifts the bits.
func (b *Builder) ShiftLeft(x Vector, by int) Vector {
	return b.each(fmt.Sprintf(b.either("VPSLLQ $%d, {1}, {0}", "VSHL $%d, {1}.D2, {0}.D2"), by), x)
}

// ShiftRight shifts the bits, and fills with zeros.
func (b *Builder) ShiftRight(x Vector, by int) Vector {
	return b.each(fmt.Sprintf(b.either("VPSRLQ $%d, {1}, {0}", "VUSHR $%d, {1}.D2, {0}.D2"), by), x)
}

// MulAdd returns x·y + z, rounded once.
func (b *Builder) MulAdd(x, y, z Vector) Vector { return b.fused("VFMADD", "VFMLA", x, y, z) }

// MulSub returns z − x·y, rounded once.
func (b *Builder) MulSub(x, y, z Vector) Vector { return b.fused("VFNMADD", "VFMLS", x, y, z) }

// fused picks the form that overwrites the operand whose register the result has.
func (b *Builder) fused(amd64, neon string, x, y, z Vector) Vector {
	return b.zip([]Vector{z, x, y}, func(width int, result *register, sources []*register) {
		text := func() string {
			format := b.either(amd64+"231PD {3}, {2}, {0}", neon+" {3}.D2, {2}.D2, {0}.D2")
			switch id := result.id(); {
			case id == sources[0].id():
			case id != sources[1].id() && id != sources[2].id():
				format = b.either("VMOVAPD {1}, {0}\n", "VMOV {1}.B16, {0}.B16\n") + format
			case b.Target == NEON:
				panic("emit: NEON cannot overwrite a factor")
			case id == sources[1].id():
				format = amd64 + "213PD {1}, {3}, {0}"
			default:
				format = amd64 + "213PD {1}, {2}, {0}"
			}
			return b.expand(format, width, result, sources)
		}
		b.lines = append(b.lines, line{result: result, sources: sources, firstOnly: b.Target == NEON, text: text})
	})
}

// Polynomial evaluates by Horner's rule the polynomial with these terms, the constant first.
func (b *Builder) Polynomial(terms []float64, x Vector) Vector {
	y := Constant(terms[len(terms)-1])
	for i := len(terms) - 2; i >= 0; i-- {
		y = b.MulAdd(y, x, Constant(terms[i]))
	}
	return y
}

// CanScale reports whether there is a Scale for vectors like x.
func (b *Builder) CanScale(x Vector) bool { return b.width(x.n) == 8 }

// Scale returns x times 2 to the floor of the power.
func (b *Builder) Scale(x, power Vector) Vector { return b.each("VSCALEFPD {2}, {1}, {0}", x, power) }
