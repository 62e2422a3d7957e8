package kernels

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// levels returns the versions that this processor runs, by the width of their registers.
func levels() map[int]*handlerTable {
	all := map[int]*handlerTable{1: nil}
	for width := 2; width <= vec.Width(); width *= 2 {
		if handlers := handlersOfWidth(width); handlers != nil {
			all[width] = handlers
		}
	}
	return all
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

var specialValues = []float64{
	0, math.Copysign(0, -1), 1, -1, 2, 8, 0.5, math.Inf(1), math.Inf(-1), math.NaN(), math.Float64frombits(0xfff80000000007a2),
	5e-324, -1e-310, 0x1p-1022, 1e-200, 1e300, math.MaxFloat64, -math.MaxFloat64, 700, 709.7, 710, -708.5, -745, -746, -40,
}

// A test's memory is regions with guard cells between them. Operands start at a region's start.
const (
	regions    = 6
	regionSize = 701
	longest    = 140
)

func randomMemory(rng *rand.Rand) []float64 {
	memory := make([]float64, regions*regionSize+1)
	for region := range slices.Chunk(memory, regionSize) {
		special, scale, signed := []float64{0, 0, 0.01, 0.5}[rng.IntN(4)], []float64{1e-9, 1, 5, 400}[rng.IntN(4)], rng.IntN(2) == 0
		for i := range region {
			region[i] = scale * rng.NormFloat64()
			if !signed {
				region[i] = math.Abs(region[i])
			}
			if rng.Float64() < special {
				region[i] = specialValues[rng.IntN(len(specialValues))]
			}
		}
	}
	memory[counter] = 0
	return memory
}

// counter is the cell that CountOutside adds to.
const counter = 0

func randomInstruction(rng *rand.Rand, indices *[]int32) Instruction {
	order := rng.Perm(regions)
	start := func(i int) int32 { return int32(1 + order[i]*regionSize) }
	in := Instruction{
		Op: Op(rng.IntN(int(opCount))), N: 1 + rng.Int32N([]int32{1, 1, 12, longest}[rng.IntN(4)]),
		Dst: start(0), A: start(1), B: start(1 + rng.IntN(2)), C: start(1 + rng.IntN(3)),
	}
	sources := func(n int32) (first int32) {
		for range n {
			*indices = append(*indices, start(4)+rng.Int32N(longest))
		}
		return int32(len(*indices)) - n
	}
	switch in.Op {
	case CountOutside:
		in.Dst = counter
	case Gather:
		in.A = sources(in.N)
	case SegmentSums:
		in.N, in.B = min(in.N, 30), int32(len(*indices))
		end := rng.Int32N(3)
		for range in.N + 1 {
			end += rng.Int32N(15)
			*indices = append(*indices, end)
		}
		in.A, in.C = sources(end), []int32{None, in.C}[rng.IntN(2)]
	case MatVec, MatTVec:
		in.Stride = in.N + rng.Int32N(3)
		in.Columns = 1 + rng.Int32N(min(11, (regionSize-1)/in.Stride))
		in.C = []int32{None, in.C, in.Dst}[rng.IntN(3)]
	default:
		in.Scalars = Scalars(rng.IntN(8)) & in.Op.allScalars()
		if in.Scalars == 0 && rng.IntN(3) == 0 {
			in.Dst = in.A
		}
		if in.Op.WritesC() {
			in.C, in.Summed = start(5), rng.IntN(2) == 0
		}
	}
	return in
}

func TestLevelsGiveTheSameBits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 4000 {
		var indices []int32
		program := make([]Instruction, 1+rng.IntN(12))
		for i := range program {
			program[i] = randomInstruction(rng, &indices)
		}
		before := randomMemory(rng)
		want := slices.Clone(before)
		for _, in := range program {
			code := assemble([]Instruction{in}, indices, nil)
			code.Run(want)
		}
		for width, handlers := range levels() {
			got, code := slices.Clone(before), assemble(program, indices, handlers)
			code.Run(got)
			for i := range got {
				if !same(got[i], want[i]) {
					t.Fatalf("width %d: cell %d is %v, want %v, after %+v", width, i, got[i], want[i], program)
				}
			}
		}
	}
}

func gap(a, b float64) float64 { return map[bool]float64{true: a - b}[a != b] }

func elementwiseValue(op Op, a, b, c float64) float64 {
	if int(op) < len(functions) && functions[op] != nil {
		return functions[op](a)
	}
	truth := map[bool]float64{true: 1}
	return [...]float64{
		Copy: a, Sqrt: math.Sqrt(a), Abs: math.Abs(a), Logistic: elementary.Log1pExp(a),
		Add: a + b, Sub: a - b, Mul: a * b, Div: a / b, Min: min(a, b), Max: max(a, b),
		Less: truth[a < b], LessEqual: truth[a <= b], Equal: truth[a == b], MulAdd: math.FMA(a, b, c),
		LogSumExp:  max(a, b) + elementary.Log1pExp(-math.Abs(gap(a, b))),
		MulNonzero: map[bool]float64{true: a * b}[a != 0], Select: map[bool]float64{true: b, false: c}[a != 0],
	}[op]
}

// plainly runs an instruction as its comment reads, with sums in the plain order.
func plainly(in Instruction, m []float64, indices []int32) []float64 {
	out := slices.Clone(m)
	orZero := func(i int32) float64 {
		if in.C < 0 {
			return 0
		}
		return m[in.C+i]
	}
	for i := range map[Op]int32{Sum: 1, Dot: 1, MatVec: in.N, MatTVec: in.Columns, SegmentSums: in.N}[in.Op] {
		out[in.Dst+i] = map[bool]float64{true: orZero(i)}[in.Op != SegmentSums]
	}
	for i := range in.N {
		switch in.Op {
		case CountOutside:
			out[in.Dst] += map[bool]float64{false: 1}[m[in.B] <= m[in.A+i] && m[in.A+i] <= m[in.C]]
		case Gather:
			out[in.Dst+i] = m[indices[in.A+i]]
		case Sum:
			out[in.Dst] += m[in.A+i]
		case Dot:
			out[in.Dst] += m[in.A+i] * m[in.B+i]
		case SegmentSums:
			for j := indices[in.B+i]; j < indices[in.B+i+1]; j++ {
				out[in.Dst+i] += m[indices[in.A+j]] * map[bool]float64{true: orZero(j), false: 1}[in.C >= 0]
			}
		case MatVec:
			for j := range in.Columns {
				out[in.Dst+i] += m[in.A+i+j*in.Stride] * m[in.B+j]
			}
		case MatTVec:
			for j := range in.Columns {
				out[in.Dst+j] += m[in.A+i+j*in.Stride] * m[in.B+i]
			}
		default:
			read := func(from int32, k int) float64 { return m[from+i*int32(^in.Scalars>>k&1)] }
			out[in.Dst+i] = elementwiseValue(in.Op, read(in.A, 0), read(in.B, 1), read(in.C, 2))
			if in.Op.WritesC() {
				out[in.C+i] = elementary.InvLogit(map[Op]float64{Logistic: read(in.A, 0), LogSumExp: gap(read(in.A, 0), read(in.B, 1))}[in.Op])
			}
		}
	}
	return out
}

func TestInstructionsDoWhatTheySay(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 3000 {
		var indices []int32
		in, got := randomInstruction(rng, &indices), randomMemory(rng)
		in.Summed = false
		if in.Op >= Sum {
			for i := range got {
				got[i] = float64(1 + rng.IntN(999)) // Whole numbers have the same sum in any order.
			}
		}
		want, code := plainly(in, got, indices), Assemble([]Instruction{in}, indices)
		code.Run(got)
		if !slices.EqualFunc(got, want, same) {
			t.Fatalf("wrong result of %+v", in)
		}
	}
}

func TestSummedKeepsTheSumAndTheShares(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, n := range []int32{1, 31, 32, 33, 500, 20001} {
		for _, centre := range []float64{0, 30, -30, -600, math.Inf(-1), math.Inf(1), math.NaN()} {
			for _, op := range []Op{Logistic, LogSumExp} {
				in, got := Instruction{Op: op, Summed: true, N: n, B: n, C: 2 * n}, make([]float64, 3*n)
				for i := range n {
					got[i], got[n+i] = centre+rng.NormFloat64()/100, rng.Float64()/100
				}
				want, code := plainly(in, got, nil), Assemble([]Instruction{in}, nil)
				code.Run(got)
				gotSum, wantSum := sum(cellsOf(got), int(n)), sum(cellsOf(want), int(n))
				if !same(gotSum, wantSum) && !(math.Abs(gotSum/wantSum-1) < 1e-13) || !slices.EqualFunc(got[n:], want[n:], same) {
					t.Errorf("%v of %d around %v: the sum is %v, want %v", op, n, centre, gotSum, wantSum)
				}
			}
		}
	}
}

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}

func TestFaultyProgramsAreRefused(t *testing.T) {
	for _, in := range []Instruction{
		{Op: opCount, N: 1},
		{Op: Add},
		{Op: Add, N: 1, B: -1},
		{Op: Add, N: 4, Dst: 1, B: 8},
		{Op: Mul, N: 4, Scalars: ScalarB},
		{Op: Logistic, N: 2, A: 4},
		{Op: Dot, N: 2, Scalars: ScalarA},
		{Op: Gather, N: 5, Dst: 9},
		{Op: Gather, N: 4, Dst: 9},
		{Op: Gather, N: 2},
		{Op: SegmentSums, N: 2, Dst: 9, C: None},
		{Op: MatVec, N: 2, Columns: 2, Stride: 2, Dst: 3, B: 8, C: None},
	} {
		if !panics(func() { Assemble([]Instruction{in}, []int32{0, 2, 1, -1}) }) {
			t.Errorf("%+v was accepted", in)
		}
	}
	code := Assemble([]Instruction{{Op: Gather, N: 1}}, []int32{7})
	if code.Size() != 8 || !panics(func() { code.Run(make([]float64, 7)) }) {
		t.Errorf("a memory of 7 was accepted, or the size %d is not 8", code.Size())
	}
}

func TestRunAllocatesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var indices []int32
	program := make([]Instruction, 500)
	for i := range program {
		program[i] = randomInstruction(rng, &indices)
	}
	code, memory := Assemble(program, indices), randomMemory(rng)
	if n := testing.AllocsPerRun(1, func() { code.Run(memory) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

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
