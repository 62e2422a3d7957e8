package data

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/text/textfile"
)

// jsonReader reads CmdStan's JSON, which also has NaN and the infinities, with quotes or without.
type jsonReader struct{ cursor }

func parseJSON(source string, text []byte) (set *Set, err error) {
	r := jsonReader{cursor{source: source, text: text}}
	if err = r.whole(func() { set = r.set() }); err != nil {
		return nil, err
	}
	return set, nil
}

func parseJSONList(source string, text []byte) (sets []*Set, err error) {
	r := jsonReader{cursor{source: source, text: text}}
	err = r.whole(func() {
		r.accept('[')
		r.items(']', func() { sets = append(sets, r.set()) })
	})
	if err != nil {
		return nil, err
	}
	return sets, nil
}

func (r *jsonReader) set() *Set {
	if !r.accept('{') {
		r.unexpected(`an object of variables by name, such as {"N": 2, "y": [3, 4]}`)
	}
	set := &Set{source: r.source}
	r.items('}', func() {
		name, a := r.key(), &array{}
		r.value(a, 0)
		if set.Has(name) {
			a.spoil("is given twice; remove one")
		}
		set.add(name, a)
	})
	return set
}

func (r *jsonReader) key() string {
	if r.peek() != '"' {
		r.unexpected("a name in double quotes")
	}
	var key string
	start := r.at
	if err := json.Unmarshal(r.quoted(), &key); err != nil {
		r.at = start
		r.unexpected("a name with valid escapes, on one line")
	}
	if !r.accept(':') {
		r.unexpected(`":" after the name`)
	}
	return key
}

// value adds to an array a value that lies within so many of its lists.
func (r *jsonReader) value(a *array, depth int) {
	switch r.peek() {
	case '[':
		r.at++
		a.endList(r.items(']', func() { r.value(a, depth+1) }), depth)
	case '{':
		r.at++
		var fields []*array
		r.items('}', func() {
			fields = append(fields, a.field(r.key()))
			r.value(fields[len(fields)-1], 0)
		})
		a.endTuple(fields, depth)
	case '"':
		text := r.quoted()
		a.addString(text[1:len(text)-1], depth)
	default:
		r.bare(a, depth)
	}
}

func (r *jsonReader) bare(a *array, depth int) {
	word := r.word()
	if a.addNumber(word, depth) {
		return
	}
	switch string(word) {
	case "true":
		a.number(1, depth)
	case "false":
		a.number(0, depth)
	case "null":
		a.missing("is null"+missingRemedy, depth)
	default:
		r.at -= len(word)
		r.unexpected("a number or a list")
	}
}

const missingRemedy = "; Stan takes no missing values, so leave it out or model it"

// addString adds a string, which is a number only if it spells NaN or an infinity.
func (a *array) addString(text []byte, depth int) {
	var probe array
	switch {
	case len(text) <= len("-infinity") && probe.addNumber(text, 0) && probe.gap == nil && !finite.Is(probe.values[0]):
		a.number(probe.values[0], depth)
	case a.gap != nil:
		a.number(math.NaN(), depth)
	case string(text) == "NA":
		a.missing("is NA"+missingRemedy, depth)
	default:
		a.missing("is the text "+textfile.Quote(text)+", not a number", depth)
	}
}

// JSON writes the variables in CmdStan's format, so that they read back with the same bits.
// It is meant for a Set whose variables have all passed [Set.Value].
func (s *Set) JSON() []byte {
	out := []byte("{")
	for i, name := range s.names {
		if i > 0 {
			out = append(out, ',')
		}
		key, _ := json.Marshal(name) // a string cannot fail
		out = append(append(append(out, '\n'), key...), ": "...)
		w := jsonWriter{out, map[*array]int{}}
		w.array(s.arrays[name], s.arrays[name].dims)
		out = w.out
	}
	return append(out, "\n}\n"...)
}

type jsonWriter struct {
	out     []byte
	written map[*array]int // how many of each array's values
}

// array writes the next part of an array that has the sizes dims.
func (w *jsonWriter) array(a *array, dims []int) {
	switch {
	case a.count == 0 && a.flaw == "":
		w.out = append(w.out, "[]"...)
	case a.flaw != "" || a.gap != nil || a.text != nil || len(a.fields) > 0 && len(a.values) > 0:
		w.out = append(w.out, "null"...)
	case len(dims) == 0 && len(a.fields) > 0:
		w.tuple(a)
	case len(dims) == 0:
		w.numbers(a, 1)
	case len(dims) == 1 && len(a.fields) == 0:
		w.out = append(w.out, '[')
		w.numbers(a, dims[0])
		w.out = append(w.out, ']')
	default:
		w.out = append(w.out, '[')
		for i := range dims[0] {
			w.comma(i)
			w.array(a, dims[1:])
		}
		w.out = append(w.out, ']')
	}
}

func (w *jsonWriter) comma(i int) {
	if i > 0 {
		w.out = append(w.out, ',')
	}
}

func (w *jsonWriter) tuple(a *array) {
	w.out = append(w.out, '{')
	for i, field := range a.fields {
		w.comma(i)
		w.out = append(w.out, `"`+strconv.Itoa(i+1)+`":`...)
		w.array(field, field.dims)
	}
	w.out = append(w.out, '}')
}

func (w *jsonWriter) numbers(a *array, n int) {
	start := w.written[a]
	w.written[a] = start + n
	for i, x := range a.values[start : start+n] {
		w.comma(i)
		switch {
		case math.IsNaN(x):
			w.out = append(w.out, `"NaN"`...)
		case math.IsInf(x, 1):
			w.out = append(w.out, `"Inf"`...)
		case math.IsInf(x, -1):
			w.out = append(w.out, `"-Inf"`...)
		case x != 0 && isInt(x):
			w.out = strconv.AppendInt(w.out, int64(x), 10)
		default:
			w.out = strconv.AppendFloat(w.out, x, 'g', -1, 64)
		}
	}
}
