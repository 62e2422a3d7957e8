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
	"maps"
	"math"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/argsort"
	"github.com/manychain/manychain/internal/numeric/finite"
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
	given, resolved    models.Prior
	format1Recovery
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
	m := &Model{given: maps.Clone(config.Prior), posterior: mixcore.Posterior{Layout: layout, Series: vec.NewSeries(y, 0, 0)}}
	m.format1Recovery = m.format1Priors

	// The order of the values means nothing to this model.
	sorted := m.posterior.Series.Values()
	argsort.Values(sorted, y, parallel.Workers(0))
	m.centre = sorted[len(sorted)/2]
	for i := range sorted {
		sorted[i] -= m.centre
	}
	m.data, m.clustering = summarize(sorted), cluster(sorted, layout.Components)
	m.posterior.Spread, m.posterior.Schema = m.data.variance(), m.Schema()

	reader, noise := prior.Read(config.Prior), m.clustering.within
	if layout.Separate && layout.Components > 1 && !reader.Given("sigma2.scale") {
		noise = m.leastNoise()
	}
	m = m.withPrior(reader, noise)
	if err := reader.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

// withPrior returns a copy of the model with the priors that are read, whose default for sigma2.scale is noise.
func (m *Model) withPrior(reader *prior.Reader, noise float64) *Model {
	c := *m
	c.mu0Mean = reader.Real("mu0.mean", m.centre+m.data.mean) - m.centre
	c.mu0Var = reader.Positive("mu0.var", 4*m.data.variance())
	c.tauShape, c.tauScale = reader.Positive("tau2.shape", 2), reader.Positive("tau2.scale", 2*m.data.variance())
	c.posterior.Shape, c.posterior.Scale = reader.Positive("sigma2.shape", 2), reader.Positive("sigma2.scale", noise)
	c.posterior.Alpha = reader.Positive("w.alpha", 1)
	c.resolved, c.posterior.NewConditionals = reader.Resolved(), c.newConditionals
	return &c
}

// leastNoise returns a scale for the prior of separate variances that swamps none of them. Clusters
// alone would miss a narrow component that lies within a wide one.
func (m *Model) leastNoise() float64 {
	const headroom = 2
	return mixcore.LowerNoise(m.clustering.tightest, headroom, func(noise float64) *mixcore.Posterior {
		return &m.withPrior(prior.Read(nil), noise).posterior
	})
}

// ResolvedPriors returns every prior, whether given or a default, for a stored run to keep.
func (m *Model) ResolvedPriors() map[string][]float64 { return m.resolved }

// WithResolvedPriors returns a copy of the model whose defaults are those that [Model.ResolvedPriors] once returned.
func (m *Model) WithResolvedPriors(resolved map[string][]float64) (engine.Model, error) {
	reader := prior.Read(m.given).Pin(resolved)
	pinned := m.withPrior(reader, m.posterior.Scale)
	if err := reader.Err(); err != nil {
		return nil, err
	}
	return pinned, nil
}

func checkData(y []float64, components int) error {
	switch n := len(y); {
	case n > limits.Observations:
		return fmt.Errorf("%d observations are over the limit of %d; use a sample of them", n, limits.Observations)
	case n < 2:
		return fmt.Errorf("a mixture needs at least 2 values, and there are %d", n)
	case n < components:
		return fmt.Errorf("%d components are more than the %d values; choose fewer components", components, n)
	}
	spread := 0.0
	for i, value := range y {
		if !finite.Is(value) {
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

// Start implements [engine.Model]. The first call in a run searches for the posterior's modes.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) { return m.posterior.Start(chain) }
