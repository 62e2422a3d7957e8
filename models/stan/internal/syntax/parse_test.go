package syntax

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
)

// spell writes an expression with every operation in parentheses.
func spell(e Expr) string {
	list := func(elems []Expr) string {
		var parts []string
		for _, elem := range elems {
			parts = append(parts, spell(elem))
		}
		return strings.Join(parts, ",")
	}
	switch e := e.(type) {
	case *Number:
		if e.IsInt {
			return fmt.Sprint(int(e.Value))
		}
		return fmt.Sprintf("%gr", e.Value)
	case *Name:
		return e.Name
	case *Target:
		return "target()"
	case *Call:
		return e.Name + "(" + list(e.Args) + ")"
	case *Unary:
		return "(" + e.Op + spell(e.X) + ")"
	case *Binary:
		return "(" + spell(e.X) + e.Op + spell(e.Y) + ")"
	case *Conditional:
		return "(" + spell(e.Cond) + "?" + spell(e.Then) + ":" + spell(e.Else) + ")"
	case *Field:
		return fmt.Sprintf("%s#%d", spell(e.X), e.Index)
	case *ArrayLit:
		return "{" + list(e.Elems) + "}"
	case *RowLit:
		return "[" + list(e.Elems) + "]"
	case *TupleLit:
		return "<" + list(e.Elems) + ">"
	case *Indexed:
		text := spell(e.X)
		for _, index := range e.Indices {
			text += "[" + list([]Expr{index.X, index.Lo, index.Hi}) + "]"
		}
		return text
	}
	return ""
}

var expressions = map[string]string{
	"a - b - c":                    "((a-b)-c)",
	"a + b * c .* d":               "(a+((b*c).*d))",
	`a * b \ c`:                    `(a*(b\c))`,
	"a * b %/% c % d":              "((a*(b%/%c))%d)",
	"-a ^ b ^ -c":                  "(-(a^(b^(-c))))",
	"-a * !b":                      "((-a)*(!b))",
	"a .^ b'":                      "(a.^('b))",
	"a || b && c == d < e + f":     "(a||(b&&(c==(d<(e+f)))))",
	"a ? b : c ? d : e":            "(a?b:(c?d:e))",
	"a<-1":                         "(a<(-1))",
	"x[i, , :, 2:, :n, a?b:c:d]":   "x[i,,][,,][,,][,2,][,,n][,(a?b:c),d]",
	"x[]":                          "x[,,]",
	"x.1.2[3].1 + .5":              "(x#0#1[3,,]#0+0.5r)",
	"{1_000, 1., 1e2, .1E-1, 0}":   "{1000,1r,100r,0.01r,0}",
	"-2147483648":                  "(-2147483648)",
	"[[1, 2], []]":                 "[[1,2],[]]",
	"((a,), (b), (c, d))":          "<<a>,b,<c,d>>",
	"f(a | b, c) + g(a |) + h()":   "((f(a,b,c)+g(a))+h())",
	"if_else(a, b, get_lp())":      "(a?b:target())",
	"a /* * / */ + // b\n c # d\n": "(a+c)",
}

func TestExpressions(t *testing.T) {
	for text, want := range expressions {
		program, err := Parse("model", "model { target += "+text+"; }", nil)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := spell(program.Blocks[Model].Stmts[0].(*Increment).X); got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
}

const olderProgram = `
functions { real f(real[,] x) { return 1; } } # a comment
data { int N; vector<lower=0>[2] y[N, 3]; real offset; }
model { real jacobian; jacobian <- 1; jacobian += 1; increment_log_prob(jacobian); }`

func TestOlderSyntaxIsNormalised(t *testing.T) {
	program, err := Parse("model", olderProgram, nil)
	if err != nil {
		t.Fatal(err)
	}
	y, model := program.Blocks[Data].Stmts[1].(*Decl).Type, program.Blocks[Model].Stmts
	if len(program.Functions[0].Params[0].Type.Dims) != 2 || len(y.Dims) != 2 || len(y.Sizes) != 1 || y.Lower == nil {
		t.Errorf("y has the type %+v", y)
	}
	if model[1].(*Assign).Op != "" || model[2].(*Assign).Op != "+" || model[3].(*Increment).Jacobian {
		t.Errorf("the statements are %+v", model)
	}
	if len(program.Notes) != 7 {
		t.Errorf("the notes are %v", program.Notes)
	}
}

// In each of these, § marks the place of the error.
var faulty = map[string]string{
	"parameters {\n  real x§\n}":           `expected ";" after the declaration, but found "}"`,
	"§parametrs { }":                       "did you mean parameters?",
	"§generated quantites { }":             "did you mean generated quantities?",
	"model { } §data { }":                  "must come before the model block",
	"data { } §data { }":                   "second data block",
	"data { real x;§\nmodel { }":           `"}" to close the data block from line 1`,
	"data { §vectr[3] x; }":                "did you mean vector?",
	"model { §double x; }":                 "did you mean real?",
	"data { real x = §1; }":                "transformed data",
	"data { vector[3]§<lower=0> x; }":      "bounds go before the sizes",
	"data { real<§lowr=0> x; }":            "did you mean lower?",
	"data { real<lower=0, §lower=1> x; }":  "twice",
	"data { real§<lower=0, offset=1> x; }": "both bounds and an offset",
	"data { §matrix[3] x; }":               "takes 2 sizes",
	"data { real§[3] x; }":                 "array[N] real",
	"data { real §model; }":                "reserved word",
	"data { real §x__; }":                  "two underscores",
	"data { real my§.x; }":                 "cannot have a dot",
	"data { §complex z; }":                 "not supported",
	"model { print(§2i); }":                "not supported",
	"model { §real<lower=0> x; }":          "local variable cannot be constrained",
	"functions { real f(vector[§3] x); }":  "no sizes",
	"model { if (x §= 1) {} }":             "write ==",
	"model { for (i §= 1:3) {} }":          `expected "in"`,
	"model { §target = 1; }":               "target +=",
	"model { §x + 1 = 2; }":                "only a variable",
	"model { x ~ normal(0, 1) T[0§]; }":    "T[0, ]",
	"model { x = §2147483648; }":           "too large for an int",
	"model { x = §007; }":                  "start with 0",
	"model { x = §2x; }":                   "neither a number nor a name",
	"model { print(\"é\", §\"a); }":        "no closing quote",
	"model { §/* }":                        "no closing */",
	"model { x = a §− b; }":                "minus sign",
	"model { x = a *§* 2; }":               "write ^",
	"model { i++§; }":                      "i += 1",
	"model { if (a) {} §elif (b) {} }":     "else if",
	"§#include other.stan":                 "cannot include other.stan",
}

func TestErrors(t *testing.T) {
	for marked, want := range faulty {
		before, after, _ := strings.Cut(marked, "§")
		lines := strings.Split(before, "\n")
		place := fmt.Sprintf("model, line %d, column %d: ", len(lines), len([]rune(lines[len(lines)-1]))+1)
		_, err := Parse("model", before+after, nil)
		if err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave\n%v\nwant %s%s", marked, err, place, want)
		}
	}
}

func TestAnErrorShowsItsLine(t *testing.T) {
	_, err := Parse("m.stan", "model {\r\n\tx = * 2;\r\n}", nil)
	want := "m.stan, line 2, column 6: expected an expression, but found \"*\"\n    2 |  x = * 2;\n      |      ^"
	if err == nil || err.Error() != want {
		t.Errorf("got\n%v\nwant\n%s", err, want)
	}
}

func TestEncodings(t *testing.T) {
	for _, text := range []string{"\uFEFFmodel {}", "model\u00a0{} // \xe9", "// old\rmodel {}", "\xff\xfem\x00o\x00d\x00e\x00l\x00{\x00}\x00"} {
		if program, err := Parse("model", text, nil); err != nil || program.Blocks[Model] == nil {
			t.Errorf("%q gave the error %v, or no model block", text, err)
		}
	}
}

func TestDepthIsLimited(t *testing.T) {
	for _, unit := range []string{"(", "{", "[", "-", "1+", "1^", "1?1:", "f(", "x["} {
		_, err := Parse("model", "model { x = "+strings.Repeat(unit, 2*MaxOperators), nil)
		if err == nil || !strings.Contains(err.Error(), "deep") || len(err.Error()) > 500 {
			t.Errorf("many of %s gave %.600v", unit, err)
		}
	}
	for _, unit := range []string{"{", "if (1) ", "tuple("} {
		if _, err := Parse("model", "model { "+strings.Repeat(unit, 2*MaxNesting), nil); err == nil || !strings.Contains(err.Error(), "deep") {
			t.Errorf("many of %s gave %v", unit, err)
		}
	}
}

func TestIncludes(t *testing.T) {
	files := map[string]string{
		"a b": "real a;\n#include <c> // more\n", "c": "real c;", "broken": "\nreal;", "self": "#include self",
		"twice": strings.Repeat("#include empty\n", MaxIncludes), "empty": "",
	}
	include := func(from, name string) (string, string, error) {
		if name == "deeper" {
			return from + "/deeper", "#include deeper", nil
		}
		if text, ok := files[name]; ok {
			return name, text, nil
		}
		return "", "", fs.ErrNotExist
	}
	program, err := Parse("model", "data { #include \"a b\"\n real z; }", include)
	if err != nil || len(program.Blocks[Data].Stmts) != 3 || program.Sources.Position(program.Blocks[Data].Stmts[1].Pos()).File != "c" {
		t.Fatalf("error %v", err)
	}
	for name, want := range map[string]string{"broken": "broken, line 2", "self": "includes itself", "twice": "limit of 1000", "deeper": "32 deep"} {
		if _, err = Parse("model", "data {\n#include "+name+"\n}", include); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", name, err, want)
		}
	}
	if _, err = Parse("model", "#include absent", include); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(olderProgram)
	for text := range expressions {
		f.Add("model { target += " + text + "; }")
	}
	for marked := range faulty {
		f.Add(strings.ReplaceAll(marked, "§", ""))
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, err := Parse("model", text, func(_, name string) (string, string, error) { return clip(name), name, nil })
		if fault, ok := errors.AsType[*Error](err); err != nil && (!ok || fault.Line < 1 || len(err.Error()) > 2000) {
			t.Errorf("the error has no place, or is too long: %v", err)
		}
	})
}
