package density_test

import (
	"math"
	"testing"

	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/density"
)

func expectCalibrated(t *testing.T, simulate func(*random.Stream) (calibrate.Trial, error)) {
	t.Helper()
	result, err := calibrate.Run(t.Context(), simulate, calibrate.Options{Trials: 200, Warmup: 150, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if !result.Passed() {
		t.Error(result)
	}
}

// blend is two measurements of each of three shares of a whole: y[i] ~ N(w[i mod 3], sigma²), with
// w flat on the simplex and sigma² ~ IG(3, 0.1).
type blend [6]float64

func (y *blend) squares(w []float64) (sum float64) {
	for i, value := range y {
		sum += (value - w[i%3]) * (value - w[i%3])
	}
	return sum
}

func (y *blend) logLikelihood(v calibrate.Values) float64 {
	return -3*math.Log(v["sigma2"][0]) - y.squares(v["w"])/(2*v["sigma2"][0])
}

func (y *blend) define(p *density.Parameters) density.LogDensity {
	w, sigma2 := p.Vector("w", 3, density.Simplex()), p.Scalar("sigma2", density.Above(0))
	return func() float64 {
		for i, value := range y {
			w.Grad[i%3] += (value - w.Value[i%3]) / sigma2.Value
		}
		scaled := (0.1 + y.squares(w.Value)/2) / sigma2.Value
		sigma2.Grad = (scaled - 7) / sigma2.Value
		return -7*math.Log(sigma2.Value) - scaled
	}
}

func simulateBlend(s *random.Stream) (*blend, calibrate.Trial) {
	y, w, sigma2 := new(blend), make([]float64, 3), 0.1/s.Gamma(3)
	s.Dirichlet(w, []float64{1, 1, 1})
	for i := range y {
		y[i] = w[i%3] + math.Sqrt(sigma2)*s.Normal()
	}
	return y, calibrate.Trial{Truth: calibrate.Values{"w": w, "sigma2": {sigma2}}, LogLikelihood: y.logLikelihood}
}

func TestSamplersAreCalibrated(t *testing.T) {
	eachSampler(t, func(t *testing.T, sampler density.Sampler) {
		expectCalibrated(t, func(s *random.Stream) (trial calibrate.Trial, err error) {
			y, trial := simulateBlend(s)
			trial.Model, err = density.New(y.define, density.Config{Sampler: sampler})
			return trial, err
		})
	})
}
