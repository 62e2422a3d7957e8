package syntax

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// additive is the precedence of + and -. A bound has no looser operator, since > ends it.
const additive = 5

// precedence is higher for the operators that bind more tightly. Powers bind more tightly still, even than a sign.
var precedence = map[string]int{
	"||": 1,
	"&&": 2,
	"==": 3, "!=": 3,
	"<": 4, "<=": 4, ">": 4, ">=": 4,
	"+": additive, "-": additive,
	"*": 6, "/": 6, "%": 6, ".*": 6, "./": 6,
	`\`: 7, "%/%": 7,
}

func (p *parser) expression() Expr {
	cond := p.binary(1)
	if !p.is("?") {
		return cond
	}
	p.enter()
	defer p.leave()
	e := &Conditional{expr: p.expr(p.take().pos), Cond: cond, Then: p.expression()}
	p.expect(":", "and the value for a false condition")
	e.Else = p.expression()
	return e
}

// binary reads operands joined by operators of at least the given precedence.
func (p *parser) binary(least int) Expr {
	x := p.unary()
	for precedence[p.token.text] >= least {
		op := p.operator()
		x = &Binary{p.expr(op.pos), op.text, x, p.binary(precedence[op.text] + 1)}
	}
	return x
}

// operator takes an operator that deepens the tree without any recursion of the parser.
func (p *parser) operator() token {
	p.operators++
	if p.operators > MaxOperators {
		p.fail("this statement is too deep, with more than %d operators; split it, or use a loop", MaxOperators)
	}
	return p.take()
}

func (p *parser) unary() Expr {
	p.enter()
	defer p.leave()
	if p.is("-") || p.is("+") || p.is("!") {
		op := p.take()
		return &Unary{p.expr(op.pos), op.text, p.unary()}
	}
	x := p.postfix()
	if p.is("^") || p.is(".^") {
		op := p.take()
		return &Binary{p.expr(op.pos), op.text, x, p.unary()}
	}
	return x
}

func (p *parser) postfix() Expr {
	x := p.primary()
	for {
		switch {
		case p.is("["):
			p.operator()
			x = &Indexed{p.expr(x.Pos()), x, p.indices()}
		case p.is("'"):
			x = &Unary{p.expr(p.operator().pos), "'", x}
		case p.token.kind == dotToken:
			n, err := strconv.Atoi(p.token.text[1:])
			if err != nil || n < 1 {
				p.fail("a tuple has no element %s; they are numbered from 1", clip(p.token.text[1:]))
			}
			x = &Field{p.expr(p.operator().pos), x, n - 1}
		default:
			return x
		}
	}
}

func (p *parser) indices() []Index {
	var indices []Index
	for more := true; more; more = p.accept(",") {
		var index Index
		if !p.is(":") {
			index.X = p.optional()
		}
		if p.accept(":") {
			index = Index{Lo: index.X, Hi: p.optional()}
		}
		indices = append(indices, index)
	}
	p.expect("]", "after the indices")
	return indices
}

// optional reads an expression within square brackets, unless it is left out.
func (p *parser) optional() Expr {
	if p.is(",") || p.is("]") {
		return nil
	}
	return p.expression()
}

// list reads one expression or more, and the closing bracket.
func (p *parser) list(closer string) []Expr {
	list := []Expr{p.expression()}
	for p.accept(",") {
		list = append(list, p.expression())
	}
	if !p.accept(closer) {
		p.missing(`"," or "` + closer + `"`)
	}
	return list
}

// arguments reads expressions, if there are any, and the closing parenthesis.
func (p *parser) arguments() []Expr {
	if p.accept(")") {
		return nil
	}
	return p.list(")")
}

func (p *parser) primary() Expr {
	pos := p.token.pos
	switch kind := p.token.kind; {
	case kind == intToken || kind == realToken || kind == dotToken:
		return p.number()
	case kind == wordToken:
		return p.nameOrCall()
	case p.accept("("):
		return p.parenthesised(pos)
	case p.accept("{"):
		if p.is("}") {
			p.fail("an array expression cannot be empty; write rep_array(0, 0)")
		}
		return &ArrayLit{p.expr(pos), p.list("}")}
	case p.accept("["):
		if p.accept("]") {
			return &RowLit{expr: p.expr(pos)}
		}
		return &RowLit{p.expr(pos), p.list("]")}
	case kind == stringToken:
		p.fail("a string can stand only in print, reject, fatal_error or profile")
	}
	p.fail("expected an expression, but found %s%s", p.found(), p.operatorHint())
	return nil
}

// operatorHint knows the operators of other languages that end at the current token.
func (p *parser) operatorHint() string {
	if p.at < 2 {
		return ""
	}
	switch before := p.tokens[p.at-1].text; {
	case before == "*" && p.is("*"):
		return "; write ^ for a power"
	case before == "%" && p.is("*"):
		return "; write * for a matrix product"
	case before == "%" && p.is("%"):
		return "; write % for a remainder"
	case (before == "+" || before == "-") && p.tokens[p.at-2].text == before:
		return "; write i " + before + "= 1"
	}
	return ""
}

func (p *parser) parenthesised(pos Pos) Expr {
	x := p.expression()
	if p.accept(",") {
		return &TupleLit{p.expr(pos), append([]Expr{x}, p.arguments()...)}
	}
	p.expect(")", "to close the parenthesis")
	return x
}

func (p *parser) number() Expr {
	text, isInt := strings.ReplaceAll(p.token.text, "_", ""), p.token.kind == intToken
	x, err := strconv.ParseFloat(text, 64)
	// The least int is written with a sign, which is an operator.
	isLeast := x == -math.MinInt32 && p.tokens[p.at-1].text == "-"
	switch {
	case err != nil:
		p.fail("%s is too large for a real; for infinity write positive_infinity()", clip(text))
	case isInt && x > math.MaxInt32 && !isLeast:
		p.fail("%s is too large for an int, whose limit is %d; write %[1]s.0 for a real", clip(text), math.MaxInt32)
	case isInt && len(text) > 1 && text[0] == '0':
		p.fail("an int cannot start with 0")
	}
	return &Number{p.expr(p.take().pos), x, isInt}
}

func (p *parser) nameOrCall() Expr {
	isCall := p.peek().text == "("
	switch {
	case p.is("target") && !isCall:
		p.fail("target is not a variable; add to it with target += x, and read it with target()")
	case p.is("lp__"):
		p.fail("lp__ is not a variable; add to the log density with target += x, and read it with target()")
	case isCall && (p.is("target") || p.is("get_lp") && !p.defines("get_lp")):
		return p.target()
	case isReserved(p.token.text):
		p.fail("expected an expression, but found %s, which is a reserved word", p.found())
	}
	name := p.take()
	if !p.accept("(") {
		return &Name{p.expr(name.pos), name.text}
	}
	call := p.call(name)
	if call.Name == "if_else" && len(call.Args) == 3 && !call.Bar && !p.defines("if_else") {
		p.program.AddNote(name.pos, "if_else(a, b, c) is older syntax; current Stan has a ? b : c")
		return &Conditional{call.expr, call.Args[0], call.Args[1], call.Args[2], true}
	}
	return call
}

func (p *parser) target() Expr {
	name := p.take()
	if name.text == "get_lp" {
		p.program.AddNote(name.pos, "get_lp() is older syntax; current Stan has target()")
	}
	p.take()
	p.expect(")", "since "+name.text+" takes no arguments")
	return &Target{p.expr(name.pos)}
}

// call reads what follows a function's name and its opening parenthesis.
func (p *parser) call(name token) *Call {
	call := &Call{expr: p.expr(name.pos), Name: name.text}
	if p.accept(")") {
		return call
	}
	call.Args = []Expr{p.expression()}
	switch {
	case p.accept("|"):
		call.Bar = true
		call.Args = append(call.Args, p.arguments()...)
	case p.accept(","):
		call.Args = append(call.Args, p.list(")")...)
	case !p.accept(")"):
		p.missing(`"," or ")"`)
	}
	return call
}

// defines reports whether the program has taken for its own function a name that older Stan had built in.
func (p *parser) defines(name string) bool {
	return slices.ContainsFunc(p.program.Functions, func(f *Function) bool { return f.Name == name })
}
