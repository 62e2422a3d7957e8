package main

import (
	"errors"
	"slices"

	"github.com/manychain/manychain/models/density"
)

// eightSchools has effects theta ~ N(mu, tau), each measured as y with a known error sigma.
type eightSchools struct{ Y, Sigma []float64 }

func (d *eightSchools) check() error {
	if len(d.Y) == 0 || len(d.Sigma) != len(d.Y) || slices.Min(d.Sigma) <= 0 {
		return errors.New("it needs y, and a positive sigma for each")
	}
	return nil
}

// define samples eta = (theta − mu) / tau, whose prior has no funnel.
func (d *eightSchools) define(p *density.Parameters) density.LogDensity {
	mu, tau := p.Scalar("mu"), p.Scalar("tau", density.Above(0))
	eta := p.Vector("eta", len(d.Y))
	p.DerivedVector("theta", len(d.Y), func(theta []float64) {
		for j, z := range eta.Value {
			theta[j] = mu.Value + tau.Value*z
		}
	})
	return func() float64 {
		lp := normalPrior(mu, 5) + cauchyPrior(tau, 5) + normalPriors(eta, 1)
		for j, z := range eta.Value {
			miss := d.Y[j] - mu.Value - tau.Value*z
			pull := miss / (d.Sigma[j] * d.Sigma[j])
			lp -= miss * pull / 2
			mu.Grad += pull
			tau.Grad += pull * z
			eta.Grad[j] += pull * tau.Value
		}
		return lp
	}
}
