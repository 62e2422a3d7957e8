package continuous_test

import (
	"context"
	"math"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models/internal/continuous"
)

func TestModesGetTheirShareOfTheDraws(t *testing.T) {
	for name, c := range map[string]struct {
		dimension, first int
		modes            []bump // the heaviest first
	}{
		"far":               {1, 1, []bump{{0.7, 15, 1}, {0.3, 0, 1}}},
		"touching":          {1, 1, []bump{{0.6, 0, 1}, {0.4, 5.5, 1}}},
		"light":             {2, 1, []bump{{0.97, 0, 1}, {0.03, 8, 1}}},
		"of unlike widths":  {3, 3, []bump{{0.9, 0, 0.1}, {0.1, -40, 5}}},
		"three":             {4, 4, []bump{{0.5, 0, 1}, {0.3, 10, 1}, {0.2, -20, 2}}},
		"in one coordinate": {110, 1, []bump{{0.7, 15, 1}, {0.3, 0, 1}}},
	} {
		definition, _ := define(c.dimension, bumps(c.first, c.modes...))
		summary := run(t, definition, engine.Options{Seed: 1, Chains: 4, Warmup: 300}).Summary
		if !summary.Verdict.Passes() || len(summary.Modes) != len(c.modes) {
			t.Errorf("%s: %s with %d modes: %v", name, summary.Verdict, len(summary.Modes), summary.Reasons)
			continue
		}
		var mean, square float64
		for k, want := range c.modes {
			mean, square = mean+want.mass*want.centre, square+want.mass*(want.centre*want.centre+want.sd*want.sd)
			if got := summary.Modes[k]; math.Abs(got.Mass-want.mass) > 4*got.MassError+0.005 || got.Variables[0] != "x1" && c.first == 1 {
				t.Errorf("%s: mode %d has the mass %g ± %g and differs in %v, want %g", name, k+1, got.Mass, got.MassError, got.Variables, want.mass)
			}
		}
		if x, sd := summary.Variables[0], math.Sqrt(square-mean*mean); math.Abs(x.Mean-mean) > 4*x.MCSEMean || math.Abs(x.SD-sd) > 4*x.MCSESD {
			t.Errorf("%s: the mean is %g and the sd %g, want %g and %g", name, x.Mean, x.SD, mean, sd)
		}
	}
}

// The mode at 0 has a logistic density, whose tail reaches into the other's cell.
func TestJumpsAreExactBetweenUnlikeShapes(t *testing.T) {
	const centre, sd = 9.0, 0.7
	definition, _ := define(1, func(gradient, x []float64) float64 {
		share, z := 1/(1+math.Exp(-x[0])), (x[0]-centre)/sd
		logistic, normal := 0.6*share*(1-share), 0.4*math.Exp(-z*z/2)/(sd*math.Sqrt(2*math.Pi))
		gradient[0] = (logistic*(1-2*share) - normal*z/sd) / (logistic + normal)
		return math.Log(logistic + normal)
	})
	summary := run(t, definition, engine.Options{Seed: 2, Draws: 20000}).Summary
	mean := 0.4 * centre
	want := math.Sqrt(0.6*math.Pi*math.Pi/3 + 0.4*(centre*centre+sd*sd) - mean*mean)
	if x := summary.Variables[0]; len(summary.Modes) != 2 || math.Abs(x.Mean-mean) > 4*x.MCSEMean || math.Abs(x.SD-want) > 4*x.MCSESD {
		t.Errorf("%d modes give the mean %g and the sd %g, want %g and %g", len(summary.Modes), x.Mean, x.SD, mean, want)
	}
}

func TestTheSearchCanBeTurnedOff(t *testing.T) {
	definition, _ := define(1, bumps(1, bump{0.3, 0, 1}, bump{0.7, 30, 1}))
	definition.SkipSearch = true
	if summary := run(t, definition, engine.Options{Seed: 1}).Summary; summary.Modes != nil || summary.Variables[0].Q975 > 5 {
		t.Errorf("without a search the far mode was found: %v", summary.Modes)
	}
}

func TestOneModeCostsLittleAndRaisesNoAlarm(t *testing.T) {
	for name, c := range map[string]struct {
		dimension int
		density   logDensity
		gradients int64
	}{
		"a normal":      {10, bumps(3, bump{1, 50, 0.01}), 2500},
		"a wide normal": {500, bumps(100, bump{1, 5, 0.1}), 2500},
		"a funnel":      {10, funnel(1.5, 0), 20000},
	} {
		definition, calls := define(c.dimension, c.density)
		summary := run(t, definition, engine.Options{Seed: 1, Chains: 2, Warmup: engine.NoWarmup, Draws: 1}).Summary
		if calls.Load() > c.gradients || summary.Modes != nil {
			t.Errorf("%s takes %d gradients, and has the modes %v", name, calls.Load(), summary.Modes)
		}
	}
}

func TestAChainInANegligibleModeStartsAgain(t *testing.T) {
	definition, _ := define(2, bumps(2, bump{1e-5, -1.5, 0.1}, bump{1, 1.5, 0.1}))
	summary := run(t, definition, engine.Options{Seed: 1, Warmup: 400}).Summary
	restarted := reason(summary, diag.CodeRestarted)
	if !summary.Verdict.Passes() || restarted == nil || len(restarted.Chains) == summary.Chains || summary.Modes != nil {
		t.Errorf("%s, with the reasons %v", summary.Verdict, summary.Reasons)
	}
}

func TestChainsWithModesResumeAndDoNotAllocate(t *testing.T) {
	several, _ := define(2, clusters([]float64{-5, -5.5, -4.5, 0, 0.3, 5, 4.5, 5.5}, 0), "mu[1]", "mu[2]")
	enginetest.CheckSampler(t, build(t, several))

	// A new kernel has to be allocated for a restart, so only the resuming is checked there.
	stuck, _ := define(1, bumps(1, bump{1e-9, 0, 0.2}, bump{1, 30, 1}))
	options := engine.Options{Seed: 1, Chains: 2, Warmup: 200, Draws: 20}
	whole := run(t, stuck, options)
	if reason(whole.Summary, diag.CodeRestarted) == nil {
		t.Fatal("no chain started again")
	}
	for _, sweeps := range []int{40, 70} {
		options.Out = t.TempDir()
		enginetest.Interrupt(t, build(t, stuck), options, sweeps)
		resumed, err := engine.Resume(t.Context(), build(t, stuck), options.Out, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		enginetest.RequireSame(t, "resuming after a restart", resumed.Draws, whole.Draws)
	}
}

func TestTheSearchIgnoresWorkersAndChains(t *testing.T) {
	definition, _ := define(3, bumps(2, bump{0.5, 0, 1}, bump{0.3, 12, 1}, bump{0.2, -12, 2}))
	want := run(t, definition, engine.Options{Seed: 1, Chains: 2, Warmup: 50, Draws: 50, Workers: 1}).Draws
	got := run(t, definition, engine.Options{Seed: 1, Chains: 5, Warmup: 50, Draws: 50, Workers: 3}).Draws
	for i, x := range want.Chain(0, 1) {
		if got.Chain(0, 1)[i] != x {
			t.Fatalf("draw %d differs", i+1)
		}
	}
}

func TestOnlyExchangeableComponentsAreAlignedUnasked(t *testing.T) {
	y := []float64{-5, -5.5, -4.5, -5, 5, 5.5, 4.5, 5}
	options := engine.Options{Seed: 1, Warmup: 300}
	symmetric, _ := define(2, clusters(y, 0), "mu[1]", "mu[2]")
	result := run(t, symmetric, options)
	summary := result.Summary
	if mu := summary.Variables[0]; summary.Verdict != diag.ConvergedUpToLabels || reason(summary, diag.CodeLabelsProved) == nil ||
		summary.Modes != nil || math.Abs(math.Abs(mu.Mean)-20/4.01) > 4*mu.MCSEMean {
		t.Errorf("a symmetric mixture is %s with the mean %g: %v", summary.Verdict, mu.Mean, summary.Reasons)
	}
	if aligned, err := diag.Relabel(t.Context(), result.Draws); err != nil || aligned.Labels == nil {
		t.Errorf("Relabel ignores the proved labels: %v", err)
	}

	uneven, _ := define(2, clusters(y, 0.1), "mu[1]", "mu[2]")
	summary = run(t, uneven, options).Summary
	if want := 1 / (1 + math.Exp(-0.1*40/4.01)); summary.Labels != nil || len(summary.Modes) != 2 || math.Abs(summary.Modes[0].Mass-want) > 0.005 {
		t.Errorf("components with unlike priors have the labels %v and the modes %v", summary.Labels, summary.Modes)
	}
	symmetric.Labels = &chains.Labels{Families: []string{"mu"}}
	summary = run(t, symmetric, options).Summary
	if summary.Verdict != diag.ConvergedUpToLabels || summary.Modes != nil {
		t.Errorf("declared labels give %s and the modes %v", summary.Verdict, summary.Modes)
	}

	// The short chains fail R-hat by chance, and sorting the draws would mend that.
	independent, _ := define(4, bumps(1, bump{0.5, -8, 1}, bump{0.5, 8, 1}), "x", "z[1]", "z[2]", "z[3]")
	for seed := range uint64(5) {
		if run(t, independent, engine.Options{Seed: seed, Chains: 4, Warmup: 150, Draws: 40}).Summary.Labels != nil {
			t.Errorf("independent parameters were aligned with seed %d", seed)
		}
	}
}

// fragile fails far from the origin, where only the search goes.
type fragile struct {
	plain
	err error
}

func (f *fragile) Gradient(gradient, x []float64) float64 {
	switch {
	case x[0] > 20:
		panic("too high")
	case x[0] < -20:
		f.err = errBroken
	}
	return f.plain.Gradient(gradient, x)
}

func (f *fragile) Err() error { return f.err }

func TestFaultsWhereOnlyTheSearchGoesDoNotEndTheRun(t *testing.T) {
	density := bumps(1, bump{0.5, 0, 0.5}, bump{0.5, 9, 0.5})
	definition, calls := define(1, density)
	definition.NewTarget = func(context.Context) (continuous.Target, error) {
		return &fragile{plain: plain{1, density, calls}}, nil
	}
	if summary := run(t, definition, engine.Options{Seed: 1, Warmup: engine.NoWarmup, Draws: 20}).Summary; len(summary.Modes) != 2 {
		t.Errorf("the search found the modes %v", summary.Modes)
	}
}
