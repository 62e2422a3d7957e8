package lower

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// loop has the conditions under which the loop at hand was left, and this iteration was.
type loop struct{ broken, continued ir.Scalar }

func (e *Evaluator) statement(s syntax.Stmt) {
	switch s := s.(type) {
	case *syntax.Block:
		for _, inner := range s.Stmts {
			if e.g.When == ir.Zero {
				return
			}
			e.statement(inner)
		}
	case *syntax.Decl:
		e.declare(s)
	case *syntax.Assign:
		e.assignment(s)
	case *syntax.Increment:
		e.increment(s)
	case *syntax.Tilde:
		e.tilde(s)
	case *syntax.CallStmt:
		e.call(s.Call, s.Call.Args...)
	case *syntax.Print:
		e.print(s)
	case *syntax.If:
		e.branch(s)
	case *syntax.While:
		e.while(s)
	case *syntax.For:
		e.forRange(s)
	case *syntax.ForEach:
		e.forEach(s)
	case *syntax.Break:
		e.loop.broken = e.jump(e.loop.broken)
	case *syntax.Continue:
		e.loop.continued = e.jump(e.loop.continued)
	case *syntax.Return:
		e.leave(s)
	}
}

func (e *Evaluator) increment(s *syntax.Increment) {
	add := e.addToTarget
	if s.Jacobian {
		add = e.addJacobian
	}
	terms := e.value(s.X).Scalars
	e.at(s)
	for _, term := range terms {
		add(term)
	}
}

// jump stops the code that follows, and returns the conditions of the jumps to one place. They exclude
// each other, so their sum is their union.
func (e *Evaluator) jump(earlier ir.Scalar) ir.Scalar {
	all := e.g.Add(earlier, e.g.When)
	e.g.When = ir.Zero
	e.jumps++
	return all
}

func (e *Evaluator) branch(s *syntax.If) {
	g, condition := e.g, e.scalar(s.Cond)
	if x, known := g.Known(condition); known {
		if x != 0 {
			e.statement(s.Then)
		} else if s.Else != nil {
			e.statement(s.Else)
		}
		return
	}
	outer, jumps := g.When, e.jumps
	e.at(s)
	otherwise := g.Select(condition, ir.Zero, outer)
	g.When = g.Select(condition, outer, ir.Zero)
	e.statement(s.Then)
	afterThen := g.When
	g.When = otherwise
	if s.Else != nil {
		e.statement(s.Else)
	}
	if e.jumps == jumps {
		g.When = outer
	} else {
		e.at(s)
		g.When = g.Add(afterThen, g.When)
	}
}

// repeat runs a body for as long as next says, which is told whether the loop may have been left.
func (e *Evaluator) repeat(s, body syntax.Stmt, next func(mayBeOver bool) bool) {
	g, outer, entry, returns, jumps := e.g, e.loop, e.g.When, e.frame.returns, e.jumps
	e.loop = loop{}
	for g.When != ir.Zero && next(g.When != entry) {
		e.pos = s.Pos()
		e.tick()
		before := g.When
		broken, returned := e.loop.broken, e.frame.returns
		e.statement(body)
		if e.loop.broken == broken && e.frame.returns == returned {
			g.When = before
		} else {
			g.When = g.Add(g.When, e.loop.continued)
		}
		e.loop.continued = ir.Zero
		if before != entry {
			const work = 20
			e.spend(work)
		}
	}
	if e.frame.returns == returns {
		g.When, e.jumps = entry, jumps
	} else {
		g.When = g.Add(g.When, e.loop.broken)
	}
	e.loop = outer
}

func (e *Evaluator) while(s *syntax.While) {
	e.repeat(s, s.Body, func(mayBeOver bool) bool {
		if mayBeOver {
			e.needPoint()
		}
		return e.g.Value(e.scalar(s.Cond)) != 0
	})
}

func (e *Evaluator) forRange(s *syntax.For) {
	i, counter := e.integer(s.Lo), value.NewScalar(e.g, value.Int, ir.Zero)
	e.variable(s.Var.ID()).Value = counter
	// As in Stan, the last value is found anew for each iteration.
	e.repeat(s, s.Body, func(bool) bool {
		counter.Scalars[0] = ir.Int(i)
		i++
		return i-1 <= e.integer(s.Hi)
	})
}

func (e *Evaluator) forEach(s *syntax.ForEach) {
	container, i := e.value(s.X), -1
	e.repeat(s, s.Body, func(bool) bool {
		i++
		v := e.variable(s.Var.ID())
		switch {
		case container.Arrays() > 0 && i < container.Dims[0]:
			v.Value = e.clone(container.Element(i))
		case container.Arrays() == 0 && i < len(container.Scalars):
			// Stan visits a matrix row by row, although its manual says column by column.
			rows, columns := container.Rows(), container.Columns()
			v.Value = value.NewScalar(e.g, value.Real, container.Scalars[i%columns*rows+i/columns])
		default:
			return false
		}
		return true
	})
}

func (e *Evaluator) leave(s *syntax.Return) {
	if s.X != nil {
		result := e.value(s.X)
		e.at(s)
		if e.frame.returns > 0 {
			result = e.choose(e.g.When, result, e.frame.result)
		} else if e.g.When != ir.One {
			// The function goes on under other conditions, and may change the variable that it returns here.
			result = e.clone(result)
		}
		e.frame.result = result
	}
	e.frame.returns++
	e.jump(ir.Zero)
}
