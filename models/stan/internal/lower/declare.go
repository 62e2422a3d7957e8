package lower

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/transform"
	"github.com/manychain/manychain/models/stan/internal/types"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func (e *Evaluator) declare(d *syntax.Decl) {
	declared := &e.info.Vars[d.ID()].Type
	var v value.Value
	switch {
	case declared.IsScalar() && d.Init != nil:
		v = value.NewScalar(e.g, declared.Base, e.scalar(d.Init))
	case declared.IsScalar():
		v = value.NewScalar(e.g, declared.Base, undefined(declared.Base))
	default:
		v = e.allocate(e.shape(d.Type, nil))
		if d.Init != nil {
			initial := e.value(d.Init)
			e.at(d)
			e.write(v, nil, initial, ir.One, d.Init)
		}
	}
	*e.variable(d.ID()) = variable{v, e.g.When}
}

// undefined returns what Stan leaves in a variable that has not been assigned to.
func undefined(base value.Base) ir.Scalar {
	if base == value.Int {
		return ir.Int(math.MinInt32)
	}
	return ir.NaN
}

// shape evaluates a type's sizes, within arrays of the outer ones. The result has no scalars.
func (e *Evaluator) shape(t *syntax.Type, outer []int) value.Value {
	base, _ := value.BaseNamed(t.Base())
	shape := value.Value{Base: base, Dims: slices.Grow(slices.Clip(outer), len(t.Dims)+base.Rank())}
	for _, list := range [][]syntax.Expr{t.Dims, t.Sizes} {
		for _, size := range list {
			shape.Dims = append(shape.Dims, e.integer(size))
		}
	}
	if base == value.Matrix && len(t.Sizes) == 1 {
		shape.Dims = append(shape.Dims, shape.Dims[len(shape.Dims)-1])
	}
	e.pos = t.Pos
	value.Size(e.g, shape.Dims)
	for _, field := range t.Fields {
		shape.Fields = append(shape.Fields, e.shape(field, shape.Dims))
	}
	return shape
}

func (e *Evaluator) allocate(shape value.Value) value.Value {
	v := value.Value{Base: shape.Base, Dims: shape.Dims}
	for _, field := range shape.Fields {
		v.Fields = append(v.Fields, e.allocate(field))
	}
	if v.Base != value.Tuple {
		v.Scalars = e.g.Make(value.Size(e.g, v.Dims))
		fill := undefined(v.Base)
		for i := range v.Scalars {
			v.Scalars[i] = fill
		}
	}
	return v
}

// leaf is a variable, or a field of one of its tuples, that has one constraint.
type leaf struct {
	name string
	t    *syntax.Type
	value.Value
}

// eachLeaf visits the leaves in the order of their coordinates.
func eachLeaf(l leaf, visit func(leaf)) {
	switch {
	case l.Base != value.Tuple:
		visit(l)
	case len(l.Dims) > 0:
		for i := range l.Dims[0] {
			eachLeaf(leaf{wording.Element(l.name, i+1), l.t, l.Element(i)}, visit)
		}
	default:
		for i, field := range l.Fields {
			eachLeaf(leaf{fmt.Sprintf("%s.%d", l.name, i+1), l.t.Fields[i], field}, visit)
		}
	}
}

func kindOf(t *syntax.Type) transform.Kind {
	switch {
	case t.Lower != nil || t.Upper != nil:
		return transform.Bounds
	case t.Offset != nil || t.Multiplier != nil:
		return transform.Affine
	}
	return transform.KindOf(t.Name)
}

// transformOf evaluates a leaf's constraint.
func (e *Evaluator) transformOf(v *types.Var, l leaf) transform.Transform {
	optional := func(x syntax.Expr) *value.Value {
		if x == nil {
			return nil
		}
		bound := e.value(x)
		return &bound
	}
	t := transform.Transform{Kind: kindOf(l.t), Lower: optional(l.t.Lower), Upper: optional(l.t.Upper), Offset: optional(l.t.Offset), Multiplier: optional(l.t.Multiplier)}
	e.at(v.Decl)
	return t
}

func (e *Evaluator) checkConstraints(v *types.Var) {
	eachLeaf(leaf{v.Name, v.Decl.Type, e.globals[v.Slot].Value}, func(l leaf) {
		t := e.transformOf(v, l)
		e.g.KeepChecks = true
		t.Check(e.g, l.name, l.Value)
		e.g.KeepChecks = false
	})
}
