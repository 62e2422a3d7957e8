package ar1noise_test

import (
	"path/filepath"
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models/ar1noise"
)

func TestSamplersCanBePlaced(t *testing.T) {
	for _, config := range []ar1noise.Config{{}, {Sampler: "gibbs"}} {
		model, err := ar1noise.New(datasets.Nile(), config)
		if err != nil {
			t.Fatal(err)
		}
		enginetest.CheckPlace(t, model)
	}
}

func TestAStoredRunKeepsItsDefaultPriors(t *testing.T) {
	today, err := ar1noise.New(datasets.Nile(), ar1noise.Config{})
	if err != nil {
		t.Fatal(err)
	}
	earlier, err := today.WithResolvedPriors(map[string][]float64{"sigma2.scale": {1e6}})
	if err != nil {
		t.Fatal(err)
	}
	options := engine.Options{Chains: 2, Warmup: 20, Draws: 20}
	want, err := engine.Sample(t.Context(), earlier, options)
	if err != nil {
		t.Fatal(err)
	}
	if other, _ := engine.Sample(t.Context(), today, options); other.Chain(0, 0)[0] == want.Chain(0, 0)[0] {
		t.Fatal("the earlier default makes no difference")
	}
	options.Draws, options.Out = 10, filepath.Join(t.TempDir(), "run")
	if _, err := engine.Sample(t.Context(), earlier, options); err != nil {
		t.Fatal(err)
	}
	got, err := engine.Resume(t.Context(), today, options.Out, engine.Options{Draws: 20})
	if err != nil {
		t.Fatal(err)
	}
	enginetest.RequireSame(t, "resuming under other defaults", got.Draws, want)
}
