package kernels

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomMatrix leaves guard cells between the columns and after the last.
func randomMatrix(rng *rand.Rand, rows, columns int, transposed bool) Matrix {
	if transposed {
		rows, columns = columns, rows
	}
	a := Matrix{Rows: rows, Columns: columns, Stride: rows + rng.IntN(3)}
	for range a.Stride*columns + 8 {
		a.Data = append(a.Data, rng.NormFloat64())
	}
	return a
}

func (a *Matrix) element(i, j int, transposed bool) float64 {
	if transposed {
		i, j = j, i
	}
	return a.Data[i+j*a.Stride]
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-12 }

func TestMatMul(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 600 {
		rows, inner, columns, mode := rng.IntN(80), rng.IntN(80), rng.IntN(11), Mode(rng.IntN(8))
		a, b := randomMatrix(rng, rows, inner, mode&TransposeA != 0), randomMatrix(rng, inner, columns, mode&TransposeB != 0)
		before := randomMatrix(rng, rows, columns, false)
		want := slices.Clone(before.Data)
		for cell := range rows * columns {
			i, j := cell%rows, cell/rows
			if mode&Accumulate == 0 {
				want[i+j*before.Stride] = 0
			}
			for k := range inner {
				want[i+j*before.Stride] += a.element(i, k, mode&TransposeA != 0) * b.element(k, j, mode&TransposeB != 0)
			}
		}
		var first []float64
		for width, handlers := range levels() {
			got := before
			got.Data = slices.Clone(before.Data)
			handlers.matMul(&got, &a, &b, mode)
			if !slices.EqualFunc(got.Data, want, near) || first != nil && !slices.EqualFunc(got.Data, first, same) {
				t.Fatalf("width %d, mode %d: wrong product of %d×%d and %d×%d", width, mode, rows, inner, inner, columns)
			}
			first = got.Data
		}
	}
}

func TestVectorProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for n := range 100 {
		x, y := randomMatrix(rng, n, 1, false).Data[:n], randomMatrix(rng, n, 1, false).Data
		want, inner := slices.Clone(y), []float64{9}
		MulVec(inner, Dense(x, n, 1), y[:n], TransposeA)
		if got := Inner(x, y); !same(got, inner[0]) || !same(got, dot(cellsOf(x), cellsOf(y), n, columnLanes)) {
			t.Errorf("the dot product of %d is %v, and %v as a matrix product", n, got, inner[0])
		}
		for i := range x {
			want[i] = math.FMA(x[i], 0.3, math.FMA(x[i], 0.7, want[i]))
		}
		Axpy(y, 0.7, x)
		MulVec(y[:n], Dense(x, n, 1), []float64{0.3}, Accumulate)
		if !slices.Equal(y, want) {
			t.Errorf("wrong multiples of %d elements", n)
		}
	}
}

func TestProductsCheckSizesAndAllocateNothing(t *testing.T) {
	x, y := make([]float64, 100), make([]float64, 100)
	if !panics(func() { MulVec(y[:10], Dense(x, 10, 11), x[:11], 0) }) || !panics(func() { MulVec(y[:9], Dense(x, 10, 10), x[:10], 0) }) {
		t.Error("wrong sizes were accepted")
	}
	allocations := testing.AllocsPerRun(1, func() {
		Axpy(y, Inner(x, x), x)
		MatMul(Dense(y, 10, 10), Dense(x, 10, 10), Dense(x, 10, 10), TransposeA|TransposeB)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkMatVec(b *testing.B) {
	for _, size := range [][2]int32{{6, 6}, {10, 10}, {3000, 5}, {100000, 20}} {
		for _, op := range []Op{MatVec, MatTVec} {
			rows, columns := size[0], size[1]
			in := Instruction{Op: op, N: rows, Columns: columns, Stride: rows, B: rows, A: 2 * rows, C: None}
			benchmarkProgram(b, fmt.Sprintf("%v/%dx%d", op, rows, columns), slices.Repeat([]Instruction{in}, 1+int(100/rows)), nil)
		}
	}
}

func BenchmarkMatMul(b *testing.B) {
	rng := rand.New(rand.NewPCG(6, 6))
	for _, n := range []int{3, 10, 50, 200} {
		for _, mode := range []Mode{0, TransposeA} {
			dst, a := randomMatrix(rng, n, n, false), randomMatrix(rng, n, n, false)
			b.Run(fmt.Sprintf("n=%d/mode=%d", n, mode), func(b *testing.B) {
				for b.Loop() {
					MatMul(dst, a, a, mode)
				}
			})
		}
	}
}
