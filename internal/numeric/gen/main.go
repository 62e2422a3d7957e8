// Command gen writes the assembly of packages vec and vecstat for amd64: run "go generate" there. It is a
// module of its own, so that the product does not depend on avo.
package main

import (
	"flag"
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These agree with package vec.
const (
	lanes          = 8
	groupPoints    = 32
	maxComponents  = 64
	zigguratLayers = 1024
	lineBytes      = 8 * lanes
)

func main() {
	forStatistics := flag.Bool("vecstat", false, "write the kernels of package vecstat")
	flag.Parse()
	build.ConstraintExpr("!noasm")
	for _, set := range []isa{{name: "AVX512", width: 8}, {name: "AVX2", width: 4}} {
		if *forStatistics {
			set.statisticsKernels()
			continue
		}
		set.weigh()
		set.assign()
		set.sumByMask()
		set.sumByList()
		set.triangle()
		set.ziggurat()
		set.mapColumns()
		set.spreadColumns()
	}
	build.Generate()
}

// function starts a kernel.
func (s isa) function(name, signature string) {
	build.TEXT(name+s.name, 0, signature)
	build.Pragma("noescape")
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func integer(parameter string) reg.Register { return build.Load(build.Param(parameter), build.GP64()) }

func slice(parameter string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(parameter).Base(), build.GP64())}
}

func clone(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

func lessOne(r reg.Register) reg.Register {
	c := clone(r)
	build.DECQ(c)
	return c
}

// cursor returns an address that can be advanced without moving m.
func cursor(m operand.Mem) operand.Mem {
	r := build.GP64()
	build.LEAQ(m, r)
	return operand.Mem{Base: r}
}

func advance(m operand.Mem, bytes int) { build.ADDQ(operand.I32(bytes), m.Base) }

var labelCount int

func newLabel(name string) operand.LabelRef {
	labelCount++
	return operand.LabelRef(fmt.Sprint(name, labelCount))
}

func place(label operand.LabelRef) { build.Label(string(label)) }

// countDown emits body in a loop that takes step from left until none is left. It runs at least once.
func countDown(left reg.Register, step int, body func()) {
	again := newLabel("loop")
	place(again)
	body()
	build.SUBQ(operand.I32(step), left)
	build.JG(again)
}

// repeat emits a loop that runs body count times, which may be none.
func repeat(count reg.Register, body func()) {
	unlessZero(count, func() { countDown(clone(count), 1, body) })
}

func unlessZero(r reg.Register, body func()) {
	skip := newLabel("skip")
	build.TESTQ(r, r)
	build.JZ(skip)
	body()
	place(skip)
}

// upTo emits a loop that runs body for an index from 0 to last, in steps. It runs at least once.
func upTo(last reg.Register, step int, body func(index reg.Register)) {
	index, again := build.GP64(), newLabel("loop")
	build.MOVQ(operand.I32(0), index)
	place(again)
	body(index)
	build.ADDQ(operand.I32(step), index)
	build.CMPQ(index, last)
	build.JLE(again)
}
