// Package nuts is the No-U-Turn sampler, for any density with a gradient on the unconstrained scale.
// It learns its metric and its step size during the warm-up. docs/nuts.md says how.
package nuts

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Target is one chain's copy of a density on the unconstrained scale. Its methods must neither
// change nor keep position.
type Target interface {
	// Dimension is the length of a position.
	Dimension() int
	// Gradient returns the log density at position, and overwrites gradient. A log density or a
	// gradient that is not finite rejects the point.
	Gradient(gradient, position []float64) (logDensity float64)
	// Expand writes the model's own columns of the draw at position.
	Expand(draw, position []float64)
}

// Costed is a target that knows roughly what its gradient costs. The dearer that is, the more
// correlations the automatic metric can afford.
type Costed interface {
	// Nanoseconds must be estimated from the work to be done and never timed, since the draws depend on it.
	Nanoseconds() float64
}

// gradientCost returns the number of a metric's multiplications that take as long as a gradient with its
// leapfrog step.
func gradientCost(target Target) float64 {
	const (
		productsInNanosecond = 12
		stepCost             = 50 // in nanoseconds, with one more for each dimension
		usualCost            = 10 // in nanoseconds for each dimension, if the target does not say
	)
	d := float64(target.Dimension())
	gradient := float64(usualCost * d)
	if costed, ok := target.(Costed); ok {
		gradient = costed.Nanoseconds()
	}
	return productsInNanosecond * (gradient + stepCost + d)
}

// Columns names what [Sampler.Record] writes after the target's own columns, in Stan's order.
func Columns() []string {
	return []string{"lp__", "accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__", "energy__"}
}

// Metric says how much of the posterior's covariance the warm-up learns.
type Metric string

// The metrics. Each one's value is its name on the command line.
const (
	// Automatic learns as many correlations as repay their cost. The empty Metric means the same.
	Automatic Metric = "auto"
	// Diagonal learns each coordinate's scale.
	Diagonal Metric = "diagonal"
	// LowRank learns the scales, and a few directions in which they are far off.
	LowRank Metric = "low-rank"
	// Dense learns all correlations, at a cost that grows with the square of the dimension.
	Dense Metric = "dense"
)

const (
	defaultAcceptance = 0.8
	defaultTreeDepth  = 10
	depthLimit        = 30
	denseLimit        = 2000
)

// Options tunes a sampler. The zero value gives the defaults, and no warm-up.
type Options struct {
	// Warmup is the number of first steps in which the sampler adapts.
	Warmup int
	// TargetAcceptance is the mean acceptance that the step size is tuned to. The default is 0.8, and
	// more for a posterior that is far from normal.
	TargetAcceptance float64
	// MaxTreeDepth limits a trajectory to 2^MaxTreeDepth points.
	MaxTreeDepth int
	Metric       Metric
	// Approximation, unless it is nil, gives the first metric. It is only read, so chains may share it.
	Approximation *Approximation
}

// Validate reports an option that a target of this dimension cannot be sampled with.
func (o Options) Validate(dimension int) error {
	switch {
	case dimension < 1:
		return errors.New("NUTS needs at least one parameter")
	case !slices.Contains([]Metric{"", Automatic, Diagonal, LowRank, Dense}, o.Metric):
		return fmt.Errorf("there is no metric %q; use %s, %s, %s or %s", o.Metric, Automatic, Diagonal, LowRank, Dense)
	case o.Metric == Dense && dimension > denseLimit:
		return fmt.Errorf("%d dimensions are past the limit of %d for a dense metric; use %s or %s", dimension, denseLimit, LowRank, Diagonal)
	case !(o.TargetAcceptance >= 0 && o.TargetAcceptance < 1):
		return fmt.Errorf("the target acceptance %v is not between 0 and 1", o.TargetAcceptance)
	case o.MaxTreeDepth < 0 || o.MaxTreeDepth > depthLimit:
		return fmt.Errorf("the maximum tree depth %d is not between 1 and %d", o.MaxTreeDepth, depthLimit)
	}
	return nil
}

// WithDefaults returns the options with a default in place of each zero.
func (o Options) WithDefaults() Options {
	o.TargetAcceptance = cmp.Or(o.TargetAcceptance, defaultAcceptance)
	o.MaxTreeDepth = cmp.Or(o.MaxTreeDepth, defaultTreeDepth)
	o.Metric = cmp.Or(o.Metric, Automatic)
	return o
}
