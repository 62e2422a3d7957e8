package main

import (
	"errors"

	"github.com/manychain/manychain/models/density"
)

// garch is GARCH(1, 1) about a constant mean, from a known first sd.
type garch struct {
	Y      []float64
	Sigma1 float64
}

func (d *garch) check() error {
	if len(d.Y) < 2 || d.Sigma1 <= 0 {
		return errors.New("it needs a series y and a positive sigma1")
	}
	return nil
}

// define has alpha1 and beta1 flat over their triangle, as two of three shares that sum to 1.
func (d *garch) define(p *density.Parameters) density.LogDensity {
	mu, alpha0 := p.Scalar("mu"), p.Scalar("alpha0", density.Above(0))
	shares := p.Vector("shares", 3, density.Simplex())
	p.DerivedScalar("alpha1", func() float64 { return shares.Value[0] })
	p.DerivedScalar("beta1", func() float64 { return shares.Value[1] })
	return func() float64 {
		alpha1, beta1 := shares.Value[0], shares.Value[1]
		squares, variances := 0.0, logProduct{product: 1}
		variance := d.Sigma1 * d.Sigma1
		var byMu, byAlpha0, byAlpha1, byBeta1 float64 // the variance's derivatives
		for _, y := range d.Y {
			shock, precision := y-mu.Value, 1/variance
			surprise := shock * shock * precision
			squares += surprise
			variances.multiply(variance)

			pull := (surprise - 1) * precision / 2
			mu.Grad += shock*precision + pull*byMu
			alpha0.Grad += pull * byAlpha0
			shares.Grad[0] += pull * byAlpha1
			shares.Grad[1] += pull * byBeta1

			byMu, byAlpha0 = beta1*byMu-2*alpha1*shock, beta1*byAlpha0+1
			byAlpha1, byBeta1 = beta1*byAlpha1+shock*shock, beta1*byBeta1+variance
			variance = alpha0.Value + alpha1*shock*shock + beta1*variance
		}
		return -(squares + variances.log()) / 2
	}
}
