package predict

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/kalman"
	"github.com/manychain/manychain/models/series"
)

func forecast(t *testing.T, fit Fit, options ForecastOptions) *Outlook {
	t.Helper()
	outlook, err := Forecast(t.Context(), fit, options)
	if err != nil {
		t.Fatal(err)
	}
	return outlook
}

// checkStep holds a step's quantiles against a distribution function, within the simulation's error.
func checkStep(t *testing.T, step Step, below func(float64) float64) {
	t.Helper()
	for p, quantile := range map[float64]float64{0.025: step.Q025, 0.25: step.Q25, 0.5: step.Median, 0.75: step.Q75, 0.975: step.Q975} {
		near(t, "the probability below a quantile", below(quantile), p, 4*math.Sqrt(p*(1-p)/mostPaths))
	}
}

func normal(mean, variance float64) distuv.Normal {
	return distuv.Normal{Mu: mean, Sigma: math.Sqrt(variance)}
}

// This fails if the forecast starts from the last value but one.
func TestForecastOfAnAutoregression(t *testing.T) {
	fit := madeUp(t, "ar", []float64{3, -4, 2, 10}, series.Preparation{}, 2, variables{"intercept": always(1), "phi[1]": always(0.5), "phi[2]": always(-0.25), "sigma2": always(4)})
	steps := forecast(t, fit, ForecastOptions{Horizon: 2}).Steps
	checkStep(t, steps[0], normal(5.5, 4).CDF)
	checkStep(t, steps[1], normal(1.25, 5).CDF)
	near(t, "the mean", steps[0].Mean, 5.5, 8/math.Sqrt(mostPaths))
}

func TestForecastKeepsOneDrawAlongAPath(t *testing.T) {
	fit := madeUp(t, "ar", []float64{3, -4, 0}, series.Preparation{}, 2, variables{"intercept": alternately(-2, 2), "phi[1]": always(1), "sigma2": always(1)})
	checkStep(t, forecast(t, fit, ForecastOptions{Horizon: 3}).Steps[2], func(x float64) float64 {
		return (normal(-6, 3).CDF(x) + normal(6, 3).CDF(x)) / 2
	})
}

func TestForecastOfAMixtureOfAutoregressions(t *testing.T) {
	fit := madeUp(t, "mixar", []float64{3, -4, 2}, series.Preparation{}, 2, variables{
		"w[1]": always(0.2), "intercept[1]": always(5), "phi[1,1]": always(0.5), "sigma2[1]": always(9),
		"w[2]": always(0.8), "intercept[2]": always(0), "phi[2,1]": always(-1), "sigma2[2]": always(1),
	})
	outlook := forecast(t, fit, ForecastOptions{Horizon: 1})
	checkStep(t, outlook.Steps[0], func(x float64) float64 { return 0.2*normal(6, 9).CDF(x) + 0.8*normal(-2, 1).CDF(x) })
	if !outlook.MeanMayNotExist {
		t.Error("no doubt is cast on the mean")
	}
}

func TestForecastOfAHiddenState(t *testing.T) {
	y, nan := append(noise(200), 4, math.NaN()), math.NaN()
	fit := madeUp(t, "ar1noise", y, series.Preparation{}, 1000, variables{"alpha": always(0.5), "beta": always(0.8), "omega2": always(1), "sigma2": always(2)})
	fit.Prior = models.Prior{"x0.mean": {0}, "x0.var": {1}}
	x := kalman.System{Alpha: 0.5, Beta: 0.8, Omega2: 1, Sigma2: 2}.Filter(kalman.Normal{Var: 1}, append(y, nan, nan))
	checkStep(t, forecast(t, fit, ForecastOptions{Horizon: 2}).Steps[1], normal(x.Mean, x.Var+2).CDF)
}

func TestForecastUndoesThePreparationAndJudgesTheHoldout(t *testing.T) {
	fit := madeUp(t, "ar", []float64{1, 3, 2, 10, 10, 100}, series.Preparation{Log: true, Difference: 1, Holdout: 2}, 2, variables{"sigma2": always(0.25)})
	outlook := forecast(t, fit, ForecastOptions{Horizon: 3})
	for i, step := range outlook.Steps {
		checkStep(t, step, distuv.LogNormal{Mu: math.Log(10), Sigma: 0.5 * math.Sqrt(float64(i+1))}.CDF)
	}
	if last := outlook.Steps[2]; outlook.Steps[1].Observed != 100 || !math.IsNaN(last.Observed) || last.Index != 6 || !outlook.MeanMayNotExist {
		t.Errorf("the outlook is %+v", outlook)
	}
	if a := outlook.Holdout; a.N != 2 || a.Coverage50 != 0.5 || a.Coverage95 != 0.5 || math.Abs(a.MAE-45) > 0.1 || math.Abs(a.RMSE-90/math.Sqrt2) > 0.1 {
		t.Errorf("the accuracy is %+v", a)
	}

	steps := forecast(t, fit, ForecastOptions{Horizon: 3, ModelScale: true}).Steps
	checkStep(t, steps[2], normal(0, 0.25).CDF)
	near(t, "the held-out value as modelled", steps[1].Observed, math.Log(10), 1e-12)
}

func TestExplosiveDrawsLeaveTheMedianFinite(t *testing.T) {
	explosive := func(draw int) float64 { return [4]float64{-1e100, 0, 0, 0}[draw] }
	fit := madeUp(t, "ar", noise(9), series.Preparation{}, 4, variables{"phi[1]": explosive, "phi[2]": explosive, "sigma2": always(1)})
	if last := forecast(t, fit, ForecastOptions{Horizon: 8}).Steps[7]; !(math.Abs(last.Median) < 1) || math.IsNaN(last.Q025) {
		t.Errorf("the last step is %+v", last)
	}
}

func TestForecastRefusals(t *testing.T) {
	ar := timeSeriesFits(t, noise(9), 2)[0]
	_, err := Forecast(t.Context(), ar, ForecastOptions{})
	refused(t, err, "horizon is 0")
	_, err = Forecast(t.Context(), ar, ForecastOptions{Horizon: MaxHorizon + 1})
	refused(t, err, "10000")
	ar.Model = "mixture"
	_, err = Forecast(t.Context(), ar, ForecastOptions{Horizon: 1})
	refused(t, err, "no forecast")
	_, err = Forecast(t.Context(), madeUp(t, "ar1noise", append(noise(9), math.NaN()), series.Preparation{Difference: 1}, 2, variables{"alpha": always(0)}), ForecastOptions{Horizon: 1})
	refused(t, err, "ends in a missing value")
}
