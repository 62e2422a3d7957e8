package moves

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/pad"
)

// Covariance is the running mean and covariance of a series of points, by Welford's updates.
type Covariance struct {
	Count    int
	Mean     []float64
	products []float64 // the lower triangle by rows of d if dense, else its diagonal
	dense    bool
}

// NewCovariance returns an empty one for points of dimension d. Unless dense is set it keeps only the variances.
func NewCovariance(d int, dense bool) Covariance {
	size := d
	if dense {
		size *= d
	}
	return Covariance{Mean: pad.Slice[float64](d), products: pad.Slice[float64](size), dense: dense}
}

// Add counts one more point.
func (c *Covariance) Add(x []float64) {
	c.Count++
	for i, value := range x {
		change := value - c.Mean[i]
		c.Mean[i] += change / float64(c.Count)
		if !c.dense {
			c.products[i] += change * (value - c.Mean[i])
			continue
		}
		for j, other := range x[:i+1] {
			c.products[i*len(x)+j] += change * (other - c.Mean[j])
		}
	}
}

// Product returns the sum of the products of coordinates i and j about their means, for j <= i.
func (c *Covariance) Product(i, j int) float64 {
	if !c.dense {
		return c.products[i]
	}
	return c.products[i*len(c.Mean)+j]
}

// Reset forgets every point.
func (c *Covariance) Reset() {
	c.Count = 0
	clear(c.Mean)
	clear(c.products)
}

// Persist lists the sums for a checkpoint.
func (c *Covariance) Persist(state *engine.State) {
	state.Int(&c.Count)
	state.Floats(c.Mean, c.products)
}
