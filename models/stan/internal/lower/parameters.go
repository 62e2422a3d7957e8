package lower

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
)

// Parameters begins an evaluation. It adds an input for each coordinate of the point, and sets the
// parameters from them. If the gradient is not wanted, a plain graph is quicker with constants.
func (e *Evaluator) Parameters(point []float64, asConstants bool) *ir.Fault {
	e.terms, e.fixed = e.terms[:0], 0
	return e.run(func() {
		for _, p := range e.model.Variables {
			if p.Block != syntax.Parameters {
				break
			}
			e.at(p.v.Decl)
			free := e.g.Make(p.Coordinates)
			for i := range free {
				free[i] = ir.Const(point[i])
				if !asConstants {
					free[i] = e.g.Input(point[i])
				}
			}
			point = point[p.Coordinates:]
			e.constrain(p, free)
		}
	})
}

func (e *Evaluator) constrain(p Variable, free []ir.Scalar) {
	whole := e.allocate(p.Shape)
	eachLeaf(leaf{p.Name, p.v.Decl.Type, whole}, func(l leaf) {
		t := e.transformOf(p.v, l)
		size := t.Size(l.Base, l.Dims)
		constrained, logJacobian := t.Constrain(e.g, free[:size], l.Base, l.Dims)
		free = free[size:]
		copy(l.Scalars, constrained.Scalars)
		e.addJacobian(logJacobian)
	})
	e.globals[p.v.Slot].Value = whole
}

// Unconstrain overwrites the coordinates of the parameters that are given. The others keep theirs,
// and the bounds of later parameters see the values that those stand for. The graph must be plain.
func (e *Evaluator) Unconstrain(point []float64, isGiven func(name string) bool, given Source) *ir.Fault {
	return e.run(func() {
		for _, p := range e.model.Variables {
			if p.Block != syntax.Parameters {
				break
			}
			own := point[:0]
			point = point[p.Coordinates:]
			if !isGiven(p.Name) {
				e.constrain(p, ir.Consts(own[:p.Coordinates]))
				continue
			}
			whole := e.fetch(p.v, p.Shape, given)
			eachLeaf(leaf{p.Name, p.v.Decl.Type, whole}, func(l leaf) {
				own = append(own, e.transformOf(p.v, l).Unconstrain(e.g, l.name, l.Value)...)
			})
			e.globals[p.v.Slot].Value = whole
		}
	})
}
