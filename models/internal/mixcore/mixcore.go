// Package mixcore is the sampler that the models mixture and mixar share. Both are mixtures of
// normal regressions on lags, with Dirichlet weights and inverse gamma variances; they differ in
// the prior of the coefficients, which each supplies as [Conditionals].
package mixcore

import (
	"fmt"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/vec"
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

// Names returns family[1], family[2] … for the components.
func (l Layout) Names(family string) []string {
	names := make([]string, l.Components)
	for k := range names {
		names[k] = fmt.Sprintf("%s[%d]", family, k+1)
	}
	return names
}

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
}

// Conditionals is the rest of a model, with one chain's scratch space. It keeps no state of its own.
type Conditionals interface {
	// Scatter draws coefficients, variances and extras to start from. Tries count from 0, and
	// should differ in kind; a short warm-up makes only the first.
	Scatter(p *Point, try int)
	// Update draws the variances and coefficients, given an allocation that was made at p. The
	// move must be reversible.
	Update(p *Point, allocation *vec.Allocator)
	// UpdateExtras draws the extras, given the rest.
	UpdateExtras(p *Point)
	// LogPrior is the log density of the coefficients and extras given the variances, up to a constant.
	LogPrior(p *Point) float64
	// Record writes the variables, in the order of the schema, up to lp__, which is the last.
	Record(p *Point, draw []float64)
}

// InverseGamma draws a variance. A vague prior such as IG(0.001, 0.001), which an empty component
// follows, has half its mass beyond the largest float; the draws stop at 1e60 times the scale.
func InverseGamma(s *random.Stream, shape, scale float64) float64 {
	return scale / max(s.Gamma(shape), 1e-60)
}
