package density_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/rapidtest"
	"github.com/manychain/manychain/models/density"
)

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func TestFaultyDeclarationsAreNamed(t *testing.T) {
	type parameters = *density.Parameters
	for want, declare := range map[string]func(parameters){
		"no parameter":                 func(parameters) {},
		"a is declared twice":          func(p parameters) { p.Scalar("a"); p.DerivedScalar("a", func() float64 { return 0 }) },
		`"a[1]" cannot be a name`:      func(p parameters) { p.Scalar("a[1]") },
		`"lp__" cannot be a name`:      func(p parameters) { p.Scalar("lp__") },
		"a cannot have -1 elements":    func(p parameters) { p.Vector("a", -1) },
		"up to 1000000 variables":      func(p parameters) { p.Vector("a", math.MaxInt) },
		"a: nothing lies above 2":      func(p parameters) { p.Scalar("a", density.Above(2), density.Below(1)) },
		"a: nothing lies above NaN":    func(p parameters) { p.Scalar("a", density.Above(math.NaN())) },
		"a: a simplex takes no other":  func(p parameters) { p.Vector("a", 3, density.Simplex(), density.Ordered()) },
		"a: a simplex needs a vector":  func(p parameters) { p.Scalar("a", density.Simplex()) },
		"a: StartIn(-2, -1) is not":    func(p parameters) { p.Scalar("a", density.Above(0), density.StartIn(-2, -1)) },
		"b has no function to compute": func(p parameters) { p.Scalar("a"); p.DerivedScalar("b", nil) },
	} {
		_, err := density.New(func(p parameters) density.LogDensity {
			declare(p)
			return func() float64 { return 0 }
		}, density.Config{})
		expectError(t, err, want)
	}
}

func TestFaultyConfigsAreNamed(t *testing.T) {
	for want, config := range map[string]density.Config{
		`no sampler "hmc"`:         {Sampler: "hmc"},
		`no metric "unit"`:         {Metric: "unit"},
		"target acceptance 80":     {TargetAcceptance: 80},
		"maximum tree depth -1":    {MaxTreeDepth: -1},
		`"mu", which is not`:       {Labels: &chains.Labels{Families: []string{"mu"}}},
		"have 3 and 2 elements":    {Labels: &chains.Labels{Families: []string{"w", "pair"}}},
		`weight "w" must be`:       {Labels: &chains.Labels{Families: []string{"pair"}, Weight: "w"}},
		`ordered by "w", which is`: {Labels: &chains.Labels{Families: []string{"pair"}, OrderBy: "w"}},
	} {
		_, err := density.New(everyConstraint, config)
		expectError(t, err, want)
	}
}

// scalarModel has one parameter x, and f gives its log density and derivative.
func scalarModel(f func(x float64) (float64, float64), constraints ...density.Constraint) definition {
	return func(p *density.Parameters) density.LogDensity {
		x := p.Scalar("x", constraints...)
		return func() (lp float64) {
			lp, x.Grad = f(x.Value)
			return lp
		}
	}
}

func TestTheSamplerFollowsTheGradient(t *testing.T) {
	with := scalarModel(func(x float64) (float64, float64) { return -x * x, -2 * x })
	without := scalarModel(func(x float64) (float64, float64) { return -x * x, 0 })
	if names := build(t, with, density.Config{}).Schema().Names; !slices.Equal(names, []string{"x", "lp__", "divergent__", "treedepth__", "energy__"}) {
		t.Errorf("with a gradient the columns are %v", names)
	}
	if names := build(t, without, density.Config{}).Schema().Names; !slices.Equal(names, []string{"x", "lp__"}) {
		t.Errorf("without a gradient the columns are %v", names)
	}
	_, err := density.New(without, density.Config{Sampler: density.NUTS})
	expectError(t, err, "NUTS needs a gradient")
}

func TestAWrongGradientNamesItsParameter(t *testing.T) {
	faults := map[string]func(g float64) float64{
		"forgotten": func(float64) float64 { return 0 },
		"negated":   func(g float64) float64 { return -g },
		"0.1% off":  func(g float64) float64 { return g * 1.001 },
		"NaN":       func(float64) float64 { return math.NaN() },
	}
	for name, fault := range faults {
		for _, constraint := range []density.Constraint{{}, density.Above(0), density.Between(0, 1e-6), density.Ordered(), density.Simplex()} {
			define := func(p *density.Parameters) density.LogDensity {
				a, b := p.Scalar("a"), p.Vector("b", 4, constraint)
				return func() float64 {
					lp := -a.Value * a.Value
					a.Grad = -2 * a.Value
					for i, x := range b.Value {
						lp += float64(i+1) * math.Log(x*x)
						b.Grad[i] = float64(i+1) * 2 / x
					}
					b.Grad[1] = fault(b.Grad[1])
					return lp
				}
			}
			t.Run(name, func(t *testing.T) {
				_, err := density.New(define, density.Config{})
				expectError(t, err, "the gradient for b[2] ")
			})
		}
	}
}

func TestARightGradientRaisesNoAlarmOnAnyScale(t *testing.T) {
	power := func(t *rapid.T, label string, low, high int) float64 {
		return math.Pow10(rapid.IntRange(low, high).Draw(t, label))
	}
	rapidtest.Check(t, func(t *rapid.T) {
		for range 10 {
			centre, sd, priorSD := power(t, "centre", -9, 12), power(t, "sd", -12, 12), power(t, "prior sd", -3, 9)
			constant, heavy := power(t, "constant", 0, 15), rapid.Bool().Draw(t, "heavy")
			f := func(x float64) (float64, float64) {
				z := (x - centre) / sd
				lp, slope := -z*z/2, -z/sd
				if heavy {
					lp, slope = -math.Log1p(z*z), -2*z/sd/(1+z*z)
				}
				return lp + constant - x*x/(2*priorSD*priorSD), slope - x/(priorSD*priorSD)
			}
			start := rapid.SampledFrom([]density.Constraint{{}, density.Above(0), density.StartIn(centre-sd, centre*1.000001+sd)}).Draw(t, "start")
			if _, err := density.New(scalarModel(f, start), density.Config{}); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestAnApproximateGradientCanBeAllowed(t *testing.T) {
	rough := scalarModel(func(x float64) (float64, float64) { return -x * x / 2, -0.8 * x })
	expect(t, run(t, build(t, rough, density.Config{SkipGradientCheck: true}), 300, 2000).Summary, map[string]moments{"x": {0, 1}})
}

func flatWithin(lower, upper float64, constraints ...density.Constraint) definition {
	return scalarModel(func(x float64) (float64, float64) {
		if x < lower || x > upper {
			return math.Inf(-1), 0
		}
		return 0, 0
	}, constraints...)
}

func TestStartsAreFiniteAndDispersed(t *testing.T) {
	for name, c := range map[string]struct {
		lower, upper float64
		constraint   density.Constraint
	}{
		"usual": {lower: -2, upper: 2}, "far": {lower: 3000, upper: 5000}, "tiny": {lower: 1e-5, upper: 2e-5},
		"small and positive": {1e-6, 1e-5, density.Above(0)}, "told": {1e9, 1e9 + 1, density.StartIn(1e9-1, 1e9+2)},
	} {
		model := build(t, flatWithin(c.lower, c.upper, c.constraint), density.Config{})
		starts, draw := make([]float64, 50), make([]float64, 2)
		for i := range starts {
			sampler, err := model.Start(engine.Chain{Rand: random.New(1, i)})
			if err != nil {
				t.Fatal(err)
			}
			sampler.Record(draw)
			starts[i] = (draw[0] - c.lower) / (c.upper - c.lower)
		}
		if slices.Min(starts) < 0 || slices.Max(starts) > 1 || stat.StdDev(starts, nil) < 0.2 {
			t.Errorf("%s: the starts, as shares of the support, are %.2f", name, starts)
		}
	}
}

func TestAnImpossibleStartIsExplained(t *testing.T) {
	_, err := density.New(flatWithin(1e9, 1e9+1), density.Config{})
	expectError(t, err, "it is -Inf at x = ")
	expectError(t, err, "StartIn")
}

func TestADefinitionMustNotChange(t *testing.T) {
	size := 0
	model := build(t, func(p *density.Parameters) density.LogDensity {
		size++
		p.Vector("x", size, density.Between(0, 1))
		return func() float64 { return 0 }
	}, density.Config{})
	_, err := model.Start(engine.Chain{Rand: random.New(1, 0)})
	expectError(t, err, "the same ones for every chain")
}

func TestADensityMustDependOnItsOwnParametersAlone(t *testing.T) {
	var shared *density.Scalar
	for want, define := range map[string]definition{
		"start its sum from 0": func(p *density.Parameters) density.LogDensity {
			x, sum := p.Scalar("x"), 0.0
			return func() float64 { sum -= x.Value * x.Value; return sum }
		},
		"keep its variables inside": func(p *density.Parameters) density.LogDensity {
			shared = p.Scalar("x")
			return func() float64 { return -shared.Value * shared.Value }
		},
		"y is declared inside": func(p *density.Parameters) density.LogDensity {
			x := p.Scalar("x")
			return func() float64 { return -math.Hypot(x.Value, p.Vector("y", 2).Value[1]) }
		},
	} {
		_, err := density.New(define, density.Config{})
		expectError(t, err, want)
	}
}

func TestAnImproperPosteriorNeverPasses(t *testing.T) {
	power := func(exponent float64) definition {
		return scalarModel(func(x float64) (float64, float64) { return exponent*math.Log(x) - x, exponent/x - 1 }, density.Above(0))
	}
	flat := func(float64) (float64, float64) { return 0, 0 }
	rising := func(x float64) (float64, float64) { return x, 1 }
	belowOne := func(exponent float64) definition {
		return scalarModel(func(x float64) (float64, float64) { return exponent * math.Log(1-x), -exponent / (1 - x) }, density.Between(0, 1))
	}
	eachSampler(t, func(t *testing.T, sampler density.Sampler) {
		for name, define := range map[string]definition{
			"flat": scalarModel(flat), "flat above 0": scalarModel(flat, density.Above(0)), "rising": scalarModel(rising),
			"1/x": power(-1), "1/x²": power(-2), "1/(1−x)": belowOne(-1),
		} {
			model := build(t, define, density.Config{Sampler: sampler, MaxTreeDepth: 5, SkipGradientCheck: true})
			if result, err := engine.Run(t.Context(), model, engine.Options{Draws: 1000}); err != nil {
				expectError(t, err, "x has run off")
			} else if result.Summary.Verdict.Passes() {
				t.Errorf("%s is %s", name, result.Summary.Verdict)
			}
		}
	})
	narrow := scalarModel(func(x float64) (float64, float64) { return -math.Pow(math.Log(x)+300, 2), 0 }, density.Above(0))
	logUniform := scalarModel(func(x float64) (float64, float64) { return -math.Log(x), 0 }, density.Between(1e-20, 1))
	for _, proper := range []definition{power(-0.99), belowOne(-0.9), narrow, logUniform} {
		if _, err := engine.Run(t.Context(), build(t, proper, density.Config{Sampler: density.Slice}), engine.Options{Draws: 1000}); err != nil {
			t.Errorf("a proper posterior far from 1: %v", err)
		}
	}
}
