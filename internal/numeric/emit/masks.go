package emit

import (
	"fmt"
	"math"
)

// Mask is a condition for each element: a K register beside AVX-512's widest ones, and otherwise a
// vector whose elements have all bits set or none.
type Mask struct{ v Vector }

func (m Mask) inK() bool { return m.v.parts[0].bank == maskBank }

func (b *Builder) compare(format string, x, y Vector) Mask {
	mask := b.each(format, x, y)
	if b.width(mask.n) == 8 {
		for _, r := range mask.parts {
			r.bank, r.limit = maskBank, 8
		}
	}
	return Mask{mask}
}

// comparison takes amd64's predicate on x and y, and NEON's instruction on y and x.
func (b *Builder) comparison(predicate int, reversed operation, x, y Vector) Mask {
	if b.Target == NEON {
		return Mask{b.encoded(reversed, y, x)}
	}
	return b.compare(fmt.Sprintf("VCMPPD $%#x, {2}, {1}, {0}", predicate), x, y)
}

// Less returns where x < y.
func (b *Builder) Less(x, y Vector) Mask {
	return b.comparison(0x11, operation{neon: "FCMGT", opcode: 0x6ee0e400}, x, y)
}

// LessEqual returns where x ≤ y.
func (b *Builder) LessEqual(x, y Vector) Mask {
	return b.comparison(0x12, operation{neon: "FCMGE", opcode: 0x6e60e400}, x, y)
}

// Equal returns where x = y.
func (b *Builder) Equal(x, y Vector) Mask {
	return b.comparison(0, operation{neon: "FCMEQ", opcode: 0x4e60e400}, x, y)
}

// Select returns yes where the mask is set, and no elsewhere.
func (b *Builder) Select(m Mask, yes, no Vector) Vector {
	switch {
	case m.inK():
		return b.each("VBLENDMPD {2}, {3}, {1}, {0}", m.v, yes, no)
	case b.Target != NEON:
		return b.each("VBLENDVPD {1}, {2}, {3}, {0}", m.v, yes, no)
	}
	return b.zip([]Vector{m.v, yes, no}, func(width int, result *register, sources []*register) {
		b.add(result, func() string {
			format := "VBSL {3}.B16, {2}.B16, {0}.B16"
			switch result.id() {
			case sources[0].id():
			case sources[1].id():
				format = "VBIF {1}.B16, {3}.B16, {0}.B16"
			case sources[2].id():
				format = "VBIT {1}.B16, {2}.B16, {0}.B16"
			default:
				format = "VMOV {1}.B16, {0}.B16\n" + format
			}
			return b.expand(format, width, result, sources)
		}, sources...)
	})
}

// Keep returns x where the mask is set, and zero elsewhere.
func (b *Builder) Keep(m Mask, x Vector) Vector {
	if m.inK() {
		return b.each("VMOVAPD.Z {2}, {1}, {0}", m.v, x)
	}
	return b.And(m.v, x)
}

// Drop returns zero where the mask is set, and x elsewhere.
func (b *Builder) Drop(m Mask, x Vector) Vector {
	switch {
	case m.inK():
		return b.Select(m, Constant(0), x)
	case b.Target == NEON:
		return b.encoded(operation{neon: "BIC", opcode: 0x4e601c00}, x, m.v)
	}
	return b.each("VANDNPD {2}, {1}, {0}", m.v, x)
}

// JumpUnlessWithin jumps unless low ≤ x ≤ high for all elements.
func (b *Builder) JumpUnlessWithin(x, low, high Vector, to Label) {
	width := b.width(x.n)
	low, high = b.Hold(low, x.n), b.Hold(high, x.n)
	var all Mask
	for i := range x.parts {
		part := func(v Vector) Vector { return b.Split(v, width)[i] }
		inside := b.both(b.LessEqual(part(low), part(x)), b.LessEqual(part(x), part(high)))
		if i > 0 {
			inside = b.both(all, inside)
		}
		all = inside
	}
	mask := all.v.parts[0]
	switch {
	case all.inK():
		b.instruct("KORTESTB {1}, {1}\nJCC "+string(to), width, nil, mask)
	case b.Target == NEON:
		for lane := range width {
			b.instruct("CBZ {1}, "+string(to), 0, nil, b.integer(fmt.Sprintf("VMOV {1}.D[%d], {0}", lane), mask).register)
		}
	default:
		b.instruct(fmt.Sprintf("VMOVMSKPD {1}, {0}\nCMPL {0}, $%d\nJNE %s", 1<<max(2, width)-1, to), width, b.newInteger(), mask)
	}
}

func (b *Builder) both(x, y Mask) Mask {
	if x.inK() {
		return b.compare("KANDB {2}, {1}, {0}", x.v, y.v)
	}
	return Mask{b.And(x.v, y.v)}
}

// Lookup returns the table's elements at the lowest two bits of each index.
func (b *Builder) Lookup(table [4]float64, index Vector) Vector {
	var words []uint64
	for _, x := range table {
		words = append(words, math.Float64bits(x))
	}
	switch {
	case b.width(index.n) == 8:
		return b.each("VPERMPD {2}, {1}, {0}", index, b.table(index.n, words...))
	case b.Target == NEON:
		has := func(bit uint64) Mask {
			return Mask{b.encoded(operation{neon: "CMTST", opcode: 0x4ee08c00}, index, Bits(bit))}
		}
		odd := has(1)
		low, high := b.Select(odd, Bits(words[1]), Bits(words[0])), b.Select(odd, Bits(words[3]), Bits(words[2]))
		return b.Select(has(2), high, low)
	}
	// VPERMILPD goes by the second bit, and VBLENDVPD by the highest.
	doubled := b.AddBits(index, index)
	low := b.each("VPERMILPD {1}, {2}, {0}", doubled, b.table(index.n, words[:2]...))
	high := b.each("VPERMILPD {1}, {2}, {0}", doubled, b.table(index.n, words[2:]...))
	return b.Select(Mask{b.ShiftLeft(index, 62)}, high, low)
}
