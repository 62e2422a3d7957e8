package lower

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func (e *Evaluator) assignment(s *syntax.Assign) {
	switch isScalar := e.typeOf(s.Left).IsScalar(); {
	case isScalar && s.Op == "":
		e.assignScalar(s.Left, e.scalar(s.Right))
	case isScalar:
		e.assignScalar(s.Left, e.scalarCall(s, s.Left, s.Right))
	case s.Op == "":
		e.assign(s.Left, e.value(s.Right))
	default:
		e.assign(s.Left, e.call(s, s.Left, s.Right))
	}
}

// condition returns where an assignment to the variable takes effect.
func (e *Evaluator) condition(v *variable) ir.Scalar {
	if e.g.When == v.born {
		return ir.One
	}
	return e.g.When
}

// assignScalar is assign without allocation, for a scalar variable or one element of a variable.
func (e *Evaluator) assignScalar(left syntax.Expr, s ir.Scalar) {
	target, base := left, len(e.stack)
	indexed, isIndexed := left.(*syntax.Indexed)
	if isIndexed {
		target = indexed.X
	}
	name, isName := target.(*syntax.Name)
	if !isName {
		e.assign(left, value.NewScalar(e.g, value.Real, s))
		return
	}
	if isIndexed {
		e.pushPositions(indexed)
	}
	e.at(left)
	v := e.variable(name.ID())
	offset, known := e.offset(&v.Value, e.stack[base:], left)
	if !known {
		e.write(v.Value, e.popSelections(base), value.NewScalar(e.g, value.Real, s), e.condition(v), left)
		return
	}
	e.stack = e.stack[:base]
	v.Scalars[offset] = e.g.Select(e.condition(v), s, v.Scalars[offset])
}

func (e *Evaluator) assign(left syntax.Expr, v value.Value) {
	if v.Base == value.Tuple {
		// Its fields may be the variables that are about to change.
		v = e.clone(v)
	}
	if tuple, unpacks := left.(*syntax.TupleLit); unpacks {
		for i, element := range tuple.Elems {
			e.assign(element, v.Fields[i])
		}
		return
	}
	owner, container, selections := e.place(left)
	for i := range selections {
		// So may the indices be.
		selections[i].positions = e.clone(value.Value{Scalars: selections[i].positions}).Scalars
	}
	e.at(left)
	e.write(container, selections, v, e.condition(owner), left)
}

// place finds what the left side of an assignment names. A field of an array of tuples is an array
// itself, so all the indices apply to the innermost field.
func (e *Evaluator) place(left syntax.Expr) (owner *variable, container value.Value, selections []selection) {
	switch left := left.(type) {
	case *syntax.Indexed:
		owner, container, selections = e.place(left.X)
		return owner, container, e.selections(selections, left)
	case *syntax.Field:
		owner, container, selections = e.place(left.X)
		return owner, container.Fields[left.Index], selections
	}
	owner = e.variable(left.ID())
	return owner, owner.Value, nil
}
