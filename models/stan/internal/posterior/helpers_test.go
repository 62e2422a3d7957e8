package posterior

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/stan/internal/data"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/types"
)

func bind(ctx context.Context, source string, values any, options Options) (*Target, error) {
	tree, err := syntax.Parse("test.stan", source, nil)
	if err != nil {
		return nil, err
	}
	info, err := types.Check(tree)
	if err != nil {
		return nil, err
	}
	set, err := data.FromGo(values)
	if err != nil {
		return nil, err
	}
	p, err := New(ctx, tree, info, set, options)
	if err != nil {
		return nil, err
	}
	return p.NewTarget(ctx, true)
}

func mustBind(t testing.TB, source string, values any, options Options) *Target {
	t.Helper()
	target, err := bind(t.Context(), source, values, options)
	if err != nil {
		t.Fatalf("%v\n%s", err, source)
	}
	return target
}

func (t *Target) isCompiled() bool { return t.runners[density].machine != nil }

// evaluate returns the gradient, and then the log density.
func (t *Target) evaluate(point []float64) []float64 {
	results := make([]float64, len(point)+1)
	results[len(point)] = t.Gradient(results[:len(point)], point)
	return results
}

func normals(seed, n int) []float64 {
	values := make([]float64, n)
	random.New(uint64(seed), 7).Normals(values)
	return values
}

func allClose(got, want []float64, tolerance float64) bool {
	tolerance *= 1 + max(slices.Max(want), -slices.Min(want))
	return slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance })
}

// compareWithPlain checks the compiled density against the plain one, and returns it.
func compareWithPlain(t *testing.T, source string, values any) *Target {
	t.Helper()
	compiled, plain := mustBind(t, source, values, Options{}), mustBind(t, source, values, Options{Plain: true})
	for seed := range 6 {
		point := normals(seed, compiled.Dimension())
		got, want := compiled.evaluate(point), plain.evaluate(point)
		if (compiled.Err() == nil) != (plain.Err() == nil) {
			t.Fatalf("at %v the compiled program's error is %v, and the plain one's %v\n%s", point, compiled.Err(), plain.Err(), source)
		}
		if math.IsNaN(got[len(point)]) && math.IsNaN(want[len(point)]) {
			continue
		}
		if !allClose(got, want, 1e-9) {
			t.Fatalf("at %v the compiled gradient and density are\n%v, and the plain ones\n%v\n%s", point, got, want, source)
		}
	}
	return compiled
}
