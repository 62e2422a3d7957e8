package emit

import "fmt"

// What is in this file exists for NEON alone.

// Locals returns the address of the function's frame, of so many bytes.
func (b *Builder) Locals(bytes int) Int {
	return b.integer(fmt.Sprintf("MOVD $locals-%d(SP), {0}", bytes))
}

// Spread returns n copies of an integer's bits.
func (b *Builder) Spread(x Int, n int) Vector {
	r := b.newVector(2)
	b.instruct("VDUP {1}, {0}.D2", 2, r, x.register)
	return b.uniform(r, n)
}

// Floor rounds down.
func (b *Builder) Floor(x Vector) Vector {
	return b.encoded(operation{neon: "FRINTM", opcode: 0x4e619800}, x)
}

// EqualBits returns where x and y are the same integer.
func (b *Builder) EqualBits(x, y Vector) Mask {
	return Mask{b.encoded(operation{neon: "CMEQ", opcode: 0x6ee08c00}, x, y)}
}

// LessBits returns where x < y as signed integers.
func (b *Builder) LessBits(x, y Vector) Mask {
	return Mask{b.encoded(operation{neon: "CMGT", opcode: 0x4ee03400}, y, x)}
}
