package posterior

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/stan/internal/data"
	"github.com/manychain/manychain/models/stan/internal/lower"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Initialize overwrites the coordinates of the parameters that have starting values for the chain.
func (t *Target) Initialize(point []float64, chain int) error {
	starts := t.options.Starts
	switch {
	case len(starts) == 0:
		return nil
	case len(starts) == 1:
		chain = 0
	case chain >= len(starts):
		return fmt.Errorf("there are starting values for only %d chains; give one set for all chains, or one for each", len(starts))
	}
	set := starts[chain]
	if err := t.checkNames(set); err != nil {
		return err
	}
	if err := t.unconstrain(point, set.Has, set.Value); err != nil {
		return fmt.Errorf("the starting values do not suit %w", err)
	}
	if slices.ContainsFunc(point, func(x float64) bool { return !finite.Is(x) }) {
		return fmt.Errorf("a starting value of chain %d lies on the edge of its constraint, or is not finite; move it inside", chain+1)
	}
	return nil
}

// checkNames refuses a starting value that would have no effect. Derived values are let through, so
// that a whole draw can serve.
func (t *Target) checkNames(set *data.Set) error {
	for _, name := range set.Names() {
		isDeclared := slices.ContainsFunc(t.Variables, func(v lower.Variable) bool { return v.Name == name })
		if !isDeclared && !strings.HasSuffix(name, "__") {
			return fmt.Errorf("a starting value is given for %s, which is not a parameter%s", name, syntax.Suggest(name, t.Families(syntax.Parameters)))
		}
	}
	return nil
}

// Unconstrain returns the point at which the parameters have the given values.
func (t *Target) Unconstrain(values *data.Set) ([]float64, error) {
	point := make([]float64, t.Dimension())
	return point, t.unconstrain(point, everyName, values.Value)
}

func everyName(string) bool { return true }

func (t *Target) unconstrain(point []float64, isGiven func(name string) bool, source lower.Source) error {
	t.graph.Reset()
	if fault := t.evaluator.Unconstrain(point, isGiven, source); fault != nil {
		return t.Explain(fault)
	}
	return nil
}

// Locate sets a point from the parameters' columns of a draw, and reports whether they lie inside their constraints.
func (t *Target) Locate(point, draw []float64) bool {
	t.graph.Reset()
	fault := t.evaluator.Unconstrain(point, everyName, func(_ string, shape value.Value) (value.Value, error) {
		v := t.evaluator.FromColumns(shape, draw)
		draw = draw[lower.Count(shape):]
		return v, nil
	})
	return fault == nil && !slices.ContainsFunc(point, func(x float64) bool { return !finite.Is(x) })
}
