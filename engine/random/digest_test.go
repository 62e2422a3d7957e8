package random

import (
	"fmt"
	"hash/crc32"
	"math"
	"testing"
)

// The digest is the same for every architecture and GOAMD64, under several of which .ci/run runs this.
// It may change with a release, as the draws of a seed may.
func TestBitsAreTheSameEverywhere(t *testing.T) {
	s, digest := New(1, 0), crc32.NewIEEE()
	multivariate, err := NewMultivariate([]float64{1, 2, 3}, []float64{2, 0, 0, 0.3, 1, 0, -0.7, 0.1, 3})
	if err != nil {
		t.Fatal(err)
	}
	normals, gammas, weights, vector := make([]float64, 131), make([]float64, 3), make([]float64, 3), make([]float64, 3)
	for range 500 {
		s.Normals(normals)
		s.Gammas(gammas, 1.3)
		s.Dirichlet(weights, []float64{0.1, 1, 7})
		multivariate.StudentT(s, 4.5, vector)
		fmt.Fprintln(digest, normals, gammas, weights, vector, multivariate.SquaredDistance(vector, gammas),
			s.Exponential(), s.Gamma(0.3), s.LogGamma(1e-3), s.StudentT(3), s.Categorical(weights),
			s.TruncatedNormal(-0.3, 1.1), s.TruncatedNormal(0.7, 2), s.TruncatedNormal(5, math.Inf(1)))
	}
	if got := digest.Sum32(); got != 0xf88b2d0b {
		t.Errorf("the digest is %#x", got)
	}
}
