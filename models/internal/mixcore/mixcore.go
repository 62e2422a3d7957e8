// Package mixcore is the sampler that the models mixture and mixar share. Both are mixtures of
// normal regressions on lags, with Dirichlet weights and inverse gamma variances; they differ in
// the prior of the coefficients, which each supplies as [Conditionals].
//
// Once in a run, a search finds the posterior's modes from many wild starts, which are random points far
// more dispersed than the posterior. Pilot chains then refine an approximation to the posterior: a mixture
// of t distributions, each of which is called a part, to tell it from a component of the model. The
// approximation serves to estimate each mode's mass and to choose the moves. Beside its Gibbs sweeps,
// every chain makes jumps, which are Metropolis steps proposed from the approximation.
package mixcore

import (
	"fmt"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/internal/text/wording"
)

// Layout gives the sizes of a mixture's parameters.
type Layout struct {
	Components int
	// Separate gives each component its own variance.
	Separate bool
	// A component's coefficients are its intercept, if any, and then a slope for each lag.
	Intercept bool
	Order     int
	// Extras counts a model's own values, such as hyperparameters.
	Extras int
}

// NewLayout checks the number of components, and the name of a variance option.
func NewLayout(components int, variance string) (Layout, error) {
	if err := checkComponents(components); err != nil {
		return Layout{}, err
	}
	if variance != "shared" && variance != "separate" {
		return Layout{}, fmt.Errorf("there is no variance option %q; choose shared or separate", variance)
	}
	return Layout{Components: components, Separate: variance == "separate"}, nil
}

func checkComponents(components int) error {
	if components < 1 || components > limits.Components {
		return fmt.Errorf("%d components are outside the limit of 1 to %d; choose a number within it", components, limits.Components)
	}
	return nil
}

// Columns counts one component's coefficients.
func (l Layout) Columns() int {
	if l.Intercept {
		return l.Order + 1
	}
	return l.Order
}

func (l Layout) variances() int {
	if l.Separate {
		return l.Components
	}
	return 1
}

// own counts the coordinates that belong to one component: its coefficients, and its log variance if
// that is separate.
func (l Layout) own() int {
	if l.Separate {
		return l.Columns() + 1
	}
	return l.Columns()
}

// dimension counts the free coordinates, which leave out the extras.
func (l Layout) dimension() int { return l.Components*(l.Columns()+1) + l.variances() - 1 }

// Names returns family[1], family[2] … for the components.
func (l Layout) Names(family string) []string { return wording.Elements(family, l.Components) }

// VarianceNames returns the names of the one variance, or of each component's.
func (l Layout) VarianceNames() []string {
	if l.Separate {
		return l.Names("sigma2")
	}
	return []string{"sigma2"}
}

// Labels returns the families given, and the variances if they are separate. One component has none.
func (l Layout) Labels(orderBy string, families ...string) *chains.Labels {
	if l.Components == 1 {
		return nil
	}
	if l.Separate {
		families = append(families, "sigma2")
	}
	return &chains.Labels{Families: families, OrderBy: orderBy}
}

// Posterior is the part of a mixture's posterior that both models have.
type Posterior struct {
	Layout
	Series *vec.Series
	// The weights are Dirichlet(Alpha, …, Alpha), and each variance IG(Shape, Scale).
	Alpha, Shape, Scale float64
	// Spread is the residual variance of a single component that is fitted to all the data.
	Spread float64
	// Haste, if above 1, divides the work of the search and the pilot chains.
	Haste float64
	// Schema names the values that [Conditionals.Record] writes.
	Schema chains.Schema
	// NewConditionals returns the rest of the model, drawing from the stream given.
	NewConditionals func(*random.Stream) Conditionals
}

func (p *Posterior) rows() int { return len(p.Series.Values()) - p.Order }

// sweepCost estimates the arithmetic operations in a sweep. Several take one nanosecond.
func (p *Posterior) sweepCost() float64 {
	components, order := float64(p.Components), float64(p.Order)
	return float64(p.rows())*(components*(order+4)+order*order/2) + components*(400+order*order*order)
}

// afford scales down a count of sweeps, but not below least, if each takes more than some tens of microseconds.
func (p *Posterior) afford(usual, least int) int {
	const affordable = 2e5
	return max(least, int(float64(usual)*min(1, affordable/p.sweepCost())/max(1, p.Haste)))
}

// Conditionals is the rest of a model, with one chain's scratch space. It keeps no state of its own.
type Conditionals interface {
	// Scatter draws coefficients, variances and extras that fit the data roughly.
	Scatter(p *Point)
	// Update draws the variances and coefficients, given an allocation that was made at p. The
	// move must be reversible.
	Update(p *Point, allocation *vec.Allocator)
	// LogVolume is the log of the product of the coefficients' conditional sds in the last Update, which led to p.
	LogVolume(p *Point) float64
	// UpdateExtras draws the extras, given the rest.
	UpdateExtras(p *Point)
	// LogPrior is the log density of the coefficients and extras given the variances, up to a constant.
	LogPrior(p *Point) float64
	// LogMarginalPrior is LogPrior with the extras integrated out. A close approximation will do,
	// since it serves to weigh modes and no move depends on it.
	LogMarginalPrior(p *Point) float64
	// Record writes the variables, in the order of the schema, up to lp__, which is the last.
	Record(p *Point, draw []float64)
	// Read undoes Record. It need not set the logarithms of the weights and variances.
	Read(p *Point, draw []float64)
}
