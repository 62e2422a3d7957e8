package types

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func (c *checker) stmt(s syntax.Stmt) {
	switch s := s.(type) {
	case *syntax.Decl:
		c.decl(s, local)
	case *syntax.Assign:
		c.assign(s)
	case *syntax.Increment:
		c.increment(s)
	case *syntax.Tilde:
		c.tilde(s)
	case *syntax.CallStmt:
		if t := c.call(s.Call); !t.Is(value.Void) {
			c.fail(s.Pos(), "%s returns %s, which is not used; assign it, or add it with target +=", s.Call.Name, t)
		}
	case *syntax.Print:
		c.exprs(s.Args)
	case *syntax.If:
		c.condition(s.Cond, "a condition")
		c.stmt(s.Then)
		if s.Else != nil {
			c.stmt(s.Else)
		}
	case *syntax.While:
		c.condition(s.Cond, "a condition")
		c.loopBody(s.Body)
	case *syntax.For:
		c.want(s.Lo, intType, "a loop's first value")
		c.want(s.Hi, intType, "a loop's last value")
		c.loop(s.Var, intType, false, s.Body)
	case *syntax.ForEach:
		c.forEach(s)
	case *syntax.Block:
		c.scope(func() {
			for _, inner := range s.Stmts {
				c.stmt(inner)
			}
		})
	case *syntax.Break, *syntax.Continue:
		if c.loops == 0 {
			c.fail(s.Pos(), "break and continue can stand only in a loop")
		}
	case *syntax.Return:
		c.returnStmt(s)
	}
}

func (c *checker) forEach(s *syntax.ForEach) {
	t := c.expr(s.X)
	switch {
	case t.Arrays > 0:
		t.Arrays--
	case t.Base.Rank() > 0:
		t = realType
	default:
		c.fail(s.X.Pos(), "a loop runs over a range such as 1:N, an array, a vector or a matrix, but this is %s", t)
	}
	c.loop(s.Var, t, c.varies[s.X.ID()], s.Body)
}

func (c *checker) loop(name *syntax.Name, t value.Type, varies bool, body syntax.Stmt) {
	c.scope(func() {
		c.declare(name, name.Name, t, loopVariable).varies = varies
		c.Types[name.ID()] = t
		c.loopBody(body)
	})
}

func (c *checker) loopBody(body syntax.Stmt) {
	c.loops++
	c.stmt(body)
	c.loops--
}

func (c *checker) returnStmt(s *syntax.Return) {
	f := c.function
	switch {
	case f == nil:
		c.fail(s.Pos(), "return can stand only in a function")
	case s.X == nil && !f.Result.Is(value.Void):
		c.fail(s.Pos(), "%s must return %s", f.Decl.Name, f.Result)
	case s.X != nil && f.Result.Is(value.Void):
		c.fail(s.Pos(), "%s is void, so it cannot return a value", f.Decl.Name)
	case s.X != nil:
		c.want(s.X, f.Result, "the result of "+f.Decl.Name)
	}
}

func (c *checker) increment(s *syntax.Increment) {
	if !s.Jacobian {
		c.needTarget(s.Pos(), "target +=")
	} else if !c.useJacobian() {
		c.fail(s.Pos(), "jacobian += %s", jacobianPlaces)
	}
	if t := c.expr(s.X); t.Base == value.Tuple {
		c.fail(s.X.Pos(), "only numbers, or containers of numbers, can be added to the log density, but this is %s", t)
	}
}

func (c *checker) assign(s *syntax.Assign) {
	var parts []string
	c.target(s.Left, &parts)
	left, right := c.expr(s.Left), c.expr(s.Right)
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

// target checks that an expression may be assigned to. parts gathers the variables and tuple elements that are
// assigned whole, since a tuple must not be unpacked into one of them twice.
func (c *checker) target(e syntax.Expr, parts *[]string) {
	if tuple, ok := e.(*syntax.TupleLit); ok {
		for _, elem := range tuple.Elems {
			c.target(elem, parts)
		}
		return
	}
	c.expr(e)
	part := c.targetPath(e, true)
	overlaps := func(other string) bool { return strings.HasPrefix(part, other) || strings.HasPrefix(other, part) }
	if slices.ContainsFunc(*parts, overlaps) {
		c.fail(e.Pos(), "this is assigned twice in one statement")
	}
	*parts = append(*parts, part)
}

// targetPath spells the part of a variable that e names. Indices that are not plain count as all different.
func (c *checker) targetPath(e syntax.Expr, last bool) string {
	switch e := e.(type) {
	case *syntax.Name:
		c.writable(e)
		return e.Name + " "
	case *syntax.Field:
		return fmt.Sprintf("%s.%d ", c.targetPath(e.X, false), e.Index)
	case *syntax.Indexed:
		path := c.targetPath(e.X, false)
		for _, index := range e.Indices {
			if !last && !c.isSingle(index) {
				c.fail(e.Pos(), "on the left of an assignment, a range or an array of indices must be in the last brackets; write a[i, j] for a[i][j]")
			}
			switch x := index.X.(type) {
			case *syntax.Number:
				path += fmt.Sprintf("[%v] ", x.Value)
			case *syntax.Name:
				path += "[" + x.Name + "] "
			default:
				path += fmt.Sprintf("[#%d] ", e.ID())
			}
		}
		return path
	}
	c.fail(e.Pos(), "only a variable, or a part of one, can be assigned to")
	return ""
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
