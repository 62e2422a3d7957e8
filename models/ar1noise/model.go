// Package ar1noise samples an AR(1) state that is seen through noise:
//
//	y[t] = x[t] + N(0, sigma2)      x[t] = alpha + beta x[t-1] + N(0, omega2)
//
// The priors are normal for x[0], alpha and beta, the last cut to (-1, 1), and inverse gamma for the
// variances. Their names are x0.mean, x0.var, alpha.mean, alpha.var, beta.mean, beta.var,
// omega2.shape, omega2.scale, sigma2.shape and sigma2.scale.
package ar1noise

import (
	"errors"
	"fmt"
	"math"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/kalman"
	"github.com/manychain/manychain/models/internal/prior"
)

// Config chooses the sampler and the prior. Its zero value gives the defaults.
type Config struct {
	// Sampler is "marginal" (the default), which sums the states out, or "gibbs", which draws them
	// by forward filtering and backward sampling, and mixes far more slowly.
	Sampler string
	// Prior replaces defaults, which are weak and follow the units of the series.
	Prior models.Prior
}

// Model is the posterior of alpha, beta, omega2 and sigma2. It is an [engine.Model].
type Model struct {
	// All else is in the model's own units, (y - centre) / scale, which keep the digits of a series
	// with a large offset and make the least-squares residual variance 1.
	centre, scale float64
	variance      float64 // of the series in its own units

	y        []float64
	observed int
	line     line
	given    models.Prior
	resolved map[string][]float64
	prior    priors
	gibbs    bool
}

const leastObserved = 3

// New returns the posterior given the series y, in which NaN stands for a missing value.
func New(y []float64, config Config) (*Model, error) {
	if config.Sampler != "" && config.Sampler != "marginal" && config.Sampler != "gibbs" {
		return nil, fmt.Errorf("ar1noise has no sampler %q; use marginal or gibbs", config.Sampler)
	}
	if len(y) > limits.Observations {
		return nil, fmt.Errorf("%d observations are past the limit of %d; fit a part of the series", len(y), limits.Observations)
	}
	m := Model{gibbs: config.Sampler == "gibbs", given: config.Prior}
	var err error
	if m.variance, err = m.standardize(y); err != nil {
		return nil, err
	}
	return m.under(prior.Read(config.Prior))
}

// under returns the model with the reader's priors.
func (m Model) under(reader *prior.Reader) (*Model, error) {
	m.prior = m.readPriors(reader)
	if err := reader.Err(); err != nil {
		return nil, err
	}
	m.resolved = reader.Resolved()
	return &m, nil
}

// ResolvedPriors returns the value of every prior, whether given or a default. A stored run records them.
func (m *Model) ResolvedPriors() map[string][]float64 { return m.resolved }

// WithResolvedPriors returns a copy of the model whose defaults are those that a stored run recorded.
func (m *Model) WithResolvedPriors(priors map[string][]float64) (engine.Model, error) {
	return m.under(prior.Read(m.given).Pin(priors))
}

// standardize sets the model's units, series and line, and returns the variance of y.
func (m *Model) standardize(y []float64) (variance float64, err error) {
	var squares float64
	for t, value := range y {
		if math.IsInf(value, 0) {
			return 0, fmt.Errorf("value %d of the series is infinite; correct it, or mark it as missing", t+1)
		}
		if !math.IsNaN(value) {
			m.observed++
			change := value - m.centre
			m.centre += change / float64(m.observed)
			squares += change * (value - m.centre)
		}
	}
	switch {
	case m.observed < leastObserved:
		return 0, fmt.Errorf("the series is too short: it has %d observed values, and ar1noise needs at least %d", m.observed, leastObserved)
	case squares == 0:
		return 0, errors.New("the series is constant, so there is nothing to model; check the column, and how it is prepared")
	case !(squares > 1e-280 && squares < 1e280):
		return 0, errors.New("the series' variance is too large or too small to compute with; change its units")
	}
	variance = squares / float64(m.observed-1)

	m.y = make([]float64, len(y))
	sd := math.Sqrt(variance)
	for t, value := range y {
		m.y[t] = (value - m.centre) / sd
	}
	fit, residualVariance := fitLine(m.y)
	shrink := math.Sqrt(residualVariance)
	for t := range m.y {
		m.y[t] /= shrink
	}
	m.scale, m.line = sd*shrink, line{fit.intercept / shrink, fit.slope}
	return variance, nil
}

// line is the least-squares regression of each value on the one before.
type line struct {
	intercept, slope float64
}

// fitLine takes a series of variance 1. Where neighbours are too few to regress, the line is flat.
func fitLine(y []float64) (fit line, residualVariance float64) {
	const leastPairs, leastVariance = 5, 1e-14 // a perfect fit must still leave a scale
	var pairs, meanBefore, meanAfter, squares, products float64
	for t := 1; t < len(y); t++ {
		if !math.IsNaN(y[t-1] + y[t]) {
			pairs++
			change := y[t-1] - meanBefore
			meanBefore += change / pairs
			meanAfter += (y[t] - meanAfter) / pairs
			squares += change * (y[t-1] - meanBefore)
			products += change * (y[t] - meanAfter)
		}
	}
	if pairs < leastPairs || squares == 0 {
		return line{}, 1
	}
	fit = line{meanAfter - products/squares*meanBefore, products / squares}
	for t := 1; t < len(y); t++ {
		if residual := y[t] - fit.intercept - fit.slope*y[t-1]; !math.IsNaN(residual) {
			residualVariance += residual * residual / (pairs - 2)
		}
	}
	return fit, max(residualVariance, leastVariance)
}

// Schema names the draws: alpha, beta, omega2, sigma2 and lp__.
func (m *Model) Schema() chains.Schema {
	return chains.Schema{Names: []string{"alpha", "beta", "omega2", "sigma2", "lp__"}}
}

// Start returns a sampler at a dispersed point. The first call in a run searches for the posterior's modes.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) {
	t, err := m.prepared(chain.Context())
	if err != nil {
		return nil, err
	}
	if m.gibbs {
		return newGibbs(t, chain), nil
	}
	return newMarginal(t, chain)
}

// InitialState returns the prior of x[0], the state before the first value, in the series' units.
func (m *Model) InitialState() (mean, variance float64) {
	return m.centre + m.scale*m.prior.x0.Mean, m.scale * m.scale * m.prior.x0.Var
}

// record writes a draw in the series' units.
func (m *Model) record(draw []float64, s kalman.System, logPosterior float64) {
	draw[0] = m.centre*(1-s.Beta) + m.scale*s.Alpha
	draw[1] = s.Beta
	draw[2] = m.scale * m.scale * s.Omega2
	draw[3] = m.scale * m.scale * s.Sigma2
	draw[4] = logPosterior
}
