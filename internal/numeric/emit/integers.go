package emit

import (
	"fmt"
	"math/bits"
)

// Int is an integer or a pointer in a register.
type Int struct{ *register }

// Address is a place in memory.
type Address struct {
	base, index   *register
	scale, offset int
}

// At returns the address so many bytes after a pointer.
func (p Int) At(bytes int) Address { return Address{base: p.register, offset: bytes} }

// Element returns the address of the i-th word after a pointer.
func (p Int) Element(i Int) Address { return p.Scaled(i, 8) }

// Scaled returns the address i times 1, 4 or 8 bytes after a pointer.
func (p Int) Scaled(i Int, scale int) Address { return Address{p.register, i.register, scale, 0} }

// Plus returns the address so many bytes further on.
func (a Address) Plus(bytes int) Address {
	a.offset += bytes
	return a
}

// spell returns an address whose base and index are a line's first two sources, and what arm64 must
// run first. An access of size bytes can have that scale built in.
func (b *Builder) spell(a Address, size int) (before, operand string) {
	shift := bits.TrailingZeros(uint(a.scale))
	switch {
	case a.index == nil:
		return "", fmt.Sprintf("%d({1})", a.offset)
	case b.Target != NEON:
		return "", fmt.Sprintf("%d({1})({2}*%d)", a.offset, a.scale)
	case a.offset == 0 && a.scale == size:
		return "", fmt.Sprintf("({1})({2}<<%d)", shift)
	}
	return fmt.Sprintf("ADD {2}<<%d, {1}, %s\n", shift, arm64Scratch), fmt.Sprintf("%d(%s)", a.offset, arm64Scratch)
}

func (b *Builder) integer(format string, sources ...*register) Int {
	result := b.newInteger()
	b.instruct(format, 0, result, sources...)
	return Int{result}
}

// Pinned returns the integer register of this number, which keeps its value across a Jump.
func (b *Builder) Pinned(number int) Int { return Int{b.pin(b.newInteger(), number)} }

// Argument loads a word of the function's arguments, named as go vet expects.
func (b *Builder) Argument(name string, offset int) Int {
	return b.integer(fmt.Sprintf("%s %s+%d(FP), {0}", b.either("MOVQ", "MOVD"), name, offset))
}

// SetResult stores a word of the function's results.
func (b *Builder) SetResult(name string, offset int, x Int) {
	b.instruct(fmt.Sprintf("%s {1}, %s+%d(FP)", b.either("MOVQ", "MOVD"), name, offset), 0, nil, x.register)
}

// Number returns a small constant.
func (b *Builder) Number(n int) Int {
	return b.integer(fmt.Sprintf("%s $%d, {0}", b.either("MOVL", "MOVD"), n))
}

// LoadInt loads an unsigned integer of 4 or 8 bytes.
func (b *Builder) LoadInt(a Address, size int) Int {
	before, operand := b.spell(a, size)
	move := map[int]string{4: b.either("MOVL", "MOVWU"), 8: b.either("MOVQ", "MOVD")}[size]
	return b.integer(before+move+" "+operand+", {0}", a.base, a.index)
}

// Pointer returns an address as a value. It serves for sums of integers too.
func (b *Builder) Pointer(a Address) Int {
	if b.Target != NEON {
		_, operand := b.spell(a, 0)
		return b.integer("LEAQ "+operand+", {0}", a.base, a.index)
	}
	if a.index == nil {
		return b.integer(fmt.Sprintf("ADD $%d, {1}, {0}", a.offset), a.base)
	}
	sum := b.integer(fmt.Sprintf("ADD {2}<<%d, {1}, {0}", bits.TrailingZeros(uint(a.scale))), a.base, a.index)
	if a.offset != 0 {
		return b.Pointer(sum.At(a.offset))
	}
	return sum
}

// Clone returns a copy that can be changed apart.
func (b *Builder) Clone(x Int) Int {
	return b.integer(b.either("MOVQ", "MOVD")+" {1}, {0}", x.register)
}

// Difference returns x − y.
func (b *Builder) Difference(x, y Int) Int {
	result := b.Clone(x)
	b.instruct(b.either("SUBQ", "SUB")+" {1}, {0}", 0, result.register, y.register)
	return result
}

// SetInt has the instruction that has just computed a value write it to a variable instead.
func (b *Builder) SetInt(variable, value Int) { value.alias = variable.register }

// Advance adds a constant to a variable.
func (b *Builder) Advance(variable Int, n int) { b.SetInt(variable, b.Pointer(variable.At(n))) }

// Label is a place in a function.
type Label string

// NewLabel returns a label that is yet to be placed.
func (b *Builder) NewLabel() Label {
	b.labels++
	return Label(fmt.Sprint("l", b.labels))
}

// Place puts a label here. Only Loop may jump backwards, since values must outlive a loop.
func (b *Builder) Place(label Label) { b.plain(string(label) + ":") }

// Loop runs body, which may jump back to the label that it is given.
func (b *Builder) Loop(body func(again Label)) {
	first, again := len(b.lines), b.NewLabel()
	b.Place(again)
	body(again)
	b.loops = append(b.loops, [2]int{first, len(b.lines) - 1})
}

// JumpIfLess jumps if x < y.
func (b *Builder) JumpIfLess(x, y Int, to Label) {
	b.instruct(b.either("CMPQ {1}, {2}\nJLT ", "CMP {2}, {1}\nBLT ")+string(to), 0, nil, x.register, y.register)
}

// JumpIfBelow jumps if x < n.
func (b *Builder) JumpIfBelow(x Int, n int, to Label) {
	b.instruct(fmt.Sprintf(b.either("CMPQ {1}, $%d\nJLT %s", "CMP $%d, {1}\nBLT %s"), n, to), 0, nil, x.register)
}

// JumpIfAtLeast jumps if x ≥ n.
func (b *Builder) JumpIfAtLeast(x Int, n int, to Label) {
	b.instruct(fmt.Sprintf(b.either("CMPQ {1}, $%d\nJGE %s", "CMP $%d, {1}\nBGE %s"), n, to), 0, nil, x.register)
}

// IfAtLeast runs body if x ≥ n.
func (b *Builder) IfAtLeast(x Int, n int, body func()) {
	skip := b.NewLabel()
	b.JumpIfBelow(x, n, skip)
	body()
	b.Place(skip)
}

// IfBit runs body if x has this power of two among its bits.
func (b *Builder) IfBit(x Int, power int, body func()) {
	skip := b.NewLabel()
	test := b.either(fmt.Sprintf("TESTQ $%d, {1}\nJEQ ", power), fmt.Sprintf("TBZ $%d, {1}, ", bits.TrailingZeros(uint(power))))
	b.instruct(test+string(skip), 0, nil, x.register)
	body()
	b.Place(skip)
}

// CountDown runs body once, and then takes step from left and repeats while a whole step is left.
func (b *Builder) CountDown(left Int, step int, body func()) {
	b.Loop(func(again Label) {
		body()
		b.Advance(left, -step)
		b.JumpIfAtLeast(left, step, again)
	})
}

// Repeat is CountDown that may run body no times.
func (b *Builder) Repeat(left Int, step int, body func()) {
	b.IfAtLeast(left, step, func() { b.CountDown(left, step, body) })
}

// Jump goes to the address that is stored at a, in another function with the same arguments and no frame.
func (b *Builder) Jump(a Address) {
	b.instruct(b.either("JMP {1}", "JMP ({1})"), 0, nil, b.LoadInt(a, 8).register)
}

// Return returns to Go.
func (b *Builder) Return() { b.plain(b.either("VZEROUPPER\nRET", "RET")) }
