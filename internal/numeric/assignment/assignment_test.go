package assignment

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/internal/testkit/rapidtest"
)

func TestSolveEqualsTryingEveryPermutation(t *testing.T) {
	rapidtest.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 6).Draw(t, "n")
		solver, match := New(n), make([]uint8, n)
		for range 5 {
			cost := rapid.SliceOfN(rapid.Int64Range(0, 30), n*n, n*n).Draw(t, "cost")
			least := int64(math.MaxInt64)
			for _, permutation := range combin.Permutations(n, n) {
				var total int64
				for row, column := range permutation {
					total += cost[row*n+column]
				}
				least = min(least, total)
			}
			got, used := solver.Solve(match, cost), 0
			for _, column := range match {
				used |= 1 << column
			}
			if got != least || used != 1<<n-1 {
				t.Fatalf("%v costs %d, and the best %d", match, got, least)
			}
		}
	})
}
