package density_test

import (
	"math"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/calibrate"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/testkit/enginetest"
	"github.com/manychain/manychain/models/density"
)

// blendGibbs draws a blend's variance from its conditional, and leaves the shares to a block.
type blendGibbs struct {
	y       *blend
	sampler density.Sampler
}

type blendChain struct {
	y      *blend
	rand   *random.Stream
	block  *density.Block
	w      []float64
	sigma2 float64
}

func (blendGibbs) Schema() chains.Schema {
	return chains.Schema{Names: []string{"w[1]", "w[2]", "w[3]", "sigma2"}}
}

func (g blendGibbs) Start(chain engine.Chain) (engine.Sampler, error) {
	c := &blendChain{y: g.y, rand: chain.Rand, w: make([]float64, 3)}
	chain.Rand.Dirichlet(c.w, []float64{1, 1, 1})
	var err error
	c.block, err = density.NewBlock(chain, g.sampler, 3, func(w []float64) float64 {
		return -g.y.squares(w) / (2 * c.sigma2)
	}, density.Simplex())
	return c, err
}

func (c *blendChain) Step() error {
	c.sigma2 = (0.1 + c.y.squares(c.w)/2) / c.rand.Gamma(6)
	return c.block.Update(c.w)
}

func (c *blendChain) Record(draw []float64) { draw[copy(draw, c.w)] = c.sigma2 }

func (c *blendChain) Persist(state *engine.State) {
	state.Floats(c.w)
	state.Float(&c.sigma2)
	c.block.Persist(state)
}

func TestBlocksAreCalibratedAndResume(t *testing.T) {
	for _, sampler := range []density.Sampler{density.Slice, density.Metropolis} {
		t.Run(string(sampler), func(t *testing.T) {
			enginetest.CheckSampler(t, blendGibbs{&blend{0.1, 0.3, 0.7, 0.2, 0.2, 0.5}, sampler})
			expectCalibrated(t, func(s *random.Stream) (calibrate.Trial, error) {
				y, trial := simulateBlend(s)
				trial.Model = blendGibbs{y, sampler}
				return trial, nil
			})
		})
	}
}

func TestBlocksRefuseMisuse(t *testing.T) {
	chain := engine.Chain{Rand: random.New(1, 0)}
	conditional := func(x []float64) float64 { return math.Log(1 - x[0]) }
	_, err := density.NewBlock(chain, density.NUTS, 1, conditional)
	expectError(t, err, "use Slice or Metropolis")
	_, err = density.NewBlock(chain, density.Slice, 0, conditional)
	expectError(t, err, "a block of 0 numbers")
	_, err = density.NewBlock(chain, density.Slice, 1, conditional, density.StartIn(0, 1))
	expectError(t, err, "takes no StartIn")

	block, err := density.NewBlock(chain, density.Slice, 1, conditional, density.Above(0))
	if err != nil {
		t.Fatal(err)
	}
	expectError(t, block.Update([]float64{1, 2}), "was given 2")
	expectError(t, block.Update([]float64{0}), "[0] are not strictly inside")
	expectError(t, block.Update([]float64{2}), "is NaN at its current values [2]")

	block, err = density.NewBlock(chain, density.Slice, 1, func([]float64) float64 { return 0 }, density.Above(0))
	for x, sweeps := []float64{1}, 0; err == nil && sweeps < 1000; sweeps++ {
		err = block.Update(x)
	}
	expectError(t, err, "improper")
}
