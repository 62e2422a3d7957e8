package emit

import (
	"fmt"
	"slices"
	"strings"
)

// Builder collects one function.
type Builder struct {
	Target
	file          *File
	symbol        string
	lines         []line
	loops         [][2]int // the first and last line of each, the inner ones first
	pinned        []*register
	labels        int
	usesConstants bool
}

type bank int

const (
	integerBank bank = iota
	vectorBank
	maskBank // AVX-512's K registers
)

// register is a value's home. It is in use from line first to line last.
type register struct {
	bank        bank
	limit       int // on the number
	number      int
	first, last int
	placed      bool
	// alias, if set, is the register that this one stands for.
	alias *register
}

func (r *register) resolve() *register {
	for r.alias != nil {
		r = r.alias
	}
	return r
}

func (r *register) id() int { return r.resolve().number }

// line is one or a few instructions, whose text is known once the registers are.
type line struct {
	result  *register
	sources []*register // the result takes the place of the first one that is free, if any is
	// firstOnly keeps the result out of all the sources' registers but the first's.
	firstOnly bool
	text      func() string
}

// The last integer register of amd64 is left out, since dynamic linking overwrites it.
var amd64Integers = []string{"SI", "DI", "AX", "BX", "CX", "DX", "R8", "R9", "R10", "R11", "R12", "R13", "R14"}

// On arm64 the registers from 18 on belong to the system, to Go, and to these two uses.
const (
	arm64Integers  = 18
	arm64Constants = "R25"
	arm64Scratch   = "R26"
)

func (b *Builder) newInteger() *register {
	if b.Target == NEON {
		return &register{bank: integerBank, limit: arm64Integers}
	}
	return &register{bank: integerBank, limit: len(amd64Integers)}
}

func (b *Builder) newVector(width int) *register {
	if b.Target == NEON || width == 8 {
		return &register{bank: vectorBank, limit: 32}
	}
	return &register{bank: vectorBank, limit: 16}
}

func (b *Builder) pin(r *register, number int) *register {
	r.number, r.placed = number, true
	b.pinned = append(b.pinned, r)
	return r
}

func (b *Builder) add(result *register, text func() string, sources ...*register) {
	sources = slices.DeleteFunc(sources, func(r *register) bool { return r == nil })
	b.lines = append(b.lines, line{result: result, sources: sources, text: text})
}

func (b *Builder) plain(text string) { b.add(nil, func() string { return text }) }

// measureLives finds when each register is in use, and returns them all.
func (b *Builder) measureLives() (all []*register) {
	for i, l := range b.lines {
		for _, r := range append(slices.Clone(l.sources), l.result) {
			if r == nil {
				continue
			}
			r = r.resolve()
			if !slices.Contains(all, r) {
				all, r.first = append(all, r), i
			}
			r.last = i
		}
	}
	for _, loop := range b.loops {
		for _, r := range all {
			if r.first < loop[0] && r.last >= loop[0] {
				r.last = max(r.last, loop[1]+1)
			}
		}
	}
	return all
}

func (b *Builder) place(r *register, l line, all []*register) {
	taken := map[int]bool{0: r.bank == maskBank} // K0 means no mask.
	var candidates []int
	for i, source := range l.sources {
		source = source.resolve()
		switch {
		case source.bank != r.bank:
		case l.firstOnly && i > 0:
			taken[source.number] = true
		default:
			candidates = append(candidates, source.number)
		}
	}
	for _, other := range slices.Concat(all, b.pinned) {
		if other.placed && other.bank == r.bank && (other.last > r.first || slices.Contains(b.pinned, other)) {
			taken[other.number] = true
		}
	}
	for number := range r.limit {
		candidates = append(candidates, number)
	}
	free := slices.IndexFunc(candidates, func(number int) bool { return !taken[number] && number < r.limit })
	if free < 0 {
		panic(fmt.Sprintf("emit: %s needs too many registers in bank %d", b.symbol, r.bank))
	}
	r.number, r.placed = candidates[free], true
}

func (b *Builder) assemble() string {
	all := b.measureLives()
	var body strings.Builder
	if b.usesConstants && b.Target == NEON {
		body.WriteString("\tMOVD $constants<>(SB), " + arm64Constants + "\n")
	}
	for _, l := range b.lines {
		if l.result != nil && !l.result.resolve().placed {
			b.place(l.result.resolve(), l, all)
		}
		for text := range strings.Lines(l.text()) {
			text = strings.TrimSpace(text)
			if !strings.HasSuffix(text, ":") {
				body.WriteString("\t")
			}
			body.WriteString(text + "\n")
		}
	}
	return body.String()
}

// either returns the text for the builder's architecture.
func (b *Builder) either(amd64, arm64 string) string {
	if b.Target == NEON {
		return arm64
	}
	return amd64
}

// name spells a register. The width matters to amd64's vector registers alone.
func (b *Builder) name(r *register, width int) string {
	switch {
	case r.bank == maskBank:
		return fmt.Sprint("K", r.id())
	case r.bank == integerBank && b.Target == NEON:
		return fmt.Sprint("R", r.id())
	case r.bank == integerBank:
		return amd64Integers[r.id()]
	case b.Target == NEON:
		return fmt.Sprint("V", r.id())
	}
	return fmt.Sprint([]string{1: "X", 2: "X", 4: "Y", 8: "Z"}[width], r.id())
}

// instruct adds a line in whose format {0} is the result, and {1} and so on are the sources.
func (b *Builder) instruct(format string, width int, result *register, sources ...*register) {
	b.add(result, func() string { return b.expand(format, width, result, sources) }, slices.Clone(sources)...)
}

// expand also replaces {x1}, {y1} and {f1} by the name of a part of the register.
func (b *Builder) expand(format string, width int, result *register, sources []*register) string {
	for i, r := range append([]*register{result}, sources...) {
		if r != nil {
			format = strings.NewReplacer(
				fmt.Sprintf("{%d}", i), b.name(r, width), fmt.Sprintf("{x%d}", i), b.name(r, 2),
				fmt.Sprintf("{y%d}", i), b.name(r, 4), fmt.Sprintf("{f%d}", i), fmt.Sprint("F", r.id()),
			).Replace(format)
		}
	}
	return format
}
