package density

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/internal/nuts"
)

// hamiltonianColumns follow lp__. A stored run can only be resumed with the columns that it has.
var hamiltonianColumns = []string{"divergent__", "treedepth__", "energy__"}

// hamiltonian is a whole model's NUTS sampler.
type hamiltonian struct {
	*nuts.Sampler
	model *target
}

func newHamiltonian(t *target, chain engine.Chain, start []float64, config Config) (engine.Sampler, error) {
	sampler, err := nuts.New(t, chain.Rand, start, config.nutsOptions(chain.Warmup))
	if err != nil {
		return nil, err
	}
	return hamiltonian{sampler, t}, nil
}

func (h hamiltonian) Record(draw []float64) {
	h.model.Expand(draw, h.Position())
	last, divergent := h.Last(), 0.0
	if last.Divergent {
		divergent = 1
	}
	rest := draw[h.model.columns:]
	rest[0], rest[1], rest[2], rest[3] = h.LogDensity(), divergent, float64(last.Depth), last.Energy
}

// Place keeps the chain at its start if rounding has put the draw on a bound.
func (h hamiltonian) Place(draw []float64) error {
	if u, inside := h.model.locate(draw); inside {
		h.SetPosition(u)
	}
	return nil
}
