package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// Limits on a tree's depth, which every later stage walks by recursion.
const (
	MaxNesting   = 1000  // of brackets, braces and statements
	MaxOperators = 20000 // infix and postfix, in one statement
)

// Parse reads a program. name is what messages call it, and include may be nil. An error is an *Error.
func Parse(name, text string, include Includer) (program *Program, err error) {
	defer Recover(&err)
	l := lexer{program: &Program{Sources: &Sources{}}, include: include}
	end := l.file(name, text)
	p := parser{program: l.program, tokens: append(l.tokens, token{pos: end})}
	p.token = p.tokens[0]
	p.blocks()
	return p.program, nil
}

// Recover turns a panic with an *Error into *err, when it is deferred. That is how a walk of the tree ends at its first error.
func Recover(err *error) {
	switch r := recover().(type) {
	case nil:
	case *Error:
		*err = r
	default:
		panic(r)
	}
}

func (p *Program) fail(pos Pos, format string, args ...any) {
	panic(p.Sources.Errorf(pos, format, args...))
}

// AddNote adds a note, unless the same has been said of another place.
func (p *Program) AddNote(pos Pos, message string) {
	if !slices.ContainsFunc(p.Notes, func(n Note) bool { return n.Message == message }) {
		p.Notes = append(p.Notes, Note{pos, message})
	}
}

type parser struct {
	program   *Program
	tokens    []token
	at        int
	token     token // tokens[at]
	nesting   int
	operators int // in the current statement

	hasJacobianVariable bool // if so, jacobian += adds to that, as it did in older Stan
}

func (p *parser) seek(at int) {
	p.at = min(at, len(p.tokens)-1)
	p.token = p.tokens[p.at]
}

// take returns the current token and moves on.
func (p *parser) take() token {
	t := p.token
	p.seek(p.at + 1)
	return t
}

func (p *parser) peek() token         { return p.tokens[min(p.at+1, len(p.tokens)-1)] }
func (p *parser) is(text string) bool { return p.token.text == text }

// accept takes the current token if it is text.
func (p *parser) accept(text string) bool {
	if !p.is(text) {
		return false
	}
	p.take()
	return true
}

// expect takes the token text. where completes the message if it is not there, as in "after the condition".
func (p *parser) expect(text, where string) {
	if !p.accept(text) {
		p.missing(fmt.Sprintf("%q %s", text, where))
	}
}

// missing fails for want of a token. If the next one is on a later line, the fault is at the end of this line.
func (p *parser) missing(wanted string) {
	pos := p.token.pos
	if p.at > 0 {
		end := p.tokens[p.at-1].end()
		if p.program.Sources.Position(end).Line != p.program.Sources.Position(pos).Line {
			pos = end
		}
	}
	p.program.fail(pos, "expected %s, but found %s", wanted, p.found())
}

func (p *parser) unexpected(wanted string) {
	p.fail("expected %s, but found %s", wanted, p.found())
}

func (p *parser) found() string {
	switch p.token.kind {
	case endToken:
		return "the end of the program"
	case stringToken:
		return "a string"
	}
	return `"` + clip(p.token.text) + `"`
}

func (p *parser) fail(format string, args ...any) { p.program.fail(p.token.pos, format, args...) }

func (p *parser) node(pos Pos) node {
	p.program.NumNodes++
	return node{pos, ID(p.program.NumNodes - 1)}
}

func (p *parser) expr(pos Pos) expr { return expr{p.node(pos)} }
func (p *parser) stmt(pos Pos) stmt { return stmt{p.node(pos)} }

func (p *parser) enter() {
	p.nesting++
	if p.nesting > MaxNesting {
		p.fail("this is nested more than %d deep; split it into several statements", MaxNesting)
	}
}

func (p *parser) leave() { p.nesting-- }

func (p *parser) blocks() {
	if p.accept("functions") {
		p.braces("the functions block", func() {
			p.program.Functions = append(p.program.Functions, p.function())
		})
	}
	for next := Data; p.token.kind != endToken; {
		pos := p.token.pos
		kind := p.blockName()
		if p.program.Blocks[kind] != nil {
			p.program.fail(pos, "the program has a second %s block; join the two", kind)
		}
		if kind < next {
			p.program.fail(pos, "the %s block must come before the %s block", kind, next-1)
		}
		p.program.Blocks[kind], next = p.block(pos, kind), kind+1
	}
}

func (p *parser) blockName() BlockKind {
	name := p.token.text
	if p.token.kind == wordToken && p.peek().kind == wordToken {
		name += " " + p.peek().text
	}
	if kind := slices.Index(blockNames[:], name); kind >= 0 {
		p.seek(p.at + 1 + strings.Count(name, " "))
		return BlockKind(kind)
	}
	switch {
	case p.is("functions"):
		p.fail("there can be one functions block, and it must come first")
	case p.is("}"):
		p.fail("this } closes nothing")
	case p.is("data") || p.is("parameters") || p.is("model"):
		p.take()
		p.unexpected(`"{" after the block's name`)
	}
	hint := Suggest(name, append(blockNames[:], "functions"))
	if hint == "" {
		hint = "\nThe blocks are, in order: functions, " + strings.Join(blockNames[:], ", ") + "."
	}
	p.fail("expected the name of a block, but found %s%s", p.found(), hint)
	return 0
}

func (p *parser) block(pos Pos, kind BlockKind) *Block {
	block := &Block{stmt: p.stmt(pos)}
	p.braces("the "+kind.String()+" block", func() {
		if kind != Data && kind != Parameters {
			block.Stmts = p.item(block.Stmts, kind != Model)
		} else if !p.accept(";") {
			block.Stmts = append(block.Stmts, p.inputDeclaration(kind)...)
		}
	})
	return block
}

// braces reads items from an opening brace to its closing one.
func (p *parser) braces(what string, item func()) {
	open := p.token.pos
	p.expect("{", "to open "+what)
	for !p.accept("}") {
		if p.token.kind == endToken || p.atBlock() {
			p.missing(fmt.Sprintf(`"}" to close %s from line %d`, what, p.program.Sources.Position(open).Line))
		}
		item()
	}
}

func (p *parser) atBlock() bool {
	next := p.peek().text
	return next == "{" && slices.Contains(blockNames[:], p.token.text) ||
		p.is("transformed") && (next == "data" || next == "parameters") || p.is("generated") && next == "quantities"
}

func (p *parser) function() *Function {
	f := &Function{}
	if !p.accept("void") {
		f.Result = p.unsizedType("a function's return type, or void")
	}
	name := p.newName("the function's name")
	f.node, f.Name = p.node(name.pos), name.text
	p.expect("(", "after the function's name")
	for !p.is(")") {
		if len(f.Params) > 0 && !p.accept(",") {
			p.missing(`"," or ")" after the argument`)
		}
		dataOnly := p.accept("data")
		t := p.unsizedType("an argument's type")
		name := p.newName("the argument's name")
		f.Params = append(f.Params, &Param{p.node(name.pos), name.text, t, dataOnly})
	}
	p.take()
	if !p.accept(";") {
		f.Body = p.statement()
	}
	return f
}
