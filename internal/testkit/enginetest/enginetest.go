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
	if allocations := Allocations(t, model, warmup); allocations > 0 {
		t.Errorf("%d sweeps allocate %d times", 2*warmup, allocations)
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

// Allocations counts all those of a warm-up and as many sweeps again, apart from the first sweep, which
// may finish setting the sampler up.
func Allocations(t *testing.T, model engine.Model, warmup int) int {
	t.Helper()
	draw := make([]float64, len(model.Schema().Names))
	// The count is of the whole process, so another goroutine can raise it, but never lower it.
	least := math.MaxInt
	for try := 0; try < 3 && least > 0; try++ {
		sampler, err := model.Start(engine.Chain{Rand: random.New(1, 0), Warmup: warmup})
		must(t, err)
		// AllocsPerRun averages over its runs, so all the sweeps are one run. It first makes one uncounted.
		sweeps := 1
		least = min(least, int(testing.AllocsPerRun(1, func() {
			for range sweeps {
				must(t, sampler.Step())
				sampler.Record(draw)
			}
			sweeps = 2*warmup - 1
		})))
	}
	return least
}

// CheckPlace fails the test unless a new sampler that is placed at a draw records that draw, and can
// then warm up. Columns that only describe a step are not compared.
func CheckPlace(t *testing.T, model engine.Model) {
	t.Helper()
	const warmup = 200
	draws, err := engine.Sample(t.Context(), model, engine.Options{Chains: 1, Warmup: warmup, Draws: 1, Seed: 1})
	must(t, err)
	want, got := make([]float64, len(draws.Names)), make([]float64, len(draws.Names))
	for column := range want {
		want[column] = draws.Chain(column, 0)[0]
	}
	sampler, err := model.Start(engine.Chain{Rand: random.New(2, 0), Warmup: warmup})
	must(t, err)
	placeable, ok := sampler.(engine.Placeable)
	if !ok {
		t.Fatalf("%T cannot be placed", sampler)
	}
	must(t, placeable.Place(slices.Clone(want)))
	sampler.Record(got)
	for column, name := range draws.Names {
		if chains.IsVariable(name) && !(math.Abs(got[column]-want[column]) <= 1e-8*(1+math.Abs(want[column]))) {
			t.Errorf("placed at %s = %v, the sampler records %v", name, want[column], got[column])
		}
	}
	for range warmup {
		must(t, sampler.Step())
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
