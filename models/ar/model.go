// Package ar is the autoregression
//
//	y[t] = intercept + Σ phi[j] y[t−j] + N(0, sigma2)
//
// under its conjugate prior, with the first Order values taken as given. The posterior is known
// exactly, so besides two samplers the package has what follows from the closed form: summaries,
// the comparison of orders, sensitivity to the prior, roots, and ARMA approximations.
package ar

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/internal/conjugate"
	"github.com/manychain/manychain/models/internal/prior"
)

// noiseShare sets the default sigma2.scale, as a share of the least-squares residual variance.
const noiseShare = 0.1

// Config chooses an autoregression.
type Config struct {
	// Order is the number of lags. Order 0 is independent noise.
	Order int
	// NoIntercept fixes the intercept at 0.
	NoIntercept bool
	// Sampler is "direct" (the default), which makes independent draws, or "gibbs".
	Sampler string
	// Prior replaces defaults in coefficients ~ N(coef.mean, sigma2 · coef.var) and
	// sigma2 ~ IG(sigma2.shape, sigma2.scale). The defaults are weak and follow the data's units.
	Prior models.Prior
}

// Model is an autoregression's posterior, and an [engine.Model]. Its variables are intercept,
// phi[1] … phi[Order] and sigma2, in that order.
type Model struct {
	design    *conjugate.Design
	given     models.Prior
	resolved  map[string][]float64
	prior     *conjugate.Prior
	posterior *Distribution
	gibbs     bool
}

// New fits y, which must be finite and vary. It refuses lags that are collinear, and a fit that leaves
// no noise unless the prior gives both coef.var and sigma2.scale.
func New(y []float64, config Config) (*Model, error) {
	if !slices.Contains([]string{"", "direct", "gibbs"}, config.Sampler) {
		return nil, fmt.Errorf("ar has no sampler %q; choose direct or gibbs", config.Sampler)
	}
	design, err := conjugate.NewDesign(context.Background(), y, config.Order, !config.NoIntercept)
	if err != nil {
		return nil, err
	}
	return Model{design: design, given: config.Prior, gibbs: config.Sampler == "gibbs"}.under(prior.Read(config.Prior))
}

// under returns the model with the reader's priors.
func (m Model) under(reader *prior.Reader) (_ *Model, err error) {
	if m.prior, err = readPrior(m.design, reader); err != nil {
		return nil, err
	}
	if m.posterior, err = posteriorUnder(m.prior); err != nil {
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

func readPrior(design *conjugate.Design, reader *prior.Reader) (*conjugate.Prior, error) {
	// The defaults of these two are scaled by the noise. Given both, an exact fit has a posterior too.
	var scale float64
	if reader.Given("coef.var") {
		scale = reader.Positive("sigma2.scale", 0)
	}
	p := design.ReadPrior(reader, design.ResidualVariance(), noiseShare)
	return p, cmp.Or(reader.Err(), design.CheckNoise(scale))
}

// Schema names the variables, and then lp__.
func (m *Model) Schema() chains.Schema {
	return chains.Schema{Names: append(m.names(), "lp__")}
}

func (m *Model) names() []string {
	var names []string
	if m.design.Intercept {
		names = append(names, "intercept")
	}
	return append(append(names, wording.Elements("phi", m.design.Order)...), "sigma2")
}

// Prior returns the prior, with its defaults filled in, in the units of y.
func (m *Model) Prior() *Distribution { return newDistribution(m.prior.NewPosterior()) }

// Posterior returns the exact posterior.
func (m *Model) Posterior() *Distribution { return m.posterior }
