package builtin

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/transform"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var literalBases = map[byte]value.Base{'i': value.Int, 'a': value.Real, 'v': value.Vector, 'r': value.RowVector, 'm': value.Matrix}

// parseLiteral reads a number, or JSON lists after a letter for the base: v[1,2] is a vector, m[[1,2]]
// a matrix of one row, and v[[1],[2]] an array of vectors.
func parseLiteral(t *testing.T, text string) value.Value {
	t.Helper()
	if n, err := strconv.Atoi(text); err == nil {
		return intArg(n)
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return realArg(x)
	}
	v := value.Value{Base: literalBases[text[0]]}
	var read func(raw json.RawMessage, depth int)
	read = func(raw json.RawMessage, depth int) {
		var list []json.RawMessage
		if json.Unmarshal(raw, &list) != nil {
			v.Scalars = append(v.Scalars, parseLiteral(t, strings.Trim(string(raw), "\"")).Scalars[0])
			return
		}
		if depth == len(v.Dims) {
			v.Dims = append(v.Dims, len(list))
		}
		for _, item := range list {
			read(item, depth+1)
		}
	}
	read([]byte(text[1:]), 0)
	if v.Base == value.Matrix {
		v.Scalars = asColumns(v).T(ir.NewPlain()).Scalars
	}
	return v
}

// parseContainerCall reads a name and its arguments, parted by spaces. An argument such as simplex:3 or
// matrix:2:3 is a parameter of that type, whose coordinates come from next.
func parseContainerCall(t *testing.T, g *ir.Graph, text string, next func() ir.Scalar) (name string, args []value.Value) {
	t.Helper()
	words := strings.Fields(text)
	for _, word := range words[1:] {
		kind, sizes, isParameter := strings.Cut(word, ":")
		if !isParameter {
			args = append(args, parseLiteral(t, word))
			continue
		}
		var dims []int
		for size := range strings.FieldsFuncSeq(sizes, func(r rune) bool { return r == ':' }) {
			dims = append(dims, int(parseLiteral(t, size).Scalars[0].Float()))
		}
		constraint, base := parameterType(kind)
		v, _ := constraint.Constrain(g, linalg.Each(g, constraint.Size(base, dims), func(int) ir.Scalar { return next() }), base, dims)
		args = append(args, v)
	}
	return words[0], args
}

// parameterType reads the name of a type, after which + stands for a lower bound of 0 and ++ for one of 3.
func parameterType(name string) (transform.Transform, value.Base) {
	bare := strings.TrimRight(name, "+")
	base, isBase := value.BaseNamed(bare)
	switch {
	case bare != name:
		lower := intArg(3 * (len(name) - len(bare) - 1))
		return transform.Transform{Kind: transform.Bounds, Lower: &lower}, base
	case isBase:
		return transform.Transform{}, base
	case strings.Contains(name, "matrix") || strings.Contains(name, "cholesky"):
		return transform.Transform{Kind: transform.KindOf(name)}, value.Matrix
	}
	return transform.Transform{Kind: transform.KindOf(name)}, value.Vector
}

func usualCoordinate(i int) float64 { return 0.9 * math.Sin(1+2.3*float64(i*i)) }

// constantCall reads a call whose parameters are fixed at the usual point.
func constantCall(t *testing.T, text string) (string, []value.Value) {
	t.Helper()
	count := 0
	return parseContainerCall(t, ir.NewPlain(), text, func() ir.Scalar {
		count++
		return ir.Const(usualCoordinate(count - 1))
	})
}

func spellResult(v value.Value) string {
	text := fmt.Sprintf("%v%v%.9g", v.Base, v.Dims, ir.Floats(linalg.Map(ir.NewPlain(), v.Scalars, func(s ir.Scalar) ir.Scalar {
		return ir.Const(math.Round(s.Float()*1e11)/1e11 + 0)
	})))
	for _, field := range v.Fields {
		text += spellResult(field)
	}
	return text
}

// checkExamples takes lines such as "sum v[1,2] = 3.0", or "mean a[] ! words of the fault".
func checkExamples(t *testing.T, lines string) {
	t.Helper()
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		line = strings.TrimSpace(line)
		call, words, mustFail := strings.Cut(line, " ! ")
		call, wanted, _ := strings.Cut(call, " = ")
		name, args := constantCall(t, call)
		var got value.Value
		fault := ir.Catch(func() { got = addCall(ir.NewSymbolic(), name, args...) })
		if mustFail != (fault != nil) || mustFail && !strings.Contains(fault.Message, words) {
			t.Errorf("%s: the fault is %v", line, fault)
		} else if !mustFail && spellResult(got) != spellResult(parseLiteral(t, wanted)) {
			t.Errorf("%s: got %s", line, spellResult(got))
		}
	}
}

// checkSlopes compares each call's derivatives in its parameters with differences. It also builds
// the call in a symbolic graph, which must not need the parameters' values.
func checkSlopes(t *testing.T, lines string) {
	t.Helper()
	const step = 1e-6
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		build := func(g *ir.Graph, moved int, by float64) ir.Scalar {
			name, args := parseContainerCall(t, g, line, func() ir.Scalar {
				return g.Input(usualCoordinate(len(g.Inputs)) + by*ir.Bool(len(g.Inputs) == moved).Float())
			})
			return weightedSum(g, addCall(g, name, args...))
		}
		valueAt := func(moved int, by float64) float64 {
			g := ir.NewPlain()
			return g.Value(build(g, moved, by))
		}
		fault := ir.Catch(func() {
			build(ir.NewSymbolic(), 0, 0)
			g := ir.NewPlain()
			for i, got := range gradientOf(g, build(g, 0, 0)) {
				if want := (valueAt(i, step) - valueAt(i, -step)) / (2 * step); !(math.Abs(got-want) <= 2e-6*(1+math.Abs(want))) {
					t.Errorf("%s: derivative %d is %v, but a difference gives %v", strings.TrimSpace(line), i+1, got, want)
				}
			}
		})
		if fault != nil {
			t.Errorf("%s: %v", strings.TrimSpace(line), fault)
		}
	}
}
