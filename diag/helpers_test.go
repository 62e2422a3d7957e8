package diag

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/manychain/manychain/chains"
)

// column is a variable's name and its draws, a slice a chain.
type column struct {
	name   string
	chains [][]float64
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// ar1 returns stationary standard normal chains with this autocorrelation.
func ar1(r *rand.Rand, count, length int, rho float64) [][]float64 {
	x := make([][]float64, count)
	for c := range x {
		state := r.NormFloat64()
		x[c] = make([]float64, length)
		for i := range x[c] {
			state = rho*state + math.Sqrt(1-rho*rho)*r.NormFloat64()
			x[c][i] = state
		}
	}
	return x
}

// noise returns four well-mixed chains of 1,000 draws.
func noise(r *rand.Rand, mean, sd float64) [][]float64 {
	return mapped(ar1(r, 4, 1000, 0.3), func(_, _ int, x float64) float64 { return mean + sd*x })
}

func mapped(x [][]float64, change func(chain, draw int, x float64) float64) [][]float64 {
	y := make([][]float64, len(x))
	for c := range x {
		y[c] = make([]float64, len(x[c]))
		for i := range x[c] {
			y[c][i] = change(c, i, x[c][i])
		}
	}
	return y
}

// inChain changes one chain, counted from 0.
func inChain(x [][]float64, chain int, change func(x float64) float64) [][]float64 {
	return mapped(x, func(c, _ int, x float64) float64 {
		if c == chain {
			return change(x)
		}
		return x
	})
}

func above(x [][]float64, bound float64) [][]float64 {
	return mapped(x, func(_, _ int, x float64) float64 { return max(0, math.Copysign(1, x-bound)) })
}

func drawsOf(t testing.TB, columns ...column) *chains.Draws {
	t.Helper()
	var schema chains.Schema
	for _, c := range columns {
		schema.Names = append(schema.Names, c.name)
	}
	d, err := chains.New(schema, len(columns[0].chains), len(columns[0].chains[0]))
	if err != nil {
		t.Fatal(err)
	}
	for j, c := range columns {
		for chain, x := range c.chains {
			copy(d.Chain(j, chain), x)
		}
	}
	return d
}

func summarize(t testing.TB, d *chains.Draws, options Options) *Summary {
	t.Helper()
	s, err := Summarize(t.Context(), d, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func summarizeOne(t testing.TB, x [][]float64) *Summary {
	t.Helper()
	return summarize(t, drawsOf(t, column{"x", x}), Options{})
}

func codes(s *Summary) (found []Code) {
	for _, r := range s.Reasons {
		found = append(found, r.Code)
	}
	return found
}

func reason(t testing.TB, s *Summary, code Code) Reason {
	t.Helper()
	at := slices.Index(codes(s), code)
	if at < 0 {
		t.Fatalf("no reason %s among %v", code, s.Reasons)
	}
	return s.Reasons[at]
}

// near takes two NaNs as equal.
func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance || math.IsNaN(got) && math.IsNaN(want)
}
