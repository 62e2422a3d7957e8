package ar

import (
	"fmt"
	"math"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/prior"
)

// Simulate draws n values. The parameters are "intercept" (default 0), "phi" (one value a lag;
// default 0.5) and "sigma2" (default 1). A stationary series starts in its stationary distribution,
// and any other from zeros.
func Simulate(s *random.Stream, n int, parameters models.Parameters) ([]float64, error) {
	defaultPhi := []float64{0.5}
	if order := len(parameters["phi"]); order > 1 {
		defaultPhi = make([]float64, order)
	}
	reader := prior.ReadParameters(parameters)
	intercept, phi, sigma2 := reader.Real("intercept", 0), reader.Reals("phi", defaultPhi), reader.Positive("sigma2", 1)
	switch {
	case reader.Err() != nil:
		return nil, reader.Err()
	case n < 1 || n > limits.Observations:
		return nil, fmt.Errorf("%d observations are outside the limit of 1 to %d", n, limits.Observations)
	case len(phi) > limits.Order:
		return nil, fmt.Errorf("phi has %d values, over the limit of order %d", len(phi), limits.Order)
	}
	steady := predictor{intercept, phi, math.Sqrt(sigma2)}
	first := steady.stationaryStart()
	y := make([]float64, n)
	s.Normals(y)
	for t, noise := range y {
		p := steady
		if t < len(first) {
			p = first[t]
		}
		y[t] = p.intercept + float64(p.sd*noise)
		for j, weight := range p.phi[:min(t, len(p.phi))] {
			y[t] += float64(weight * y[t-1-j])
		}
		if !finite.Is(y[t]) {
			return nil, fmt.Errorf("the series explodes, and overflows at value %d; choose a stationary phi, or a shorter series", t+1)
		}
	}
	return y, nil
}

// predictor is the distribution of a value given len(phi) values before it.
type predictor struct {
	intercept float64
	phi       []float64
	sd        float64
}

// stationaryStart returns the predictors from 0 … p−1 earlier values, by running the Levinson
// recursion backwards, or nil if the process is not stationary.
func (p predictor) stationaryStart() []predictor {
	shorter := make([]predictor, len(p.phi))
	for order := len(p.phi) - 1; order >= 0; order-- {
		partial := p.phi[order]
		unexplained := 1 - float64(partial*partial)
		// The margin keeps a unit root such as 0.7 + 0.3 from passing by a rounding error.
		if unexplained < 1e-12 {
			return nil
		}
		phi := make([]float64, order)
		for j := range phi {
			phi[j] = (p.phi[j] + float64(partial*p.phi[order-1-j])) / unexplained
		}
		p = predictor{p.intercept / (1 - partial), phi, p.sd / math.Sqrt(unexplained)}
		shorter[order] = p
	}
	return shorter
}
