package linear

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/manychain/manychain/engine/random"
)

func normalMatrix(s *random.Stream, rows, columns int) Matrix {
	m := NewMatrix(rows, columns)
	for i := range rows {
		s.Normals(m.Row(i)[:columns])
	}
	return m
}

func dense(m *Matrix, columns int) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDense(m.Rows, m.width, m.Values()).Slice(0, m.Rows, 0, columns))
}

// gram returns the products of a random matrix's rows, which have this rank.
func gram(s *random.Stream, size, rank int) Matrix {
	factor, m := normalMatrix(s, size, rank), NewMatrix(size, size)
	for i := range size {
		factor.Dots(m.Row(i), factor.Row(i))
	}
	return m
}

func requireProduct(t *testing.T, what string, want mat.Matrix, factors ...mat.Matrix) {
	t.Helper()
	var got mat.Dense
	got.Product(factors...)
	if !mat.EqualApprox(&got, want, 1e-10) {
		t.Fatalf("%s is\n%v\nwant\n%v", what, mat.Formatted(&got), mat.Formatted(want))
	}
}

func identity(size int) mat.Matrix { return mat.NewDiagDense(size, slices.Repeat([]float64{1}, size)) }

var sizes = []int{1, 2, 3, 7, 8, 9, 17, 40, 57}

func TestProductsAgreeWithGonum(t *testing.T) {
	s := random.New(1, 0)
	for _, rows := range sizes {
		for _, columns := range sizes {
			m, v, weights := normalMatrix(s, rows, columns), normalMatrix(s, 1, columns), normalMatrix(s, 1, rows)
			dots, mix := NewMatrix(1, rows), NewMatrix(1, columns)
			m.Dots(dots.Row(0), v.Row(0))
			m.Mix(mix.Row(0), weights.Row(0))
			requireProduct(t, "Dots", dense(&dots, rows), dense(&v, columns), dense(&m, columns).T())
			requireProduct(t, "Mix", dense(&mix, columns), dense(&weights, rows), dense(&m, columns))
		}
	}
}

func TestEigenvectorsRebuildTheMatrix(t *testing.T) {
	s, solver := random.New(2, 0), NewEigensolver(slices.Max(sizes))
	for _, size := range sizes {
		for _, rank := range []int{0, 1, size / 2, 2 * size} {
			for _, ridge := range []float64{0, -1} {
				m := gram(s, size, rank)
				for i := range size {
					m.Row(i)[i] += ridge
				}
				want := dense(&m, size)
				if !solver.Decompose(&m) {
					t.Fatalf("no decomposition of size %d and rank %d", size, rank)
				}
				vectors := dense(&solver.Vectors, size)
				requireProduct(t, "VᵀΛV", want, vectors.T(), mat.NewDiagDense(size, solver.Values), vectors)
				requireProduct(t, "VVᵀ", identity(size), vectors, vectors.T())
			}
		}
	}
}

func TestDecompositionsRefuseWhatIsNotFinite(t *testing.T) {
	for _, size := range sizes {
		for _, bad := range []float64{math.NaN(), math.Inf(1)} {
			spoilt := func() *Matrix {
				m := gram(random.New(3, 0), size, 2*size)
				m.Row(size / 2)[0], m.Row(0)[size/2] = bad, bad
				return &m
			}
			solver := NewEigensolver(size)
			if solver.Decompose(spoilt()) || spoilt().Cholesky(NewVector(size)) {
				t.Errorf("a matrix of size %d with %v was decomposed", size, bad)
			}
		}
	}
}

func TestCholeskyFactorsAndSolves(t *testing.T) {
	s := random.New(4, 0)
	for _, size := range sizes {
		m, v := gram(s, size, 2*size), normalMatrix(s, 1, size)
		want, right := dense(&m, size), dense(&v, size)
		if !m.Cholesky(NewVector(size)) {
			t.Fatalf("no factor of size %d", size)
		}
		m.Solve(v.Row(0))
		requireProduct(t, "RᵀR", want, dense(&m, size).T(), dense(&m, size))
		requireProduct(t, "RR⁻¹v", right.T(), dense(&m, size), dense(&v, size).T())
	}
}

func TestOrthonormalizeDropsDependentRows(t *testing.T) {
	const columns = 11
	m := normalMatrix(random.New(5, 0), 6, columns)
	AddScaled(m.Row(2), m.Row(0), 3, m.Row(1))
	clear(m.Row(3))
	AddScaled(m.Row(4), m.Row(0), 1e-9, m.Row(4))
	before := dense(&m, columns)
	m.Orthonormalize(NewVector(6))
	basis := dense(&m, columns)
	requireProduct(t, "QQᵀ", identity(4), basis, basis.T())
	requireProduct(t, "the projection", before, before, basis.T(), basis)
	if floats.Norm(m.Row(4), 1)+floats.Norm(m.Row(5), 1) != 0 {
		t.Error("the rows after the last are not zero")
	}
}

func BenchmarkDecompose(b *testing.B) {
	for _, size := range []int{8, 32, 64} {
		b.Run(strconv.Itoa(size), func(b *testing.B) {
			original, m, solver := gram(random.New(1, 0), size, 2*size), NewMatrix(size, size), NewEigensolver(size)
			for b.Loop() {
				copy(m.Values(), original.Values())
				solver.Decompose(&m)
			}
		})
	}
}
