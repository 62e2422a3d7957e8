package syntax

import (
	"slices"
	"strings"
)

var assignments = []string{"=", "+=", "-=", "*=", "/=", ".*=", "./="}

// item appends a statement, or the variables of a declaration, to list.
func (p *parser) item(list []Stmt, top bool) []Stmt {
	if p.atType() {
		return append(list, p.declaration(top)...)
	}
	return append(list, p.statement())
}

// body reads what a loop or a conditional controls. A declaration there gets a block of its own.
func (p *parser) body() Stmt {
	if p.atType() {
		return &Block{p.stmt(p.token.pos), p.declaration(false)}
	}
	return p.statement()
}

func (p *parser) statement() Stmt {
	p.enter()
	defer p.leave()
	p.operators = 0
	switch p.token.text {
	case "{":
		if !p.atArrayOutcome() {
			return p.localBlock()
		}
	case "if":
		return p.ifStatement()
	case "while":
		return &While{p.stmt(p.take().pos), p.condition("while"), p.body()}
	case "for":
		return p.forStatement()
	case "profile":
		return p.profile()
	case ";":
		return &Block{stmt: p.stmt(p.take().pos)}
	case "elif", "elseif":
		if p.peek().text == "(" && p.afterClosing(p.at+1, "(", ")").text == "{" {
			p.fail("%s is not a statement; write else if", p.token.text)
		}
	case "else":
		p.fail("this else follows no if; an if that controls several statements needs braces round them")
	}
	s := p.simpleStatement()
	p.expect(";", "after the statement")
	return s
}

// atArrayOutcome tells the array in {a, b} ~ normal(0, 1) from a block.
func (p *parser) atArrayOutcome() bool {
	next := p.afterClosing(p.at, "{", "}").text
	return next == "~" || next == "[" && p.peek().text != "}"
}

func (p *parser) localBlock() *Block {
	block := &Block{stmt: p.stmt(p.token.pos)}
	p.braces("the statements", func() { block.Stmts = p.item(block.Stmts, false) })
	return block
}

func (p *parser) condition(keyword string) Expr {
	p.expect("(", "after "+keyword)
	x := p.expression()
	if p.is("=") {
		p.fail("= assigns; to compare, write ==")
	}
	p.expect(")", "after the condition")
	return x
}

func (p *parser) ifStatement() Stmt {
	s := &If{stmt: p.stmt(p.take().pos), Cond: p.condition("if"), Then: p.body()}
	if p.accept("else") {
		s.Else = p.body()
	}
	return s
}

func (p *parser) forStatement() Stmt {
	s := p.stmt(p.take().pos)
	p.expect("(", "after for")
	name := p.newName("the loop's variable, as in for (n in 1:N)")
	variable := &Name{p.expr(name.pos), name.text}
	p.expect("in", "after the loop's variable")
	first := p.expression()
	if !p.accept(":") {
		p.expect(")", "or a range such as 1:N")
		return &ForEach{s, variable, first, p.body()}
	}
	last := p.expression()
	p.expect(")", "after the loop's range")
	return &For{s, variable, first, last, p.body()}
}

func (p *parser) profile() Stmt {
	p.take()
	p.expect("(", "after profile")
	if p.token.kind != stringToken {
		p.unexpected("the profile's name in quotes")
	}
	p.take()
	p.expect(")", "after the profile's name")
	return p.localBlock()
}

// simpleStatement reads a statement that a semicolon ends, up to there.
func (p *parser) simpleStatement() Stmt {
	first, next := p.token, p.peek().text
	switch {
	case p.accept("break"):
		return &Break{p.stmt(first.pos)}
	case p.accept("continue"):
		return &Continue{p.stmt(first.pos)}
	case p.accept("return"):
		if p.is(";") {
			return &Return{stmt: p.stmt(first.pos)}
		}
		return &Return{p.stmt(first.pos), p.expression()}
	case p.is("print") || p.is("reject") || p.is("fatal_error"):
		return p.print()
	case next == "+=" && (p.is("target") || p.is("jacobian") && !p.hasJacobianVariable):
		p.seek(p.at + 2)
		return &Increment{p.stmt(first.pos), first.text == "jacobian", p.expression()}
	case next == "(" && p.is("increment_log_prob") && !p.defines(first.text):
		p.program.AddNote(first.pos, "increment_log_prob(x) is older syntax; current Stan has target += x")
		p.take()
		return &Increment{p.stmt(first.pos), false, p.condition(first.text)}
	case first.kind == wordToken && p.peek().kind == wordToken && !isReserved(first.text):
		p.fail("%s is not a type%s", clip(first.text), typeHint(first.text))
	}
	if s := p.assignment(); s != nil {
		return s
	}
	return p.expressionStatement()
}

func (p *parser) print() Stmt {
	name := p.take()
	s := &Print{stmt: p.stmt(name.pos), Name: name.text}
	p.expect("(", "after "+name.text)
	for more := true; more; more = p.accept(",") {
		if p.token.kind != stringToken {
			s.Args = append(s.Args, p.expression())
			continue
		}
		t := p.take()
		s.Args = append(s.Args, &String{p.expr(t.pos), t.text[1 : len(t.text)-1]})
	}
	p.expect(")", "after what is to be printed")
	return s
}

// assignment reads an assignment, or returns nil and reads nothing if this statement is not one.
func (p *parser) assignment() Stmt {
	if p.token.kind != wordToken && !p.is("(") {
		return nil
	}
	start := p.at
	left := p.postfix()
	op := p.token
	switch {
	case slices.Contains(assignments, op.text):
		p.take()
		return &Assign{p.stmt(op.pos), strings.TrimSuffix(op.text, "="), left, p.expression()}
	case p.acceptArrow():
		return &Assign{p.stmt(op.pos), "", left, p.expression()}
	}
	p.seek(start)
	p.operators = 0
	return nil
}

// acceptArrow takes the older assignment <-, which is two tokens since x<-1 is a comparison elsewhere.
func (p *parser) acceptArrow() bool {
	if !p.is("<") || p.peek().text != "-" || p.peek().pos != p.token.end() {
		return false
	}
	p.program.AddNote(p.token.pos, "assignment with <- is older syntax; current Stan has =")
	p.seek(p.at + 2)
	return true
}

func (p *parser) expressionStatement() Stmt {
	start := p.token
	x := p.expression()
	if p.accept("~") {
		return p.tilde(x)
	}
	if slices.Contains(assignments, p.token.text) {
		p.program.fail(start.pos, "only a variable, or a part of one, can be assigned to")
	}
	call, ok := x.(*Call)
	if !ok {
		p.missing(`an assignment or "~", since an expression alone is not a statement`)
	}
	if hint := Suggest(call.Name, []string{"for", "while"}); hint != "" && p.is("{") {
		p.program.fail(start.pos, "%s is not a statement%s", call.Name, hint)
	}
	return &CallStmt{p.stmt(call.pos), call}
}

func (p *parser) tilde(left Expr) Stmt {
	if p.token.kind != wordToken {
		p.unexpected(`a distribution's name after "~"`)
	}
	name := p.take()
	p.expect("(", "after the distribution's name")
	s := &Tilde{stmt: p.stmt(name.pos), Name: name.text, Args: append([]Expr{left}, p.arguments()...)}
	if p.is("T") && (p.peek().text == "[" || p.peek().text == "(") {
		p.take()
		p.expect("[", "after T, as in T[0, ]")
		s.Lo = p.optional()
		p.expect(",", "between the truncation's bounds, as in T[0, ]")
		s.Hi = p.optional()
		p.expect("]", "after the truncation's bounds")
	}
	return s
}
