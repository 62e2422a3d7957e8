package continuous_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models/internal/continuous"
)

var errBroken = errors.New("broken")

// program has standard normal parameters that it rejects past a limit, and then the columns unset,
// noise and root.
type program struct {
	dimension int
	limit     float64
	given     []float64
	// failAt is the generated draw at which it fails, counting from 1.
	failAt int

	generated int
	rejected  int64
	err       error
}

func (p *program) Dimension() int { return p.dimension }

func (p *program) Gradient(gradient, x []float64) (logDensity float64) {
	for i, value := range x {
		if value > p.limit {
			p.rejected++
			return math.NaN()
		}
		logDensity, gradient[i] = logDensity-value*value/2, -value
	}
	return logDensity
}

func (p *program) Expand(draw, x []float64) { draw[copy(draw, x)] = math.NaN() }

func (p *program) Generate(draw, x []float64, rand *random.Stream) {
	p.Expand(draw, x)
	draw[len(x)+1], draw[len(x)+2] = rand.Normal(), math.Sqrt(rand.Normal())
	p.generated++
	if p.generated == p.failAt {
		p.err = errBroken
	}
}

func (p *program) Locate(x, draw []float64) bool { return copy(x, draw) == len(x) }

func (p *program) Initialize(x []float64, _ int) error {
	copy(x, p.given)
	return nil
}

func (p *program) Rejections() (since []findings.Rejection) {
	if p.rejected > 0 {
		since = []findings.Rejection{{Place: "line 3", Message: "x is too high", Count: p.rejected}}
	}
	p.rejected = 0
	return since
}

func (p *program) ForgetRejections() { p.rejected = 0 }

func (*program) Explore([]float64) {}

func (p *program) Err() error { return p.err }

func (p program) define() continuous.Definition {
	return continuous.Definition{
		Dimension: p.dimension, Names: append([]string{"x", "y"}[:p.dimension:p.dimension], "unset", "noise", "root"),
		Transformed: []string{"unset"}, Generated: []string{"noise", "root"},
		NewTarget: func(context.Context) (continuous.Target, error) { return new(p), nil },
	}
}

func TestTroubleInDerivedValuesIsOnlyANote(t *testing.T) {
	for dimension := range 3 {
		result := run(t, program{dimension: dimension, limit: math.Inf(1)}.define(), engine.Options{Seed: 1, Chains: 4, Warmup: 200})
		summary := result.Summary
		generated, unset := reason(summary, diag.CodeGeneratedQuantities), reason(summary, diag.CodeAlwaysNaN)
		if !summary.Verdict.Passes() || generated == nil || unset == nil || !slices.Equal(generated.Variables, []string{"root"}) {
			t.Errorf("with %d parameters: %s, %v", dimension, summary.Verdict, summary.Reasons)
		}
		noise := summary.Variable("noise")
		if math.Abs(noise.Mean) > 4*noise.MCSEMean || math.Abs(noise.SD-1) > 4*noise.MCSESD || noise.ESSBulk < 0.8*float64(4*summary.Draws) {
			t.Errorf("with %d parameters the generated normals are %+v", dimension, noise)
		}
		if column := result.Draws.Index("noise"); slices.Equal(result.Draws.Chain(column, 0), result.Draws.Chain(column, 1)) {
			t.Errorf("with %d parameters two chains generate the same numbers", dimension)
		}
	}
}

func TestGeneratedQuantitiesRepeatAfterAResume(t *testing.T) {
	for _, dimension := range []int{0, 2} {
		enginetest.CheckSampler(t, build(t, program{dimension: dimension, limit: math.Inf(1)}.define()))
	}
}

func TestAFaultInTheLastDrawEndsTheRun(t *testing.T) {
	model := build(t, program{failAt: 10}.define())
	if _, err := engine.Run(t.Context(), model, engine.Options{Draws: 10}); !errors.Is(err, errBroken) {
		t.Errorf("got the error %v", err)
	}
}

func TestRejectionsAfterTheWarmupAreCounted(t *testing.T) {
	definition := program{dimension: 1, limit: 1.5}.define()
	options := engine.Options{Seed: 1, Chains: 2, Warmup: 200, Draws: 400}
	whole := run(t, definition, options).Summary
	note := reason(whole, diag.CodeRejections)
	if note == nil || !strings.Contains(note.Message, "line 3: x is too high") {
		t.Fatalf("the reasons are %v", whole.Reasons)
	}
	options.Draws, options.Out = 1, t.TempDir()
	if early := reason(run(t, definition, options).Summary, diag.CodeRejections); early != nil && !strings.Contains(early.Message, "rejected 1 point") {
		t.Errorf("after one draw: %s", early.Message)
	}
	resumed, err := engine.Resume(t.Context(), build(t, definition), options.Out, engine.Options{Draws: 400})
	if err != nil || reason(resumed.Summary, diag.CodeRejections).Message != note.Message {
		t.Errorf("after a resume the reasons are %v, and the error %v; want %q", resumed.Summary.Reasons, err, note.Message)
	}
}

func TestAnImpossibleStartIsExplained(t *testing.T) {
	for want, p := range map[string]program{
		"rejects all of 500 starting points, at line 3: x is too high": {dimension: 1, limit: -1e9},
		"rejects the starting values that were given":                  {dimension: 1, limit: 3, given: []float64{4}},
	} {
		if _, err := engine.Run(t.Context(), build(t, p.define()), engine.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}
