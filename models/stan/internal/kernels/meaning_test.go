package kernels

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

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
