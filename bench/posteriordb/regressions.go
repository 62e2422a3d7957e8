package main

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/models/density"
)

// Both regressions could be reduced to a few sums beforehand. They pass over the data instead, as
// the Stan programs do, so that the comparison is one of samplers.

// normalErrors returns the log likelihood of n errors with this sum of squares.
func normalErrors(sigma *density.Scalar, n int, squares float64) float64 {
	scaled := squares / (sigma.Value * sigma.Value)
	sigma.Grad += (scaled - float64(n)) / sigma.Value
	return -float64(n)*math.Log(sigma.Value) - scaled/2
}

// autoregression regresses y on its last K values.
type autoregression struct {
	K int
	Y []float64
}

func (d *autoregression) check() error {
	if d.K < 1 || len(d.Y) <= d.K {
		return errors.New("it needs an order K of at least 1, and a longer series y")
	}
	return nil
}

func (d *autoregression) define(p *density.Parameters) density.LogDensity {
	alpha, beta, sigma := p.Scalar("alpha"), p.Vector("beta", d.K), p.Scalar("sigma", density.Above(0))
	residuals := make([]float64, len(d.Y)-d.K)
	lagged := func(k int) []float64 { return d.Y[d.K-1-k:][:len(residuals)] }
	return func() float64 {
		copy(residuals, d.Y[d.K:])
		for k, slope := range beta.Value {
			floats.AddScaled(residuals, -slope, lagged(k))
		}
		floats.AddConst(-alpha.Value, residuals)
		precision := 1 / (sigma.Value * sigma.Value)
		alpha.Grad = precision * floats.Sum(residuals)
		for k := range beta.Grad {
			beta.Grad[k] = precision * floats.Dot(residuals, lagged(k))
		}
		return normalErrors(sigma, len(residuals), floats.Dot(residuals, residuals)) +
			normalPrior(alpha, 10) + normalPriors(beta, 10) + cauchyPrior(sigma, 2.5)
	}
}

// kidIQ regresses children's scores on their mothers' IQ.
type kidIQ struct {
	Score []float64 `json:"kid_score"`
	IQ    []float64 `json:"mom_iq"`
}

func (d *kidIQ) check() error {
	if len(d.Score) < 3 || len(d.IQ) != len(d.Score) {
		return errors.New("it needs kid_score and mom_iq, of one length and at least 3")
	}
	return nil
}

func (d *kidIQ) define(p *density.Parameters) density.LogDensity {
	beta, sigma := p.Vector("beta", 2), p.Scalar("sigma", density.Above(0))
	return func() float64 {
		intercept, slope := beta.Value[0], beta.Value[1]
		var sum, products, squares float64
		for i, iq := range d.IQ {
			residual := d.Score[i] - intercept - slope*iq
			sum += residual
			products += residual * iq
			squares += residual * residual
		}
		precision := 1 / (sigma.Value * sigma.Value)
		beta.Grad[0], beta.Grad[1] = precision*sum, precision*products
		return normalErrors(sigma, len(d.IQ), squares) + cauchyPrior(sigma, 2.5)
	}
}
