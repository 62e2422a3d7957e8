package diag

import (
	"math"
	"slices"
	"testing"
)

func TestCopiedChainsAreFound(t *testing.T) {
	r := newRand(1)
	copied := func(x [][]float64) [][]float64 { return append(x[:len(x)-1], x[0]) }
	long := ar1(r, 1, 1300, 0.3)[0]
	// Two chains with one seed and different starts draw nearer at the rate of their autocorrelation.
	coalescing := noise(r, 0, 1)
	for i, x := range coalescing[0] {
		coalescing[3][i] = (x + 5*math.Pow(0.9, float64(i))) * (1 + float64(i%3)*0x1p-52)
	}
	forked := noise(r, 0, 1)
	copy(forked[3], forked[0][:300])
	for name, x := range map[string][][]float64{
		"exact":       copied(noise(r, 0, 1)),
		"far off":     copied(noise(r, 1e9, 1e-3)),
		"huge":        copied(noise(r, 0, 1e200)),
		"coin":        copied(above(noise(r, 0, 1), 0)),
		"rare event":  copied(above(noise(r, 0, 1), 2.2)),
		"sticky":      copied(sticky(noise(r, 0, 1), 40)),
		"short":       copied(ar1(r, 4, 10, 0)),
		"many chains": copied(ar1(r, 4096, 8, 0)),
		"shifted":     slices.Concat([][]float64{long[:1000]}, noise(r, 0, 1)[:2], [][]float64{long[300:]}),
		"coalescing":  coalescing,
		"forked":      forked,
	} {
		t.Run(name, func(t *testing.T) {
			s := summarizeOne(t, x)
			if got := reason(t, s, CodeDuplicateChains).Chains; s.Verdict.Passes() || !slices.Equal(got, []int{1, len(x)}) {
				t.Errorf("%s, chains %v", s.Verdict, got)
			}
		})
	}
	x := noise(r, 0, 1)[0]
	if got := reason(t, summarizeOne(t, [][]float64{x, x, x, x}), CodeDuplicateChains).Chains; len(got) != 4 {
		t.Errorf("of four copies, %v are named", got)
	}
}

// Nested R-hat is at its best for copies, and no ESS is there to fail.
func TestShortCopiesFailUnderSuperchains(t *testing.T) {
	r := newRand(3)
	for name, x := range map[string][][]float64{
		"one seed for all":            slices.Repeat(ar1(r, 1, 5, 0), 128),
		"superchains alike":           slices.Repeat(ar1(r, 32, 3, 0), 4),
		"superchains alike, one draw": slices.Repeat(ar1(r, 32, 1, 0), 4),
		"one pair":                    slices.Repeat(ar1(r, 511, 4, 0), 2)[:512],
	} {
		if s := summarize(t, drawsOf(t, column{"x", x}), Options{Superchains: 4}); !slices.Contains(codes(s), CodeDuplicateChains) {
			t.Errorf("%s: %s, %v", name, s.Verdict, s.Reasons)
		}
	}
	for _, length := range []int{1, 2, 3, 5} {
		for _, steps := range []float64{1, 30, 1000, 1e6} {
			// The chains share a start, which some leave late, and their draws are rounded.
			x := mapped(ar1(r, 512, length, 0), func(c, i int, x float64) float64 { return math.Round(steps*x) * float64(min(1, i/(1+c%3))) })
			if s := summarize(t, drawsOf(t, column{"x", x}), Options{Superchains: 4}); slices.Contains(codes(s), CodeDuplicateChains) {
				t.Errorf("%d draws in steps of 1/%g: %v", length, steps, s.Reasons)
			}
		}
	}
}

func TestOneColumnThatDiffersHidesNoCopy(t *testing.T) {
	r := newRand(4)
	copied := func() [][]float64 { return slices.Repeat(noise(r, 0, 1)[:3], 2)[:4] }
	s := summarize(t, drawsOf(t, column{"a", copied()}, column{"b", copied()}, column{"seconds", noise(r, 1, 0.1)}), Options{})
	if got := reason(t, s, CodeDuplicateChains).Chains; !slices.Equal(got, []int{1, 4}) {
		t.Errorf("chains %v", got)
	}
}

// sticky repeats each value so many times.
func sticky(x [][]float64, times int) [][]float64 {
	return mapped(x, func(c, i int, _ float64) float64 { return x[c][i/times] })
}

func TestIndependentChainsAreNotTakenForCopies(t *testing.T) {
	r := newRand(2)
	rounded := func(x [][]float64) [][]float64 {
		return mapped(x, func(_, _ int, x float64) float64 { return math.Round(2*x) / 2 })
	}
	for name, x := range map[string][][]float64{
		"short coins":       above(ar1(r, 4096, 10, 0), 0),
		"short and rounded": rounded(ar1(r, 4096, 5, 0)),
		"slow and rounded":  rounded(ar1(r, 256, 200, 0.999)),
		"rare events":       above(ar1(r, 256, 500, 0), 3),
		"alternating":       above(ar1(r, 64, 1000, -0.9999), 0),
		"periodic":          mapped(noise(r, 0, 1), func(_, i int, _ float64) float64 { return float64(i % 7) }),
		"spike and slab":    mapped(ar1(r, 1024, 20, 0.9), func(_, _ int, x float64) float64 { return max(0, x-1) }),
		"one start":         mapped(sticky(noise(r, 0, 1), 200), func(_, i int, x float64) float64 { return x * float64(min(1, i/200)) }),
		"tight and apart":   mapped(noise(r, 0, 1), func(c, _ int, x float64) float64 { return x + float64(c/2)*3e6 }),
	} {
		if s := summarizeOne(t, x); slices.Contains(codes(s), CodeDuplicateChains) {
			t.Errorf("%s: %v", name, reason(t, s, CodeDuplicateChains))
		}
	}
	s := summarize(t, drawsOf(t, column{"x", noise(r, 0, 1)}, column{"data", slices.Repeat(noise(r, 0, 1)[:1], 4)}), Options{})
	if slices.Contains(codes(s), CodeDuplicateChains) {
		t.Error("chains that share one variable are taken for copies")
	}
}
