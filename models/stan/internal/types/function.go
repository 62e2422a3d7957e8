package types

import (
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// defineFunctions lists all the functions before it checks any body, so that they may call each other in any order.
func (c *checker) defineFunctions(decls []*syntax.Function) {
	var all []*Func
	for _, decl := range decls {
		f := &Func{Decl: decl, Result: Of(decl.Result)}
		for _, p := range decl.Params {
			f.Params = append(f.Params, Of(p.Type))
		}
		c.checkSignature(f)
		if !c.completes(f) {
			c.functions[decl.Name] = append(c.functions[decl.Name], f)
			all = append(all, f)
		}
	}
	for _, f := range all {
		c.functionBody(f)
	}
	c.function = nil
}

// completes reports whether f is the definition of a function that was declared before, and gives that its body.
func (c *checker) completes(f *Func) bool {
	for _, other := range c.functions[f.Decl.Name] {
		if !slices.EqualFunc(f.Params, other.Params, value.Type.Equal) {
			continue
		}
		if other.Decl.Body != nil || f.Decl.Body == nil {
			c.fail(f.Decl.Pos(), "%s is already declared with these argument types, at line %d", f.Decl.Name, c.line(other.Decl.Pos()))
		}
		if f.signature() != other.signature() {
			c.fail(f.Decl.Pos(), "this differs from the declaration at line %d, which is %s", c.line(other.Decl.Pos()), other.signature())
		}
		other.Decl = f.Decl
		return true
	}
	return false
}

func (f *Func) signature() string {
	params := make([]string, len(f.Params))
	for i, t := range f.Params {
		params[i] = t.String()
		if f.Decl.Params[i].DataOnly {
			params[i] = "data " + params[i]
		}
	}
	return f.Decl.Name + "(" + strings.Join(params, ", ") + ") returns " + f.Result.String()
}

// checkSignature applies the rules that go with a function's name.
func (c *checker) checkSignature(f *Func) {
	name, pos := f.Decl.Name, f.Decl.Pos()
	switch {
	case hasSuffix(name, "_lupdf", "_lupmf"):
		c.fail(pos, "%s cannot be defined; define %s, and this comes with it", name, normalized(name))
	case builtin.TakesFunction(name):
		c.fail(pos, "%s is built in, and cannot be overloaded; choose another name", name)
	case hasSuffix(name, "_lpdf", "_lpmf", "_lcdf", "_lccdf") && !f.Result.Is(value.Real):
		c.fail(pos, "%s is a probability function, so it must return real, not %s", name, f.Result)
	case hasSuffix(name, "_lpdf", "_lpmf", "_lcdf", "_lccdf") && len(f.Params) == 0:
		c.fail(pos, "%s is a probability function, so it needs the outcome as its first argument", name)
	case hasSuffix(name, "_lpdf") && !holdsReals(f.Params[0]):
		c.fail(pos, "%s is a density, but its outcome is %s; end the name in _lpmf for a mass function", name, f.Params[0])
	case hasSuffix(name, "_lpmf") && holdsReals(f.Params[0]):
		c.fail(pos, "%s is a mass function, but its outcome is %s; end the name in _lpdf for a density", name, f.Params[0])
	}
	if redefines(f) {
		c.note(pos, name+" is built into current Stan; the program's own definition is used")
	}
}

// redefines reports whether a built-in function has the name, arguments and result of f.
// Programs define what Stan lacked when they were written, so that is allowed.
func redefines(f *Func) bool {
	found, result := builtin.Resolve(f.Decl.Name, f.Params)
	return found != nil && result.Equal(f.Result)
}

func (c *checker) functionBody(f *Func) {
	decl := f.Decl
	if decl.Body == nil {
		c.fail(decl.Pos(), "%s is declared but never defined; give it a body, since functions in C++ are not supported", decl.Name)
	}
	c.function = f
	c.scope(func() {
		for i, p := range decl.Params {
			c.declare(p, p.Name, f.Params[i], argument).varies = !p.DataOnly
		}
		c.stmt(decl.Body)
	})
	if !f.Result.Is(value.Void) && !returns(decl.Body) {
		c.fail(decl.Pos(), "%s can reach its end without returning %s; end every branch with a return or a reject", decl.Name, f.Result)
	}
}

// returns reports whether a statement ends its function, by the manual's rules. By those rules a loop does so
// if its body does, even though the body may never run.
func returns(s syntax.Stmt) bool {
	switch s := s.(type) {
	case *syntax.Return:
		return true
	case *syntax.Print:
		return s.Name != "print"
	case *syntax.If:
		return s.Else != nil && returns(s.Then) && returns(s.Else)
	case *syntax.Block:
		return slices.ContainsFunc(s.Stmts, returns)
	case *syntax.While:
		n, isNumber := s.Cond.(*syntax.Number)
		return !breaks(s.Body) && (isNumber && n.Value != 0 || returns(s.Body))
	case *syntax.For:
		return !breaks(s.Body) && returns(s.Body)
	case *syntax.ForEach:
		return !breaks(s.Body) && returns(s.Body)
	}
	return false
}

// breaks reports whether a loop's body has a break of its own.
func breaks(s syntax.Stmt) bool {
	switch s := s.(type) {
	case *syntax.Break:
		return true
	case *syntax.If:
		return breaks(s.Then) || s.Else != nil && breaks(s.Else)
	case *syntax.Block:
		return slices.ContainsFunc(s.Stmts, breaks)
	}
	return false
}
