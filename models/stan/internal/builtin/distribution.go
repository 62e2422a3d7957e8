package builtin

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// argument is a distribution's variate, or one of its parameters.
type argument struct {
	// subject names it in an error.
	subject string
	domain  ir.Domain
	isInt   bool
}

func realIn(domain ir.Domain, subject string) argument { return argument{subject, domain, false} }
func intIn(domain ir.Domain, subject string) argument  { return argument{subject, domain, true} }

const (
	theVariate = "the variate"
	belowOne   = 1 - 0x1p-53
)

var (
	location     = argument{subject: "the location", domain: ir.Finite}
	finiteScale  = argument{subject: "the scale", domain: ir.PositiveFinite}
	finiteShape  = argument{subject: "the shape", domain: ir.PositiveFinite}
	inverseScale = argument{subject: "the inverse scale", domain: ir.PositiveFinite}
	freedom      = argument{subject: "the number of degrees of freedom", domain: ir.PositiveFinite}
	firstShape   = argument{subject: "the first shape", domain: ir.PositiveFinite}
	secondShape  = argument{subject: "the second shape", domain: ir.PositiveFinite}

	insideUnit = ir.Domain{Low: math.SmallestNonzeroFloat64, High: belowOne, Words: "above 0 and below 1"}
)

// distribution defines all the functions of a univariate distribution. Its formulas take the variate
// as y, and the parameters as p in their order. A nil formula leaves its functions out.
type distribution struct {
	name       string
	variate    argument
	parameters []argument
	// related checks what the parameters' separate domains cannot.
	related    func(g *ir.Graph, p []ir.Scalar)
	logDensity func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar
	// logTail returns the log probability of y or less, or of more than y if upper is set. It is used
	// only for a y between the ends of the support.
	logTail func(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar
	// support returns those ends. Nil means that they are those of the variate's domain.
	support func(p []ir.Scalar) (low, high ir.Scalar)
	// tailDomain, if set, is where the distribution functions take their variate.
	tailDomain *ir.Domain
	draw       formula
}

// drawFormulas holds each distribution's draw by its name.
var drawFormulas = map[string]formula{}

// drawFrom returns a draw from a univariate distribution, without checking its parameters.
func drawFrom(g *ir.Graph, name string, parameters ...ir.Scalar) ir.Scalar {
	return drawFormulas[name](g, parameters)
}

func defineDistribution(d distribution) {
	suffix := "_lpdf"
	if d.variate.isInt {
		suffix = "_lpmf"
	}
	d.defineSum(suffix, d.variate, d.logDensity, false)
	if d.logTail != nil {
		lower := func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar { return d.logTailAnywhere(g, y, p, false) }
		upper := func(g *ir.Graph, y ir.Scalar, p []ir.Scalar) ir.Scalar { return d.logTailAnywhere(g, y, p, true) }
		d.defineSum("_cdf", d.tailVariate(), lower, true)
		d.defineSum("_lcdf", d.tailVariate(), lower, false)
		d.defineSum("_lccdf", d.tailVariate(), upper, false)
	}
	if d.draw != nil {
		drawFormulas[d.name] = d.draw
		d.defineDraw()
	}
}

// tailVariate returns what the distribution functions take, which is more than the density does.
func (d *distribution) tailVariate() argument {
	variate := d.variate
	switch {
	case d.tailDomain != nil:
		variate.domain = *d.tailDomain
	case variate.isInt || variate.domain.Low < 0:
		variate.domain = ir.NotNaN
	case variate.domain.High > 1:
		variate.domain = ir.NonNegative
	}
	return variate
}

func (d *distribution) ends(p []ir.Scalar) (low, high ir.Scalar) {
	if d.support != nil {
		return d.support(p)
	}
	low, high = ir.Const(math.Floor(d.variate.domain.Low)), ir.Const(d.variate.domain.High)
	if d.variate.domain.Low <= -math.MaxFloat64 {
		low = negativeInfinity
	}
	if d.variate.domain.High >= math.MaxFloat64 {
		high = positiveInfinity
	}
	return low, high
}

// logTailAnywhere gives constants at and beyond the ends of the support, where the formulas have no
// derivatives. Truncation often asks for those.
func (d *distribution) logTailAnywhere(g *ir.Graph, y ir.Scalar, p []ir.Scalar, upper bool) ir.Scalar {
	low, high := d.ends(p)
	below, above := g.LessEqual(y, low), g.LessEqual(high, y)
	if d.variate.isInt {
		below = g.Less(y, low)
	}
	atLow, atHigh := negativeInfinity, ir.Zero
	if upper {
		atLow, atHigh = atHigh, atLow
	}
	return g.If(g.Select(below, ir.One, above),
		func() ir.Scalar { return g.Select(below, atLow, atHigh) },
		func() ir.Scalar { return d.logTail(g, y, p, upper) })
}

func spellArguments(arguments []argument) string {
	types := make([]string, len(arguments))
	for i, a := range arguments {
		types[i] = "reals"
		if a.isInt {
			types[i] = "ints"
		}
	}
	return "(" + strings.Join(types, ", ") + ")"
}

// defineSum defines a function that adds up a term for each element, and may exponentiate the sum.
func (d *distribution) defineSum(suffix string, variate argument, term func(*ir.Graph, ir.Scalar, []ir.Scalar) ir.Scalar, exponentiate bool) {
	arguments := slices.Concat([]argument{variate}, d.parameters)
	each := func(g *ir.Graph, x []ir.Scalar) ir.Scalar {
		if d.related != nil {
			d.related(g, x[1:])
		}
		return term(g, x[0], x[1:])
	}
	finish := func(g *ir.Graph, sum ir.Scalar) ir.Scalar {
		if exponentiate {
			return g.Exp(sum)
		}
		return sum
	}
	define(Function{
		Name:       d.name + suffix,
		Signatures: spellArguments(arguments) + " real",
		Scalar: func(g *ir.Graph, x []ir.Scalar) ir.Scalar {
			checkScalars(g, arguments, x)
			return finish(g, each(g, x))
		},
		Apply: func(c *Call) value.Value { return c.Return(finish(c.Graph, c.Sum(mapChecked(c, arguments, each)...))) },
	})
}

func (d *distribution) defineDraw() {
	base := value.Real
	if d.variate.isInt {
		base = value.Int
	}
	each := func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
		if d.related != nil {
			d.related(g, p)
		}
		return d.draw(g, p)
	}
	signature := spellArguments(d.parameters) + " " + base.String()
	shown := strings.NewReplacer("reals", "real", "ints", "int").Replace(signature)
	if len(d.parameters) > 0 {
		shown += "; " + spellArguments(d.parameters) + " array[] " + base.String()
	}
	define(Function{
		Name:       d.name + "_rng",
		Signatures: shown,
		Match: func(args []value.Type) (value.Type, bool) {
			result, cost := matchSignature(signature, args)
			if slices.ContainsFunc(args, func(t value.Type) bool { return !t.IsScalar() }) {
				result.Arrays = 1
			}
			return result, cost >= 0
		},
		Scalar: func(g *ir.Graph, p []ir.Scalar) ir.Scalar {
			checkScalars(g, d.parameters, p)
			return each(g, p)
		},
		Apply: func(c *Call) value.Value {
			draws := mapChecked(c, d.parameters, each)
			return value.Value{Base: base, Dims: []int{len(draws)}, Scalars: draws}
		},
	})
}

func checkScalars(g *ir.Graph, arguments []argument, x []ir.Scalar) {
	for i := range arguments {
		g.Check(x[i], arguments[i].domain, arguments[i].subject)
	}
}

// mapChecked checks a vectorised call's sizes and values, and applies a formula to each element.
func mapChecked(c *Call, arguments []argument, each formula) []ir.Scalar {
	results := c.Make(commonLength(c, arguments))
	for i, arg := range c.Args {
		arguments[i].checkAll(c.Graph, arg)
	}
	x := c.Make(len(arguments))
	for i := range results {
		for k := range x {
			x[k] = c.Args[k].Broadcast(i)
		}
		results[i] = each(c.Graph, x)
	}
	return results
}

func commonLength(c *Call, arguments []argument) int {
	length, first := 1, -1
	for i, arg := range c.Args {
		switch {
		case arg.IsScalar():
		case first < 0:
			length, first = len(arg.Scalars), i
		case len(arg.Scalars) != length:
			c.Fail("%s has size %d, but %s has size %d; they must be the same", arguments[first].subject, length, arguments[i].subject, len(arg.Scalars))
		}
	}
	return length
}

func (a *argument) checkAll(g *ir.Graph, v value.Value) {
	for i, s := range v.Scalars {
		subject := a.subject
		x, known := g.Known(s)
		if known && !a.domain.Holds(x) && !v.IsScalar() {
			subject = fmt.Sprintf("element %d of %s", i+1, subject)
		}
		g.Check(s, a.domain, subject)
	}
}

// zeroUnless returns a log density where a condition holds, and that of an impossible value elsewhere.
func zeroUnless(g *ir.Graph, condition ir.Scalar, logDensity func() ir.Scalar) ir.Scalar {
	return g.If(condition, logDensity, func() ir.Scalar { return negativeInfinity })
}
