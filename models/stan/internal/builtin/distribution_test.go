package builtin

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var continuousCases = strings.Split(`normal 1.0 2.0; std_normal; student_t 3.0 1.0 2.0; cauchy 1.0 2.0; double_exponential 1.0 2.0; logistic 1.0 2.0;
	gumbel 1.0 2.0; skew_normal 1.0 2.0 3.0; skew_normal 1.0 2.0 -0.4; exp_mod_normal 1.0 2.0 0.5; skew_double_exponential 1.0 2.0 0.2; lognormal 1.0 0.5;
	chi_square 3.0; inv_chi_square 3.0; scaled_inv_chi_square 3.0 2.0; exponential 2.0; gamma 0.3 2.0; gamma 300.0 2.0; inv_gamma 3.0 2.0; weibull 3.0 2.0;
	frechet 3.0 2.0; rayleigh 2.0; loglogistic 2.0 3.0; pareto 2.0 3.0; pareto_type_2 -1.0 2.0 3.0; beta 0.5 3.0; beta_proportion 0.3 40.0; uniform -1.0 3.0;
	von_mises 0.0 2.0; von_mises 0.0 0.01; von_mises 2.0 5000.0`, ";")

var discreteCases = strings.Split(`bernoulli 0.3; bernoulli_logit 0.7; binomial 12 0.3; binomial 50 0.21; binomial 500 0.8; beta_binomial 10 2.0 0.6;
	hypergeometric 30 25 40; hypergeometric 9 4 6; discrete_range -2 4; poisson 0.7; poisson 10.5; poisson 900.0; poisson_log 1.5; neg_binomial 6.0 3.0;
	neg_binomial_2 6.0 0.8; neg_binomial_2_log 1.5 3.0; beta_neg_binomial 3.0 6.0 2.5; yule_simon 2.5`, ";")

func sortedDraws(name string, parameters []value.Value, count int) []float64 {
	g := ir.NewPlain()
	g.Stream = random.New(1, 0)
	f, _ := Resolve(name+"_rng", typesOfArgs(parameters))
	var p []ir.Scalar
	for _, parameter := range parameters {
		p = append(p, parameter.Scalars[0])
	}
	draws := make([]float64, count)
	for i := range draws {
		draws[i] = f.Scalar(g, p).Float()
	}
	slices.Sort(draws)
	return draws
}

const drawCount = 40_000

// kolmogorovBound is a gap between the empirical and the true distribution functions that chance
// exceeds once in 100,000 times.
var kolmogorovBound = math.Sqrt(math.Log(2/1e-5) / (2 * drawCount))

func TestContinuousDistributionsAreConsistent(t *testing.T) {
	for _, text := range continuousCases {
		t.Run(strings.TrimSpace(text), func(t *testing.T) {
			name, parameters := parseCall(t, text)
			with := func(y float64) []value.Value { return append([]value.Value{realArg(y)}, parameters...) }
			at := func(suffix string, y float64) float64 { return evaluate(t, name+suffix, with(y)...)[0] }
			draws := sortedDraws(name, parameters, drawCount)
			for i := 100; i < drawCount; i += drawCount / 20 {
				y, next := draws[i], draws[i+20]
				cdf := at("_cdf", y)
				if math.Abs(cdf-float64(i)/drawCount) > kolmogorovBound {
					t.Errorf("%d draws of %d are below %g, where the distribution function is %g", i, drawCount, y, cdf)
				}
				if !relativelyClose(math.Exp(at("_lcdf", y))+math.Exp(at("_lccdf", y)), 1, 1e-12) {
					t.Errorf("the two tails at %g do not add up to 1", y)
				}
				area := quad.Fixed(func(x float64) float64 { return math.Exp(at("_lpdf", x)) }, y, next, 12, nil, 0)
				if !relativelyClose(at("_cdf", next)-cdf, area, 1e-7) {
					t.Errorf("the distribution function rises by %g after %g, but the density's integral is %g", at("_cdf", next)-cdf, y, area)
				}
				for _, suffix := range []string{"_lpdf", "_cdf", "_lcdf", "_lccdf"} {
					checkGradient(t, name+suffix, with(y)...)
				}
			}
		})
	}
}

func TestDiscreteDistributionsAreConsistent(t *testing.T) {
	for _, text := range discreteCases {
		t.Run(strings.TrimSpace(text), func(t *testing.T) {
			name, parameters := parseCall(t, text)
			draws, total := sortedDraws(name, parameters, drawCount), 0.0
			for n := -2; n <= int(draws[drawCount-1]); n++ {
				args := append([]value.Value{intArg(n)}, parameters...)
				if rejection(name+"_lpmf", args...) == nil {
					total += math.Exp(evaluate(t, name+"_lpmf", args...)[0])
				}
				atMost, _ := slices.BinarySearch(draws, float64(n)+0.5)
				if math.Abs(total-float64(atMost)/drawCount) > kolmogorovBound {
					t.Fatalf("%d draws of %d are at most %d, where the probabilities add up to %g", atMost, drawCount, n, total)
				}
				if Lookup(name+"_cdf") == nil {
					continue
				}
				lower, upper := evaluate(t, name+"_cdf", args...)[0], math.Exp(evaluate(t, name+"_lccdf", args...)[0])
				if math.Abs(lower-total) > 1e-11 || math.Abs(upper-(1-total)) > 1e-11 {
					t.Fatalf("the tails at %d are %g and %g, but the probabilities add up to %g", n, lower, upper, total)
				}
			}
		})
	}
}

func TestVectorisedDistributions(t *testing.T) {
	y, means := vectorArg(0.5, -1, 2), intsArg(1, 2, 3)
	for _, name := range []string{"normal_lpdf", "normal_lcdf", "cauchy_lccdf"} {
		want := evaluateText(t, name+" 0.5 1 2") + evaluateText(t, name+" -1 2 2") + evaluateText(t, name+" 2 3 2")
		got := evaluate(t, name, y, means, realArg(2))[0]
		if !relativelyClose(got, want, 1e-14) {
			t.Errorf("%s is %v, but its terms add up to %v", name, got, want)
		}
		checkGradient(t, name, y, means, realArg(2))
	}
	if evaluate(t, "normal_lpdf", vectorArg(), realArg(0), realArg(1))[0] != 0 || evaluate(t, "normal_cdf", vectorArg(), realArg(0), realArg(1))[0] != 1 {
		t.Error("no observations must have the probability 1")
	}
	fault := rejection("normal_lpdf", y, vectorArg(1), realArg(1))
	if fault == nil || fault.Kind != ir.Fatal || !strings.Contains(fault.Message, "the variate has size 3, but the location has size 1") {
		t.Errorf("unequal sizes give %v", fault)
	}
	fault = rejection("normal_lpdf", realArg(0), realArg(0), y)
	if fault == nil || !strings.Contains(fault.Message, "element 2 of the scale is -1") {
		t.Errorf("a negative scale gives %v", fault)
	}
	g := ir.NewPlain()
	g.Stream = random.New(1, 0)
	draws := addCall(g, "binomial_rng", means, realArg(1))
	if draws.Base != value.Int || !slices.Equal(draws.Dims, []int{3}) || !slices.Equal(draws.Scalars, means.Scalars) {
		t.Errorf("certain successes are drawn as %v", draws)
	}
}

// A compiled program goes on past a failed check, so its functions and variates meet every kind of number.
func TestScalarFunctionsReturnForAnyArguments(t *testing.T) {
	g := ir.NewSymbolic()
	for _, name := range Names() {
		for _, pattern := range []string{"", "r", "rr", "ir", "ii", "rrr", "irr", "iir", "iii", "rrrr", "iirr", "irrr", "rrrrr"} {
			var args []value.Value
			for _, letter := range pattern {
				args = append(args, value.NewScalar(g, map[rune]value.Base{'r': value.Real, 'i': value.Int}[letter], g.Input(0)))
			}
			f, result := Resolve(name, typesOfArgs(args))
			if f != nil && f.Scalar != nil && result.IsScalar() {
				_ = ir.Catch(func() { addCall(g, name, args...) })
			}
		}
	}
	stream := random.New(1, 0)
	awkward := []float64{math.NaN(), math.Inf(-1), -1e300, -3, 0, 5e-324, 0.5, 1, 2e9, 1e300, math.Inf(1)}
	finished := make(chan string)
	go func() {
		for i := range len(awkward) * len(awkward) * len(awkward) {
			a, b, c := awkward[i%len(awkward)], awkward[i/len(awkward)%len(awkward)], awkward[i/len(awkward)/len(awkward)]
			for _, f := range g.Functions {
				f.Value(a, b, c)
			}
			for _, v := range g.Variates {
				v.Draw(stream, a, b, c)
			}
		}
		finished <- fmt.Sprint(len(g.Functions), " functions and ", len(g.Variates), " variates")
	}()
	select {
	case tried := <-finished:
		t.Log(tried)
	case <-time.After(2 * time.Minute):
		t.Fatal("a function or a variate does not return")
	}
}
