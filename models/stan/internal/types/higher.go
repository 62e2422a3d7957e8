package types

import (
	"maps"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// higherOrder checks a call whose first argument names one of the user's functions.
func (c *checker) higherOrder(e *syntax.Call) *Callee {
	var name *syntax.Name
	if len(e.Args) > 0 {
		name, _ = e.Args[0].(*syntax.Name)
	}
	if name == nil || c.functions[normalized(name.Name)] == nil {
		hint := ""
		if name != nil {
			hint = syntax.Suggest(name.Name, slices.Collect(maps.Keys(c.functions)))
		}
		c.fail(e.Pos(), "the first argument of %s must be the name of a function in the functions block%s", e.Name, hint)
	}
	c.Types[name.ID()] = value.Type{Base: value.Function}
	args := append([]value.Type{c.Types[name.ID()]}, c.operands(e, e.Args[1:]...)...)
	callee := c.mustResolve(e.Pos(), e.Name, args)
	callback := builtin.CallbackOf(e.Name, args)
	for _, i := range callback.DataArguments {
		c.needData(e.Args[i], i, e.Name)
	}
	f := c.passedFunction(e, name, callback)
	for i, p := range f.Decl.Params {
		from := callback.From[i]
		switch {
		case !p.DataOnly || !holdsReals(f.Params[i]):
		case from == 0:
			c.fail(name.Pos(), "the argument %s of %s cannot be marked data, since %s varies it", p.Name, name.Name, e.Name)
		default:
			c.needData(e.Args[from], from, e.Name)
		}
	}
	c.Callees[name.ID()] = &Callee{User: f, Result: f.Result, Unnormalized: normalized(name.Name) != name.Name}
	return callee
}

// passedFunction picks the definition of a name that suits the call to which it is passed.
func (c *checker) passedFunction(e *syntax.Call, name *syntax.Name, callback builtin.Callback) *Func {
	defined := normalized(name.Name)
	isDensity := hasSuffix(defined, "_lpdf", "_lpmf")
	if hasSuffix(defined, "_rng", "_lp") || isDensity && !callback.TakesDensity {
		c.fail(name.Pos(), "%s cannot take %s, because of its suffix; pass a plain function", e.Name, name.Name)
	}
	c.checkUnnormalized(name.Pos(), name.Name)
	f, _ := c.nearest(name.Pos(), defined, func(f *Func) int {
		cost := promotions(callback.Params, f.Params)
		if cost < 0 || !f.Result.Equal(callback.Result) || promotions(callback.Params[:callback.Fixed], f.Params[:callback.Fixed]) != 0 {
			return -1
		}
		return cost
	})
	if f == nil {
		c.fail(name.Pos(), "this call of %s needs %s %s%s\nThe program has:%s", e.Name, callback.Result, defined, typeList(callback.Params), c.signatures(defined))
	}
	if f.usesJacobian {
		c.fail(name.Pos(), "%s cannot take %s, which changes the Jacobian; pass a plain function", e.Name, name.Name)
	}
	return f
}
