package syntax

import (
	"maps"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
)

// basicType says how a type other than an array or a tuple is written.
type basicType struct {
	base  string // the unconstrained type that holds its values
	sizes int
}

var basicTypes = map[string]basicType{
	"int":                      {"int", 0},
	"real":                     {"real", 0},
	"vector":                   {"vector", 1},
	"row_vector":               {"row_vector", 1},
	"matrix":                   {"matrix", 2},
	"ordered":                  {"vector", 1},
	"positive_ordered":         {"vector", 1},
	"simplex":                  {"vector", 1},
	"unit_vector":              {"vector", 1},
	"sum_to_zero_vector":       {"vector", 1},
	"cholesky_factor_corr":     {"matrix", 1},
	"cholesky_factor_cov":      {"matrix", 2}, // or 1
	"corr_matrix":              {"matrix", 1},
	"cov_matrix":               {"matrix", 1},
	"sum_to_zero_matrix":       {"matrix", 2},
	"column_stochastic_matrix": {"matrix", 2},
	"row_stochastic_matrix":    {"matrix", 2},
}

// Base returns the name of the type without its constraint: int, real, vector, row_vector, matrix or tuple.
func (t *Type) Base() string {
	if t.Name == "tuple" {
		return t.Name
	}
	return basicTypes[t.Name].base
}

func isComplexType(word string) bool {
	return word == "complex" || word == "complex_vector" || word == "complex_row_vector" || word == "complex_matrix"
}

func typeNames() []string { return append(slices.Collect(maps.Keys(basicTypes)), "array", "tuple") }

// atType reports whether a declaration starts here.
func (p *parser) atType() bool {
	if p.is("array") {
		return p.peek().text == "[" && p.afterClosing(p.at+1, "[", "]").kind == wordToken
	}
	_, ok := basicTypes[p.token.text]
	return ok || p.is("tuple") || isComplexType(p.token.text)
}

// afterClosing returns the token that follows the brackets opened at a token, unless a semicolon comes first.
func (p *parser) afterClosing(at int, opener, closer string) token {
	for depth := 0; at < len(p.tokens)-1 && p.tokens[at].text != ";"; at++ {
		switch p.tokens[at].text {
		case opener:
			depth++
		case closer:
			depth--
		}
		if depth == 0 {
			return p.tokens[at+1]
		}
	}
	return token{}
}

// inputDeclaration reads a declaration of data or parameters, which take their values from outside.
func (p *parser) inputDeclaration(block BlockKind) []Stmt {
	if !p.atType() && !p.is("array") {
		hint := typeHint(p.token.text)
		if hint == "" {
			hint = "; the " + block.String() + " block can hold nothing else"
		}
		p.fail("expected a declaration that starts with a type, but found %s%s", p.found(), hint)
	}
	decls := p.declaration(true)
	for _, d := range decls {
		if init := d.(*Decl).Init; init != nil {
			p.program.fail(init.Pos(), "a variable in the %s block cannot be given a value; declare it in transformed %[1]s", block)
		}
	}
	return decls
}

func typeHint(word string) string {
	switch word {
	case "double", "float", "numeric":
		return "; did you mean real?"
	case "integer", "bool":
		return "; did you mean int?"
	}
	return Suggest(word, typeNames())
}

// declaration reads a type and the variables that follow it. Only those at the top of a block may be constrained.
func (p *parser) declaration(top bool) []Stmt {
	p.operators = 0
	t := p.sizedType(top)
	var decls []Stmt
	for {
		name := p.newName("a variable's name")
		d := &Decl{stmt: p.stmt(name.pos), Name: name.text, Type: t}
		p.hasJacobianVariable = p.hasJacobianVariable || d.Name == "jacobian"
		if p.is("[") {
			d.Type = p.olderArray(t)
		}
		if p.accept("=") || p.acceptArrow() {
			d.Init = p.expression()
		}
		decls = append(decls, d)
		if !p.accept(",") {
			p.expect(";", "after the declaration")
			return decls
		}
	}
}

func (p *parser) olderArray(element *Type) *Type {
	if len(element.Dims) > 0 || element.Name == "tuple" {
		p.fail("an array's sizes go before its type, as in array[N, K] real y")
	}
	p.program.AddNote(p.token.pos, "sizes after the name, as in real y[N], are older syntax; current Stan has array[N] real y")
	t := *element
	t.Dims = p.sizes("the array")
	return &t
}

func (p *parser) sizes(of string) []Expr {
	p.expect("[", "and the size of "+of)
	if p.is("]") || p.is(",") {
		p.unexpected("the size of " + of)
	}
	return p.list("]")
}

func (p *parser) sizedType(top bool) *Type {
	t := &Type{Pos: p.token.pos}
	if p.accept("array") {
		t.Dims = p.sizes("the array")
	}
	if p.is("tuple") {
		p.tupleType(t, func() *Type { return p.sizedType(top) })
		return t
	}
	name := p.token
	basic := p.typeName(t, "a type")
	if !top && (basic.base != t.Name || p.is("<")) {
		p.program.fail(name.pos, "a local variable cannot be constrained; declare it as a plain %s", basic.base)
	}
	if p.is("<") {
		p.bounds(t)
	}
	if basic.sizes == 0 {
		if p.is("[") {
			p.fail("%s has no size; for several, write array[N] %[1]s", t.Name)
		}
		return t
	}
	t.Sizes = p.sizes("the " + t.Name)
	if len(t.Sizes) != basic.sizes && (t.Name != "cholesky_factor_cov" || len(t.Sizes) != 1) {
		p.program.fail(name.pos, "%s takes %s, but has %d", t.Name, wording.Count(basic.sizes, "size"), len(t.Sizes))
	}
	if p.is("<") {
		p.fail("bounds go before the sizes, as in vector<lower=0>[N]")
	}
	return t
}

func (p *parser) typeName(t *Type, wanted string) basicType {
	basic, ok := basicTypes[p.token.text]
	switch {
	case isComplexType(p.token.text):
		p.fail("the type %s is not supported, nor are other complex numbers", p.token.text)
	case p.is("array"):
		p.fail("an array of arrays is written with all its dimensions together, as in array[N, K] real")
	case !ok:
		p.fail("expected %s, but found %s%s", wanted, p.found(), typeHint(p.token.text))
	}
	t.Name = p.take().text
	return basic
}

func (p *parser) tupleType(t *Type, field func() *Type) {
	p.enter()
	defer p.leave()
	t.Name = p.take().text
	p.expect("(", "after tuple")
	t.Fields = []*Type{field()}
	p.expect(",", "after a tuple's first type")
	for more := !p.is(")"); more; more = p.accept(",") {
		t.Fields = append(t.Fields, field())
	}
	p.expect(")", "after the tuple's types")
}

func (p *parser) bounds(t *Type) {
	if t.Base() != t.Name {
		p.fail("%s has its own constraint, and cannot have bounds", t.Name)
	}
	open := p.take()
	places := map[string]*Expr{"lower": &t.Lower, "upper": &t.Upper, "offset": &t.Offset, "multiplier": &t.Multiplier}
	for more := true; more; more = p.accept(",") {
		place := places[p.token.text]
		if place == nil {
			p.fail("expected lower, upper, offset or multiplier, but found %s%s", p.found(), Suggest(p.token.text, slices.Collect(maps.Keys(places))))
		}
		if *place != nil {
			p.fail("%s is given twice", p.token.text)
		}
		p.expect("=", "after "+p.take().text)
		*place = p.binary(additive)
	}
	p.expect(">", "after the bounds")
	if t.Offset == nil && t.Multiplier == nil {
		return
	}
	if t.Lower != nil || t.Upper != nil {
		p.program.fail(open.pos, "a variable cannot have both bounds and an offset or multiplier")
	}
	if t.Name == "int" {
		p.program.fail(open.pos, "an int cannot have an offset or multiplier")
	}
}

// unsizedType reads a type in a function's signature.
func (p *parser) unsizedType(wanted string) *Type {
	t := &Type{Pos: p.token.pos}
	if p.accept("array") {
		t.Dims = p.unsizedDims()
	}
	if p.is("tuple") {
		p.tupleType(t, func() *Type { return p.unsizedType("a type") })
		return t
	}
	name := p.token
	if basic := p.typeName(t, wanted); basic.base != t.Name || p.is("<") {
		p.program.fail(name.pos, "a function's arguments and result cannot be constrained; write a plain %s", basic.base)
	}
	if p.is("[") && t.Dims == nil {
		t.Dims = p.unsizedDims()
		p.program.AddNote(name.pos, "a type such as real[] is older syntax; current Stan has array[] real")
	}
	return t
}

func (p *parser) unsizedDims() []Expr {
	p.expect("[", "after array")
	n := 1
	for p.accept(",") {
		n++
	}
	if !p.accept("]") {
		p.fail("expected \"]\", but found %s; a function's arguments and result have no sizes, as in vector x or array[%s] real y", p.found(), strings.Repeat(",", min(n-1, 5)))
	}
	return make([]Expr, n)
}
