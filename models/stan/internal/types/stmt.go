package types

import (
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
