// Command genneon writes the NEON kernels of package vec: run "go generate" there. Each does what its
// Go version does.
package main

import (
	"fmt"
	"log"

	"github.com/manychain/manychain/internal/numeric/emit"
	"github.com/manychain/manychain/internal/numeric/vec"
)

const (
	lanes       = vec.Lanes
	lineBytes   = 8 * lanes
	groupPoints = 32
)

var (
	number    = emit.Constant
	zero, one = number(0), number(1)
)

// kernel reads a function's arguments in the order of its declaration.
type kernel struct {
	*emit.Builder
	offset int
}

func (k *kernel) integer(name string) emit.Int {
	k.offset += 8
	return k.Argument(name, k.offset-8)
}

func (k *kernel) slice(name string) emit.Int {
	k.offset += 24
	return k.Argument(name+"_base", k.offset-24)
}

func (k *kernel) times(count emit.Int, body func()) { k.Repeat(k.Clone(count), 1, body) }

func main() {
	var file emit.File
	write := func(name string, locals, arguments int, describe func(*kernel)) {
		file.Function(emit.NEON, "·"+name+"NEON", fmt.Sprintf("$%d-%d", locals, arguments), func(b *emit.Builder) {
			describe(&kernel{Builder: b})
			b.Return()
		})
	}
	write("weigh", scratchBytes, 96, weigh)
	write("assign", scratchBytes, 168, assign)
	write("sumByMask", 0, 120, sumByMask)
	write("sumByList", 0, 104, sumByList)
	if err := file.Write("kernels_arm64.s"); err != nil {
		log.Fatal(err)
	}
}
