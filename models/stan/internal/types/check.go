package types

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	intType  = value.Type{Base: value.Int}
	realType = value.Type{Base: value.Real}
)

// Check finds the first error in a program, which is a *syntax.Error, or else returns the tables.
func Check(program *syntax.Program) (info *Info, err error) {
	defer syntax.Recover(&err)
	c := checker{
		Info: &Info{
			Types:       make([]value.Type, program.NumNodes),
			Vars:        make([]*Var, program.NumNodes),
			Callees:     make([]*Callee, program.NumNodes),
			Truncations: map[syntax.ID]*Truncation{},
			Notes:       slices.Clone(program.Notes),
		},
		sources:   program.Sources,
		functions: map[string][]*Func{},
		visible:   map[string]*Var{},
		ended:     map[string]*Var{},
		varies:    make([]bool, program.NumNodes),
	}
	c.defineFunctions(program.Functions)
	for kind, block := range program.Blocks {
		if block != nil {
			c.programBlock(syntax.BlockKind(kind), block)
		}
	}
	c.checkJacobianCalls()
	slices.SortStableFunc(c.Notes, func(a, b syntax.Note) int { return cmp.Compare(a.Pos, b.Pos) })
	return c.Info, nil
}

type checker struct {
	*Info
	sources   *syntax.Sources
	functions map[string][]*Func
	visible   map[string]*Var // no variable may hide another, so one map serves all scopes
	stack     []*Var          // the visible variables, oldest first
	ended     map[string]*Var // those whose scope has ended, for messages
	varies    []bool          // by ID: the expression may depend on the parameters

	function *Func            // the one being checked, or nil
	block    syntax.BlockKind // the one being checked, if no function is
	loops    int              // round the current statement
	inSize   bool             // within a size of a global variable
	reads    map[*Var]int     // on the left of an assignment: how often each variable is named

	strayJacobians []*syntax.Call
}

func (c *checker) fail(pos syntax.Pos, format string, args ...any) {
	panic(c.sources.Errorf(pos, format, args...))
}

// older notes a use of older syntax, once for each kind.
func (c *checker) older(pos syntax.Pos, old, current string) {
	c.note(pos, old+" is older syntax; current Stan has "+current)
}

func (c *checker) note(pos syntax.Pos, message string) {
	if !slices.ContainsFunc(c.Notes, func(n syntax.Note) bool { return n.Message == message }) {
		c.Notes = append(c.Notes, syntax.Note{Pos: pos, Message: message})
	}
}

func (c *checker) line(pos syntax.Pos) int { return c.sources.Position(pos).Line }

// in reports whether the code being checked is in one of the blocks.
func (c *checker) in(blocks ...syntax.BlockKind) bool {
	return c.function == nil && slices.Contains(blocks, c.block)
}

// inFunction reports whether the code being checked is in a function whose name has one of the suffixes.
func (c *checker) inFunction(suffixes ...string) bool {
	return c.function != nil && hasSuffix(c.function.Decl.Name, suffixes...)
}

func hasSuffix(name string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}

func (c *checker) programBlock(kind syntax.BlockKind, block *syntax.Block) {
	c.block = kind
	if kind == syntax.Model {
		c.stmt(block)
		return
	}
	for _, s := range block.Stmts {
		if d, ok := s.(*syntax.Decl); ok {
			c.Globals[kind] = append(c.Globals[kind], c.decl(d, global))
		} else {
			c.stmt(s)
		}
	}
}

// declare makes a variable visible until the current scope ends.
func (c *checker) declare(at syntax.Node, name string, t value.Type, r role) *Var {
	if other := c.visible[name]; other != nil {
		c.fail(at.Pos(), "%s is already declared, at line %d; choose another name", name, c.line(other.Pos))
	}
	if others := c.functions[name]; others != nil && c.function == nil {
		c.fail(at.Pos(), "%s is already the name of a function, at line %d; choose another name", name, c.line(others[0].Decl.Pos()))
	}
	if hasSuffix(name, "_lupdf", "_lupmf") {
		c.fail(at.Pos(), "a variable's name cannot end in _lupdf or _lupmf")
	}
	slots := &c.NumSlots
	if c.function != nil {
		slots = &c.function.NumSlots
	}
	v := &Var{Name: name, Type: t, Pos: at.Pos(), InFunction: c.function != nil, Slot: *slots, role: r, block: c.block}
	v.varies = !c.in(syntax.Data, syntax.TransformedData, syntax.GeneratedQuantities)
	*slots++
	c.Vars[at.ID()], c.visible[name], c.stack = v, v, append(c.stack, v)
	return v
}

// scope runs check, and then hides the variables that it declared.
func (c *checker) scope(check func()) {
	outer := len(c.stack)
	check()
	for _, v := range c.stack[outer:] {
		delete(c.visible, v.Name)
		c.ended[v.Name] = v
	}
	c.stack = c.stack[:outer]
}

func (c *checker) variable(name *syntax.Name) *Var {
	v := c.visible[name.Name]
	if v == nil {
		c.fail(name.Pos(), "%s is not declared%s", name.Name, c.variableHint(name.Name))
	}
	c.Vars[name.ID()] = v
	return v
}

func (c *checker) variableHint(name string) string {
	if v := c.ended[name]; v != nil && !v.InFunction {
		return " here; the one at line " + strconv.Itoa(c.line(v.Pos)) + " is local to its braces or its loop"
	}
	if hint := syntax.Suggest(name, slices.Collect(maps.Keys(c.visible))); hint != "" {
		return hint
	}
	switch {
	case c.isFunction(name):
		return " as a variable; to call the function, write " + name + "(...)"
	case c.function != nil:
		return "; a function sees only its arguments and its own variables"
	}
	return "; declare it, with its type, before this line"
}

func (c *checker) decl(d *syntax.Decl, r role) *Var {
	t := Of(d.Type)
	c.declaredType(d.Type, r == global)
	if r == global && c.in(syntax.Parameters, syntax.TransformedParameters) && holds(t, value.Int) {
		hint := "sum over its values in the model block instead"
		if c.block == syntax.TransformedParameters {
			hint = "declare it as real, or within braces as a local variable"
		}
		c.fail(d.Type.Pos, "a variable in the %s block cannot be an int, and %s is %s; %s", c.block, d.Name, t, hint)
	}
	if d.Init != nil {
		c.assignable(d.Init.Pos(), d.Name, t, c.expr(d.Init))
	}
	v := c.declare(d, d.Name, t, r)
	v.Decl = d
	return v
}

// declaredType checks the sizes and bounds in a type.
func (c *checker) declaredType(t *syntax.Type, isGlobal bool) {
	c.inSize = isGlobal
	for _, size := range slices.Concat(t.Dims, t.Sizes) {
		c.want(size, intType, "a size")
	}
	c.inSize = false
	for _, field := range t.Fields {
		c.declaredType(field, isGlobal)
	}
	for i, bound := range []syntax.Expr{t.Lower, t.Upper, t.Offset, t.Multiplier} {
		if bound != nil {
			c.bound(bound, Of(t), []string{"lower bound", "upper bound", "offset", "multiplier"}[i])
		}
	}
}

func (c *checker) bound(bound syntax.Expr, of value.Type, what string) {
	scalar := value.Type{Base: min(of.Base, value.Real)}
	t := c.expr(bound)
	if t.Promotions(scalar) >= 0 || t.Promotions(of) >= 0 {
		return
	}
	wanted := scalar.String()
	if !of.IsScalar() {
		wanted += " or " + of.String()
	}
	c.fail(bound.Pos(), "this %s must be %s, but is %s", what, wanted, t)
}

// holds reports whether a type, or a field of it, has the base.
func holds(t value.Type, base value.Base) bool {
	return t.Base == base || slices.ContainsFunc(t.Fields, func(field value.Type) bool { return holds(field, base) })
}

// holdsReals reports whether a type has anything but ints, which never have a derivative.
func holdsReals(t value.Type) bool {
	return t.Base != value.Int && t.Base != value.Tuple || slices.ContainsFunc(t.Fields, holdsReals)
}
