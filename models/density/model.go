// Package density samples a posterior given only its log density, with or without a gradient.
// Declare named parameters and their constraints, and write the density in their own units: the
// transforms, Jacobians, starting points and tuning are taken care of. See [New] for a whole model,
// and [NewBlock] for one block of a Gibbs sweep.
package density

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/internal/moves"
	"github.com/manychain/manychain/models/internal/nuts"
)

// Sampler names a way of moving a chain.
type Sampler string

// The samplers. Each tunes itself during the warm-up, and is fixed after it.
const (
	// NUTS is the multinomial No-U-Turn sampler. It needs the gradient.
	NUTS Sampler = "nuts"
	// Slice is slice sampling along each axis of the metric in turn.
	Slice Sampler = "slice"
	// Metropolis is a random-walk step for each dimension, then an independent proposal from a t.
	Metropolis Sampler = "metropolis"
)

// Metric says how much of the posterior's covariance a sampler learns during the warm-up.
type Metric string

// The metrics.
const (
	// Diagonal learns each dimension's scale.
	Diagonal Metric = "diagonal"
	// Dense learns correlations too, at a cost that grows with the square of the dimension.
	Dense Metric = "dense"
)

const denseByDefault = 50

// Config chooses and tunes the sampler. The zero value gives the defaults.
type Config struct {
	// Sampler is by default NUTS if the density writes a gradient, and Slice if it does not.
	Sampler Sampler
	// Metric is by default Dense up to 50 dimensions, and Diagonal above.
	Metric Metric
	// Labels names the parameters and derived quantities whose components may swap places.
	Labels *chains.Labels
	// TargetAcceptance is what NUTS tunes its step size to: 0.8 by default. Raising it shortens the
	// steps, which can cure a few divergences.
	TargetAcceptance float64
	// MaxTreeDepth limits a NUTS trajectory to 2^MaxTreeDepth points: 10 by default.
	MaxTreeDepth int
	// SkipGradientCheck allows a gradient that is only approximate. That costs NUTS speed, not accuracy.
	SkipGradientCheck bool
}

// LogDensity returns the log posterior density, up to a constant, at the parameters' current
// values. If it can, it also adds each partial derivative to that parameter's Grad, which is zero
// on entry. NaN or an infinity rejects the point.
type LogDensity func() float64

// Model is an [engine.Model] whose chains can be checkpointed. It records the parameters, the
// derived quantities, and lp__: the log density plus the log Jacobian of the constraints. NUTS adds
// divergent__, treedepth__ and energy__.
type Model struct {
	define   func(*Parameters) LogDensity
	config   Config
	declared []string
	anchor   []float64 // a point of finite density
}

// New builds a model from a function that declares the parameters and returns their log density.
// define is called afresh for every chain, so whatever it allocates is that chain's own scratch
// space. It must declare the same things each time, and only read what lies outside it.
//
// New looks for a point of finite density, checks that the density depends on the parameters alone
// and, for NUTS, holds the gradient against finite differences, so most faults of a model are
// reported here.
func New(define func(*Parameters) LogDensity, config Config) (*Model, error) {
	t, err := newTarget(define)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(config.validate(t.dimension), t.checkLabels(config.Labels)); err != nil {
		return nil, err
	}
	probes, err := t.probes(random.New(0, 0))
	if err := cmp.Or(t.err, err); err != nil {
		return nil, err
	}
	if err := t.checkRepeats(probes[0], define); err != nil {
		return nil, err
	}
	hasGradient := slices.ContainsFunc(probes, t.writesGradient)
	if config.Sampler == "" && hasGradient {
		config.Sampler = NUTS
	}
	if config.Sampler == NUTS && !config.SkipGradientCheck {
		if err := t.checkGradient(probes); err != nil && !hasGradient {
			return nil, errors.New("NUTS needs a gradient, but the density writes no Grad; write one, or use Slice or Metropolis")
		} else if err != nil {
			return nil, err
		}
	}
	config.MaxTreeDepth = cmp.Or(config.MaxTreeDepth, nuts.DefaultTreeDepth)
	return &Model{define: define, config: config, declared: t.names(), anchor: probes[0]}, nil
}

func (c Config) validate(dimension int) error {
	switch {
	case !slices.Contains([]Sampler{"", NUTS, Slice, Metropolis}, c.Sampler):
		return fmt.Errorf("there is no sampler %q; use NUTS, Slice or Metropolis", c.Sampler)
	case !slices.Contains([]Metric{"", Diagonal, Dense}, c.Metric):
		return fmt.Errorf("there is no metric %q; use Diagonal or Dense", c.Metric)
	}
	return c.nutsOptions(0).Validate(dimension)
}

func (c Config) nutsOptions(warmup int) nuts.Options {
	return nuts.Options{Warmup: warmup, TargetAcceptance: c.TargetAcceptance, MaxTreeDepth: c.MaxTreeDepth, Metric: nuts.Metric(c.Metric)}
}

func (m Metric) newShape(start []float64, warmup int) *moves.Shape {
	return moves.NewShape(start, warmup, m == Dense || m == "" && len(start) <= denseByDefault)
}

// Schema names the values that a chain records.
func (m *Model) Schema() chains.Schema {
	schema := chains.Schema{Names: slices.Concat(m.declared, []string{"lp__"}), Labels: m.config.Labels}
	if m.config.Sampler == NUTS {
		schema.Names = append(schema.Names, hamiltonianColumns...)
		schema.MaxTreeDepth = m.config.MaxTreeDepth
	}
	return schema
}

// Start returns a sampler at a random point of finite density.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) {
	t, err := newTarget(m.define)
	if err != nil {
		return nil, err
	}
	if t.dimension != len(m.anchor) || !slices.Equal(t.names(), m.declared) {
		return nil, errors.New("the model declared other parameters this time; it must declare the same ones for every chain")
	}
	start, err := t.findStart(chain.Rand, m.anchor)
	if err != nil {
		return nil, err
	}
	if m.config.Sampler == NUTS {
		return newHamiltonian(t, chain, start, m.config)
	}
	shape := m.config.Metric.newShape(start, chain.Warmup)
	return newGradientFree(t, chain, shape, start, m.config.Sampler), nil
}
