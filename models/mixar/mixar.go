// Package mixar is the mixture of autoregressions:
//
//	y[t] ~ Σ w[k] N(intercept[k] + Σ phi[k,j] y[t−j], sigma2[k])      w ~ Dirichlet(w.alpha)
//	(intercept[k], phi[k,·]) ~ N(coef.mean, sigma2[k] · coef.var)     sigma2[k] ~ IG(sigma2.shape, sigma2.scale)
//
// The names with a dot are those of [Config.Prior]. Their defaults follow the units of the data.
package mixar

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/conjugate"
	"github.com/manychain/manychain/models/internal/mixcore"
	"github.com/manychain/manychain/models/internal/prior"
)

// Config chooses a mixture of autoregressions.
type Config struct {
	// Components is their number, from 1 to 64. It has no default.
	Components int
	// Order is the number of lags, from 0 to 500.
	Order int
	// NoIntercept fixes every intercept at 0.
	NoIntercept bool
	// Variance is "separate" (the default) for a sigma2[k] each, or "shared" for one sigma2.
	Variance string
	// Prior replaces default priors by name.
	Prior models.Prior
}

// Model is the posterior of a mixture of autoregressions, for [engine.Run]. Its variables are w[k],
// intercept[k], phi[k,j], sigma2[k] or sigma2, and lp__.
type Model struct{ *parts }

// parts is behind a pointer so that Model stays a comparable type, as it was when first released.
type parts struct {
	posterior mixcore.Posterior
	design    *conjugate.Design
	prior     *conjugate.Prior

	given, resolved models.Prior
	format1Recovery
}

// New returns the posterior given y, of which it keeps a copy.
func New(y []float64, config Config) (*Model, error) {
	layout, err := mixcore.NewLayout(config.Components, cmp.Or(config.Variance, "separate"))
	if err != nil {
		return nil, err
	}
	layout.Order, layout.Intercept = config.Order, !config.NoIntercept
	design, err := conjugate.NewDesign(context.Background(), y, layout.Order, layout.Intercept)
	if err != nil {
		return nil, err
	}
	if design.Rows < layout.Components {
		return nil, fmt.Errorf("%d components are more than the %d values that order %d leaves to fit; choose fewer components",
			layout.Components, design.Rows, layout.Order)
	}
	if err := cmp.Or(design.CheckNoise(0), design.CheckSums()); err != nil {
		return nil, err
	}
	m := &Model{&parts{design: design, given: maps.Clone(config.Prior)}}
	m.format1Recovery = m.format1Priors
	m.posterior = mixcore.Posterior{Layout: layout, Series: vec.NewSeries(y, design.Shift, layout.Order), Spread: design.ResidualVariance()}
	m.posterior.Schema = m.Schema()
	reader := prior.Read(config.Prior)
	noise := design.ResidualVariance()
	if !reader.Given("coef.var") || !reader.Given("sigma2.scale") {
		noise = m.noise()
	}
	m = m.withPrior(reader, noise)
	if err := reader.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

// noise returns the variance that scales the default priors. It is that of least squares, unless
// regimes lie so far apart, or differ so in spread, that this would swamp one.
func (m *Model) noise() float64 {
	const (
		headroom = 30
		// searchBudget is the most components × columns³ at which a search takes no time to speak of.
		searchBudget = 1e6
	)
	l, leastSquares := m.posterior.Layout, m.design.ResidualVariance()
	if l.Components == 1 || float64(l.Components)*elementary.Pow(float64(l.Columns()), 3) > searchBudget {
		return leastSquares
	}
	return mixcore.LowerNoise(leastSquares, headroom, func(noise float64) *mixcore.Posterior {
		return &m.withPrior(prior.Read(nil), noise).posterior
	})
}

// withPrior returns a copy of the model with the priors that are read, whose defaults are weak beside a
// variance of about noise.
func (m *Model) withPrior(reader *prior.Reader, noise float64) *Model {
	c := Model{new(*m.parts)}
	c.prior = m.design.ReadPrior(reader, noise, 0.01)
	c.posterior.Shape, c.posterior.Scale = c.prior.Shape, c.prior.Scale
	c.posterior.Alpha = reader.Positive("w.alpha", 1)
	c.resolved, c.posterior.NewConditionals = reader.Resolved(), c.newConditionals
	return &c
}

// ResolvedPriors returns every prior, whether given or a default, for a stored run to keep.
func (m *Model) ResolvedPriors() map[string][]float64 { return m.resolved }

// WithResolvedPriors returns a copy of the model whose defaults are those that [Model.ResolvedPriors] once returned.
func (m *Model) WithResolvedPriors(resolved map[string][]float64) (engine.Model, error) {
	reader := prior.Read(m.given).Pin(resolved)
	pinned := m.withPrior(reader, m.design.ResidualVariance())
	if err := reader.Err(); err != nil {
		return nil, err
	}
	return pinned, nil
}

// Schema implements [engine.Model].
func (m *Model) Schema() chains.Schema {
	l := m.posterior.Layout
	names, families := l.Names("w"), []string{"w"}
	if l.Intercept {
		names, families = append(names, l.Names("intercept")...), append(families, "intercept")
	}
	for i := range l.Components * l.Order {
		names = append(names, wording.Element("phi", i/l.Order+1, i%l.Order+1))
	}
	if l.Order > 0 {
		families = append(families, "phi")
	}
	return chains.Schema{Names: slices.Concat(names, l.VarianceNames(), []string{"lp__"}), Labels: l.Labels("w", families...)}
}

// Start implements [engine.Model]. The first call in a run searches for the posterior's modes.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) { return m.posterior.Start(chain) }
