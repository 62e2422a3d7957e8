package data

import (
	"fmt"
	"math"
	"strconv"
)

// array is one variable, or one field of a tuple. A reader calls its methods as it walks through nested lists.
//
// A field gathers its values from every tuple of the array that holds it, and its dims are only its own.
type array struct {
	dims   []int
	values []float64 // with the last index fastest
	fields []*array  // if the elements are tuples
	count  int       // of the elements: numbers or tuples
	rank   int       // how deep the elements lie, once there is one

	// text holds the cells of a table's column that is not one of numbers.
	text []string
	// flaw completes "y ..." if the whole variable is unusable.
	flaw string
	// gap is the first element that is not a number, or nil.
	gap *gap
}

type gap struct {
	index int
	flaw  string // completes "y[3] ..."
}

func scalar(x float64) *array { return &array{values: []float64{x}, count: 1} }

func vector(values []float64) *array {
	return &array{dims: []int{len(values)}, values: values, count: len(values), rank: 1}
}

func (a *array) spoil(format string, args ...any) {
	if a.flaw == "" {
		a.flaw = fmt.Sprintf(format, args...)
	}
}

const mixedDepths = "has both numbers and lists at one level"

// element counts a number or a tuple that lies within so many lists.
func (a *array) element(depth int) {
	if a.count > 0 && depth != a.rank || len(a.dims) > depth {
		a.spoil(mixedDepths)
	}
	a.count++
	a.rank = depth
}

func (a *array) number(x float64, depth int) {
	a.element(depth)
	a.values = append(a.values, x)
}

// missing adds an element that is not a number.
func (a *array) missing(flaw string, depth int) {
	if a.gap == nil {
		a.gap = &gap{len(a.values), flaw}
	}
	a.number(math.NaN(), depth)
}

// endList notes the length of a list that lies within so many others.
func (a *array) endList(length, depth int) {
	const unknown = -1
	for len(a.dims) <= depth {
		a.dims = append(a.dims, unknown)
	}
	switch {
	case a.count > 0 && depth >= a.rank:
		a.spoil(mixedDepths)
	case a.dims[depth] == unknown:
		a.dims[depth] = length
	case a.dims[depth] != length:
		a.spoil("is ragged, with a list of %d beside one of %d; Stan's arrays are rectangular", a.dims[depth], length)
	}
}

// maxFields keeps a key such as "999999999" from claiming memory.
const maxFields = 1000

// field returns the array for a key of a tuple, which is a number from 1.
func (a *array) field(key string) *array {
	n, err := strconv.Atoi(key)
	if err != nil || n < 1 || n > maxFields {
		a.spoil(`is an object with the key %q; only a tuple is an object, and its keys are "1", "2" and so on`, clip(key))
		return &array{}
	}
	if a.count > 0 && n > len(a.fields) {
		a.spoil("has tuples of different lengths")
	}
	for len(a.fields) < n {
		a.fields = append(a.fields, &array{})
	}
	return a.fields[n-1]
}

// endTuple notes a tuple whose keys gave these fields.
func (a *array) endTuple(fields []*array, depth int) {
	a.element(depth)
	distinct := map[*array]bool{}
	for _, field := range fields {
		distinct[field] = true
	}
	if len(fields) == 0 || len(distinct) != len(fields) || len(fields) != len(a.fields) {
		a.spoil(`has an object whose keys are not "1", "2" and so on, each once and the same in every tuple`)
	}
}

// clip shortens a piece of the data for a message.
func clip(text string) string {
	const most = 40
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "..."
	}
	return text
}
