package predict

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/testkit/rapidtest"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/kalman"
	"github.com/manychain/manychain/models/series"
)

func fitted(t *testing.T, fit Fit, options FittedOptions) *InSample {
	t.Helper()
	result, err := Fitted(t.Context(), fit, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func checkBand(t *testing.T, band Band, below func(float64) float64) {
	t.Helper()
	for p, quantile := range map[float64]float64{0.025: band.Q025, 0.5: band.Median, 0.975: band.Q975} {
		near(t, "the probability below a quantile", below(quantile), p, 1e-5)
	}
}

func TestQuantilesOfAnyMixture(t *testing.T) {
	rapidtest.Check(t, func(r *rapid.T) {
		n := normals{components: rapid.IntRange(1, 6).Draw(r, "components")}
		var total float64
		for range n.components {
			size := rapid.SampledFrom([]float64{1e-3, 1, 30, 1e6, 1e60}).Draw(r, "size")
			n.mean = append(n.mean, size*rapid.Float64Range(-20, 20).Draw(r, "mean"))
			n.perSD = append(n.perSD, rapid.Float64Range(0.5, 2).Draw(r, "perSD")/size)
			n.weight = append(n.weight, rapid.SampledFrom([]float64{1e-9, 0.02, 1, 3}).Draw(r, "weight"))
			total += n.weight[len(n.weight)-1]
		}
		for i := range n.weight {
			n.weight[i] /= total
		}
		band := n.band()
		for p, quantile := range map[float64]float64{0.025: band.Q025, 0.5: band.Median, 0.975: band.Q975} {
			var below float64
			for i, weight := range n.weight {
				below += weight * distuv.UnitNormal.CDF((quantile-n.mean[i])*n.perSD[i])
			}
			if !(math.Abs(below-p) < 2e-4) {
				r.Fatalf("%v lies below the quantile for %v", below, p)
			}
		}
	})
}

func TestFittedAutoregressionInBothScales(t *testing.T) {
	raw := []float64{2, 5, 3, 9, 400}
	fit := madeUp(t, "ar", raw, series.Preparation{Log: true}, 2, variables{"intercept": alternately(0, 1), "phi[1]": always(0.5), "sigma2": alternately(1, 0.25)})
	own, modelled := fitted(t, fit, FittedOptions{}), fitted(t, fit, FittedOptions{ModelScale: true})
	if len(own.Points) != 4 || own.Coverage != 0.75 {
		t.Fatalf("the result is %+v, want 4 points, the last outside its band", own)
	}
	for i, point := range own.Points {
		lagged := math.Log(raw[i]) / 2
		below := func(x float64) float64 { return (normal(lagged, 1).CDF(x) + normal(1+lagged, 0.25).CDF(x)) / 2 }
		checkBand(t, modelled.Points[i].Band, below)
		checkBand(t, point.mapped(math.Log), below)
		if point.Index != i+1 || point.Observed != raw[i+1] || point.State != nil || point.Membership != nil {
			t.Errorf("point %d is %+v", i, point)
		}
	}
}

// The series spans several blocks, and the reference is the Rauch-Tung-Striebel recursion.
func TestFittedStateIsTheSmoothers(t *testing.T) {
	const offset = 1e6
	y := noise(300)
	for i := range y {
		y[i] += offset
	}
	y[0], y[64], y[299] = math.NaN(), math.NaN(), math.NaN()
	s := kalman.System{Alpha: 0.1 * offset, Beta: 0.9, Omega2: 0.3, Sigma2: 2}
	fit := madeUp(t, "ar1noise", y, series.Preparation{}, 1000, variables{"alpha": always(s.Alpha), "beta": always(s.Beta), "omega2": always(s.Omega2), "sigma2": always(s.Sigma2)})
	fit.Prior = models.Prior{"x0.mean": {offset + 5}, "x0.var": {2}}
	initial := kalman.Normal{Mean: offset + 5, Var: 2}
	smoothed := s.Filter(initial, y)
	for i, point := range slices.Backward(fitted(t, fit, FittedOptions{}).Points) {
		checkBand(t, *point.State, normal(smoothed.Mean, smoothed.Var).CDF)
		before := s.Filter(initial, y[:i])
		ahead := s.Predict(before)
		checkBand(t, point.Band, normal(ahead.Mean, ahead.Var+s.Sigma2).CDF)
		gain := s.Beta * before.Var / ahead.Var
		smoothed = kalman.Normal{Mean: before.Mean + gain*(smoothed.Mean-ahead.Mean), Var: before.Var + gain*gain*(smoothed.Var-ahead.Var)}
	}
}

func TestMembershipSurvivesSwitchedLabels(t *testing.T) {
	jitter := noise(200)
	switching := func(even, odd float64) func(int) float64 {
		return func(draw int) float64 { return alternately(even, odd)(draw) + 1e-6*jitter[draw] }
	}
	y := []float64{-3, 0.5, math.NaN(), 3, 1e7}
	fit := madeUp(t, "mixture", y, series.Preparation{}, 200, variables{
		"mu[1]": switching(2, -2), "mu[2]": switching(-2, 2), "w[1]": alternately(0.3, 0.7), "w[2]": alternately(0.7, 0.3), "sigma2": always(4),
	})
	fit.Draws.Labels = &chains.Labels{Families: []string{"mu", "w"}, OrderBy: "mu"}
	for i, point := range fitted(t, fit, FittedOptions{}).Points {
		checkBand(t, point.Band, func(x float64) float64 { return 0.7*normal(-2, 4).CDF(x) + 0.3*normal(2, 4).CDF(x) })
		if math.IsNaN(y[i]) {
			if point.Membership != nil {
				t.Errorf("a missing value has the membership %v", point.Membership)
			}
			continue
		}
		low := 0.7 / (0.7 + 0.3*math.Exp(y[i]))
		near(t, "the membership of the low component", point.Membership[0], low, 1e-5)
		near(t, "the membership of the high component", point.Membership[1], 1-low, 1e-5)
	}
}
