package mixture

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/internal/testkit/rapidtest"
)

// leastSquares tries every partition of sorted values.
func leastSquares(sorted []float64, clusters int) float64 {
	if clusters == 1 {
		return stat.PopVariance(sorted, nil) * float64(len(sorted))
	}
	least := math.Inf(1)
	for cut := 1; cut <= len(sorted)-clusters+1; cut++ {
		least = min(least, leastSquares(sorted[:cut], 1)+leastSquares(sorted[cut:], clusters-1))
	}
	return least
}

func TestClustersAreTheBestPartition(t *testing.T) {
	rapidtest.Check(t, func(t *rapid.T) {
		sorted := []float64{-50, 50}
		for _, value := range rapid.SliceOfN(rapid.IntRange(-50, 50), 2, 12).Draw(t, "values") {
			sorted = append(sorted, float64(value))
		}
		slices.Sort(sorted)
		clusters := rapid.IntRange(1, 4).Draw(t, "clusters")
		c, squares := cluster(sorted, clusters), 0.0
		for k := range clusters {
			squares += leastSquares(sorted[c.bounds[k]:c.bounds[k+1]], 1)
		}
		if want := leastSquares(sorted, clusters); !(math.Abs(squares-want) < 1e-9) || !(c.tightest > 0 && c.tightest <= c.within) {
			t.Fatalf("%+v has a sum of squares of %g, and the least is %g", c, squares, want)
		}
	})
}

func TestALoneValueAmongManyGetsItsOwnCluster(t *testing.T) {
	sorted := make([]float64, 10000)
	for i := range sorted {
		sorted[i] = float64(i)
	}
	sorted[len(sorted)-1] = 1e9
	if got, want := cluster(sorted, 2).bounds, []int{0, 9999, 10000}; !slices.Equal(got, want) {
		t.Errorf("the bounds are %v, not %v", got, want)
	}
}
