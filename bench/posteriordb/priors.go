package main

import (
	"math"

	"github.com/manychain/manychain/models/density"
)

// Each prior is centred on 0. It returns its log density, and adds its derivative to the gradient.

func normalPrior(x *density.Scalar, sd float64) float64 {
	x.Grad -= x.Value / (sd * sd)
	return -x.Value * x.Value / (2 * sd * sd)
}

func normalPriors(x density.Vector, sd float64) float64 {
	precision, squares := 1/(sd*sd), 0.0
	for i, value := range x.Value {
		x.Grad[i] -= precision * value
		squares += value * value
	}
	return -precision * squares / 2
}

func cauchyPrior(x *density.Scalar, scale float64) float64 {
	spread := scale*scale + x.Value*x.Value
	x.Grad -= 2 * x.Value / spread
	return -math.Log(spread)
}
