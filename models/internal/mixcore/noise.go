package mixcore

import (
	"context"
	"math"
)

// LowerNoise returns the variance by which to scale the default priors. That is the guess, unless the
// guess is well over headroom times some component's variance, so that the prior would swamp it. Short
// searches with a fixed seed look for such a component. Each lowers the scale, until the priors inflate no
// variance. The function given returns the posterior under default priors that are scaled by noise.
func LowerNoise(guess, headroom float64, posterior func(noise float64) *Posterior) float64 {
	// A variance that keeps falling, or whose component then vanishes, is due to tied values and not to noise.
	for noise := guess; noise > 1e-20*guess; {
		lower := headroom * posterior(noise).tightestVariance()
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

// tightestVariance returns, in the best mode, the least variance of a component that has too many rows
// to fit them by chance; infinity if there is none. A long series is judged by its subsets.
func (p *Posterior) tightestVariance() float64 {
	tightest, subsets := math.Inf(1), p.subsets()
	for _, subset := range subsets {
		subset.Haste = float64(2 * len(subsets))
		s := newSearch(newTeam(context.Background(), subset, 0, 0))
		s.margin = 0 // since only the best mode is wanted
		s.run()
		if len(s.modes) == 0 {
			continue
		}
		best := s.modes[0].point
		for k, weight := range best.Weights {
			if weight*float64(subset.rows()) >= float64(10+5*p.Columns()) {
				tightest = min(tightest, best.Variances[best.Group(k)])
			}
		}
	}
	return tightest
}
