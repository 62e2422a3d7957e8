package data

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func shape(base value.Base, dims ...int) value.Value { return value.Value{Base: base, Dims: dims} }

// pairs is array[2] tuple(int, vector[2]).
var pairs = value.Value{Base: value.Tuple, Dims: []int{2}, Fields: []value.Value{shape(value.Int, 2), shape(value.Vector, 2, 2)}}

func spell(v value.Value) string {
	if v.Base != value.Tuple {
		return fmt.Sprint(ir.Floats(v.Scalars))
	}
	var text string
	for _, field := range v.Fields {
		text += spell(field)
	}
	return text
}

// answer spells the variable y, or the error.
func answer(set *Set, err error, shape value.Value) string {
	if err != nil {
		return err.Error()
	}
	v, err := set.Value("y", shape)
	if err != nil {
		return err.Error()
	}
	return spell(v)
}

var files = []struct {
	text  string
	shape value.Value
	want  string
}{
	{`{"y": 3.0}`, shape(value.Int), "[3]"},
	{`{"y": -0}`, shape(value.Int), "[0]"},
	{`{"y": [3]}`, shape(value.Int), "[3]"},
	{`{"y": 7}`, shape(value.Real, 1), "[7]"},
	{`{"y": []}`, shape(value.Matrix, 0, 2), "[]"},
	{`{"y": [[], []]}`, shape(value.Matrix, 2, 0), "[]"},
	{`{}`, shape(value.Vector, 0), "[]"},
	{`{"y": [NaN, "nan", "-NaN", "Inf", "+inf", -Infinity, "-infinity", 1E+2, 1e-310, true]}`, shape(value.Vector, 10), "[NaN NaN NaN +Inf +Inf -Inf -Inf 100 1e-310 1]"},
	{`{"y": [[1, 2, 3], [4, 5, 6]]}`, shape(value.Matrix, 2, 3), "[1 4 2 5 3 6]"},
	{`{"y": [[1, 2, 3], [4, 5, 6]]}`, shape(value.Vector, 2, 3), "[1 2 3 4 5 6]"},
	{`{"y": [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]}`, shape(value.Matrix, 2, 2, 2), "[1 3 2 4 5 7 6 8]"},
	{`{"y": [{"1": 1, "2": [2, 3]}, {"2": [5, 6], "1": 4}]}`, pairs, "[1 4][2 3 5 6]"},
	{"\uFEFF" + `{"a": {"b": [null, "c\"", [{}]]}, "\u0079": 1}`, shape(value.Real), "[1]"},

	{`{"x": 1}`, shape(value.Real), "y is not in file;"},
	{`{"y": 2.5}`, shape(value.Int), "y is 2.5, but is declared as int"},
	{`{"y": [1, 3000000000]}`, shape(value.Int, 2), "y[2] is 3000000000, which is past"},
	{`{"y": [[1, 2], [null, 4]]}`, shape(value.Matrix, 2, 2), "y[2,1] is null"},
	{`{"y": [1, "2"]}`, shape(value.Vector, 2), `y[2] is the text "2"`},
	{`{"y": 1e999}`, shape(value.Real), "too large"},
	{`{"y": [1, 2]}`, shape(value.Vector, 17), "y is declared as a list of 17, but is given as a list of 2"},
	{`{"y": []}`, shape(value.Vector, 1), "is given as a list of 0"},
	{`{"y": [1]}`, shape(value.Vector, 0), "is given as a list of 1"},
	{`{"y": [[1, 2, 3], [4, 5, 6]]}`, shape(value.Matrix, 3, 2), "transpose"},
	{`{"y": [1, 2, 3, 4]}`, shape(value.Matrix, 2, 2), "list of rows"},
	{`{"y": [[1, 2, 3], [4]]}`, shape(value.Matrix, 2, 2), "ragged"},
	{`{"y": [[1], 2]}`, shape(value.Matrix, 2, 1), mixedDepths},
	{`{"y": [1, []]}`, shape(value.Vector, 2), mixedDepths},
	{`{"y": [[], 1]}`, shape(value.Vector, 2), mixedDepths},
	{`{"y": 1, "y": 2}`, shape(value.Real), "twice"},
	{`{"y": [{"1": 1, "2": [2, 3]}, {"1": 4, "2": [5, null]}]}`, pairs, "y[2].2[2] is null"},
	{`{"y": [{"1": 1}, {"1": 4, "2": [5, 6]}]}`, pairs, "different lengths"},
	{`{"y": [{"1": 1, "2": [2, 3]}, {"1": 4, "1": 5}]}`, pairs, "each once"},
	{`{"y": [1, 2]}`, pairs, "declared with tuples"},
	{"{\"y\": [1,\n 2 3]}", shape(value.Real), `file, line 2, column 4: expected "," or "]"`},
	{`{"y": [1, 2`, shape(value.Real), "the text ends"},
	{`{"y": 1} {"y": 2}`, shape(value.Real), "nothing more"},
	{`{"y": ` + strings.Repeat("[", 1000), shape(value.Real), "deep"},

	{"\"y\" <-\r\n272L # count\n", shape(value.Int), "[272]"},
	{"`y` = c(a = 1, 2:4, -1:-2, -Inf, 0x1.8p+1, TRUE); z <- 1e5L", shape(value.Real, 9), "[1 2 3 4 -1 -2 -Inf 3 1]"},
	{"y <- structure(c(1, 4, 2, 5, 3, 6), .Dim = 2:3)", shape(value.Vector, 2, 3), "[1 2 3 4 5 6]"},
	{`y <- structure(1:6, dim = c(2L, 3L), dimnames = list(NULL, c("a", "b", "c")))`, shape(value.Matrix, 2, 3), "[1 2 3 4 5 6]"},
	{"y <- structure(1:12, .Dim = c(2, 3, 2))", shape(value.Int, 2, 3, 2), "[1 7 3 9 5 11 2 8 4 10 6 12]"},
	{`y <- structure(c(2L, 1L), levels = c("a", "b"), class = "factor")`, shape(value.Int, 2), "[2 1]"},
	{"y <- structure(integer(0), .Dim = c(0, 2))", shape(value.Int, 0, 2), "[]"},
	{"y <- double(2)\nz <- list(a = 'b')", shape(value.Vector, 2), "[0 0]"},
	{"y <- structure(c(1, NA, 3, 4), .Dim = c(2, 2))", shape(value.Matrix, 2, 2), "y[2,1] is NA"},
	{"y <- structure(1:3, .Dim = c(2, 2))", shape(value.Matrix, 2, 2), "do not fill"},
	{"y <- rep(1, 2)", shape(value.Vector, 2), "a call of rep"},
	{"y <- 2 * 3", shape(value.Real), "line 1, column 8"},
	{"y <- 5 - 3", shape(value.Real), "expected an assignment"},
	{"y <- 1:2000000000", shape(value.Real), "limit"},
	{"list(y = 1)", shape(value.Real), "BUGS"},
}

func TestFiles(t *testing.T) {
	for _, c := range files {
		set, err := Parse("file", []byte(c.text))
		got := answer(set, err, c.shape)
		if !strings.Contains(got, c.want) {
			t.Errorf("%.80s gave %s, want %s", c.text, got, c.want)
		}
		if got == c.want {
			set, err = Parse("file", set.JSON())
			if again := answer(set, err, c.shape); again != got {
				t.Errorf("%.80s gave %s after it was written as JSON", c.text, again)
			}
		}
	}
}

func TestNumbersKeepTheirBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	want := []float64{math.Copysign(0, -1), math.MaxFloat64, math.SmallestNonzeroFloat64}
	for range 2000 {
		want = append(want, random.NormFloat64()*math.Pow(10, float64(random.IntN(40)-20)), math.Round(random.Float64()*1e6)/1e3)
	}
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	if _, err := w.Write(FromColumns("", []Column{{Name: "y", Numbers: want}}).JSON()); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	set, err := Parse("file.json.gz", zipped.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	got, err := set.Value("y", shape(value.Vector, len(want)))
	if err != nil || !slices.Equal(got.Scalars, ir.Consts(want)) {
		t.Errorf("the numbers changed; error %v", err)
	}
}

func TestParseList(t *testing.T) {
	for text, want := range map[string]int{`[{"y": 1}, {"y": 2}]`: 2, `{"y": 1}`: 1, "y <- 1": 1} {
		sets, err := ParseList("file", []byte(text))
		if err != nil || len(sets) != want || answer(sets[want-1], nil, shape(value.Int)) != fmt.Sprint([]int{want}) {
			t.Errorf("%s gave %d sets and the error %v", text, len(sets), err)
		}
	}
}

// bind returns the JSON of the declared variables, on one line, followed by the notes; or else the error.
func bind(t *testing.T, set *Set, declarations string) string {
	t.Helper()
	program, err := syntax.Parse("model", "data {"+declarations+"}", nil)
	if err != nil {
		t.Fatal(err)
	}
	set, notes, err := set.For(program)
	if err != nil {
		return err.Error()
	}
	return strings.NewReplacer("\n", "", `"`, "").Replace(string(set.JSON())) + strings.Join(notes, "; ")
}

func TestTables(t *testing.T) {
	table := []Column{
		{Name: "Y", Numbers: []float64{5, 6, 7}}, {Name: "N", Numbers: []float64{2, 2, 1}},
		{Name: "home", Text: []string{"b", "a", "b"}}, {Name: "away", Text: []string{"a", "c", "a"}},
		{Name: "town", Text: []string{"St Ives", "Bath", "st ives"}},
		{Name: "won", Text: []string{"TRUE", "false", "True"}}, {Name: "ab", Numbers: []float64{1, 1, 1}}, {Name: "AB", Numbers: []float64{2, 2, 2}},
	}
	for declarations, want := range map[string]string{
		"int M; vector[M] y;":                              "{y: [5,6,7],M: 3}",
		"int N; array[N] int n;":                           "{n: [2,2,1],N: 3}",
		"vector[3] Y; vector[3] y;":                        "{Y: [5,6,7]}",
		"array[3] int town;":                               `{town: [1,2,3]}town is coded in order of appearance: 1 = St Ives, 2 = Bath, 3 = st ives; "St Ives" and "st ives"`,
		"real y;":                                          "{}",
		"vector[3] Ab;":                                    "{Ab: null}",
		"array[3] int won;":                                "{won: [1,0,1]}",
		"int J; array[3] int<lower=1, upper=J> n;":         "{n: [2,2,1],J: 2}J is taken to be 2, the highest value of n",
		"int J; array[3] int<lower=0, upper=J> n;":         "{n: [2,2,1]}",
		"array[3] int home, away;":                         "{home: [1,2,1],away: [1,2,1]}home is coded in order of appearance: 1 = b, 2 = a; away is coded",
		"int J; array[3] int<upper=J> home, away;":         "{home: [1,2,1],away: [2,3,2],J: 3}home and away are coded in order of appearance: 1 = b, 2 = a, 3 = c",
		"array[3] int<lower=0, upper=1> home; int unused;": "{home: null}",
	} {
		if got := bind(t, FromColumns("table", table), declarations); !strings.HasPrefix(got, want) {
			t.Errorf("%s gave %s, want %s", declarations, got, want)
		}
	}
}

func TestFaultyColumns(t *testing.T) {
	program, _ := syntax.Parse("model", "data { array[3] int y; }", nil)
	for want, column := range map[string]Column{
		"y[2] is missing":            {Name: "y", Numbers: []float64{1, math.NaN(), 2}},
		"y[3] is missing":            {Name: "y", Text: []string{"a", "b", ""}},
		`y[2] is the text "1o"`:      {Name: "y", Text: []string{"1", "1o", "3"}},
		"y is not in table; add it ": {Name: "z", Numbers: []float64{1, 2, 3}},
	} {
		set, _, err := FromColumns("table", []Column{column}).For(program)
		if got := answer(set, err, shape(value.Int, 3)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPut(t *testing.T) {
	set := FromColumns("table", []Column{{Name: "y", Numbers: []float64{5, 6}}})
	if err := set.Put("count", "[1,"); err == nil {
		t.Error("broken JSON was taken")
	}
	if err := set.Put("count", "9"); err != nil {
		t.Fatal(err)
	}
	if got := bind(t, set, "int count; vector[count] y;"); got != "{count: 9,y: [5,6]}" {
		t.Errorf("a size that was given became %s", got)
	}
	if got := bind(t, set, "int counts;"); !strings.Contains(got, "did you mean counts?") {
		t.Errorf("a misspelt name gave %s", got)
	}
}

func TestGoValues(t *testing.T) {
	type pair struct {
		A int
		B []float64
	}
	type node struct{ Next *node }
	loop := &node{}
	loop.Next = loop
	set, err := FromGo(&struct {
		X     *mat.Dense
		Y     mat.Vector
		Flags [2]bool `stan:"on"`
		Pairs []pair
		Loop  *node
		Other func()
	}{mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6}), mat.NewVecDense(2, []float64{7, 8}), [2]bool{true}, []pair{{1, []float64{2}}}, loop, nil})
	if err != nil {
		t.Fatal(err)
	}
	got := bind(t, set, "int N, K; matrix[N, K] x; vector[N] y; array[2] int on; array[1] tuple(int, vector[1]) pairs; real loop;")
	if want := "{x: [[1,2,3],[4,5,6]],y: [7,8],on: [1,0],pairs: [{1:1,2:[2]}],loop: null,N: 2,K: 3}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	set, err = FromGo(map[string]any{"y": [][]uint8{{1, 2}, {3, 4}}, "z": nil})
	if got := answer(set, err, shape(value.Matrix, 2, 2)); got != "[1 3 2 4]" {
		t.Errorf("a map gave %s", got)
	}
	if _, err = FromGo(3); err == nil {
		t.Error("a number was taken as the data")
	}
}

// ownShape is the declaration that an array fits, within so many outer dimensions.
func ownShape(a *array, outer []int) value.Value {
	own := shape(value.Real, slices.Concat(outer, a.dims)...)
	for _, field := range a.fields {
		own.Base, own.Fields = value.Tuple, append(own.Fields, ownShape(field, own.Dims))
	}
	return own
}

// checkRoundTrip checks that each usable variable has as many numbers as its sizes say, and the same after it is written and read.
func checkRoundTrip(t *testing.T, set *Set) {
	again, err := parseJSON("again", set.JSON())
	if err != nil {
		if !strings.Contains(err.Error(), "deep") {
			t.Fatal(err)
		}
		return
	}
	for i, name := range set.Names() {
		own := ownShape(set.arrays[name], nil)
		want, err := set.Value(name, own)
		if err != nil || len(again.names) != len(set.names) {
			continue
		}
		if own.Base != value.Tuple && float64(len(want.Scalars)) != product(own.Dims) {
			t.Fatalf("%s has %d numbers for the sizes %v", name, len(want.Scalars), own.Dims)
		}
		if got, err := again.Value(again.names[i], own); err != nil || spell(got) != spell(want) {
			t.Fatalf("%s was %s, and is %s with the error %v", name, spell(want), spell(got), err)
		}
	}
}

func fuzzReader(f *testing.F, parse func(text []byte) (*Set, error)) {
	for _, c := range files {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if set, err := parse(text); err == nil {
			checkRoundTrip(t, set)
		}
	})
}

func FuzzJSON(f *testing.F) {
	fuzzReader(f, func(text []byte) (*Set, error) { return parseJSON("file", text) })
}

func FuzzDump(f *testing.F) {
	fuzzReader(f, func(text []byte) (*Set, error) { return parseDump("file", text, 1000) })
}

func BenchmarkMillionNumbers(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	var numbers []byte
	for range 1_000_000 {
		numbers = append(strconv.AppendFloat(numbers, random.NormFloat64(), 'g', -1, 64), ", "...)
	}
	for name, format := range map[string]string{"json": `{"y": [%s0]}`, "dump": "y <- c(%s0)"} {
		text := fmt.Appendf(nil, format, numbers)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := Parse("file", text); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
