package vec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
)

func TestMapColumnsMatchesPlainProductOnEveryLevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for size := 1; size <= 11; size++ {
		for columns := Lanes; columns <= 3*Lanes; columns += Lanes {
			upper, z := normals(rng, size*size, 1), normals(rng, size*columns, 1)
			want, wantSquares := slices.Clone(z), normals(rng, columns, 1)
			mapColumnsGo(want, wantSquares, upper, size, columns)
			var product mat.Dense
			before := mat.NewDense(size, columns, z)
			product.Mul(mat.NewTriDense(size, mat.Upper, upper), before)
			last := before.ColView(columns - 1)
			if !mat.EqualApprox(&product, mat.NewDense(size, columns, want), 1e-12) || !scalar.EqualWithinRel(wantSquares[columns-1], mat.Dot(last, last), 1e-12) {
				t.Fatalf("%d columns of size %d are mapped wrongly", columns, size)
			}
			for _, l := range vectorLevels() {
				got, squares := slices.Clone(z), normals(rng, columns, 1)
				intact, squaresIntact := guard(&got, 1e15), guard(&squares, 1e15)
				l.mapColumns(got, squares, upper, size, columns)
				if !sameBits(got, want) || !sameBits(squares, wantSquares) || !intact() || !squaresIntact() {
					t.Fatalf("%v differs from the portable kernel for %d columns of size %d", l, columns, size)
				}
			}
		}
	}
}

func TestSpreadColumnsIsTheSameOnEveryLevel(t *testing.T) {
	const size, columns = 3, 2 * Lanes
	rng := rand.New(rand.NewPCG(3, 4))
	z, means, variances := normals(rng, size*columns, 1), normals(rng, size, 1), make([]float64, columns)
	for i := range variances {
		variances[i] = rng.Float64()
	}
	variances[1] = 4
	want := slices.Clone(z)
	if spreadColumnsGo(want, variances, means, size, columns); want[2*columns+1] != means[2]+2*z[2*columns+1] {
		t.Errorf("%v with variance 4 and mean %v became %v", z[2*columns+1], means[2], want[2*columns+1])
	}
	for _, l := range vectorLevels() {
		got := slices.Clone(z)
		intact := guard(&got, 1e15)
		if l.spreadColumns(got, variances, means, size, columns); !sameBits(got, want) || !intact() {
			t.Errorf("%v differs from the portable kernel", l)
		}
	}
}
