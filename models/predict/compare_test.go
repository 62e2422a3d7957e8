package predict

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/internal/testkit/rapidtest"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/kalman"
	"github.com/manychain/manychain/models/series"
)

func compare(t *testing.T, fits ...Fit) *Comparison {
	t.Helper()
	comparison, err := Compare(t.Context(), fits, CompareOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return comparison
}

// The numbers are from loo, waic and loo_compare of R's loo 2.5.1, with r_eff = 1.
func TestScoresEqualThoseOfR(t *testing.T) {
	y := []float64{-1.2, 0.3, 0.8, -0.4, 1.9, 0.1, -0.7, 4.5}
	fit := func(name string, spread float64) Fit {
		f := madeUp(t, "ar", y, series.Preparation{}, 1000, variables{
			"intercept": func(i int) float64 { return 0.3 * distuv.UnitNormal.Quantile((float64(i)+0.5)/1000) },
			"sigma2": func(i int) float64 {
				return spread * spread * math.Exp(0.4*distuv.UnitNormal.Quantile(math.Mod(float64(i+1)*0.6180339887, 1)))
			},
		})
		f.Name = name
		return f
	}
	comparison := compare(t, fit("narrow", 1), fit("wide", 2))
	for i, want := range []Score{
		{"wide", -17.6475877172, 3.5510606656, 1.5103795230, -17.4161860644, 0, 0, 0.8281273327, 1},
		{"narrow", -40.2154322388, 27.4367982492, 22.5968974664, -40.3547670345, -22.5678445215, 23.8885713463, 3.5553716162, 2},
	} {
		got := comparison.Runs[i]
		if got.Run != want.Run || got.HighParetoK != want.HighParetoK {
			t.Errorf("place %d is %+v, want %+v", i+1, got, want)
		}
		for name, pair := range map[string][2]float64{
			"elpd_loo": {got.ELPDLoo, want.ELPDLoo}, "se": {got.SE, want.SE}, "p_loo": {got.PLoo, want.PLoo}, "elpd_waic": {got.ELPDWAIC, want.ELPDWAIC},
			"elpd_diff": {got.ELPDDiff, want.ELPDDiff}, "se_diff": {got.SEDiff, want.SEDiff}, "max_pareto_k": {got.MaxParetoK, want.MaxParetoK},
		} {
			near(t, name+" of "+want.Run, pair[0], pair[1], 1e-8)
		}
	}
	if got := comparison.Influential; len(got) != 3 || got[0].Run != "wide" || got[0].Observation != "8" || got[1].Observation != "8" {
		t.Errorf("the influential observations are %v, want the eighth first in each run", got)
	}
	if len(comparison.Warnings) != 2 {
		t.Errorf("the warnings are %q, want one a run", comparison.Warnings)
	}
}

// With parameters that do not vary, elpd is the plain log likelihood of the shared observations.
func TestModelsAreScoredOnTheSharedObservations(t *testing.T) {
	y, none := noise(150), series.Preparation{}
	padded := slices.Concat([]float64{math.NaN()}, y, []float64{math.NaN()})
	s := kalman.System{Beta: 0.5, Omega2: 1, Sigma2: 2}
	hidden := madeUp(t, "ar1noise", padded, none, 1000, variables{"alpha": always(0), "beta": always(0.5), "omega2": always(1), "sigma2": always(2)})
	hidden.Prior = models.Prior{"x0.mean": {0}, "x0.var": {1}}
	comparison := compare(t, hidden,
		madeUp(t, "ar", y, none, 100, variables{"phi[1]": always(0), "phi[2]": always(0.1), "sigma2": always(1)}),
		madeUp(t, "mixture", padded, none, 100, variables{"w[1]": always(0.25), "w[2]": always(0.75), "mu[1]": always(1), "mu[2]": always(0), "sigma2[1]": always(2), "sigma2[2]": always(1)}))

	want := map[string]float64{}
	for i := 2; i < len(y); i++ {
		x := s.Predict(s.Filter(kalman.Normal{Var: 1}, padded[:i+1]))
		want["ar1noise"] += normal(x.Mean, x.Var+2).LogProb(y[i])
		want["ar"] += normal(0.1*y[i-2], 1).LogProb(y[i])
		want["mixture"] += math.Log(0.25*normal(1, 2).Prob(y[i]) + 0.75*normal(0, 1).Prob(y[i]))
	}
	for _, run := range comparison.Runs {
		near(t, "elpd_loo of "+run.Run, run.ELPDLoo, want[run.Run], 1e-9)
		near(t, "elpd_waic of "+run.Run, run.ELPDWAIC, want[run.Run], 1e-9)
	}
	if len(comparison.Warnings) > 0 {
		t.Errorf("equal weights got the warnings %q", comparison.Warnings)
	}
	if comparison.N != 148 {
		t.Errorf("%d observations are shared, want 148", comparison.N)
	}
}

func TestAFarOutlierGetsAWarningAndAFiniteScore(t *testing.T) {
	y := noise(60)
	y[30] = 1e7
	comparison := compare(t, timeSeriesFits(t, y, 400)...)
	for _, run := range comparison.Runs {
		if run.HighParetoK == 0 || !(run.ELPDLoo > -math.MaxFloat64) {
			t.Errorf("the score is %+v", run)
		}
	}
}

func TestALongSeriesIsSmoothedOnlyWhereItMatters(t *testing.T) {
	const draws = 200
	scorer, z := newScorer(draws), noise(300*draws)
	short, long := newScoredFit(draws), newScoredFit(draws)
	addPoint := func(z []float64, sd float64) {
		short.addPoint(scorer, floats.ScaleTo(make([]float64, draws), sd, z), false, func() string { return "" })
		long.addPoint(scorer, floats.ScaleTo(make([]float64, draws), sd, z), true, func() string { return "" })
	}
	for point := range slices.Chunk(z, draws) {
		addPoint(point, 0.01)
	}
	near(t, "elpd_loo without smoothing", long.ELPDLoo, short.ELPDLoo, 0.01)
	if k := long.leastEven.paretoK; math.IsInf(k, 0) || long.MaxParetoK > k || short.MaxParetoK <= k {
		t.Errorf("k is %g at the least even point, %g at most in a long series, and %g in a short one", k, long.MaxParetoK, short.MaxParetoK)
	}
	addPoint(z[:draws], 5)
	if long.HighParetoK != 1 || long.MaxParetoK != short.MaxParetoK {
		t.Errorf("with an outlier the score is %+v, want %+v", long.Score, short.Score)
	}
}

func TestCompareRefusals(t *testing.T) {
	fit := func(y []float64, steps series.Preparation, draws int) Fit {
		return madeUp(t, "ar", y, steps, draws, variables{"sigma2": scattered(1, draws)})
	}
	base := fit(noise(20), series.Preparation{}, 100)
	for word, fits := range map[string][]Fit{
		"no fit":                         nil,
		"different data":                 {base, fit(noise(21)[:20], series.Preparation{}, 100)},
		"none against standardize":       {base, fit(noise(20), series.Preparation{Standardize: true}, 100)},
		"against difference 1, smooth 3": {base, fit(noise(20), series.Preparation{Difference: 1, Smooth: 3}, 100)},
		"none against holdout 2":         {base, fit(noise(20), series.Preparation{Holdout: 2}, 100)},
		"too few":                        {base, fit(noise(20), series.Preparation{}, 10)},
	} {
		_, err := Compare(t.Context(), fits, CompareOptions{})
		refused(t, err, word)
	}
}

func TestSortLeast(t *testing.T) {
	rapidtest.Check(t, func(r *rapid.T) {
		x := rapid.SliceOfN(rapid.Map(rapid.IntRange(0, 30), func(i int) float64 { return float64(i) }), 1, 200).Draw(r, "x")
		count, want := rapid.IntRange(1, len(x)).Draw(r, "count"), slices.Sorted(slices.Values(x))
		sortLeast(x, count)
		slices.Sort(x[count:])
		if !slices.Equal(x, want) {
			r.Fatalf("the least %d are not in front: %v", count, x)
		}
	})
}
