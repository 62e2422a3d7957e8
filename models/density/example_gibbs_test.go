package density_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/density"
)

// pumps has failures[i] ~ Poisson(rate[i]·hours[i]) and rate[i] ~ Gamma(alpha, beta), with the
// priors alpha ~ Exponential(1) and beta ~ Gamma(0.1, 1).
type pumps struct{ failures, hours []float64 }

// pumpChain is one chain's state, and an engine.Savable.
type pumpChain struct {
	pumps
	rand  *random.Stream
	block *density.Block // alpha's conditional is no standard distribution

	alpha       [1]float64
	beta        float64
	sumLogRates float64
}

func (pumps) Schema() chains.Schema { return chains.Schema{Names: []string{"alpha", "beta"}} }

func (m pumps) Start(chain engine.Chain) (engine.Sampler, error) {
	c := &pumpChain{pumps: m, rand: chain.Rand}
	c.alpha[0], c.beta = 3*c.rand.Exponential(), 3*c.rand.Exponential()
	var err error
	c.block, err = density.NewBlock(chain, density.Slice, 1, c.alphaConditional, density.Above(0))
	return c, err
}

func (c *pumpChain) alphaConditional(x []float64) float64 {
	logGamma, _ := math.Lgamma(x[0])
	return float64(len(c.hours))*(x[0]*math.Log(c.beta)-logGamma) + x[0]*c.sumLogRates - x[0]
}

func (c *pumpChain) Step() error {
	sumRates := 0.0
	c.sumLogRates = 0
	for i, hours := range c.hours {
		rate := c.rand.Gamma(c.alpha[0]+c.failures[i]) / (c.beta + hours)
		sumRates += rate
		c.sumLogRates += math.Log(rate)
	}
	c.beta = c.rand.Gamma(0.1+float64(len(c.hours))*c.alpha[0]) / (1 + sumRates)
	return c.block.Update(c.alpha[:])
}

func (c *pumpChain) Record(draw []float64) { draw[0], draw[1] = c.alpha[0], c.beta }

// Persist leaves out sumLogRates, which Step sets before it reads.
func (c *pumpChain) Persist(state *engine.State) {
	state.Float(&c.alpha[0], &c.beta)
	c.block.Persist(state)
}

// A Gibbs sampler of one's own, for the pump failures of Gaver and O'Muircheartaigh (1987).
func Example_gibbs() {
	model := pumps{
		failures: []float64{5, 1, 5, 14, 3, 19, 1, 1, 4, 22},
		hours:    []float64{94.3, 15.7, 62.9, 126, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5},
	}
	result, err := engine.Run(context.Background(), model, engine.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Summary.Verdict)
	for _, v := range result.Summary.Variables {
		fmt.Printf("%s %.1f\n", v.Name, v.Mean)
	}
	// Output:
	// converged
	// alpha 0.7
	// beta 0.9
}
