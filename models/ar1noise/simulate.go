package ar1noise

import (
	"errors"
	"fmt"
	"math"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/prior"
)

// Simulate returns n values of the model. The parameters are alpha (0 unless given), beta (0.9),
// omega2 (1), sigma2 (1) and x0, the state before the first value. Unless it is given, x0 is drawn
// from the stationary distribution, or is 0 where |beta| ≥ 1 and there is none.
func Simulate(s *random.Stream, n int, parameters models.Parameters) ([]float64, error) {
	if n < 1 || n > limits.Observations {
		return nil, fmt.Errorf("%d values are outside the limit of 1 to %d", n, limits.Observations)
	}
	r := prior.ReadParameters(parameters)
	alpha, beta := r.Real("alpha", 0), r.Real("beta", 0.9)
	stateSD, noiseSD := math.Sqrt(r.Positive("omega2", 1)), math.Sqrt(r.Positive("sigma2", 1))
	x := r.Real("x0", 0)
	if err := r.Err(); err != nil {
		return nil, err
	}
	if !r.Given("x0") && math.Abs(beta) < 1 {
		x = alpha/(1-beta) + stateSD/math.Sqrt(1-beta*beta)*s.Normal()
	}
	y := make([]float64, n)
	for t := range y {
		x = alpha + beta*x + stateSD*s.Normal()
		y[t] = x + noiseSD*s.Normal()
	}
	if !finite.Is(x) {
		return nil, errors.New("the series explodes past the largest number; ask for fewer values, or a beta nearer 0")
	}
	return y, nil
}
