// Package mixture is the normal mixture with hierarchical means:
//
//	y[i] ~ Σ w[k] N(mu[k], sigma2)      w ~ Dirichlet(w.alpha)
//	mu[k] ~ N(mu0, tau2)                mu0 ~ N(mu0.mean, mu0.var)
//	tau2 ~ IG(tau2.shape, tau2.scale)   sigma2 ~ IG(sigma2.shape, sigma2.scale)
//
// The names with a dot are those of [Config.Prior]. Their defaults follow the units of the data.
package mixture

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/argsort"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/mixcore"
	"github.com/manychain/manychain/models/internal/prior"
)

// Config chooses a mixture.
type Config struct {
	// Components is their number, from 1 to 64. It has no default.
	Components int
	// Variance is "shared" (the default) for one sigma2, or "separate" for a sigma2[k] each.
	Variance string
	// Prior replaces default priors by name.
	Prior models.Prior
}

// Model is a mixture's posterior, for [engine.Run]. Its variables are mu[k], w[k], sigma2 or
// sigma2[k], mu0, tau2 and lp__.
type Model struct {
	posterior mixcore.Posterior
	// Means are sampled less the centre, which is the data's median.
	centre             float64
	mu0Mean, mu0Var    float64
	tauShape, tauScale float64
	data               group
	clustering         clustering
}

// New returns the posterior given y, of which it keeps a copy.
func New(y []float64, config Config) (*Model, error) {
	layout, err := mixcore.NewLayout(config.Components, cmp.Or(config.Variance, "shared"))
	if err != nil {
		return nil, err
	}
	if err := checkData(y, layout.Components); err != nil {
		return nil, err
	}
	layout.Intercept, layout.Extras = true, extras
	m := &Model{posterior: mixcore.Posterior{Layout: layout, Series: vec.NewSeries(y, 0, 0)}}

	// The order of the values means nothing to this model.
	sorted := m.posterior.Series.Values()
	argsort.Values(sorted, y, parallel.Workers(0))
	m.centre = sorted[len(sorted)/2]
	for i := range sorted {
		sorted[i] -= m.centre
	}
	m.data, m.clustering = summarize(sorted), cluster(sorted, layout.Components)

	reader, noise := prior.Read(config.Prior), m.clustering.within
	if layout.Separate && layout.Components > 1 && !reader.Given("sigma2.scale") {
		noise = m.leastNoise()
	}
	m.readPrior(reader, noise)
	if err := reader.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Model) readPrior(reader *prior.Reader, noise float64) {
	if m.mu0Mean = reader.Real("mu0.mean", 0) - m.centre; !reader.Given("mu0.mean") {
		m.mu0Mean = m.data.mean
	}
	m.mu0Var = reader.Positive("mu0.var", 4*m.data.variance())
	m.tauShape, m.tauScale = reader.Positive("tau2.shape", 2), reader.Positive("tau2.scale", 2*m.data.variance())
	m.posterior.Shape, m.posterior.Scale = reader.Positive("sigma2.shape", 2), reader.Positive("sigma2.scale", noise)
	m.posterior.Alpha = reader.Positive("w.alpha", 1)
}

// leastNoise returns a scale for the prior of separate variances that swamps none of them. Clusters
// alone would miss a narrow component that lies within a wide one.
func (m *Model) leastNoise() float64 {
	const headroom = 2
	sorted, part := m.posterior.Series.Values(), *m
	if len(sorted) > mixcore.PilotRows {
		// Both ends are among the values taken, so that they are not all equal.
		values := make([]float64, mixcore.PilotRows)
		for i := range values {
			values[i] = sorted[int64(i)*int64(len(sorted)-1)/(mixcore.PilotRows-1)]
		}
		part.posterior.Series, part.clustering = vec.NewSeries(values, 0, 0), cluster(values, m.posterior.Components)
	}
	return mixcore.LowerNoise(m.clustering.tightest, headroom, func(chain engine.Chain, noise float64) *mixcore.Sampler {
		part.readPrior(prior.Read(nil), noise)
		return part.start(chain)
	})
}

func checkData(y []float64, components int) error {
	switch n := len(y); {
	case n > limits.Observations:
		return fmt.Errorf("%d observations are over the limit of %d; use a sample of them", n, limits.Observations)
	case n < 2:
		return fmt.Errorf("any number of components needs 2 values at least, and there are %d", n)
	case n < components:
		return fmt.Errorf("%d components are more than the %d values; choose fewer components", components, n)
	}
	spread := 0.0
	for i, value := range y {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("value %d is missing or infinite; leave it out", i+1)
		}
		spread = max(spread, math.Abs(value-y[0]))
	}
	if spread == 0 {
		return errors.New("the series is constant, so there is nothing to model; check the column, and how it is prepared")
	}
	if spread < 1e-100 || spread > 1e100 {
		return fmt.Errorf("the values vary by %.1g, and their variance cannot be computed on that scale; standardize them", spread)
	}
	return nil
}

// Schema implements [engine.Model].
func (m *Model) Schema() chains.Schema {
	l := m.posterior.Layout
	return chains.Schema{
		Names:  slices.Concat(l.Names("mu"), l.Names("w"), l.VarianceNames(), []string{"mu0", "tau2", "lp__"}),
		Labels: l.Labels("mu", "mu", "w"),
	}
}

// Start implements [engine.Model].
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) { return m.start(chain), nil }

func (m *Model) start(chain engine.Chain) *mixcore.Sampler {
	return m.posterior.Start(chain, &conditionals{m, chain.Rand, pad.Slice[group](m.posterior.Components)})
}
