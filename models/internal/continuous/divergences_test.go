package continuous_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/testkit/enginetest"
)

// wall is a standard normal that ends above 2.5 in a slope too steep for long steps.
func wall(gradient, x []float64) float64 {
	const stiffness = 1e6
	over := max(x[0]-2.5, 0)
	gradient[0], gradient[1] = -x[0]-stiffness*over*over, -x[1]
	return -x[0]*x[0]/2 - stiffness*over*over*over/3 - x[1]*x[1]/2
}

func TestAFewDivergencesBringSmallerSteps(t *testing.T) {
	definition, calls := define(2, wall)
	options := engine.Options{Seed: 1, Chains: 4}
	whole := run(t, definition, options)
	gradients := calls.Load()
	if !whole.Summary.Verdict.Passes() || reason(whole.Summary, diag.CodeSmallerSteps) == nil || whole.Discarded != 0 {
		t.Fatalf("%s after discarding %d: %v", whole.Summary.Verdict, whole.Discarded, whole.Summary.Reasons)
	}
	var mass, moment float64
	for x := -8.0; x < 5; x += 0.001 {
		density := math.Exp(wall(make([]float64, 2), []float64{x, 0}))
		mass, moment = mass+density, moment+x*density
	}
	if x := whole.Summary.Variables[0]; math.Abs(x.Mean-moment/mass) > 4*x.MCSEMean {
		t.Errorf("the mean is %g, want %g", x.Mean, moment/mass)
	}
	for _, share := range []float64{0.4, 0.6, 0.9} {
		ctx, cancel := context.WithCancel(t.Context())
		left := int(share * float64(gradients))
		interrupted, _ := define(2, func(gradient, x []float64) float64 {
			left--
			if left == 0 {
				cancel()
				time.Sleep(2 * time.Millisecond) // lets the engine notice before the next sweep
			}
			return wall(gradient, x)
		})
		options.Out, options.Workers = t.TempDir(), 1
		if _, err := engine.Run(ctx, build(t, interrupted), options); !errors.Is(err, context.Canceled) {
			t.Fatalf("the interrupted run returned %v", err)
		}
		resumed, err := engine.Resume(t.Context(), build(t, definition), options.Out, engine.Options{})
		if err != nil {
			t.Fatal(err)
		}
		enginetest.RequireSame(t, "resuming", resumed.Draws, whole.Draws)
	}
}

func TestTheUsersOwnSettingsStand(t *testing.T) {
	definition, _ := define(2, wall)
	fixed := run(t, definition, engine.Options{Seed: 1, Chains: 4, Draws: 1000}).Summary
	definition.NUTS.TargetAcceptance = 0.8
	for _, summary := range []*diag.Summary{fixed, run(t, definition, engine.Options{Seed: 1, Chains: 4}).Summary} {
		if reason(summary, diag.CodeDivergences) == nil || reason(summary, diag.CodeSmallerSteps) != nil {
			t.Errorf("the reasons are %v", summary.Reasons)
		}
	}
}

func TestManyDivergencesEndTheRunAndNameTheNeck(t *testing.T) {
	definition, _ := define(2, funnel(4, 0), "log_scale", "x")
	result := run(t, definition, engine.Options{Seed: 1, MaxDraws: 20000})
	summary := result.Summary
	divergences := reason(summary, diag.CodeDivergences)
	if divergences == nil || result.Stop != engine.Finished || !strings.Contains(divergences.Message, "gather where log_scale is low.") {
		t.Errorf("%d draws give the reasons %v", summary.Draws, summary.Reasons)
	}
}
