// Command gen writes the assembly of package kernels: run "go generate" there.
package main

import (
	"fmt"
	"log"

	"github.com/manychain/manychain/internal/numeric/emit"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// These agree with native.go, whose tests fail if they do not.
const (
	matPanel = kernels.MatTVec + 1 + iota
	summedLogistic
	summedLogSumExp
	halt

	variants  = 8
	slotBytes = 32
	// frame is that of execute, which all handlers share.
	frame = "NOSPLIT|NOFRAME, $0-48"
)

var shapeSizes = [...]int{1, 2, 4, 8, 32}

// These are the offsets of a slot's fields.
const (
	fieldDst = 8 + 4*iota
	fieldA
	fieldB
	fieldC
	fieldN
)

func main() {
	for path, targets := range map[string][]emit.Target{"handlers_amd64.s": {emit.AVX2, emit.AVX512}, "handlers_arm64.s": {emit.NEON}} {
		var file emit.File
		file.Function(targets[0], "·execute", frame, func(b *emit.Builder) { newHandler(b).enter() })
		for _, target := range targets {
			writeHandlers(&file, target)
		}
		if err := file.Write(path); err != nil {
			log.Fatal(err)
		}
	}
}

// writeHandlers writes a target's handlers and their table.
func writeHandlers(file *emit.File, target emit.Target) {
	const shapes, entries = len(shapeSizes), int(halt+1) * variants * len(shapeSizes)
	table := "\n"
	for entry := range entries {
		op, variant, shape := kernels.Op(entry/shapes/variants), entry/shapes%variants, entry%shapes
		describe := description(target, op, variant, shape)
		if describe == nil {
			continue
		}
		name := map[kernels.Op]string{matPanel: "MatPanel", summedLogistic: "SummedLogistic", summedLogSumExp: "SummedLogSumExp", halt: "Halt"}[op]
		if name == "" {
			name = op.String()
		}
		symbol := file.Function(target, fmt.Sprintf("%s_variant%d_shape%d_%v<>", name, variant, shape, target), frame,
			func(b *emit.Builder) { describe(newHandler(b)) })
		table += fmt.Sprintf("DATA ·handlers%v+%d(SB)/8, $%s(SB)\n", target, 8*entry, symbol)
	}
	file.Printf("%sGLOBL ·handlers%v(SB), RODATA|NOPTR, $%d\n", table, target, 8*entries)
}

// description returns what writes a handler, or nil if there is no such handler.
func description(target emit.Target, op kernels.Op, variant, shape int) func(handler) {
	n, allMarked := shapeSizes[shape], 1<<op.Operands()-1
	switch {
	case op == halt && variant == 0 && shape == 0:
		return func(h handler) { h.Return() }
	case (op == kernels.Sum || op == kernels.Dot) && variant == 0 && shape > 0:
		return func(h handler) { h.reduction(op, 1<<shape) }
	case op == kernels.SegmentSums && variant <= 1 && shape == 0:
		return func(h handler) { h.segmentSums(variant == 1) }
	case op == kernels.MatTVec && variant <= adding && shape == 0:
		return func(h handler) { h.matTVec(variant) }
	case op == kernels.MatVec && variant <= subtracting && shape == 0:
		return func(h handler) { h.matVec(variant, 1) }
	case op == matPanel && (variant == adding || variant == subtracting) && shape == 0:
		return func(h handler) { h.matVec(variant, panelColumns) }
	case op == summedLogistic && variant == 0 && shape == 0:
		return func(h handler) { h.summed(kernels.Logistic, 0) }
	case op == summedLogSumExp && variant < 3 && shape == 0:
		return func(h handler) { h.summed(kernels.LogSumExp, kernels.Scalars(variant)) }
	case op > kernels.Gather || variant > allMarked || n > 4*int(target):
		return nil
	case op == kernels.Gather && n <= 8:
		return func(h handler) { h.gather(n) }
	case op == kernels.CountOutside:
		return func(h handler) { h.countOutside(n) }
	case variant < allMarked || op == kernels.Copy || n == 1:
		return func(h handler) { h.elementwise(op, kernels.Scalars(variant), n) }
	}
	return nil
}

// handler has the registers that pass from one handler to the next.
type handler struct {
	*emit.Builder
	slot, memory emit.Int
}

func newHandler(b *emit.Builder) handler { return handler{b, b.Pinned(0), b.Pinned(1)} }

func (h handler) enter() {
	h.SetInt(h.slot, h.Argument("first", 0))
	h.SetInt(h.memory, h.Argument("memory", 8))
	h.Set(h.PinnedElement(), h.FloatArgument("last", 24))
	h.SetResult("stopped", 32, h.Number(0))
	h.Jump(h.slot.At(0))
}

func (h handler) next(slots int) {
	h.Advance(h.slot, slots*slotBytes)
	h.Jump(h.slot.At(0))
}

// stop returns to Go, which finishes the instruction after the elements that are done.
func (h handler) stop(done emit.Int) {
	h.SetResult("stopped", 32, h.slot)
	h.SetResult("done", 40, done)
	h.Return()
}

func (h handler) field(offset int) emit.Int { return h.LoadInt(h.slot.At(offset), 4) }

// cell returns the address in the memory that a field gives.
func (h handler) cell(field int) emit.Address { return h.memory.Element(h.field(field)) }

// indices returns the place in the table of indices that a field gives.
func (h handler) indices(field int) emit.Int {
	return h.Pointer(h.Argument("indices", 16).Scaled(h.field(field), 4))
}
