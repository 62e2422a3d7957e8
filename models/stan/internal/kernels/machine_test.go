package kernels

import (
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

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
			if in.Scalars == 0 && in.Dst != in.A && rng.IntN(3) == 0 {
				in.C = in.A
			}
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

func TestFunctionsGiveTheSameBitsOverTheWholeRange(t *testing.T) {
	const n = 47 // has a piece of each shape
	rng := rand.New(rand.NewPCG(7, 7))
	for op := Sqrt; op <= Logistic; op++ {
		program := []Instruction{{Op: op, N: n, Dst: n, C: 2 * n}}
		for range 300 {
			// A narrow range keeps one rare argument from handing all the rest to Go.
			want, first := make([]float64, 3*n), math.Float64bits([]float64{rng.NormFloat64(), 500 * rng.NormFloat64(), math.Float64frombits(rng.Uint64())}[rng.IntN(3)])
			for i := range n {
				want[i] = math.Float64frombits(first + rng.Uint64N(1<<52))
			}
			code := assemble(program, nil, nil)
			code.Run(want)
			for width, handlers := range levels() {
				got, code := slices.Concat(want[:n], make([]float64, 2*n)), assemble(program, nil, handlers)
				code.Run(got)
				if !slices.EqualFunc(got, want, same) {
					t.Fatalf("width %d: %v differs on %v", width, op, want[:n])
				}
			}
		}
	}
}

// Running the handlers on a processor that has AVX-512 would not show this.
func TestAVX2HandlersUseNothingOfAVX512(t *testing.T) {
	source, err := os.ReadFile("handlers_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	narrow, _, found := strings.Cut(string(source), "GLOBL ·handlersAVX2")
	wide := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b`).FindString(narrow)
	if !found || wide != "" {
		t.Errorf("the AVX2 handlers are missing, or use %q", wide)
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
