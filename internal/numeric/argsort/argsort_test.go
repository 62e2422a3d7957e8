package argsort

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortsAnyDistribution(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	oneOf := func(values ...float64) float64 { return values[r.IntN(len(values))] }
	var sorter Sorter
	for name, draw := range map[string]func() float64{
		"normal":        r.NormFloat64,
		"offset":        func() float64 { return 1e9 + 1e-5*r.NormFloat64() },
		"Cauchy":        func() float64 { return r.NormFloat64() / r.NormFloat64() },
		"every scale":   func() float64 { return oneOf(-1, 1) * math.Pow(10, 640*r.Float64()-330) },
		"piled at zero": func() float64 { return math.Pow(r.Float64(), 1000) },
		"clusters":      func() float64 { return oneOf(0, 1e6, 1e12) + r.Float64() },
		"counts":        func() float64 { return float64(r.IntN(5)) },
		"constant":      func() float64 { return 0.1 },
		"subnormal":     func() float64 { return oneOf(0, math.Copysign(0, -1), 5e-324, -5e-324) },
		"extreme": func() float64 {
			return oneOf(math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64, r.Float64())
		},
	} {
		for _, n := range []int{0, 1, byInsertion, byInsertion + 1, 4000, inCache, 3*inCache + 1} {
			x, sorted, order := make([]float64, n), make([]float64, n), make([]uint32, n)
			for i := range x {
				x[i] = draw()
			}
			sorter.Sort(sorted, order, x)
			seen := make([]bool, n)
			for i, from := range order {
				if x[from] != sorted[i] || seen[from] {
					t.Fatalf("%s, %d values: place %d has a wrong origin", name, n, i)
				}
				seen[from] = true
			}
			if !slices.IsSorted(sorted) {
				t.Errorf("%s, %d values: not sorted", name, n)
			}
			alone := make([]float64, n)
			if Values(alone, x, 3); !slices.Equal(alone, sorted) {
				t.Errorf("%s, %d values: sorted differently by three workers", name, n)
			}
		}
	}
}

func BenchmarkSort(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	x, sorted, order := make([]float64, 4000), make([]float64, 4000), make([]uint32, 4000)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	b.Run("radix", func(b *testing.B) {
		var sorter Sorter
		for b.Loop() {
			sorter.Sort(sorted, order, x)
		}
	})
	b.Run("slices", func(b *testing.B) {
		for b.Loop() {
			copy(sorted, x)
			slices.Sort(sorted)
		}
	})
}
