package lower

import (
	"slices"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/types"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// tilde adds a density with its constants, which cost nothing once the program is compiled. Only a
// built-in density of data alone is dropped, as Stan drops it even where it is −∞.
func (e *Evaluator) tilde(s *syntax.Tilde) {
	if s.Lo != nil || s.Hi != nil {
		e.truncated(s)
		return
	}
	density := e.scalarCall(s, s.Args...)
	if density.IsConst() && !finite.Is(density.Float()) && e.info.Callees[s.ID()].Builtin != nil && e.areData(s.Args) {
		return
	}
	e.addToTarget(density)
}

func (e *Evaluator) areData(args []syntax.Expr) bool {
	return !slices.ContainsFunc(args, func(arg syntax.Expr) bool { return !ir.AllConst(e.value(arg).Scalars) })
}

func (e *Evaluator) truncated(s *syntax.Tilde) {
	g, args := e.g, e.list(s, s.Args)
	e.addToTarget(e.apply(s, e.info.Callees[s.ID()], nil, args...).Scalars[0])
	t := truncation{Truncation: e.info.Truncations[s.ID()], e: e, s: s}
	outcomes, parameters := args[0].Scalars, args[1:]
	if s.Lo != nil {
		t.low = e.scalarThen(s.Lo, s)
		for _, y := range outcomes {
			g.RejectIf(g.Less(y, t.low), "the outcome lies below the truncation's lower bound")
		}
		if t.Discrete {
			t.low = g.Shift(-1, t.low)
		}
	}
	if s.Hi != nil {
		t.high = e.scalarThen(s.Hi, s)
		for _, y := range outcomes {
			g.RejectIf(g.Less(t.high, y), "the outcome lies above the truncation's upper bound")
		}
	}
	container := slices.IndexFunc(parameters, func(v value.Value) bool { return !v.IsScalar() })
	switch {
	case len(outcomes) == 0:
	case container < 0:
		e.addToTarget(g.Scale(-float64(len(outcomes)), t.logMass(parameters)))
	case s.Lo == nil || s.Hi == nil || t.LCDF.User != nil:
		e.addToTarget(g.Neg(t.logMass(parameters)))
	default:
		// The mass between two bounds is no sum over the elements, so each is taken alone.
		for i := range parameters[container].Scalars {
			e.addToTarget(g.Neg(t.logMass(e.elementsAt(parameters, i))))
		}
	}
}

func (e *Evaluator) elementsAt(values []value.Value, i int) []value.Value {
	elements := make([]value.Value, len(values))
	for j, v := range values {
		elements[j] = value.NewScalar(e.g, min(v.Base, value.Real), v.Broadcast(i))
	}
	return elements
}

type truncation struct {
	*types.Truncation
	e         *Evaluator
	s         *syntax.Tilde
	low, high ir.Scalar
}

// logMass returns the logarithm of the probability between the bounds.
func (t truncation) logMass(parameters []value.Value) ir.Scalar {
	at := func(callee *types.Callee, bound ir.Scalar) ir.Scalar {
		base := value.Real
		if t.Discrete {
			base = value.Int
		}
		args := append([]value.Value{value.NewScalar(t.e.g, base, bound)}, parameters...)
		return t.e.apply(t.s, callee, nil, args...).Scalars[0]
	}
	switch {
	case t.s.Hi == nil:
		return at(t.LCCDF, t.low)
	case t.s.Lo == nil:
		return at(t.LCDF, t.high)
	}
	difference, _ := builtin.Resolve("log_diff_exp", []value.Type{{Base: value.Real}, {Base: value.Real}})
	return difference.Scalar(t.e.g, []ir.Scalar{at(t.LCDF, t.high), at(t.LCDF, t.low)})
}
