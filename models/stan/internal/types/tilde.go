package types

import (
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// densityNames returns the functions that may be a distribution's log density. The mass function comes first,
// since an int outcome would suit a density too.
func (c *checker) densityNames(distribution string) []string {
	names := []string{distribution + "_lpmf", distribution + "_lpdf"}
	if c.functions[distribution+"_log"] != nil {
		names = append(names, distribution+"_log")
	}
	return slices.DeleteFunc(names, func(name string) bool { return !c.isFunction(name) })
}

func (c *checker) tilde(s *syntax.Tilde) {
	c.needTarget(s.Pos(), "a statement with ~")
	names := c.densityNames(s.Name)
	if len(names) == 0 {
		c.unknownDistribution(s)
	}
	args := c.exprs(s.Args)
	for _, name := range names {
		callee := c.resolve(s.Pos(), name, args)
		if callee == nil || !callee.Result.Is(value.Real) {
			continue
		}
		isOlder := hasSuffix(name, "_log")
		if isOlder {
			c.older(s.Pos(), "a density named "+name, s.Name+"_lpdf or "+s.Name+"_lpmf")
		}
		c.checkDataArguments(callee, s.Args)
		callee.Unnormalized = true
		c.Callees[s.ID()] = callee
		c.truncation(s, args, hasSuffix(name, "_lpmf") || isOlder && !holdsReals(callee.User.Params[0]))
		return
	}
	c.refuseUnsupportedForm(s.Pos(), names[0], len(args))
	c.fail(s.Pos(), "%s ~ %s%s does not fit the distribution%s\nWith the outcome first, it takes:%s",
		args[0], s.Name, typeList(args[1:]), outcomeHint(names[0], args[0]), c.signatures(names[0]))
}

func outcomeHint(density string, outcome value.Type) string {
	if hasSuffix(density, "_lpmf") && holdsReals(outcome) {
		return ", whose outcome must be declared as int or array[N] int"
	}
	return ""
}

func (c *checker) unknownDistribution(s *syntax.Tilde) {
	if isUnsupported(s.Name+"_lpdf") || isUnsupported(s.Name+"_lpmf") {
		c.fail(s.Pos(), "the distribution %s is not supported", s.Name)
	}
	if hasSuffix(normalized(s.Name), "_lpdf", "_lpmf", "_rng") {
		c.fail(s.Pos(), "a distribution has no suffix after ~; write %s", s.Name[:strings.LastIndexByte(s.Name, '_')])
	}
	var distributions []string
	for _, name := range c.functionNames() {
		if hasSuffix(name, "_lpdf", "_lpmf") {
			distributions = append(distributions, name[:len(name)-len("_lpdf")])
		}
	}
	hint := suggest(s.Name, otherDistributions, distributions)
	if c.functions[s.Name] != nil {
		hint = "; to use the function as one, end its name in _lpdf or _lpmf"
	}
	c.fail(s.Pos(), "there is no distribution %s%s", s.Name, hint)
}

func (c *checker) truncation(s *syntax.Tilde, args []value.Type, discrete bool) {
	if s.Lo == nil && s.Hi == nil {
		return
	}
	if outcome := args[0]; outcome.Arrays+outcome.Base.Rank() > 1 || outcome.Base == value.Tuple {
		c.fail(s.Pos(), "an outcome of type %s cannot be truncated", outcome)
	}
	bound := realType
	if discrete {
		bound = intType
	}
	for _, e := range []syntax.Expr{s.Lo, s.Hi} {
		if e != nil {
			c.want(e, bound, "a bound of this truncation")
		}
	}
	args = append([]value.Type{bound}, args[1:]...)
	t := &Truncation{Discrete: discrete}
	if s.Hi != nil {
		t.LCDF = c.cumulative(s, "_lcdf", "_cdf_log", args)
	} else {
		t.LCCDF = c.cumulative(s, "_lccdf", "_ccdf_log", args)
	}
	c.Truncations[s.ID()] = t
}

func (c *checker) cumulative(s *syntax.Tilde, suffix, olderSuffix string, args []value.Type) *Callee {
	name := s.Name + suffix
	if !c.isFunction(name) && c.functions[s.Name+olderSuffix] != nil {
		name = s.Name + olderSuffix
	}
	callee := c.resolve(s.Pos(), name, args)
	if callee == nil || !callee.Result.Is(value.Real) {
		c.fail(s.Pos(), "this truncation needs the function real %s%s, which is not defined", name, typeList(args))
	}
	return callee
}
