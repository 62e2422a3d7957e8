package stan_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/stan"
)

func runSource(t *testing.T, source string, config stan.Config, options engine.Options) *engine.Result {
	t.Helper()
	program, err := stan.Compile("model.stan", source, nil)
	if err != nil {
		t.Fatal(err)
	}
	model, err := program.Bind(t.Context(), stan.Data{}, config)
	if err != nil {
		t.Fatal(err)
	}
	result, err := engine.Run(t.Context(), model, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestALoopThatIsEndlessOnlyFarOffDoesNotHangTheSearch(t *testing.T) {
	const source = `parameters { real x; } model { real y = x; while (y > 200) y += 1; y ~ std_normal(); }`
	result := runSource(t, source, stan.Config{}, engine.Options{Seed: 1, Chains: 1, Warmup: engine.NoWarmup, Draws: 5})
	if result.Draws.Len() != 5 {
		t.Errorf("the run has %d draws", result.Draws.Len())
	}
}

func TestTheSearchPrintsNothing(t *testing.T) {
	const source = `parameters { real x; } model { if (abs(x) > 200) print("far"); x ~ std_normal(); }`
	var printed strings.Builder
	runSource(t, source, stan.Config{Print: &printed}, engine.Options{Seed: 1, Chains: 1, Warmup: engine.NoWarmup, Draws: 5})
	if printed.Len() > 0 {
		t.Errorf("the program printed %q", printed.String())
	}
}

func TestAnImproperScaleFailsAndDrawsNoChainToIt(t *testing.T) {
	const source = `parameters { real<lower=0> sigma; } transformed parameters { real impossible = log(0 * sigma); }
		model { target += log_sum_exp(lognormal_lpdf(sigma | 0, 0.2), -30 - 100 / sigma); }`
	summary := runSource(t, source, stan.Config{}, engine.Options{Seed: 1, Chains: 4}).Summary
	named := slices.ContainsFunc(summary.Reasons, func(r diag.Reason) bool { return r.Code == diag.CodeImproper && strings.Contains(r.Message, "sigma") })
	if !named || summary.Verdict.Passes() || summary.Variables[0].Q975 > 2 {
		t.Errorf("%s, with sigma up to %g: %v", summary.Verdict, summary.Variables[0].Q975, summary.Reasons)
	}
}

// Some climbs end at the maxima of the two modes, and others deep in the neck that small tau makes.
func TestANeckHidesNoModeOfAHierarchicalModel(t *testing.T) {
	const source = `transformed data { vector[30] y; for (j in 1:30) y[j] = 3.5 * sin(j * j); }
		parameters { real x; real mu; real<lower=0> tau; vector[30] theta; }
		model {
			mu ~ normal(0, 5); tau ~ normal(0, 5); theta ~ normal(mu, tau); y ~ normal(theta, 1);
			target += log_mix(0.3, normal_lpdf(x | 0, 1), normal_lpdf(x | 15, 1));
		}`
	for seed := range uint64(8) {
		modes := runSource(t, source, stan.Config{}, engine.Options{Seed: seed, Chains: 1, Warmup: 100, Draws: 50}).Summary.Modes
		if len(modes) != 2 || math.Abs(modes[0].Mass-0.7) > 4*modes[0].MassError+0.005 {
			t.Errorf("seed %d finds %d modes: %.60v", seed, len(modes), fmt.Sprint(modes))
		}
	}
}
