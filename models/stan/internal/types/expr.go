package types

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// expr checks an expression that must have a value, and records its type.
func (c *checker) expr(e syntax.Expr) value.Type {
	var t value.Type
	switch e := e.(type) {
	case *syntax.Number:
		t = realType
		if e.IsInt {
			t = intType
		}
	case *syntax.Name:
		t = c.name(e)
	case *syntax.Target:
		t = c.targetValue(e)
	case *syntax.Call:
		t = c.call(e)
		if t.Is(value.Void) {
			c.fail(e.Pos(), "%s is void, so it has no value to use", e.Name)
		}
	case *syntax.Unary:
		t = c.unary(e)
	case *syntax.Binary:
		t = c.binary(e)
	case *syntax.Conditional:
		t = c.conditional(e)
	case *syntax.Indexed:
		t = c.indexed(e)
	case *syntax.Field:
		t = c.field(e)
	case *syntax.ArrayLit:
		t = c.common(e, e.Elems, "an array's elements")
		t.Arrays++
	case *syntax.RowLit:
		t = c.rowLit(e)
	case *syntax.TupleLit:
		t = value.Type{Base: value.Tuple, Fields: c.operands(e, e.Elems...)}
	}
	c.Types[e.ID()] = t
	c.varies[e.ID()] = c.varies[e.ID()] && holdsReals(t)
	return t
}

func (c *checker) exprs(list []syntax.Expr) []value.Type {
	types := make([]value.Type, len(list))
	for i, e := range list {
		types[i] = c.expr(e)
	}
	return types
}

// operands checks the expressions that e's value comes from.
func (c *checker) operands(e syntax.Node, list ...syntax.Expr) []value.Type {
	types := c.exprs(list)
	c.varies[e.ID()] = slices.ContainsFunc(list, func(x syntax.Expr) bool { return c.varies[x.ID()] })
	return types
}

// want checks an expression whose type must serve as t.
func (c *checker) want(e syntax.Expr, t value.Type, what string) {
	if found := c.expr(e); found.Promotions(t) < 0 {
		c.fail(e.Pos(), "%s must be %s, but this is %s%s", what, t, found, conversionHint(found, t))
	}
}

func (c *checker) condition(e syntax.Expr, what string) { c.truth(e, c.expr(e), what) }

// truth checks the type of an expression that is taken as true or false.
func (c *checker) truth(e syntax.Expr, t value.Type, what string) {
	if !t.IsScalar() {
		c.fail(e.Pos(), "%s must be int, but this is %s", what, t)
	}
	if t.Is(value.Real) {
		c.older(e.Pos(), "a real x as a condition", "x != 0")
	}
}

func (c *checker) name(e *syntax.Name) value.Type {
	v := c.variable(e)
	if c.inSize && v.block >= syntax.Parameters {
		c.fail(e.Pos(), "the size of a variable at the top of a block must come from data or transformed data, but %s is in %s", v.Name, v.block)
	}
	if c.reads != nil {
		c.reads[v]++
	}
	c.varies[e.ID()] = v.varies && !c.in(syntax.GeneratedQuantities)
	return v.Type
}

func (c *checker) targetValue(e *syntax.Target) value.Type {
	if !c.in(syntax.Model, syntax.TransformedParameters) && !c.inFunction("_lp", "_jacobian") {
		c.fail(e.Pos(), "target() can be used only in the model block, in transformed parameters, and in a function whose name ends in _lp")
	}
	c.varies[e.ID()] = true
	return realType
}

// The built-in functions that operators stand for.
var (
	unaryFunctions  = map[string]string{"-": "minus", "+": "plus", "!": "logical_negation", "'": "transpose"}
	binaryFunctions = map[string]string{
		"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "%/%": "divide", "%": "modulus", `\`: "mdivide_left",
		".*": "elt_multiply", "./": "elt_divide", "^": "pow", ".^": "pow",
		"<": "logical_lt", "<=": "logical_lte", ">": "logical_gt", ">=": "logical_gte", "==": "logical_eq", "!=": "logical_neq",
	}
)

func (c *checker) unary(e *syntax.Unary) value.Type {
	args := c.operands(e, e.X)
	if e.Op == "!" {
		c.truth(e.X, args[0], "the operand of !")
	}
	f, result := builtin.Resolve(unaryFunctions[e.Op], args)
	if f == nil {
		c.fail(e.Pos(), "the operator %s cannot take %s", e.Op, args[0])
	}
	c.Callees[e.ID()] = &Callee{Builtin: f, Result: result}
	return result
}

func (c *checker) binary(e *syntax.Binary) value.Type {
	args := c.operands(e, e.X, e.Y)
	if e.Op == "&&" || e.Op == "||" {
		c.truth(e.X, args[0], "an operand of "+e.Op)
		c.truth(e.Y, args[1], "an operand of "+e.Op)
		return intType
	}
	if e.Op == "/" && args[0].Is(value.Int) && args[1].Is(value.Int) {
		c.note(e.Pos(), "an int divided by an int drops the remainder; write %/% if that is meant, and otherwise make one a real, as in 1.0 / n")
	}
	return c.operator(e, e.Op, args[0], args[1])
}

func binaryFunction(op string, x, y value.Type) string {
	switch {
	case op == "/" && x.IsScalar() && y.Arrays == 0 && y.Base.Rank() > 0:
		return "elt_divide"
	case op == "/" && y.Is(value.Matrix):
		return "mdivide_right"
	}
	return binaryFunctions[op]
}

// operator resolves the infix operator of a Binary or a compound Assign.
func (c *checker) operator(at syntax.Node, op string, x, y value.Type) value.Type {
	args := []value.Type{x, y}
	f, result := builtin.Resolve(binaryFunction(op, x, y), args)
	if op == "^" && x.Is(value.Matrix) {
		c.note(at.Pos(), "a matrix ^ a power raises each element to it; write .^ if that is meant, and otherwise matrix_power")
	}
	if f == nil || op == "%/%" && !result.Is(value.Int) {
		c.fail(at.Pos(), "the operator %s cannot take %s and %s%s", op, x, y, operatorHint(op, x, y))
	}
	c.Callees[at.ID()] = &Callee{Builtin: f, Result: result}
	return result
}

func operatorHint(op string, x, y value.Type) string {
	isLinear := func(t value.Type) bool { return t.Arrays == 0 && t.Base.Rank() > 0 }
	switch {
	case x.Base == value.Tuple || y.Base == value.Tuple:
		return ""
	case slices.Contains([]string{"<", "<=", ">", ">=", "==", "!="}, op):
		return "; compare the elements one at a time, in a loop"
	case op == "%" || op == "%/%":
		return "; it is for two ints"
	case x.Arrays > 0 || y.Arrays > 0:
		return "; arrays have no arithmetic, so declare a vector or use to_vector"
	case op == "*" && x.Equal(y) && isLinear(x):
		return "; write .* to multiply element by element, or dot_product for the sum of the products"
	case op == "/" && isLinear(y):
		return "; write ./ to divide element by element"
	case x.Base.Rank() == 1 && y.Base.Rank() == 1:
		return "; transpose one with '"
	}
	return ""
}

func (c *checker) conditional(e *syntax.Conditional) value.Type {
	c.want(e.Cond, intType, "a condition")
	t := c.common(e, []syntax.Expr{e.Then, e.Else}, "the two values of a conditional")
	if e.IfElse && t.Is(value.Int) {
		return realType
	}
	return t
}

// common returns the type to which all the operands of e can be promoted.
func (c *checker) common(e syntax.Expr, list []syntax.Expr, what string) value.Type {
	types := c.operands(e, list...)
	t := types[0]
	for i, next := range types {
		joined := promoted(t, next)
		if t.Promotions(joined) < 0 || next.Promotions(joined) < 0 {
			c.fail(list[i].Pos(), "%s must have one type, but there are %s and %s", what, t, next)
		}
		t = joined
	}
	return t
}

// promoted returns t with reals wherever the other type has them.
func promoted(t, other value.Type) value.Type {
	if t.Base == value.Int && other.Base == value.Real {
		t.Base = value.Real
	}
	t.Fields = slices.Clone(t.Fields)
	for i := range min(len(t.Fields), len(other.Fields)) {
		t.Fields[i] = promoted(t.Fields[i], other.Fields[i])
	}
	return t
}

func (c *checker) rowLit(e *syntax.RowLit) value.Type {
	if len(e.Elems) == 0 {
		return value.Type{Base: value.RowVector}
	}
	t := c.common(e, e.Elems, "the elements in square brackets")
	if t.IsScalar() {
		return value.Type{Base: value.RowVector}
	}
	if !t.Is(value.RowVector) {
		c.fail(e.Pos(), "square brackets hold numbers or row vectors, but these hold %s; an array is written in braces", t)
	}
	return value.Type{Base: value.Matrix}
}

func (c *checker) field(e *syntax.Field) value.Type {
	t := c.operands(e, e.X)[0]
	if !t.Is(value.Tuple) {
		c.fail(e.Pos(), "only a tuple has an element .%d, but this is %s", e.Index+1, t)
	}
	if e.Index >= len(t.Fields) {
		c.fail(e.Pos(), "%s has no element .%d", t, e.Index+1)
	}
	if tuple, ok := e.X.(*syntax.TupleLit); ok {
		c.varies[e.ID()] = c.varies[tuple.Elems[e.Index].ID()]
	}
	return t.Fields[e.Index]
}

func (c *checker) indexed(e *syntax.Indexed) value.Type {
	t := c.operands(e, e.X)[0]
	if most := t.Arrays + t.Base.Rank(); most == 0 {
		c.fail(e.Pos(), "this is %s, which cannot be indexed", t)
	} else if len(e.Indices) > most {
		c.fail(e.Pos(), "there are %d indices, but %s takes at most %d", len(e.Indices), t, most)
	}
	result := t
	var dropped [2]bool // of a vector's or a matrix's own dimensions
	for i, index := range e.Indices {
		c.index(index)
		if i >= t.Arrays {
			dropped[i-t.Arrays] = c.isSingle(index)
		} else if c.isSingle(index) {
			result.Arrays--
		}
	}
	switch {
	case dropped[0] && (dropped[1] || t.Base != value.Matrix):
		result.Base = value.Real
	case dropped[0]:
		result.Base = value.RowVector
	case dropped[1]:
		result.Base = value.Vector
	}
	return result
}

func (c *checker) index(index syntax.Index) {
	for _, end := range []syntax.Expr{index.Lo, index.Hi} {
		if end != nil {
			c.want(end, intType, "the end of a range")
		}
	}
	if index.X == nil {
		return
	}
	if t := c.expr(index.X); t.Base != value.Int || t.Arrays > 1 {
		c.fail(index.X.Pos(), "an index must be int or array[] int, but this is %s", t)
	}
}

// isSingle reports whether a checked index picks one element, and so drops its dimension.
func (c *checker) isSingle(index syntax.Index) bool {
	return index.X != nil && c.Types[index.X.ID()].Arrays == 0
}
