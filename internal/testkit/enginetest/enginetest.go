// Package enginetest checks that a model keeps its side of the engine's contract.
package enginetest

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

// CheckSampler fails the test if a sweep allocates, if Record changes the chain, or if a stored run
// does not resume bit for bit, whether it stopped during the warm-up or after it.
func CheckSampler(t *testing.T, model engine.Model) {
	t.Helper()
	const warmup, draws = 200, 60
	sampler, err := model.Start(engine.Chain{Rand: random.New(1, 0), Warmup: warmup})
	must(t, err)
	draw := make([]float64, len(model.Schema().Names))
	if allocations := testing.AllocsPerRun(2*warmup, func() {
		must(t, sampler.Step())
		sampler.Record(draw)
	}); allocations > 0 {
		t.Errorf("a sweep allocates %g times", allocations)
	}

	options := engine.Options{Chains: 2, Warmup: warmup, Draws: draws, Seed: 1}
	whole, err := engine.Sample(t.Context(), model, options)
	must(t, err)

	thinning := options
	thinning.Draws, thinning.Thin = 1, draws
	last, err := engine.Sample(t.Context(), model, thinning)
	must(t, err)
	RequireSame(t, "recording only the last draw", last, whole.Window(draws-1, draws))

	for _, sweeps := range []int{5, warmup / 3, warmup - 1, warmup + draws/2} {
		options.Out = filepath.Join(t.TempDir(), "run")
		Interrupt(t, model, options, sweeps)
		resumed, err := engine.Resume(t.Context(), model, options.Out, engine.Options{})
		must(t, err)
		RequireSame(t, "resuming", resumed.Draws, whole)
	}
}

// RequireSame fails the test unless two sets of draws have the same bits.
func RequireSame(t *testing.T, what string, got, want *chains.Draws) {
	t.Helper()
	if !slices.Equal(got.Names, want.Names) || got.Chains() != want.Chains() || got.Len() != want.Len() {
		t.Fatalf("%s gives %d × %d draws of %v, want %d × %d of %v", what, got.Chains(), got.Len(), got.Names, want.Chains(), want.Len(), want.Names)
	}
	for column, name := range want.Names {
		for c := range want.Chains() {
			for i, x := range want.Chain(column, c) {
				if y := got.Chain(column, c)[i]; math.Float64bits(x) != math.Float64bits(y) {
					t.Fatalf("%s changes draw %d of %s in chain %d from %v to %v", what, i+1, name, c+1, x, y)
				}
			}
		}
	}
}

func must(t *testing.T, err error) {
	if err != nil {
		t.Helper()
		t.Fatal(err)
	}
}
