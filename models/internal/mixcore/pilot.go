package mixcore

import (
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

const (
	// PilotRows is the most rows that a pilot chain should be given.
	PilotRows   = 2048
	pilotSweeps = 300
)

// LowerNoise returns the variance by which to scale default priors: the guess, unless that is well
// over headroom times some component's variance, and would swamp it. Short chains with a fixed seed
// find that out. Each lowers the scale, until the priors no longer hold a variance up. The pilot
// starts one on part of the data, under default priors that are scaled by noise.
func LowerNoise(guess, headroom float64, pilot func(chain engine.Chain, noise float64) *Sampler) float64 {
	// A variance that falls without end, or that is then lost, comes of ties and tells nothing of noise.
	for noise := guess; noise > 1e-20*guess; {
		chain := engine.Chain{Rand: random.New(0, 0), Warmup: 3 * pilotSweeps}
		lower := headroom * pilot(chain, noise).tightestVariance()
		if lower > 4*noise {
			break
		}
		if lower > noise/2 {
			return noise
		}
		noise = lower
	}
	return guess
}

// tightestVariance runs a chain, and returns the least variance of a component that has too many
// rows to fit them by chance; infinity if there is none.
func (s *Sampler) tightestVariance() float64 {
	tightest := math.Inf(1)
	for range pilotSweeps {
		if s.Step() != nil {
			return tightest
		}
	}
	rows := len(s.posterior.Series.Values()) - s.posterior.Order
	for k, weight := range s.current.Weights {
		if weight*float64(rows) >= float64(10+5*s.posterior.Columns()) {
			tightest = min(tightest, s.current.Variances[s.current.Group(k)])
		}
	}
	return tightest
}
