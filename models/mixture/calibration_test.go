package mixture_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/mixcore/mixcoretest"
	"github.com/manychain/manychain/models/mixture"
)

// tau2 is far from 1, so that leaving it out of mu0's conditional would show.
const (
	mu0Mean, mu0Var               = 3.0, 6.0
	tauShape, tauScale            = 4.0, 15.0
	sigmaShape, sigmaScale, alpha = 5.0, 6.0, 2.5
)

var fullPrior = models.Prior{
	"mu0.mean": {mu0Mean}, "mu0.var": {mu0Var}, "tau2.shape": {tauShape}, "tau2.scale": {tauScale},
	"sigma2.shape": {sigmaShape}, "sigma2.scale": {sigmaScale}, "w.alpha": {alpha},
}

func normal(mean, variance float64) distuv.Normal {
	return distuv.Normal{Mu: mean, Sigma: math.Sqrt(variance)}
}

func logLikelihood(y []float64, v calibrate.Values) (sum float64) {
	for _, value := range y {
		density := 0.0
		for k, w := range v["w"] {
			density += w * normal(v["mu"][k], v["sigma2"][k%len(v["sigma2"])]).Prob(value)
		}
		sum += math.Log(density)
	}
	return sum
}

func logPrior(v calibrate.Values) float64 {
	mu0, tau2 := v["mu0"][0], v["tau2"][0]
	sum := normal(mu0Mean, mu0Var).LogProb(mu0) + distuv.InverseGamma{Alpha: tauShape, Beta: tauScale}.LogProb(tau2)
	for k, w := range v["w"] {
		sum += (alpha-1)*math.Log(w) + normal(mu0, tau2).LogProb(v["mu"][k])
	}
	for _, sigma2 := range v["sigma2"] {
		sum += distuv.InverseGamma{Alpha: sigmaShape, Beta: sigmaScale}.LogProb(sigma2)
	}
	return sum
}

func drawPrior(s *random.Stream, config mixture.Config) calibrate.Values {
	mu0, tau2 := mu0Mean+math.Sqrt(mu0Var)*s.Normal(), tauScale/s.Gamma(tauShape)
	v := calibrate.Values{"mu0": {mu0}, "tau2": {tau2}, "w": slices.Repeat([]float64{alpha}, config.Components)}
	s.Dirichlet(v["w"], v["w"])
	for k := range config.Components {
		v["mu"] = append(v["mu"], mu0+math.Sqrt(tau2)*s.Normal())
		if k == 0 || config.Variance == "separate" {
			v["sigma2"] = append(v["sigma2"], sigmaScale/s.Gamma(sigmaShape))
		}
	}
	return v
}

var variants = []mixture.Config{
	{Components: 1, Prior: fullPrior},
	{Components: 3, Prior: fullPrior},
	{Components: 2, Variance: "separate", Prior: fullPrior},
}

func TestCalibration(t *testing.T) {
	for _, config := range variants {
		t.Run(fmt.Sprint(config.Components, config.Variance), func(t *testing.T) {
			result, err := calibrate.Run(t.Context(), func(s *random.Stream) (calibrate.Trial, error) {
				truth := drawPrior(s, config)
				y, err := mixture.Simulate(s, 20, models.Parameters{"w": truth["w"], "mu": truth["mu"], "sigma2": truth["sigma2"]})
				if err != nil {
					return calibrate.Trial{}, err
				}
				model, err := mixture.New(y, config)
				return calibrate.Trial{Model: model.Hurried(), Truth: truth, LogLikelihood: func(v calibrate.Values) float64 { return logLikelihood(y, v) }}, err
			}, calibrate.Options{Seed: 1, Trials: 200})
			if err != nil || !result.Passed() {
				t.Error(result, err)
			}
		})
	}
}

func TestLogDensityMatchesPlainEvaluation(t *testing.T) {
	y := simulate(t, 301, models.Parameters{"mu": {5, 7.5, 12}})
	for _, config := range variants {
		mixcoretest.CheckLogDensity(t, build(t, y, config), func(v calibrate.Values) float64 { return logLikelihood(y, v) + logPrior(v) })
	}
}

// Tight clusters pin the means, and mu0 then has a known normal posterior if tau2 is pinned too. It
// takes two, since a lone mean is 0 on the centred series, whatever it is divided by.
func TestMu0DividesTheMeansByTau2(t *testing.T) {
	const low, high, tau2 = 50.0, 60.0, 9.0
	y := simulate(t, 100, models.Parameters{"mu": {low, high}, "sigma2": {1e-12}})
	prior := models.Prior{"mu0.mean": {mu0Mean}, "mu0.var": {mu0Var}, "tau2.shape": {1e12}, "tau2.scale": {1e12 * tau2}}
	got, variance := mixcoretest.Run(t, build(t, y, mixture.Config{Components: 2, Prior: prior})).Variable("mu0"), 1/(1/mu0Var+2/tau2)
	if want := variance * (mu0Mean/mu0Var + (low+high)/tau2); math.Abs(got.Mean-want) > 4*got.MCSEMean || math.Abs(got.SD-math.Sqrt(variance)) > 4*got.MCSESD {
		t.Errorf("mu0 is %g ± %g, not %g ± %g", got.Mean, got.SD, want, math.Sqrt(variance))
	}
}
