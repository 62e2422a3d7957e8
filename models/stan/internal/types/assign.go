package types

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func (c *checker) assign(s *syntax.Assign) {
	left, right := c.leftSide(s.Left), c.expr(s.Right)
	what := "the left side"
	if name, ok := s.Left.(*syntax.Name); ok {
		what = name.Name
	}
	if s.Op != "" {
		right = c.operator(s, s.Op, left, right)
	}
	c.assignable(s.Pos(), what, left, right)
}

func (c *checker) assignable(pos syntax.Pos, what string, left, right value.Type) {
	if right.Promotions(left) < 0 {
		c.fail(pos, "%s is %s, and cannot be assigned %s%s", what, left, right, conversionHint(right, left))
	}
}

// conversionHint names the function that turns one type into another.
func conversionHint(from, to value.Type) string {
	isList := from.Arrays == 1 && (from.Base == value.Int || from.Base == value.Real)
	switch {
	case from.Is(value.Vector) && to.Is(value.RowVector) || from.Is(value.RowVector) && to.Is(value.Vector):
		return "; transpose it with '"
	case to.Arrays == 0 && to.Base.Rank() > 0 && from.IsScalar():
		return "; fill it with rep_" + to.Base.String()
	case to.Arrays == 0 && to.Base.Rank() == 1 && isList:
		return "; convert it with to_" + to.Base.String()
	case to.Arrays == 1 && to.Base == value.Real && from.Arrays == 0 && from.Base.Rank() > 0:
		return "; convert it with to_array_1d"
	}
	return ""
}

// part is what an assignment writes to: a variable, and the fields and single indices that lead into it.
type part struct {
	at   syntax.Expr
	root *Var
	// path spells them, with a mark of its own for an index that is more than a number or a name.
	path string
}

// leftSide checks that an expression may be assigned to. The result of unpacking a tuple must not depend on the order of its parts.
func (c *checker) leftSide(left syntax.Expr) value.Type {
	c.reads = map[*Var]int{}
	defer func() { c.reads = nil }()
	t := c.expr(left)
	parts := c.parts(left)
	for _, p := range parts {
		c.reads[p.root]--
	}
	for i, p := range parts {
		if len(parts) > 1 && c.reads[p.root] > 0 {
			c.fail(p.at.Pos(), "%s is both assigned to and used in an index here; write two statements", p.root.Name)
		}
		if slices.ContainsFunc(parts[:i], p.overlaps) {
			c.fail(p.at.Pos(), "this assigns to one part of %s twice; write two statements", p.root.Name)
		}
	}
	return t
}

func (p part) overlaps(other part) bool {
	return p.root == other.root && (strings.HasPrefix(p.path, other.path) || strings.HasPrefix(other.path, p.path))
}

func (c *checker) parts(e syntax.Expr) []part {
	tuple, ok := e.(*syntax.TupleLit)
	if !ok {
		return []part{c.part(e, true)}
	}
	var parts []part
	for _, elem := range tuple.Elems {
		parts = append(parts, c.parts(elem)...)
	}
	return parts
}

func (c *checker) part(e syntax.Expr, last bool) part {
	switch e := e.(type) {
	case *syntax.Name:
		c.writable(e)
		return part{at: e, root: c.Vars[e.ID()]}
	case *syntax.Field:
		p := c.part(e.X, false)
		p.path += fmt.Sprintf(".%d ", e.Index)
		return p
	case *syntax.Indexed:
		p := c.part(e.X, false)
		for _, index := range e.Indices {
			if !last && !c.isSingle(index) {
				c.fail(e.Pos(), "on the left of an assignment, a range or an array of indices must be in the last brackets; write a[i, j] for a[i][j]")
			}
			switch x := index.X.(type) {
			case *syntax.Number:
				p.path += fmt.Sprintf("[%v] ", x.Value)
			case *syntax.Name:
				p.path += "[" + x.Name + "] "
			default:
				p.path += fmt.Sprintf("[#%d] ", e.ID())
			}
		}
		return p
	}
	c.fail(e.Pos(), "only a variable, or a part of one, can be assigned to")
	return part{}
}

func (c *checker) writable(name *syntax.Name) {
	switch v := c.Vars[name.ID()]; {
	case v.role == argument:
		c.fail(name.Pos(), "%s is a function's argument, and cannot be assigned to; copy it to a local variable", v.Name)
	case v.role == loopVariable:
		c.fail(name.Pos(), "%s is a loop's variable, and cannot be assigned to", v.Name)
	case v.role == global && v.block <= syntax.Parameters && v.block != syntax.TransformedData:
		c.fail(name.Pos(), "%s is in the %s block, and cannot be assigned to; declare a new variable in transformed %[2]s", v.Name, v.block)
	case v.role == global && v.block != c.block:
		c.fail(name.Pos(), "%s can be assigned to only in its own block, which is %s", v.Name, v.block)
	}
}
