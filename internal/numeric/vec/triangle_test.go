package vec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestTriangleMatchesPlainProductOnEveryLevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for size := 1; size <= 4*Lanes+1; size++ {
		shift, lower := normals(rng, size, 1), normals(rng, size*size, 1)
		triangle := NewTriangle(size)
		triangle.Set(shift, lower)
		for count := 1; count <= 9; count++ {
			z := normals(rng, size*count, 1)
			want := slices.Clone(z)
			triangleGo(triangle.panels, want, size, count)
			for i, got := range want {
				row := i % size
				plain := shift[row] + floats.Dot(lower[row*size:][:row+1], z[i-row:i+1])
				if !floats.EqualApprox([]float64{got}, []float64{plain}, 1e-12) {
					t.Fatalf("size %d: element %d is %v, not %v", size, i, got, plain)
				}
			}
			for _, l := range vectorLevels() {
				got := slices.Clone(z)
				intact := guard(&got, 1e15)
				l.triangle(triangle.panels, got, size, count)
				if !sameBits(got, want) || !intact() {
					t.Fatalf("%v differs from the portable kernel for %d vectors of size %d", l, count, size)
				}
			}
		}
	}
}

func TestCholeskyMatchesGonum(t *testing.T) {
	const d = 7
	var matrix mat.SymDense
	matrix.SymOuterK(1, mat.NewDense(d, 2*d, normals(rand.New(rand.NewPCG(3, 4)), 2*d*d, 1)))
	var reference mat.Cholesky
	reference.Factorize(&matrix)
	got := mat.DenseCopyOf(&matrix).RawMatrix().Data
	if !Cholesky(got, d) || !mat.EqualApprox(mat.NewTriDense(d, mat.Lower, got), reference.RawU().T(), 1e-12) {
		t.Errorf("the factor is %v", got)
	}
	if Cholesky([]float64{1, 2, 2, 1}, 2) {
		t.Error("an indefinite matrix was factored")
	}
}
