package lower

import (
	"fmt"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// print runs a print, a reject or a fatal_error. On a symbolic graph there are no words yet.
func (e *Evaluator) print(s *syntax.Print) {
	var text strings.Builder
	if e.g.IsPlain() && (s.Name != "print" || e.Print != nil) {
		for _, arg := range s.Args {
			if literal, ok := arg.(*syntax.String); ok {
				text.WriteString(literal.Value)
			} else {
				e.format(&text, e.value(arg))
			}
		}
	} else if e.g.IsPlain() {
		e.evaluateUnprinted(s)
	}
	e.at(s)
	switch {
	case s.Name == "reject":
		e.g.RejectIf(ir.One, text.String())
	case s.Name == "fatal_error":
		e.failIf(ir.One, text.String())
	case !e.g.IsPlain():
		e.Prints = e.g.Add(e.Prints, e.g.When)
	case e.Print != nil:
		e.Print(text.String())
	}
}

// evaluateUnprinted uses up the random numbers that a print would, so that the draws do not depend
// on whether anyone listens.
func (e *Evaluator) evaluateUnprinted(s *syntax.Print) {
	for _, arg := range s.Args {
		if _, isString := arg.(*syntax.String); !isString && e.g.Stream != nil {
			e.value(arg)
		}
	}
}

// format writes a value as Stan does, and cuts a very long one short.
func (e *Evaluator) format(text *strings.Builder, v value.Value) {
	const longest = 4000
	list := func(brackets string, n int, element func(i int) value.Value) {
		text.WriteByte(brackets[0])
		for i := range n {
			if i > 0 {
				text.WriteByte(',')
			}
			if text.Len() > longest {
				text.WriteString("…")
				break
			}
			e.format(text, element(i))
		}
		text.WriteByte(brackets[1])
	}
	switch {
	case v.Arrays() > 0:
		list("[]", v.Dims[0], v.Element)
	case v.Base == value.Tuple:
		list("()", len(v.Fields), func(i int) value.Value { return v.Fields[i] })
	case v.Base == value.Matrix:
		list("[]", v.Rows(), func(i int) value.Value {
			row := value.New(e.g, value.RowVector, v.Columns())
			for j := range row.Scalars {
				row.Scalars[j] = v.Scalars[j*v.Rows()+i]
			}
			return row
		})
	case !v.IsScalar():
		list("[]", len(v.Scalars), func(i int) value.Value { return value.Value{Base: value.Real, Scalars: v.Scalars[i : i+1]} })
	case v.Base == value.Int:
		fmt.Fprintf(text, "%.0f", e.g.Value(v.Scalars[0]))
	default:
		text.WriteString(strings.ToLower(strings.TrimPrefix(fmt.Sprintf("%.6g", e.g.Value(v.Scalars[0])), "+")))
	}
}
