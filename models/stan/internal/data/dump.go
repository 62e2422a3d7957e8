package data

import (
	"bytes"
	"math"
	"slices"
)

// maxGenerated limits the numbers that a file's ranges, such as 1:10, and calls such as integer(10) stand for.
const maxGenerated = 100_000_000

// dumpReader reads what R's dump and RStan's stan_rdump write.
type dumpReader struct {
	cursor
	allowance float64 // what is left of the limit on generated numbers
}

func parseDump(source string, text []byte, allowance float64) (*Set, error) {
	r := dumpReader{cursor{source: source, text: text, comments: true}, allowance}
	set := &Set{source: source}
	err := r.whole(func() {
		for !r.atEnd() {
			if !r.accept(';') {
				set.add(r.assignment())
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return set, nil
}

func isQuote(b byte) bool { return b == '"' || b == '\'' || b == '`' }

func (r *dumpReader) name() []byte {
	if isQuote(r.peek()) {
		text := r.quoted()
		return text[1 : len(text)-1]
	}
	return r.word()
}

func (r *dumpReader) assignment() (string, *array) {
	r.peek()
	start := r.at
	name := string(r.name())
	switch {
	case name == "list" && r.peek() == '(':
		r.fail("this is a list, as BUGS has it; write each variable on its own, as N <- 10, with R's dump")
	case name != "" && r.accept('='):
	case name != "" && r.peek() == '<' && bytes.HasPrefix(r.text[r.at:], []byte("<-")):
		r.at += len("<-")
	default:
		r.at = start
		r.unexpected("an assignment such as N <- 10")
	}
	return name, r.value()
}

// value reads a value. As in R it is a list of numbers, but one that was written alone has no dimensions.
func (r *dumpReader) value() *array {
	a := &array{}
	isList := r.append(a)
	if a.dims == nil && isList {
		a.dims = []int{len(a.values)}
	}
	a.count, a.rank = len(a.values), len(a.dims)
	return a
}

// append adds the numbers of a value to an array, and reports whether they were written as a list.
func (r *dumpReader) append(a *array) bool {
	if isQuote(r.peek()) {
		text := r.name()
		a.addString(text, 0)
		return false
	}
	start := r.at
	word := r.word()
	if len(word) > 0 && r.accept('(') {
		r.call(a, string(word))
		return true
	}
	if string(word) == "NULL" {
		return true
	}
	r.scalar(a, start, word)
	if !r.accept(':') {
		return false
	}
	r.peek()
	start = r.at
	r.scalar(a, start, r.word())
	r.expandRange(a)
	return true
}

func (r *dumpReader) scalar(a *array, start int, word []byte) {
	if a.addNumber(bytes.TrimSuffix(word, []byte("L")), 0) {
		return
	}
	switch string(word) {
	case "TRUE", "T":
		a.number(1, 0)
	case "FALSE", "F":
		a.number(0, 0)
	case "NA", "NA_integer_", "NA_real_", "NA_character_":
		a.missing("is NA"+missingRemedy, 0)
	default:
		r.at = start
		r.unexpected("a number, c(...) or structure(...), as R's dump writes them")
	}
}

// expandRange replaces an array's last two numbers with the range between them.
func (r *dumpReader) expandRange(a *array) {
	n := len(a.values) - 2
	first, last := a.values[n], a.values[n+1]
	if !isInt(first) || !isInt(last) {
		r.fail("the ends of a range must be whole numbers")
	}
	count := r.generate(math.Abs(last-first) + 1)
	a.values = slices.Grow(a.values[:n], count)
	for i := range count {
		a.values = append(a.values, first+math.Copysign(float64(i), last-first))
	}
}

func (r *dumpReader) generate(count float64) int {
	r.allowance -= count
	if r.allowance < 0 {
		r.fail("the file's ranges stand for more than the limit of %d numbers", maxGenerated)
	}
	return int(count)
}

// argumentName reads "name =" if it comes next.
func (r *dumpReader) argumentName() string {
	if b := r.peek(); b-'0' <= 9 || b == '-' {
		return ""
	}
	start := r.at
	name := r.name()
	if r.accept('=') {
		return string(name)
	}
	r.at = start
	return ""
}

func (r *dumpReader) call(a *array, function string) {
	switch function {
	case "c", "as.integer", "as.numeric", "as.double":
		start := len(a.values)
		r.items(')', func() {
			r.argumentName()
			r.append(a)
		})
		if a.dims != nil {
			a.spoil("has a matrix within %s(...); write it as R's dump does", function)
		}
		if function == "as.integer" && a.gap == nil && slices.ContainsFunc(a.values[start:], func(x float64) bool { return !isInt(x) }) {
			a.spoil("has a fraction within as.integer(...); round it in R first")
		}
	case "integer", "double", "numeric", "logical":
		r.items(')', func() {
			length := r.value()
			if !length.holdsSizes() || len(length.values) != 1 {
				r.fail("%s(...) takes one length, which is 0 or more", function)
			}
			a.values = append(a.values, make([]float64, r.generate(length.values[0]))...)
		})
	case "structure":
		r.structure(a)
	default:
		a.spoil("is a call of %s(...); only numbers, c(...) and structure(...) are read, as R's dump writes them", clip(function))
		r.items(')', func() {
			r.argumentName()
			r.value()
		})
	}
}

func (a *array) holdsSizes() bool {
	return a.flaw == "" && !slices.ContainsFunc(a.values, func(x float64) bool { return x < 0 || !isInt(x) })
}

// structure reads a value with attributes, of which only the dimensions matter.
func (r *dumpReader) structure(a *array) {
	var sizes *array
	r.items(')', func() {
		switch r.argumentName() {
		case "", ".Data":
			r.append(a)
		case ".Dim", "dim":
			sizes = r.value()
		default:
			r.value()
		}
	})
	if a.dims != nil {
		a.spoil("has a matrix within structure(...); write it as R's dump does")
	}
	if sizes == nil {
		return
	}
	if !sizes.holdsSizes() || len(sizes.values) == 0 || len(sizes.values) > maxDepth {
		r.fail("the dimensions must be whole numbers, 0 or more")
	}
	a.dims = nil
	for _, size := range sizes.values {
		a.dims = append(a.dims, int(size))
	}
	if product(a.dims) != float64(len(a.values)) {
		a.spoil("has %d numbers, which do not fill its dimensions %s", len(a.values), spellDims(a.dims))
		return
	}
	a.toRowMajor()
}

// toRowMajor reorders values that have the first index fastest, as R's do.
func (a *array) toRowMajor() {
	strides, stride := make([]int, len(a.dims)), 1
	for d := len(a.dims) - 1; d >= 0; d-- {
		strides[d], stride = stride, stride*a.dims[d]
	}
	values, index, to := make([]float64, len(a.values)), make([]int, len(a.dims)), 0
	gap := a.gap
	for from, x := range a.values {
		values[to] = x
		if gap != nil && gap.index == from {
			gap.index, gap = to, nil
		}
		for d := range index {
			index[d], to = index[d]+1, to+strides[d]
			if index[d] < a.dims[d] {
				break
			}
			index[d], to = 0, to-strides[d]*a.dims[d]
		}
	}
	a.values = values
}
