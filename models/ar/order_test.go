package ar

import (
	"math"
	"testing"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
)

func TestOrdersEqualSeparateFits(t *testing.T) {
	const highest = 6
	y := logLynx()
	for _, options := range []OrderOptions{{}, {OwnSample: true}, {Prior: firm()}, {Prior: firm(), NoIntercept: true}, {Prior: firm(), OwnSample: true, MinOrder: 2}} {
		options.MaxOrder = highest
		orders, total := must(CompareOrders(t.Context(), y, options)), 0.0
		best := orders.Orders[orders.Best-options.MinOrder]
		for _, score := range orders.Orders {
			rows, tolerance := y, 1e-9
			if !options.OwnSample {
				rows = y[highest-score.Order:]
			}
			if !options.OwnSample && options.Prior == nil {
				tolerance = 0.05 // the default follows the variance of the whole series
			}
			want := must(New(rows, Config{Order: score.Order, NoIntercept: options.NoIntercept, Prior: options.Prior})).Exact()
			checkNear(t, "n", float64(score.N), float64(want.N), 0)
			checkNear(t, "the log marginal likelihood", score.LogMarginalLikelihood, want.LogMarginalLikelihood, tolerance)
			checkRelative(t, "the Bayes factor", score.BayesFactor, math.Exp(score.LogMarginalLikelihood-best.LogMarginalLikelihood), 1e-12)
			checkRelative(t, "the probability", score.Probability, min(1, score.BayesFactor)*best.Probability, 1e-12)
			total += score.Probability
		}
		checkNear(t, "the total probability", total, 1, 1e-12)
	}
}

func TestLowerOrdersTakeTheFirstOfAList(t *testing.T) {
	options := OrderOptions{MaxOrder: 2, OwnSample: true, Prior: models.Prior{"coef.var": {9, 1, 0.01}}}
	want := must(New(logLynx(), Config{Order: 1, Prior: models.Prior{"coef.var": {9, 1}}})).Exact().LogMarginalLikelihood
	checkRelative(t, "order 1", must(CompareOrders(t.Context(), logLynx(), options)).Orders[1].LogMarginalLikelihood, want, 1e-11)
}

func TestTheTrueOrderWinsInAnyUnits(t *testing.T) {
	y := must(Simulate(random.New(1, 0), 50_000, models.Parameters{"phi": {0.5, 0, -0.1}}))
	base := must(CompareOrders(t.Context(), y, OrderOptions{MaxOrder: 40}))
	moved := must(CompareOrders(t.Context(), affine(y, 1e3, 1e9), OrderOptions{MaxOrder: 40}))
	if base.Best != 3 {
		t.Errorf("the best order is %d", base.Best)
	}
	checkRelative(t, "the Bayes factor of order 4", moved.Orders[4].BayesFactor, base.Orders[4].BayesFactor, 1e-6)
}

func TestCompareOrdersRefuses(t *testing.T) {
	for _, options := range []OrderOptions{{MinOrder: -1}, {MinOrder: 4, MaxOrder: 3}, {MaxOrder: 60}, {Prior: models.Prior{"sigma2.scale": {1, 2}}}} {
		if _, err := CompareOrders(t.Context(), logLynx(), options); err == nil {
			t.Errorf("%+v accepted", options)
		}
	}
}

func TestSensitivityRefitsOverTheBasePrior(t *testing.T) {
	m := must(New(logLynx(), Config{Order: 2, Prior: firm()}))
	result := must(m.Sensitivity([]models.Prior{{"sigma2.scale": {9}, "coef.mean": {0, 1, -0.5}}}))
	varied := firm()
	varied["sigma2.scale"], varied["coef.mean"] = []float64{9}, []float64{0, 1, -0.5}
	base, want, largest := m.Exact().Variables, must(New(logLynx(), Config{Order: 2, Prior: varied})).Exact().Variables, 0.0
	for i, v := range result.Priors[1].Variables {
		checkNear(t, v.Name, v.Mean, want[i].Mean, 0)
		largest = max(largest, math.Abs(want[i].Mean-base[i].Mean)/base[i].SD)
	}
	checkNear(t, "the largest shift", result.LargestShift, largest, 0)
	if name := result.Priors[1].Prior; name != "coef.mean=0,1,-0.5 sigma2.scale=9" {
		t.Errorf("the variation is called %q", name)
	}
	if _, err := m.Sensitivity([]models.Prior{{"scale": {1}}}); err == nil {
		t.Error("an unknown prior was accepted")
	}
}

func TestUsualVariationsTellWeakPriorsFromStrong(t *testing.T) {
	shift := func(y []float64, given models.Prior) float64 {
		return must(must(New(y, Config{Order: 2, Prior: given})).Sensitivity(nil)).LargestShift
	}
	weak := shift(logLynx(), nil)
	if strong := shift(logLynx(), firm()); weak <= 0 || weak > 0.3 || strong < 1 {
		t.Errorf("the default shifts by %g, and a firm prior by %g", weak, strong)
	}
	checkRelative(t, "the shift far from zero", shift(affine(logLynx(), 1e3, 1e9), nil), weak, 1e-6)
}

func BenchmarkCompareOrders(b *testing.B) {
	y := must(Simulate(random.New(1, 0), 1_000_000, nil))
	for name, highest := range map[string]int{"100": 100, "500": 500} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(CompareOrders(b.Context(), y, OrderOptions{MaxOrder: highest}))
			}
		})
	}
}

func TestTheDefaultMaxOrderFitsAShortSeries(t *testing.T) {
	for n, want := range map[int]int{9: 3, 10: 4, 114: DefaultMaxOrder} {
		if got, err := CompareOrders(t.Context(), logLynx()[:n], OrderOptions{}); err != nil || len(got.Orders) != want+1 {
			t.Errorf("%d values give %+v, %v; want orders up to %d", n, got, err, want)
		}
	}
}
