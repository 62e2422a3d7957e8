package types

import (
	"maps"
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// call checks a call, whose result may be void.
func (c *checker) call(e *syntax.Call) value.Type {
	name := c.currentName(e.Pos(), normalized(e.Name))
	if !c.isFunction(name) {
		c.unknownFunction(e)
	}
	c.checkBar(e)
	c.checkPlace(e)
	var callee *Callee
	if builtin.TakesFunction(name) {
		callee = c.higherOrder(e)
	} else {
		callee = c.mustResolve(e.Pos(), name, c.operands(e, e.Args...))
		c.checkDataArguments(callee, e.Args)
	}
	callee.Unnormalized = normalized(e.Name) != e.Name
	c.Callees[e.ID()], c.Types[e.ID()] = callee, callee.Result
	return callee.Result
}

// normalized turns foo_lupdf into foo_lpdf, and foo_lupmf into foo_lpmf.
func normalized(name string) string {
	if hasSuffix(name, "_lupdf", "_lupmf") {
		return name[:len(name)-len("updf")] + name[len(name)-len("pdf"):]
	}
	return name
}

func (c *checker) isFunction(name string) bool {
	return c.functions[name] != nil || builtin.Lookup(name) != nil
}

// olderSuffixes pairs each older suffix of a probability function with a current one.
var olderSuffixes = [][2]string{{"_cdf_log", "_lcdf"}, {"_ccdf_log", "_lccdf"}, {"_log", "_lpdf"}, {"_log", "_lpmf"}}

// currentName turns a name such as normal_log into normal_lpdf, unless it is a function in its own right.
func (c *checker) currentName(pos syntax.Pos, name string) string {
	for _, suffixes := range olderSuffixes {
		stem, ok := strings.CutSuffix(name, suffixes[0])
		if current := stem + suffixes[1]; ok && !c.isFunction(name) && c.isFunction(current) {
			c.older(pos, name, current)
			return current
		}
	}
	return name
}

func (c *checker) unknownFunction(e *syntax.Call) {
	name := normalized(e.Name)
	switch {
	case isUnsupported(name):
		c.fail(e.Pos(), "the function %s is not supported", e.Name)
	case c.visible[name] != nil:
		c.fail(e.Pos(), "%s is a variable, not a function; indices go in square brackets", name)
	case len(c.densityNames(name)) > 0:
		c.fail(e.Pos(), "%s is a distribution, not a function; write y ~ %[1]s(...), or %s(y | ...) for its log density", name, c.densityNames(name)[0])
	}
	c.fail(e.Pos(), "there is no function %s%s", e.Name, suggest(name, otherFunctions, c.functionNames()))
}

func (c *checker) functionNames() []string {
	return slices.AppendSeq(builtin.Names(), maps.Keys(c.functions))
}

// checkBar checks that a | follows the outcome of a probability function, and stands in no other call.
func (c *checker) checkBar(e *syntax.Call) {
	needs := hasSuffix(normalized(e.Name), "_lpdf", "_lpmf", "_lcdf", "_lccdf")
	switch {
	case e.Bar && !needs && !hasSuffix(e.Name, "_cdf", "cdf_unnorm"):
		c.fail(e.Pos(), "only a probability function has a | after its first argument; write a comma in %s", e.Name)
	case e.Bar || len(e.Args) < 2:
	case needs:
		c.fail(e.Pos(), "a | must follow the first argument of a probability function, as in %s(y | ...)", e.Name)
	case hasSuffix(e.Name, "_cdf"):
		c.older(e.Pos(), "a comma after the first argument of a _cdf function", "|")
	}
}

// checkPlace applies the rules on where a function with a special suffix may be called.
func (c *checker) checkPlace(e *syntax.Call) {
	switch name := e.Name; {
	case c.inSize && hasSuffix(name, "_rng", "_lp"):
		c.fail(e.Pos(), "%s cannot give the size of a variable at the top of a block; put its result in a variable of transformed data", name)
	case hasSuffix(name, "_rng") && !c.in(syntax.TransformedData, syntax.GeneratedQuantities) && !c.inFunction("_rng"):
		c.fail(e.Pos(), "%s draws at random, so it can be called only in transformed data, in generated quantities, and in a function whose name ends in _rng", name)
	case hasSuffix(name, "_lp") && !c.in(syntax.Model, syntax.TransformedParameters) && !c.inFunction("_lp"):
		c.fail(e.Pos(), "%s can be called only in the model block, in transformed parameters, and in a function whose name ends in _lp", name)
	case hasSuffix(name, "_jacobian") && !c.useJacobian():
		c.strayJacobians = append(c.strayJacobians, e)
	default:
		c.checkUnnormalized(e.Pos(), name)
	}
}

func (c *checker) checkUnnormalized(pos syntax.Pos, name string) {
	if normalized(name) != name && !c.in(syntax.Model) && !c.inFunction("_lpdf", "_lpmf", "_lp") {
		c.fail(pos, "%s drops constants, so it can be used only in the model block, and in a function whose name ends in _lpdf, _lpmf or _lp; write %s", name, normalized(name))
	}
}

func (c *checker) needTarget(pos syntax.Pos, what string) {
	if !c.in(syntax.Model) && !c.inFunction("_lp") {
		c.fail(pos, "%s can stand only in the model block, and in a function whose name ends in _lp", what)
	}
}

const jacobianPlaces = "can be used only in transformed parameters, and in a function whose name ends in _jacobian"

// useJacobian reports whether the Jacobian may be changed here, and if so notes that the current function does.
func (c *checker) useJacobian() bool {
	if c.inFunction("_jacobian") {
		c.function.usesJacobian = true
		return true
	}
	return c.in(syntax.TransformedParameters)
}

// checkJacobianCalls refuses the calls of _jacobian functions in other places. The suffix meant nothing in
// older Stan, so a function that only happens to have it may be called anywhere.
func (c *checker) checkJacobianCalls() {
	for _, e := range c.strayJacobians {
		if f := c.Callees[e.ID()].User; f == nil || f.usesJacobian {
			c.fail(e.Pos(), "%s %s", e.Name, jacobianPlaces)
		}
		c.note(e.Pos(), "in current Stan a function whose name ends in _jacobian can be called only in transformed parameters")
	}
}

// resolve picks the function that takes the arguments with the fewest promotions, or returns nil.
func (c *checker) resolve(pos syntax.Pos, name string, args []value.Type) *Callee {
	user, cost := c.nearest(pos, name, func(f *Func) int { return promotions(args, f.Params) })
	f, result := builtin.Resolve(name, args)
	switch {
	case user != nil && (f == nil || cost == 0 || redefines(user) && result.Equal(user.Result)):
		return &Callee{User: user, Result: user.Result}
	case f == nil:
		return nil
	case f.Old != "":
		c.older(pos, name, f.Old)
	}
	return &Callee{Builtin: f, Result: result}
}

// nearest returns the user's function of a name that has the least cost, if any has one that is not negative.
func (c *checker) nearest(pos syntax.Pos, name string, cost func(*Func) int) (best *Func, least int) {
	var tied *Func
	for _, f := range c.functions[name] {
		switch n := cost(f); {
		case n < 0:
		case best == nil || n < least:
			best, least, tied = f, n, nil
		case n == least:
			tied = f
		}
	}
	if tied != nil {
		c.fail(pos, "this fits two definitions of %s equally well; write 1.0 for 1 where a real is meant\n  %s\n  %s", name, best.signature(), tied.signature())
	}
	return best, least
}

func promotions(args, params []value.Type) int {
	if len(args) != len(params) {
		return -1
	}
	total := 0
	for i, arg := range args {
		n := arg.Promotions(params[i])
		if n < 0 {
			return -1
		}
		total += n
	}
	return total
}

func (c *checker) mustResolve(pos syntax.Pos, name string, args []value.Type) *Callee {
	callee := c.resolve(pos, name, args)
	if callee == nil {
		c.refuseUnsupportedForm(pos, name, len(args))
		c.fail(pos, "%s cannot take %s\nIt takes:%s", name, typeList(args), c.signatures(name))
	}
	return callee
}

// dataArguments lists, from 0, the arguments of built-in functions that must not depend on the parameters.
var dataArguments = map[string][]int{
	"to_int": {0}, "quantile": {0, 1}, "linspaced_array": {1, 2}, "linspaced_vector": {1, 2}, "linspaced_row_vector": {1, 2},
}

func (c *checker) checkDataArguments(callee *Callee, args []syntax.Expr) {
	if callee.User == nil {
		for _, i := range dataArguments[callee.Builtin.Name] {
			c.needData(args[i], i, callee.Builtin.Name)
		}
		return
	}
	for i, p := range callee.User.Decl.Params {
		if p.DataOnly {
			c.needData(args[i], i, callee.User.Decl.Name)
		}
	}
}

func (c *checker) needData(arg syntax.Expr, i int, function string) {
	if !c.varies[arg.ID()] {
		return
	}
	hint := "compute it in transformed data"
	if c.function != nil {
		hint = "build it from arguments that are marked data, with no local variable between"
	}
	c.fail(arg.Pos(), "argument %d of %s must be data, but this may depend on the parameters; %s", i+1, function, hint)
}
