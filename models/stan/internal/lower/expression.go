package lower

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func (e *Evaluator) typeOf(x syntax.Expr) *value.Type { return &e.info.Types[x.ID()] }

// integer evaluates an int that the shape of the computation depends on.
func (e *Evaluator) integer(x syntax.Expr) int { return int(e.g.Value(e.scalar(x))) }

// scalar evaluates an int or a real. It allocates nothing for the usual kinds of expression.
func (e *Evaluator) scalar(x syntax.Expr) ir.Scalar {
	switch x := x.(type) {
	case *syntax.Number:
		return ir.Const(x.Value)
	case *syntax.Name:
		return e.variable(x.ID()).Scalars[0]
	case *syntax.Indexed:
		return e.element(x)
	case *syntax.Binary:
		if x.Op == "&&" || x.Op == "||" {
			return e.logical(x)
		}
		return e.scalarCall(x, x.X, x.Y)
	case *syntax.Unary:
		return e.scalarCall(x, x.X)
	case *syntax.Call:
		return e.scalarCall(x, x.Args...)
	case *syntax.Conditional:
		condition := e.scalar(x.Cond)
		e.at(x)
		return e.g.If(condition, func() ir.Scalar { return e.scalarThen(x.Then, x) }, func() ir.Scalar { return e.scalarThen(x.Else, x) })
	case *syntax.Target:
		return e.Target()
	}
	return e.container(x).Scalars[0]
}

// scalarThen evaluates an operand, and returns to the node that it belongs to.
func (e *Evaluator) scalarThen(x syntax.Expr, parent syntax.Node) ir.Scalar {
	s := e.scalar(x)
	e.at(parent)
	return s
}

func (e *Evaluator) logical(x *syntax.Binary) ir.Scalar {
	first := e.scalarThen(x.X, x)
	second := func() ir.Scalar { return e.g.Select(e.scalarThen(x.Y, x), ir.One, ir.Zero) }
	if x.Op == "&&" {
		return e.g.If(first, second, func() ir.Scalar { return ir.Zero })
	}
	return e.g.If(first, func() ir.Scalar { return ir.One }, second)
}

// value evaluates any expression. The result may share its scalars with a variable.
func (e *Evaluator) value(x syntax.Expr) value.Value {
	if t := e.typeOf(x); t.IsScalar() {
		return value.NewScalar(e.g, t.Base, e.scalar(x))
	}
	return e.container(x)
}

func (e *Evaluator) container(x syntax.Expr) value.Value {
	switch x := x.(type) {
	case *syntax.Name:
		if e.typeOf(x).Base == value.Function {
			return value.Value{Base: value.Function}
		}
		return e.variable(x.ID()).Value
	case *syntax.Indexed:
		container := e.container(x.X)
		return e.read(container, e.selections(nil, x), x)
	case *syntax.Field:
		return e.container(x.X).Fields[x.Index]
	case *syntax.Binary:
		return e.call(x, x.X, x.Y)
	case *syntax.Unary:
		return e.call(x, x.X)
	case *syntax.Call:
		return e.call(x, x.Args...)
	case *syntax.Conditional:
		return e.conditional(x)
	case *syntax.ArrayLit:
		return e.array(e.list(x, x.Elems), *e.typeOf(x))
	case *syntax.RowLit:
		return e.row(x)
	case *syntax.TupleLit:
		return value.Value{Base: value.Tuple, Fields: e.list(x, x.Elems)}
	}
	panic("lower: the checker let through an unknown kind of expression")
}

func (e *Evaluator) list(parent syntax.Node, elements []syntax.Expr) []value.Value {
	values := make([]value.Value, len(elements))
	for i, element := range elements {
		values[i] = e.value(element)
	}
	e.at(parent)
	return values
}

func (e *Evaluator) conditional(x *syntax.Conditional) value.Value {
	g, condition := e.g, e.scalarThen(x.Cond, x)
	if c, known := g.Known(condition); known && c != 0 {
		return e.value(x.Then)
	} else if known {
		return e.value(x.Else)
	}
	outer := g.When
	otherwise := g.Select(condition, ir.Zero, outer)
	g.When = g.Select(condition, outer, ir.Zero)
	yes := e.value(x.Then)
	g.When = otherwise
	no := e.value(x.Else)
	g.When = outer
	e.at(x)
	return e.choose(condition, yes, no)
}

// choose selects between two values, which must have the same sizes.
func (e *Evaluator) choose(condition ir.Scalar, yes, no value.Value) value.Value {
	if !slices.Equal(yes.Dims, no.Dims) {
		e.needPoint()
	}
	chosen := value.Value{Base: yes.Base, Dims: yes.Dims, Scalars: e.g.Make(len(yes.Scalars))}
	for i := range chosen.Scalars {
		chosen.Scalars[i] = e.g.Select(condition, yes.Scalars[i], no.Scalars[i])
	}
	for i := range yes.Fields {
		chosen.Fields = append(chosen.Fields, e.choose(condition, yes.Fields[i], no.Fields[i]))
	}
	return chosen
}

func (e *Evaluator) clone(v value.Value) value.Value {
	twin := value.Value{Base: v.Base, Dims: v.Dims, Scalars: e.g.Make(len(v.Scalars))}
	copy(twin.Scalars, v.Scalars)
	for _, field := range v.Fields {
		twin.Fields = append(twin.Fields, e.clone(field))
	}
	return twin
}

func (e *Evaluator) array(elements []value.Value, t value.Type) value.Value {
	first := elements[0]
	array := value.Value{Base: t.Base, Dims: append([]int{len(elements)}, first.Dims...), Scalars: e.g.Make(len(elements) * len(first.Scalars))}
	for i, element := range elements {
		if !slices.Equal(element.Dims, first.Dims) {
			e.g.Fail("the elements of an array must have the same sizes, but the first has %s and number %d has %s", sizes(first.Dims), i+1, sizes(element.Dims))
		}
		copy(array.Scalars[i*len(first.Scalars):], element.Scalars)
	}
	for f, fieldType := range t.Fields {
		fields := make([]value.Value, len(elements))
		for i, element := range elements {
			fields[i] = element.Fields[f]
		}
		array.Fields = append(array.Fields, e.array(fields, fieldType))
	}
	return array
}

func (e *Evaluator) row(x *syntax.RowLit) value.Value {
	if e.typeOf(x).Base == value.RowVector {
		row := value.New(e.g, value.RowVector, len(x.Elems))
		for i, element := range x.Elems {
			row.Scalars[i] = e.scalar(element)
		}
		return row
	}
	rows := e.list(x, x.Elems)
	matrix := value.New(e.g, value.Matrix, len(rows), len(rows[0].Scalars))
	for i, row := range rows {
		if len(row.Scalars) != matrix.Columns() {
			e.g.Fail("the rows of a matrix must have the same length, but the first has %d and number %d has %d", matrix.Columns(), i+1, len(row.Scalars))
		}
		for j, s := range row.Scalars {
			matrix.Scalars[j*len(rows)+i] = s
		}
	}
	return matrix
}
