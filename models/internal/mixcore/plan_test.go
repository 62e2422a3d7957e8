package mixcore_test

import (
	"testing"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/mixcore"
	"github.com/manychain/manychain/models/mixture"
)

// twoNormals is a mixture of two components, fitted to standard normals that lie gap apart.
func twoNormals(t *testing.T, gap float64) *mixture.Model {
	t.Helper()
	y, err := mixture.Simulate(random.New(1, 0), 1000, models.Parameters{"mu": {0, gap}})
	if err != nil {
		t.Fatal(err)
	}
	model, err := mixture.New(y, mixture.Config{Components: 2})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// advance returns the trace of the first weight.
func advance(t *testing.T, sampler *mixcore.Sampler, steps int) (trace []float64) {
	t.Helper()
	for range steps {
		if err := sampler.Step(); err != nil {
			t.Fatal(err)
		}
		trace = append(trace, sampler.Current().Weights[0])
	}
	return trace
}

func TestThePilotChoosesTheMovesThatPay(t *testing.T) {
	for gap, want := range map[float64]string{20: "sweeps", 2: "jumps", 0: "all"} {
		model := twoNormals(t, gap)
		sampler := start(t, model, 1000)
		advance(t, sampler, 1000)
		if got := sampler.Chosen(); got != want {
			t.Errorf("at a gap of %g the chain leans on %s, not %s", gap, got, want)
		}
	}
}

func TestTunedMovesBeatGibbsSweeps(t *testing.T) {
	const steps = 8000
	for gap, gain := range map[float64]float64{0: 2, 2: 3} {
		model := twoNormals(t, gap)
		plain, tuned := start(t, model, 0), start(t, model, 1000)
		var sweeps []float64
		for range 1000 + steps {
			plain.Sweep()
			sweeps = append(sweeps, plain.Current().Weights[0])
		}
		advance(t, tuned, 1000)
		slow, quick := diag.ESS([][]float64{sweeps[1000:]}), diag.ESS([][]float64{advance(t, tuned, steps)})
		if quick < gain*slow {
			t.Errorf("at a gap of %g, the ESS is %.0f with tuning and %.0f without", gap, quick, slow)
		}
	}
}

func TestJumpsAreAcceptedUnderEitherLabelling(t *testing.T) {
	const jumps = 1000
	sampler := start(t, twoNormals(t, 2), 1000)
	advance(t, sampler, 1000)
	for range 2 {
		sampler.SwapLabels()
		accepted := 0
		for range jumps {
			if sampler.Jump() {
				accepted++
			}
		}
		if accepted < jumps/2 {
			t.Errorf("%d jumps of %d were accepted", accepted, jumps)
		}
	}
}
