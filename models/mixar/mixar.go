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
	"math"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/numeric/vec"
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
type Model struct {
	posterior mixcore.Posterior
	design    *conjugate.Design
	prior     *conjugate.Prior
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
	m := &Model{design: design, posterior: mixcore.Posterior{Layout: layout, Series: vec.NewSeries(y, design.Shift, layout.Order)}}
	reader := prior.Read(config.Prior)
	noise := design.ResidualVariance()
	if !reader.Given("coef.var") || !reader.Given("sigma2.scale") {
		noise = m.noise()
	}
	m.readPrior(reader, noise)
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
		// pilotBudget is the most components × columns³ at which a pilot takes no time to speak of.
		pilotBudget = 1e6
	)
	l, leastSquares := m.posterior.Layout, m.design.ResidualVariance()
	if l.Components == 1 || float64(l.Components)*math.Pow(float64(l.Columns()), 3) > pilotBudget {
		return leastSquares
	}
	part := *m
	part.posterior.Series = vec.NewSeries(m.posterior.Series.Values()[:l.Order+min(m.design.Rows, mixcore.PilotRows)], 0, l.Order)
	return mixcore.LowerNoise(leastSquares, headroom, func(chain engine.Chain, noise float64) *mixcore.Sampler {
		part.readPrior(prior.Read(nil), noise)
		return part.start(chain)
	})
}

// readPrior sets the priors, with defaults that are weak beside a variance of about noise.
func (m *Model) readPrior(reader *prior.Reader, noise float64) {
	m.prior = m.design.ReadPrior(reader, noise, 0.01)
	m.posterior.Shape, m.posterior.Scale = m.prior.Shape, m.prior.Scale
	m.posterior.Alpha = reader.Positive("w.alpha", 1)
}

// Schema implements [engine.Model].
func (m *Model) Schema() chains.Schema {
	l := m.posterior.Layout
	names, families := l.Names("w"), []string{"w"}
	if l.Intercept {
		names, families = append(names, l.Names("intercept")...), append(families, "intercept")
	}
	for i := range l.Components * l.Order {
		names = append(names, fmt.Sprintf("phi[%d,%d]", i/l.Order+1, i%l.Order+1))
	}
	if l.Order > 0 {
		families = append(families, "phi")
	}
	return chains.Schema{Names: slices.Concat(names, l.VarianceNames(), []string{"lp__"}), Labels: l.Labels("w", families...)}
}

// Start implements [engine.Model].
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) { return m.start(chain), nil }

func (m *Model) start(chain engine.Chain) *mixcore.Sampler {
	return m.posterior.Start(chain, m.newConditionals(chain.Rand))
}
