package kernels

import (
	"fmt"
	"slices"
	"testing"
)

// benchmarkProgram reports the time of an instruction.
func benchmarkProgram(b *testing.B, name string, program []Instruction, indices []int32) {
	for _, width := range []int{1, 2, 4, 8} {
		handlers, runs := levels()[width]
		if !runs {
			continue
		}
		b.Run(fmt.Sprintf("%s/width=%d", name, width), func(b *testing.B) {
			code := assemble(program, indices, handlers)
			memory := make([]float64, max(code.Size(), 4096))
			for i := range memory {
				memory[i] = 0.5 + float64(i%97)/8
			}
			for i := 0; i < b.N; i += len(program) {
				code.Run(memory)
			}
		})
	}
}

func BenchmarkInstruction(b *testing.B) {
	indices := make([]int32, 1025)
	for i := range indices {
		indices[i] = int32(i * 37 % 500)
		if i >= 512 {
			indices[i] = int32(min(i-512, 64) * 7)
		}
	}
	for op := range MatVec {
		for _, n := range []int32{1, 7, 8, 512} {
			in := Instruction{Op: op, N: n, Dst: 2080, A: 0, B: 520, C: 1040}
			switch op {
			case CountOutside:
				in.B, in.C = 97, 96
			case SegmentSums:
				in.N, in.B, in.C = min(n, 64), 512, None
			}
			benchmarkProgram(b, fmt.Sprintf("%v/n=%d", op, in.N), slices.Repeat([]Instruction{in}, 64), indices)
			if op.WritesC() && n == 512 {
				in.Summed = true
				benchmarkProgram(b, fmt.Sprintf("Summed%v/n=%d", op, n), []Instruction{in}, nil)
			}
		}
	}
}

// BenchmarkChain runs instructions that each wait for the one before.
func BenchmarkChain(b *testing.B) {
	for _, n := range []int32{1, 3, 7, 8, 10} {
		arithmetic := []Instruction{{Op: Add, N: n, Dst: 10, A: 0, B: 20}, {Op: Sub, N: n, Dst: 0, A: 10, B: 20}}
		benchmarkProgram(b, fmt.Sprintf("AddSub/n=%d", n), slices.Repeat(arithmetic, 32), nil)
		inverses := []Instruction{{Op: Exp, N: n, Dst: 10, A: 0}, {Op: Log, N: n, Dst: 0, A: 10}}
		benchmarkProgram(b, fmt.Sprintf("ExpLog/n=%d", n), slices.Repeat(inverses, 32), nil)
	}
}
