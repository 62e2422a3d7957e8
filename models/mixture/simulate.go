package mixture

import (
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/mixcore"
	"github.com/manychain/manychain/models/internal/prior"
)

// Simulate draws n values. The parameters have one value for each component: "w" (default equal),
// "mu" (default 4 apart, about 0) and "sigma2" (default 1; one value stands for all). There are as
// many components as they list, or else two.
func Simulate(s *random.Stream, n int, parameters models.Parameters) ([]float64, error) {
	components, err := mixcore.CountComponents(parameters, "mu", "sigma2")
	if err != nil {
		return nil, err
	}
	means := make([]float64, components)
	for k := range means {
		means[k] = float64(4*k - 2*(components-1))
	}
	reader := prior.ReadParameters(parameters)
	return mixcore.Process{Intercepts: reader.Reals("mu", means)}.Simulate(s, n, reader)
}
