// Package density samples a posterior given only its log density, with or without a gradient.
// Declare named parameters and their constraints, and write the density in their own units: the
// transforms, Jacobians, starting points and tuning are taken care of. See [New] for a whole model,
// and [NewBlock] for one block of a Gibbs sweep.
package density

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/internal/continuous"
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
	// Metric is by default chosen by the warm-up of NUTS. For the other samplers it is Dense up to 50
	// dimensions, and Diagonal above.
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
	// SkipModeSearch turns off the search for modes and for label switching that precedes a run. The
	// search calls the density far from where the chains start. Without it, a mode that every chain
	// misses goes unnoticed.
	SkipModeSearch bool
}

// LogDensity returns the log posterior density, up to a constant, at the parameters' current
// values. If it can, it also adds each partial derivative to that parameter's Grad, which is zero
// on entry. NaN or an infinity rejects the point.
type LogDensity func() float64

// Model is an [engine.Model] whose chains can be checkpointed. It records the parameters, the
// derived quantities, and lp__: the log density plus the log Jacobian of the constraints. NUTS adds
// divergent__, treedepth__ and energy__.
type Model struct{ model *continuous.Model }

// New builds a model from a function that declares the parameters and returns their log density.
// define is called afresh for every chain and for the search for modes, so whatever it allocates is that chain's own scratch
// space. It must declare the same things each time, and only read what lies outside it.
//
// New looks for a point of finite density, checks that the density depends on the parameters alone
// and, for NUTS, compares the gradient with finite differences, so most faults of a model are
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
	return newModel(define, config, t, probes[0])
}

func (c Config) validate(dimension int) error {
	switch {
	case !slices.Contains([]Sampler{"", NUTS, Slice, Metropolis}, c.Sampler):
		return fmt.Errorf("there is no sampler %q; use NUTS, Slice or Metropolis", c.Sampler)
	case !slices.Contains([]Metric{"", Diagonal, Dense}, c.Metric):
		return fmt.Errorf("there is no metric %q; use Diagonal or Dense", c.Metric)
	}
	return c.nutsOptions().Validate(dimension)
}

func (c Config) nutsOptions() nuts.Options {
	return nuts.Options{TargetAcceptance: c.TargetAcceptance, MaxTreeDepth: c.MaxTreeDepth, Metric: nuts.Metric(c.Metric)}
}

func (m Metric) newShape(start []float64, warmup int) *moves.Shape {
	return moves.NewShape(start, warmup, m == Dense || m == "" && len(start) <= denseByDefault)
}

// Schema names the values that a chain records.
func (m *Model) Schema() chains.Schema { return m.model.Schema() }

// Start returns a sampler at a random point of finite density.
func (m *Model) Start(chain engine.Chain) (engine.Sampler, error) { return m.model.Start(chain) }

// newModel takes a target that has passed the checks, and a point at which its density is finite.
func newModel(define func(*Parameters) LogDensity, config Config, checked *target, anchor []float64) (*Model, error) {
	names := checked.names()
	definition := continuous.Definition{
		Dimension: checked.dimension, Names: names, Labels: config.Labels, NUTS: config.nutsOptions(), SkipSearch: config.SkipModeSearch,
		// A stored run can only be resumed with the columns that it has.
		SamplerColumns: []string{"lp__", "divergent__", "treedepth__", "energy__"},
		NewTarget: func(context.Context) (continuous.Target, error) {
			t, err := newTarget(define)
			if err == nil && (t.dimension != len(anchor) || !slices.Equal(t.names(), names)) {
				err = errors.New("the model declared other parameters this time; it must declare the same ones for every chain")
			}
			return t, err
		},
		FindStart: func(t continuous.Target, rand *random.Stream) ([]float64, error) {
			return t.(*target).findStart(rand, anchor)
		},
	}
	for _, d := range checked.derived {
		definition.Transformed = append(definition.Transformed, d.name)
	}
	if config.Sampler != NUTS {
		definition.NewWalker, definition.SamplerColumns = config.newGradientFree, []string{"lp__"}
	}
	model, err := continuous.New(definition)
	if err != nil {
		return nil, err
	}
	return &Model{model}, nil
}
