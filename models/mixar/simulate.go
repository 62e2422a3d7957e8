package mixar

import (
	"fmt"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/mixcore"
	"github.com/manychain/manychain/models/internal/prior"
)

// Simulate draws n values, after enough that it discards to forget a start from zeros. The
// parameters "w" (default equal), "intercept" (default 0) and "sigma2" (default 1) have one value
// for each component; there are as many components as they list, or else two. "phi" lists the first
// component's lags, then the second's, and so on (default one lag each, from 0.8 down to −0.5).
// One value of intercept, sigma2 or phi stands for all components.
func Simulate(s *random.Stream, n int, parameters models.Parameters) ([]float64, error) {
	components, err := mixcore.CountComponents(parameters, "intercept", "sigma2")
	if err != nil {
		return nil, err
	}
	given := len(parameters["phi"])
	order := max(1, given/components)
	switch {
	case given > 1 && given%components != 0:
		return nil, fmt.Errorf("the parameter phi has %d values, which %d components cannot share equally; list each one's lags in turn, and set w to choose their number", given, components)
	case order > limits.Order:
		return nil, fmt.Errorf("the parameter phi has %d lags for each component, over the limit of order %d", order, limits.Order)
	}
	slopes := make([]float64, components*order)
	for k := range components {
		slopes[k*order] = 0.8 - 1.3*float64(k)/float64(max(1, components-1))
	}
	reader := prior.ReadParameters(parameters)
	process := mixcore.Process{Intercepts: reader.Reals("intercept", make([]float64, components)), Slopes: reader.Reals("phi", slopes)}
	return process.Simulate(s, n, reader)
}
