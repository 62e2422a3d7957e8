package kernels

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// normals returns n values and guard cells after them.
func normals(rng *rand.Rand, n int) []float64 {
	values := make([]float64, n+8)
	for i := range values {
		values[i] = rng.NormFloat64()
	}
	return values
}

func atEachLevel(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	defer func(was *handlerTable) { activeHandlers = was }(activeHandlers)
	for width, handlers := range levels() {
		activeHandlers = handlers
		t.Run(fmt.Sprint("width=", width), func(t *testing.T) { test(t, rand.New(rand.NewPCG(4, 4))) })
	}
}

func TestMatMulAdd(t *testing.T) {
	atEachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for range 500 {
			m, n, k, alpha := rng.IntN(80), rng.IntN(11), rng.IntN(12), float64(1-2*rng.IntN(2))
			ldc, lda, down, across := m+rng.IntN(3), m+rng.IntN(3), 1, k+rng.IntN(3)
			if rng.IntN(2) == 0 {
				down, across = n+rng.IntN(3), 1
			}
			c, a, b := normals(rng, n*ldc), normals(rng, k*lda), normals(rng, k*down+n*across)
			want := slices.Clone(c)
			for term := range m * n * k {
				i, j, l := term%m, term/m%n, term/m/n
				want[i+j*ldc] = math.FMA(alpha*a[i+l*lda], b[l*down+j*across], want[i+j*ldc])
			}
			MatMulAdd(c, ldc, alpha, a, lda, b, down, across, m, n, k)
			if !slices.Equal(c, want) {
				t.Fatalf("wrong product of %d×%d and %d×%d", m, k, k, n)
			}
		}
	})
}

func TestInner(t *testing.T) {
	atEachLevel(t, func(t *testing.T, rng *rand.Rand) {
		for n := range 100 {
			x, y := normals(rng, n)[:n], normals(rng, n)
			inner := 0.0
			for i := range x {
				inner += x[i] * y[i]
			}
			if got := Inner(x, y); math.Abs(got-inner) > 1e-13 || got != dot(cellsOf(x), cellsOf(y), n, columnLanes) {
				t.Errorf("the dot product of %d elements is %v, want %v", n, got, inner)
			}
		}
	})
}

func TestProductsCheckSizesAndAllocateNothing(t *testing.T) {
	x, y := make([]float64, 100), make([]float64, 100)
	if !panics(func() { MatMulAdd(y, 10, 1, x, 11, x, 1, 10, 10, 10, 10) }) || !panics(func() { MatMulAdd(y, 1, 2, x, 1, x, 1, 1, 1, 1, 1) }) {
		t.Error("a wrong size or alpha was accepted")
	}
	allocations := testing.AllocsPerRun(1, func() {
		y[0] = Inner(x, x)
		MatMulAdd(y, 10, 1, x, 10, x, 1, 10, 10, 10, 10)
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

func BenchmarkMatrixFunctions(b *testing.B) {
	rng := rand.New(rand.NewPCG(6, 6))
	for _, n := range []int{3, 10, 50, 200} {
		c, a := normals(rng, n*n), normals(rng, n*n)
		run := func(name string, f func()) {
			b.Run(fmt.Sprintf("%s/n=%d", name, n), func(b *testing.B) {
				for b.Loop() {
					f()
				}
			})
		}
		run("MatMulAdd", func() { MatMulAdd(c, n, 1, a, n, a, 1, n, n, n, n) })
		run("Inner", func() { Inner(a[:n], c) })
	}
}
