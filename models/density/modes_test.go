package density_test

import (
	"math"
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models/density"
)

// twoModes has 30% of its mass in a standard normal, and 70% in a narrower one at 15.
func twoModes(p *density.Parameters) density.LogDensity {
	x := p.Scalar("x")
	return func() float64 {
		z := (x.Value - 15) / 0.6
		near, far := math.Log(0.3)-x.Value*x.Value/2, math.Log(0.7/0.6)-z*z/2
		share := 1 / (1 + math.Exp(near-far))
		x.Grad = -(1-share)*x.Value - share*z/0.6
		return max(near, far) + math.Log1p(math.Exp(-math.Abs(near-far)))
	}
}

func TestEverySamplerFindsAFarMode(t *testing.T) {
	mean, sd := 0.7*15, math.Sqrt(0.3+0.7*0.6*0.6+0.3*0.7*15*15)
	for _, sampler := range []density.Sampler{density.NUTS, density.Slice, density.Metropolis} {
		model, err := density.New(twoModes, density.Config{Sampler: sampler})
		if err != nil {
			t.Fatal(err)
		}
		result, err := engine.Run(t.Context(), model, engine.Options{Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		summary := result.Summary
		if x := summary.Variables[0]; !summary.Verdict.Passes() || len(summary.Modes) != 2 || math.Abs(x.Mean-mean) > 4*x.MCSEMean || math.Abs(x.SD-sd) > 4*x.MCSESD {
			t.Errorf("%s: %s with %d modes, the mean %g and the sd %g", sampler, summary.Verdict, len(summary.Modes), x.Mean, x.SD)
		}
		enginetest.CheckSampler(t, model)
		enginetest.CheckPlace(t, model)
	}
}

func TestTheSearchForModesCanBeSkipped(t *testing.T) {
	model, err := density.New(twoModes, density.Config{SkipModeSearch: true})
	if err != nil {
		t.Fatal(err)
	}
	result, err := engine.Run(t.Context(), model, engine.Options{Seed: 1, Draws: 100})
	if err != nil || result.Summary.Modes != nil {
		t.Errorf("got the modes %v and the error %v", result.Summary.Modes, err)
	}
}
