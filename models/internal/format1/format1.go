// Package format1 recovers the default priors of the mixtures in runs of format 1, which did not store
// them. Release 0.1.0 scaled them by a variance that pilot chains chose, and its sampler is gone. But
// lp__ is linear in that variance, so one draw tells it.
//
// The formulas here are that release's, and must never follow the sampler of today.
package format1

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Point is a draw in the terms of that release's sampler.
type Point struct {
	// Variances has one value if they are shared.
	Weights, Variances []float64
	// Coefficients holds each component's intercept, if any, and slopes, on the centred series.
	Coefficients []float64
	// Extras is a normal mixture's mu0 less the centre, and tau2.
	Extras []float64
	LP     float64

	logWeights    []float64
	logLikelihood float64
}

// Component returns the coefficients and the variance of component k.
func (p *Point) Component(k int) (coefficients []float64, variance float64) {
	columns := len(p.Coefficients) / len(p.Weights)
	return p.Coefficients[k*columns:][:columns], p.Variances[min(k, len(p.Variances)-1)]
}

// Posterior is a mixture of regressions on lags, whose priors are known but for their noise.
type Posterior struct {
	Series    []float64 // centred
	Order     int
	Intercept bool
	// The weights are Dirichlet(Alpha), and Shape is that of the variances' inverse gamma prior.
	Alpha, Shape float64
	// Penalty is minus the rest of the log prior. It is linear in noise.
	Penalty func(p *Point, noise float64) float64
	// Guess is the noise unless a pilot lowered it.
	Guess float64
}

// Noise returns the variance that scaled the default priors, given chains' last draws and their saved
// states. It reports false if no draw tells it, or if they do not agree.
func (m Posterior) Noise(points []Point, states [][]byte) (float64, bool) {
	const enough, agreement = 3, 1e-3
	var estimates []float64
	add := func(p *Point) {
		if noise := m.noiseAt(p); noise > 0 && noise < 2*m.Guess {
			estimates = append(estimates, noise)
		}
	}
	for i := range points {
		if points[i].takeState(states[i]) {
			add(&points[i])
		}
	}
	// A thinned chain that was interrupted has moved on from its last draw.
	fromStates := len(estimates) > 0
	for i := 0; !fromStates && i < len(points) && len(estimates) < enough; i++ {
		if slices.Min(points[i].Weights) > 1e-300 {
			m.evaluate(&points[i])
			add(&points[i])
		}
	}
	if len(estimates) == 0 {
		return 0, false
	}
	slices.Sort(estimates)
	noise := estimates[len(estimates)/2]
	if estimates[(len(estimates)-1)/2] < (1-agreement)*noise {
		return 0, false
	}
	if noise > 0.75*m.Guess { // a pilot at least halved it, or left it
		return m.Guess, math.Abs(noise/m.Guess-1) < agreement
	}
	return noise, true
}

func (m Posterior) noiseAt(p *Point) float64 {
	penalty := p.logLikelihood - p.LP + (m.Alpha-1)*floats.Sum(p.logWeights)
	for _, variance := range p.Variances {
		penalty -= (m.Shape + 1) * math.Log(variance)
	}
	// The noise may lie twenty powers of ten below the guess, so the line is drawn from further down.
	atZero := m.Penalty(p, 1e-40*m.Guess)
	return m.Guess * (penalty - atZero) / (m.Penalty(p, m.Guess) - atZero)
}

// takeState completes the point from a sampler's state, if that is still at this draw. The state has
// the likelihood as it was computed, and the digits that uncentring or an underflow took from the draw.
func (p *Point) takeState(state []byte) bool {
	const counterAndFlags = 5
	words := make([]float64, len(state)/8)
	for i := range words {
		words[i] = math.Float64frombits(binary.LittleEndian.Uint64(state[8*i:]))
	}
	components, variances := len(p.Weights), len(p.Variances)
	if len(words) < counterAndFlags+1+2*components+2*variances+len(p.Coefficients)+len(p.Extras) {
		return false
	}
	take := func(n int) (part []float64) {
		part, words = words[:n], words[n:]
		return part
	}
	take(counterAndFlags)
	logLikelihood, weights, logWeights := take(1)[0], take(components), take(components)
	if !slices.Equal(weights, p.Weights) || !slices.Equal(take(variances), p.Variances) {
		return false
	}
	take(variances) // their logarithms
	coefficients := take(len(p.Coefficients))
	extras := take(len(p.Extras))
	if len(extras) > 0 && extras[1] != p.Extras[1] {
		return false
	}
	p.logLikelihood, p.logWeights, p.Coefficients, p.Extras = logLikelihood, logWeights, coefficients, extras
	return true
}

// evaluate completes the point from the data. The likelihood leaves out the factors of √2π.
func (m Posterior) evaluate(p *Point) {
	components := len(p.Weights)
	logPeaks, terms := make([]float64, components), make([]float64, components)
	p.logWeights, p.logLikelihood = make([]float64, components), 0
	for k, weight := range p.Weights {
		_, variance := p.Component(k)
		p.logWeights[k] = math.Log(weight)
		logPeaks[k] = p.logWeights[k] - math.Log(variance)/2
	}
	for t := m.Order; t < len(m.Series); t++ {
		for k := range terms {
			coefficients, variance := p.Component(k)
			residual := m.Series[t]
			if m.Intercept {
				residual, coefficients = residual-coefficients[0], coefficients[1:]
			}
			for j, slope := range coefficients {
				residual -= slope * m.Series[t-1-j]
			}
			terms[k] = logPeaks[k] - residual*residual/(2*variance)
		}
		p.logLikelihood += floats.LogSumExp(terms)
	}
}
