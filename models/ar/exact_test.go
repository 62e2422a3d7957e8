package ar

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/datasets"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models"
)

// firm is a prior strong enough for a mistake in any of its terms to show.
func firm() models.Prior {
	return models.Prior{"coef.mean": {0.3}, "coef.var": {0.5}, "sigma2.shape": {3}, "sigma2.scale": {2}}
}

func logLynx() []float64 {
	y := datasets.Lynx()
	for t := range y {
		y[t] = math.Log(y[t])
	}
	return y
}

func affine(y []float64, scale, shift float64) []float64 {
	moved := slices.Clone(y)
	for t := range moved {
		moved[t] = scale*y[t] + shift
	}
	return moved
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func checkNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

func checkRelative(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	checkNear(t, what, got, want, share*math.Abs(want))
}

func regressors(y []float64, t int, config Config) []float64 {
	row := slices.Clone(y[t-config.Order : t])
	if !config.NoIntercept {
		row = append(row, 1)
	}
	slices.Reverse(row)
	return row
}

// The figures are those of R's lm.
func TestLeastSquaresEqualsR(t *testing.T) {
	variables := must(New(logLynx(), Config{Order: 3})).Exact().Variables
	for i, want := range [][4]float64{
		{2.719594200006, 0.3667462310840, 7.41546598030, 3.00562669232e-11},
		{1.295247521397, 0.0960920984568, 13.47923026137, 8.38359074372e-25},
		{-0.581978505222, 0.1474589954732, -3.94671415843, 1.42030905718e-04},
		{-0.119640002619, 0.0962107385766, -1.24352025968, 2.16393818698e-01},
	} {
		v := variables[i]
		for j, got := range []float64{v.OLS, v.OLSSE, v.T, v.PValue} {
			checkRelative(t, v.Name, got, want[j], 1e-9)
		}
	}
	checkRelative(t, "the residual variance", variables[4].OLS, 0.282287211297, 1e-9)
	score := must(CompareOrders(t.Context(), logLynx(), OrderOptions{MinOrder: 3, MaxOrder: 3})).Orders[0]
	checkRelative(t, "AIC", score.AIC, 180.534345282303, 1e-11)
	checkRelative(t, "BIC", score.BIC, 194.081996288865, 1e-11)
}

// The prior predictive is a t with scale (b₀/a₀)(I + X P₀⁻¹ Xᵀ); leaving out its second term is a common slip.
func TestMarginalLikelihoodIsThePriorPredictive(t *testing.T) {
	y := logLynx()[:40]
	for _, config := range []Config{{Order: 2}, {Order: 2, NoIntercept: true}, {}, {NoIntercept: true}} {
		config.Prior = firm()
		n := len(y) - config.Order
		centre, scale := make([]float64, n), mat.NewSymDense(n, nil)
		for i := range n {
			scale.SetSym(i, i, 2.0/3)
			for c, x := range regressors(y, config.Order+i, config) {
				centre[i] += 0.3 * x
				for j := i; j < n; j++ {
					scale.SetSym(i, j, scale.At(i, j)+2.0/3*0.5*x*regressors(y, config.Order+j, config)[c])
				}
			}
		}
		predictive, _ := distmv.NewStudentsT(centre, scale, 6, nil)
		checkRelative(t, "the log marginal likelihood", must(New(y, config)).Exact().LogMarginalLikelihood, predictive.LogProb(y[config.Order:]), 1e-10)
	}
}

// rationalMeans solves the normal equations under the firm prior without rounding.
func rationalMeans(y []float64, config Config) []float64 {
	k := len(regressors(y, config.Order, config))
	cells := make([]big.Rat, (k+1)*(k+1))
	at := func(i, j int) *big.Rat { return &cells[i*(k+1)+j] }
	add := func(row []float64, weight float64) {
		for i := range cells {
			product := new(big.Rat).SetFloat64(weight * row[i/(k+1)])
			cells[i].Add(&cells[i], product.Mul(product, new(big.Rat).SetFloat64(row[i%(k+1)])))
		}
	}
	for t := config.Order; t < len(y); t++ {
		add(append(regressors(y, t, config), y[t]), 1)
	}
	for i := range k {
		row := make([]float64, k+1)
		row[i], row[k] = 1, 0.3
		add(row, 2)
	}
	for pivot := range k {
		for i := range k + 1 {
			ratio := new(big.Rat).Quo(at(i, pivot), at(pivot, pivot))
			for j := 0; j <= k && i != pivot; j++ {
				at(i, j).Sub(at(i, j), new(big.Rat).Mul(ratio, at(pivot, j)))
			}
		}
	}
	means := make([]float64, k+1)
	for i := range k {
		means[i], _ = new(big.Rat).Quo(at(i, k), at(i, i)).Float64()
	}
	squares, _ := at(k, k).Float64()
	means[k] = (2 + squares/2) / (3 + float64(len(y)-config.Order)/2 - 1)
	return means
}

func TestGivenPriorKeepsItsDigitsFarFromZero(t *testing.T) {
	for offset, tolerance := range map[float64]float64{0: 1e-11, 1e9: 1e-5} {
		y := affine(logLynx(), 1, offset)
		for _, config := range []Config{{Order: 3}, {Order: 3, NoIntercept: true}, {}} {
			config.Prior = firm()
			want := rationalMeans(y, config)
			for i, v := range must(New(y, config)).Exact().Variables {
				checkNear(t, v.Name, v.Mean, want[i], tolerance*v.SD)
			}
		}
	}
}

func TestDefaultPriorFollowsTheUnits(t *testing.T) {
	y := datasets.Lynx()
	base := must(New(y, Config{Order: 2})).Exact().Variables
	for _, c := range []struct{ scale, shift float64 }{{1e-100, 0}, {1e100, 0}, {0x1p-10, 1e9}, {-3, 7}} {
		moved := must(New(affine(y, c.scale, c.shift), Config{Order: 2})).Exact().Variables
		checkRelative(t, "intercept", moved[0].Mean, c.scale*base[0].Mean+c.shift*(1-base[1].Mean-base[2].Mean), 1e-9)
		for i, unit := range map[int]float64{1: 1, 2: 1, 3: c.scale * c.scale} {
			checkRelative(t, base[i].Name, moved[i].Mean, unit*base[i].Mean, 1e-9)
			checkRelative(t, "the sd of "+base[i].Name, moved[i].SD, unit*base[i].SD, 1e-9)
		}
	}
}

func TestDefaultsStayWeak(t *testing.T) {
	walk := must(Simulate(random.New(1, 0), 400, models.Parameters{"intercept": {3}, "phi": {1}}))
	for _, m := range []*Model{
		must(New(walk, Config{Order: 1})),
		must(New(affine(logLynx(), 1, 1e9), Config{Order: 2, Prior: models.Prior{"coef.mean": {0}}})),
	} {
		for _, v := range m.Exact().Variables {
			checkNear(t, v.Name, v.Mean, v.OLS, 0.3*v.SD)
		}
	}
}

func TestDensitiesAgreeWithTheSummary(t *testing.T) {
	m := must(New(logLynx()[:30], Config{Order: 1, Prior: firm()}))
	posterior, variables := m.Posterior(), m.Exact().Variables
	for i, v := range variables {
		integral := func(from, to float64, f func(x float64) float64) float64 {
			return quad.Fixed(func(x float64) float64 { return f(x) * posterior.Density(i, x) }, from, to, 500, nil, 0)
		}
		from, to := v.Mean-40*v.SD, v.Mean+40*v.SD
		checkNear(t, "the interval of "+v.Name, integral(v.Q025, v.Q975, func(float64) float64 { return 1 }), 0.95, 1e-8)
		checkRelative(t, "the variance of "+v.Name, integral(from, to, func(x float64) float64 { return (x - v.Mean) * (x - v.Mean) }), v.SD*v.SD, 1e-6)
		for j, other := range variables {
			if j != i {
				marginal := quad.Fixed(func(x float64) float64 { return posterior.JointDensity(i, j, x, other.Q975) }, from, to, 1000, nil, 0)
				checkRelative(t, v.Name+" integrated out beside "+other.Name, marginal, posterior.Density(j, other.Q975), 1e-6)
			}
		}
		if i < 2 { // 2.446911851 is the upper 2.5% point of t₆.
			checkRelative(t, "the prior of "+v.Name, m.Prior().Quantile(i, 0.975), 0.3+2.446911851*math.Sqrt(0.5*2/3), 1e-8)
		}
	}
}

// The figures are those of R's qgamma and qt.
func TestQuantilesOfTheLongestSeries(t *testing.T) {
	d := Distribution{shape: 2.5e7, scale: 2.5e7, mean: []float64{0}, root: []float64{1}}
	checkRelative(t, "a coefficient's", d.Quantile(0, upperTail), 1.95996403199, 1e-7)
	for probability, gamma := range map[float64]float64{lowerTail: 25009800.7670, 0.5: 24999999.6667, upperTail: 24990201.1273} {
		checkRelative(t, "sigma2's", d.Quantile(1, probability), 2.5e7/gamma, 1e-9)
	}
}

func TestMomentsThatDoNotExistAreUndefined(t *testing.T) {
	sigma2 := must(New([]float64{1, 3}, Config{Prior: models.Prior{"sigma2.shape": {0.5}}})).Exact().Variables[1]
	if !finite.Is(sigma2.Mean) || !math.IsNaN(sigma2.SD) || !finite.Is(sigma2.Q975) {
		t.Errorf("at shape 1.5, got %+v", sigma2)
	}
}

func TestAnExactFitHasAPosteriorUnderAGivenPrior(t *testing.T) {
	given := models.Prior{"coef.var": {1}, "sigma2.shape": {2}, "sigma2.scale": {3}}
	m, err := New([]float64{1, 2, 4, 8}, Config{Order: 1, NoIntercept: true, Prior: given})
	if err != nil {
		t.Fatal(err)
	}
	// Σx² = 21, Σxy = 42 and Σy² = 84.
	phi, sigma2 := 42.0/22, (3+(84-42*42.0/22)/2)/(2+1.5-1)
	if v := m.Exact().Variables; math.Abs(v[0].Mean-phi) > 1e-12 || math.Abs(v[1].Mean-sigma2) > 1e-12 {
		t.Errorf("got %+v, want the means %g and %g", v, phi, sigma2)
	}
}

func TestNewRefuses(t *testing.T) {
	y := logLynx()
	for _, c := range []struct {
		y      []float64
		config Config
		word   string
	}{
		{nil, Config{}, "at least 2 values"},
		{y[:7], Config{Order: 3}, "order to 2"},
		{y, Config{Order: -1}, "order"},
		{y, Config{Order: 501}, "500"},
		{y, Config{Sampler: "nuts"}, "gibbs"},
		{y, Config{Prior: models.Prior{"sigma.shape": {1}}}, "sigma2.shape"},
		{y, Config{Order: 2, Prior: models.Prior{"coef.var": {1, 2}}}, "or 3"},
		{y, Config{Order: 2, Prior: models.Prior{"coef.mean": {1e300}}}, "extreme"},
		{[]float64{2, 2, 2, 2, 2}, Config{Order: 1}, "constant"},
		{[]float64{1, 2, math.NaN(), 4, 3}, Config{Order: 1}, "value 3"},
		{[]float64{1, 2, 3, 4, 5, 6}, Config{Order: 1}, "exactly"},
		{[]float64{1, 2, 4, 8}, Config{Order: 1, Prior: models.Prior{"sigma2.scale": {1}}}, "exactly"},
		{[]float64{1, 2, 3, 4, 5, 6, 9}, Config{Order: 2}, "collinear"},
		{affine(y, 1e200, 0), Config{}, "standardize"},
	} {
		if _, err := New(c.y, c.config); err == nil || !strings.Contains(err.Error(), c.word) {
			t.Errorf("%+v: got %v, want %q", c.config, err, c.word)
		}
	}
}
