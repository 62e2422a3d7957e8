package main

import (
	"errors"
	"math"

	"github.com/manychain/manychain/models/density"
)

// gaussianMixture has two normal components in order of their means, the first with weight theta.
type gaussianMixture struct{ Y []float64 }

func (d *gaussianMixture) check() error {
	if len(d.Y) == 0 {
		return errors.New("it needs y")
	}
	return nil
}

// component sums its shares of the points, and of their z scores and squared z scores.
type component struct{ count, sum, squares float64 }

func (c *component) add(share, z float64) {
	c.count += share
	c.sum += share * z
	c.squares += share * z * z
}

func (d *gaussianMixture) define(p *density.Parameters) density.LogDensity {
	mu := p.Vector("mu", 2, density.Ordered())
	// A component that starts narrow can seize one cluster and trap the chain in a lesser mode.
	sigma := p.Vector("sigma", 2, density.Above(0), density.StartIn(2, 6))
	theta := p.Scalar("theta", density.Between(0, 1))
	return func() float64 {
		w0, w1 := theta.Value, 1-theta.Value
		inverse0, inverse1 := 1/sigma.Value[0], 1/sigma.Value[1]
		peak0, peak1 := math.Log(w0*inverse0), math.Log(w1*inverse1)
		var parts [2]component
		lp, totals := 0.0, logProduct{product: 1}
		for _, y := range d.Y {
			z0, z1 := (y-mu.Value[0])*inverse0, (y-mu.Value[1])*inverse1
			log0, log1 := peak0-z0*z0/2, peak1-z1*z1/2
			total := 1 + math.Exp(-math.Abs(log0-log1))
			share := 0.5 + math.Copysign(1/total-0.5, log0-log1)
			lp += max(log0, log1)
			totals.multiply(total)
			parts[0].add(share, z0)
			parts[1].add(1-share, z1)
		}
		for k, part := range parts {
			mu.Grad[k] = part.sum / sigma.Value[k]
			sigma.Grad[k] = (part.squares - part.count) / sigma.Value[k]
		}
		theta.Grad = (parts[0].count+4)/w0 - (parts[1].count+4)/w1
		return lp + totals.log() + 4*math.Log(w0*w1) + normalPriors(mu, 2) + normalPriors(sigma, 2)
	}
}

// logProduct sums logarithms while taking few of them.
type logProduct struct{ product, sum float64 }

func (l *logProduct) multiply(x float64) {
	l.product *= x
	if l.product > 1e100 || l.product < 1e-100 {
		l.product, l.sum = 1, l.log()
	}
}

func (l *logProduct) log() float64 { return l.sum + math.Log(l.product) }
