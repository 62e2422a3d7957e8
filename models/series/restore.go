package series

import "math"

// Observed returns point i in the data's own units, or NaN if it is missing or past the end.
// Smoothing cannot be undone, so a smoothed series stays smoothed, here and in the other methods.
func (p *Prepared) Observed(i int) float64 {
	i += p.Preparation.differenced()
	if i < len(p.observed) {
		return p.observed[i]
	}
	return math.NaN()
}

// Restore maps a modelled value for point i to the data's own units, given the observations before
// that point. It rises with the value, so it maps quantiles to quantiles. It gives NaN if the series
// was differenced and one of the observations to add back is missing.
func (p *Prepared) Restore(i int, value float64) float64 {
	return p.unlog(p.unstandardize(value) + p.carried(func(lag int) float64 { return p.level(i - lag) }))
}

// RestorePath maps, in place, a modelled path that starts just after Values to the data's own units.
// The path becomes NaN if the series was differenced and ends in a missing value.
func (p *Prepared) RestorePath(path []float64) {
	for step, value := range path {
		path[step] = p.unstandardize(value) + p.carried(func(lag int) float64 {
			if lag <= step {
				return path[step-lag]
			}
			return p.level(len(p.Values) + step - lag)
		})
	}
	for step, level := range path {
		path[step] = p.unlog(level)
	}
}

// carried returns the amount that differencing subtracted from a point. levelAt gives the earlier points as
// they were before differencing.
func (p *Prepared) carried(levelAt func(lag int) float64) float64 {
	sum := p.carriedAt(0, levelAt)
	if season := p.Preparation.Season; season > 0 {
		sum += levelAt(season) - p.carriedAt(season, levelAt)
	}
	return sum
}

// carriedAt returns the amount that the ordinary differences subtracted from the point back steps earlier.
func (p *Prepared) carriedAt(back int, levelAt func(lag int) float64) float64 {
	times := p.Preparation.Difference
	sum, binomial := 0.0, -1.0
	for lag := 1; lag <= times; lag++ {
		binomial = -binomial * float64(times-lag+1) / float64(lag)
		sum += binomial * levelAt(back+lag)
	}
	return sum
}

// level returns point i as it was before differencing.
func (p *Prepared) level(i int) float64 {
	if p.Preparation.Log {
		return math.Log(p.Observed(i))
	}
	return p.Observed(i)
}

func (p *Prepared) unstandardize(value float64) float64 { return p.mean + p.sd*value }

func (p *Prepared) unlog(level float64) float64 {
	if p.Preparation.Log {
		return math.Exp(level)
	}
	return level
}
