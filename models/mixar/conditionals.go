package mixar

import (
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models/internal/conjugate"
	"github.com/manychain/manychain/models/internal/mixcore"
)

// conditionals implements mixcore.Conditionals for one chain.
type conditionals struct {
	*Model
	rand       *random.Stream
	flat       *conjugate.Posterior
	components []*conjugate.Posterior
	products   []float64
	step       []float64
}

func (m *Model) newConditionals(rand *random.Stream) mixcore.Conditionals {
	c := &conditionals{
		Model: m, rand: rand, flat: m.design.Flat(),
		products: m.design.NewSums().Products, step: pad.Slice[float64](m.design.Columns()),
	}
	for range m.posterior.Components {
		c.components = append(c.components, m.prior.NewPosterior())
	}
	return c
}

// Scatter draws coefficients about least squares, so that each component's fitted values stray by
// a fair share of the noise, and yet lie where there is data.
func (c *conditionals) Scatter(p *mixcore.Point) {
	noise, share := c.design.ResidualVariance(), [...]float64{0.3, 1, 0.1}[c.rand.IntN(3)]
	for k := range c.components {
		c.flat.DrawCoefficients(c.rand, share*noise*float64(c.design.Rows)/float64(max(1, len(c.step))), p.Component(k))
	}
	for group := range p.Variances {
		p.SetVariance(group, noise*elementary.Exp(c.rand.Normal()-1))
	}
}

// Update draws each variance with the coefficients integrated out, and then the coefficients.
func (c *conditionals) Update(p *mixcore.Point, allocation *vec.Allocator) {
	var counts, squares float64
	for k, component := range c.components {
		count, _, _ := allocation.Residuals(k)
		if count == 0 {
			// An empty component may lie so far out that no step back would keep its digits.
			clear(p.Component(k))
		}
		allocation.Products(k, c.design.Intercept, c.products)
		component.Update(conjugate.Sums{Count: count, Products: c.products}, p.Component(k))
		counts, squares = counts+count, squares+component.Residual
		if c.posterior.Separate || k == len(c.components)-1 {
			p.SetVariance(p.Group(k), mixcore.InverseGamma(c.rand, c.prior.Shape+counts/2, c.prior.Scale+squares/2))
			counts, squares = 0, 0
		}
	}
	for k, component := range c.components {
		component.DrawCoefficients(c.rand, p.Variances[p.Group(k)], c.step)
		beta := p.Component(k)
		for i, change := range c.step {
			beta[i] += change
		}
	}
}

func (c *conditionals) LogVolume(p *mixcore.Point) (sum float64) {
	for k, component := range c.components {
		sum += float64(len(c.step))*p.LogVariances[p.Group(k)]/2 + component.LogVolume()
	}
	return sum
}

// UpdateExtras does nothing, for this model has none.
func (c *conditionals) UpdateExtras(*mixcore.Point) {}

func (c *conditionals) LogPrior(p *mixcore.Point) (sum float64) {
	for k := range c.components {
		beta, group := p.Component(k), p.Group(k)
		sum -= (float64(len(beta))*p.LogVariances[group] + c.prior.Penalty(beta)/p.Variances[group]) / 2
	}
	return sum
}

func (c *conditionals) LogMarginalPrior(p *mixcore.Point) float64 { return c.LogPrior(p) }

func (c *conditionals) Record(p *mixcore.Point, draw []float64) {
	draw = draw[copy(draw, p.Weights):]
	if c.design.Intercept {
		for k := range c.components {
			copy(c.step, p.Component(k))
			c.design.Uncenter(c.step)
			draw[k] = c.step[0]
		}
		draw = draw[len(c.components):]
	}
	for k := range c.components {
		draw = draw[copy(draw, p.Component(k)[len(c.step)-c.design.Order:]):]
	}
	copy(draw, p.Variances)
}

func (c *conditionals) Read(p *mixcore.Point, draw []float64) {
	draw = draw[copy(p.Weights, draw):]
	if c.design.Intercept {
		for k := range c.components {
			p.Component(k)[0] = draw[k]
		}
		draw = draw[len(c.components):]
	}
	for k := range c.components {
		draw = draw[copy(p.Component(k)[len(c.step)-c.design.Order:], draw):]
		c.design.Center(p.Component(k))
	}
	copy(p.Variances, draw)
}
