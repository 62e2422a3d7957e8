package diag

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/internal/testkit/rapidtest"
)

// An AR(1) chain's draws are each worth (1 − ρ)/(1 + ρ) of an independent one.
func TestESSIsCalibrated(t *testing.T) {
	const repeats, length = 20, 5000
	r := newRand(1)
	for _, rho := range []float64{-0.5, 0, 0.9} {
		shares := make([]float64, repeats)
		for i := range shares {
			shares[i] = ESS(ar1(r, 4, length, rho)) / (4 * length * (1 - rho) / (1 + rho))
		}
		if mean, sd := stat.MeanStdDev(shares, nil); !near(mean, 1, 4.5*sd/math.Sqrt(repeats)) {
			t.Errorf("at ρ = %v the ESS is %v ± %v of the truth", rho, mean, sd/math.Sqrt(repeats))
		}
	}
	for _, x := range [][][]float64{nil, {{}}, {{1, 2, 3, 4, 5}}, noise(r, 0.1, 0), noise(r, math.Inf(1), 1)} {
		if ess := ESS(x); !math.IsNaN(ess) {
			t.Errorf("an undefined ESS is %v", ess)
		}
	}
}

func TestAutocorrelationEqualsThePlainSum(t *testing.T) {
	x := ar1(newRand(2), 1, 1201, 0.95)[0]
	got := make([]float64, len(x)+3)
	Autocorrelation(got, x)
	mean, variance := stat.PopMeanVariance(x, nil)
	for lag := range got {
		want := 0.0
		for i := lag; i < len(x); i++ {
			want += (x[i] - mean) * (x[i-lag] - mean) / variance / float64(len(x))
		}
		if !near(got[lag], want, 1e-12) {
			t.Fatalf("lag %d: %v, want %v", lag, got[lag], want)
		}
	}
	for _, x := range [][]float64{nil, {0.1, 0.1, 0.1}, {1, math.NaN(), 2}} {
		if Autocorrelation(got[:2], x); !math.IsNaN(got[1]) {
			t.Errorf("%v has the autocorrelation %v", x, got[1])
		}
	}
}

func TestFiguresFollowAnyScaleAndOffset(t *testing.T) {
	x := ar1(newRand(3), 3, 333, 0.5)
	summary := func(scale, offset float64) *Summary {
		moved := mapped(x, func(_, _ int, x float64) float64 { return scale*x + offset })
		return summarize(t, drawsOf(t, column{"x", moved}), Options{Classic: true, Superchains: 3})
	}
	base := summary(1, 0)
	for _, c := range [][2]float64{{1e-20, 0}, {1e-300, 0}, {1e200, 0}, {1e307, 0}, {1, 1e9}, {1, -1e9}} {
		s := summary(c[0], c[1])
		want := append(figures(base.Variables[0]), *base.MPSRF, *base.Variables[0].RhatNested)
		for i, got := range append(figures(s.Variables[0]), *s.MPSRF, *s.Variables[0].RhatNested) {
			if slices.Contains([]int{0, 2, 4, 5, 6, 7, 15, 16}, i) {
				got = (got - c[1]) / c[0]
			} else if i < 10 {
				got /= c[0]
			}
			if !near(got, want[i], 1e-5*max(1, want[i])) {
				t.Errorf("at %g x + %g figure %d maps back to %v, want %v", c[0], c[1], i, got, want[i])
			}
		}
	}
}

func TestAnyDrawsGiveOrderedQuantilesAndNoFalsePass(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64, 5e-324}))
	rapidtest.Check(t, func(rt *rapid.T) {
		pool, r := rapid.SliceOfN(value, 1, 40).Draw(rt, "pool"), newRand(rapid.Uint64().Draw(rt, "seed"))
		shape := ar1(r, 2+2*r.IntN(2), r.IntN(24), 0)
		pick := func(_, _ int, _ float64) float64 { return pool[r.IntN(len(pool))] }
		m := mixture{components: 2, others: []column{{"lp__", mapped(shape, pick)}, {"energy__", mapped(shape, pick)}}}
		m = m.with("mu[%d]", func(int) [][]float64 { return mapped(shape, pick) })
		s := summarize(t, labelled(t, m, [][]string{nil, {"mu"}}[r.IntN(2)]...), Options{Classic: true})
		for _, v := range s.Variables {
			if v.Q025 > v.Median || v.Median > v.Q975 || v.SD < 0 || v.MAD < 0 {
				rt.Errorf("%+v", v)
			}
		}
		if s.Verdict.Passes() {
			rt.Errorf("%d draws pass", s.Chains*s.Draws)
		}
	})
}

func TestMPSRFSurvivesWeightsThatSumToOne(t *testing.T) {
	r := newRand(4)
	a, b := inChain(noise(r, 0.3, 0.02), 0, func(x float64) float64 { return x + 0.02 }), noise(r, 0.2, 0.02)
	rest := mapped(a, func(c, i int, x float64) float64 { return 1 - x - b[c][i] })
	mpsrf := func(columns ...column) float64 {
		return *summarize(t, drawsOf(t, columns...), Options{Classic: true}).MPSRF
	}

	// For one variable the largest eigenvalue is the plain ratio of variances.
	var means, variances [4]float64
	for c := range a {
		means[c], variances[c] = stat.MeanVariance(a[c], nil)
	}
	alone := math.Sqrt(0.999 + 1.25*stat.Variance(means[:], nil)/stat.Mean(variances[:], nil))
	if got := mpsrf(column{"a", a}); !near(got, alone, 1e-8) {
		t.Errorf("one variable gives %v, want %v", got, alone)
	}
	// It does not change under a linear map, nor with variables that add nothing.
	want := mpsrf(column{"a", a}, column{"b", b})
	if got := mpsrf(column{"rest", rest}, column{"b", b}, column{"a", a}, column{"one", noise(r, 1, 0)}); !near(got, want, 1e-8) || want < alone {
		t.Errorf("three weights give %v, two %v and one %v", got, want, alone)
	}
}

func TestNoFigureDependsOnTheWorkers(t *testing.T) {
	r := newRand(5)
	wide := labelled(t, shuffled(r, normals(r, make([]float64, 12), make([]float64, 12))), "mu", "sigma")
	long := drawsOf(t, column{"x", inChain(ar1(r, 4, 70_001, 0.9), 0, func(x float64) float64 { return x + 1 })})
	before := slices.Clone(wide.Chain(0, 0))
	spell := func(s *Summary) string {
		s.Seconds = Seconds{}
		text, err := json.Marshal(s)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	if spell(summarize(t, wide, Options{Workers: 1})) != spell(summarize(t, wide, Options{Workers: 5})) ||
		spell(summarize(t, long, Options{Workers: 1, Classic: true})) != spell(summarize(t, long, Options{Workers: 5, Classic: true})) {
		t.Error("the summary depends on the workers")
	}
	if !slices.Equal(wide.Chain(0, 0), before) {
		t.Error("the draws were changed")
	}
}

// Past ρ = 0.999 the lags that count run into the thousands, which only the transform can afford.
func TestAMillionSlowDraws(t *testing.T) {
	const rho = 0.999
	v := summarizeOne(t, ar1(newRand(6), 4, 250_000, rho)).Variables[0]
	// An ESS from some 3/(1 − ρ) lags has a relative error of about √(4 lags/S).
	if want := 1e6 * (1 - rho) / (1 + rho); !near(v.ESSBulk, want, 4*want*math.Sqrt(12/(1-rho)/1e6)) || !near(v.Mean, 0, 4.5*v.MCSEMean) {
		t.Errorf("ESS %v, want %v; mean %v ± %v", v.ESSBulk, want, v.Mean, v.MCSEMean)
	}
}
