package mixar_test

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
	"github.com/manychain/manychain/models/mixar"
)

const coefMean, coefVar, shape, scale, alpha = 0.1, 0.12, 5.0, 4.0, 2.5

var fullPrior = models.Prior{
	"coef.mean": {coefMean}, "coef.var": {coefVar}, "sigma2.shape": {shape}, "sigma2.scale": {scale}, "w.alpha": {alpha},
}

var variants = []mixar.Config{
	{Components: 2, Order: 1, Variance: "separate", Prior: fullPrior},
	{Components: 3, Order: 1, Variance: "shared", Prior: fullPrior},
	{Components: 2, Order: 2, Variance: "separate", NoIntercept: true, Prior: fullPrior},
	{Components: 2, Order: 2, Variance: "shared", NoIntercept: true, Prior: fullPrior},
}

// next is the distribution of y[t] in component k.
func next(y []float64, t, k int, v calibrate.Values) distuv.Normal {
	law, order := distuv.Normal{Sigma: math.Sqrt(v["sigma2"][k%len(v["sigma2"])])}, len(v["phi"])/len(v["w"])
	if intercepts, exist := v["intercept"]; exist {
		law.Mu = intercepts[k]
	}
	for j := range order {
		law.Mu += v["phi"][k*order+j] * y[t-1-j]
	}
	return law
}

func logLikelihood(y []float64, v calibrate.Values) (sum float64) {
	for t := len(v["phi"]) / len(v["w"]); t < len(y); t++ {
		density := 0.0
		for k, w := range v["w"] {
			density += w * next(y, t, k, v).Prob(y[t])
		}
		sum += math.Log(density)
	}
	return sum
}

func logPrior(v calibrate.Values) (sum float64) {
	for _, w := range v["w"] {
		sum += (alpha - 1) * math.Log(w)
	}
	for _, sigma2 := range v["sigma2"] {
		sum += distuv.InverseGamma{Alpha: shape, Beta: scale}.LogProb(sigma2)
	}
	for _, family := range [][]float64{v["intercept"], v["phi"]} {
		for i, value := range family {
			sigma2 := v["sigma2"][i*len(v["sigma2"])/len(family)]
			sum += distuv.Normal{Mu: coefMean, Sigma: math.Sqrt(coefVar * sigma2)}.LogProb(value)
		}
	}
	return sum
}

func drawPrior(s *random.Stream, config mixar.Config) calibrate.Values {
	v := calibrate.Values{"w": slices.Repeat([]float64{alpha}, config.Components)}
	s.Dirichlet(v["w"], v["w"])
	for k := range config.Components {
		if k == 0 || config.Variance == "separate" {
			v["sigma2"] = append(v["sigma2"], scale/s.Gamma(shape))
		}
		sd := math.Sqrt(coefVar * v["sigma2"][len(v["sigma2"])-1])
		if !config.NoIntercept {
			v["intercept"] = append(v["intercept"], coefMean+sd*s.Normal())
		}
		for range config.Order {
			v["phi"] = append(v["phi"], coefMean+sd*s.Normal())
		}
	}
	return v
}

func TestCalibration(t *testing.T) {
	for _, config := range variants {
		t.Run(fmt.Sprint(config.Variance, config.Order), func(t *testing.T) {
			result, err := calibrate.Run(t.Context(), func(s *random.Stream) (calibrate.Trial, error) {
				// The model takes the first values as given, so they must say nothing of the truth.
				truth, y := drawPrior(s, config), slices.Repeat([]float64{4}, 22)
				for t := config.Order; t < len(y); t++ {
					y[t] = next(y, t, s.Categorical(truth["w"]), truth).Quantile(s.Uniform())
				}
				model, err := mixar.New(y, config)
				return calibrate.Trial{Model: model.Hurried(), Truth: truth, LogLikelihood: func(v calibrate.Values) float64 { return logLikelihood(y, v) }}, err
			}, calibrate.Options{Seed: 1, Trials: 150})
			if err != nil || !result.Passed() {
				t.Error(result, err)
			}
		})
	}
}

func TestLogDensityMatchesPlainEvaluation(t *testing.T) {
	y := simulate(t, 301, models.Parameters{"intercept": {1, 2}, "sigma2": {0.3, 2}})
	for _, config := range variants {
		mixcoretest.CheckLogDensity(t, build(t, y, config), func(v calibrate.Values) float64 { return logLikelihood(y, v) + logPrior(v) })
	}
}
