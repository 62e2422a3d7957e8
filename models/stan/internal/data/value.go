package data

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Value returns a variable in its declared shape, which is a value with its Base, Dims and Fields but no Scalars.
// A variable with no elements need not be given.
func (s *Set) Value(name string, shape value.Value) (value.Value, error) {
	a := s.arrays[name]
	if a == nil {
		if !isEmpty(shape) {
			return value.Value{}, s.missing(name)
		}
		a = &array{}
	}
	return a.value(place{name: name}, shape)
}

func (s *Set) missing(name string) error {
	hint := wording.Nearest(name, s.unused)
	switch {
	case s.source == "":
		return fmt.Errorf("%s is not given; name a data file, or give it with --data %[1]s=VALUE", name)
	case hint != "":
		hint = ", though " + hint + " is"
	}
	return fmt.Errorf("%s is not in %s%s; add it there, or give it with --data %[1]s=VALUE", name, s.source, hint)
}

func isEmpty(shape value.Value) bool {
	if shape.Base == value.Tuple {
		return !slices.ContainsFunc(shape.Fields, func(field value.Value) bool { return !isEmpty(field) })
	}
	return slices.Contains(shape.Dims, 0)
}

// place names a variable, or a field of the tuples in one.
type place struct {
	name   string // the variable's, or the field's number after a dot
	parent *place
	outer  int // how many array dimensions lie outside this field
}

func (p place) String() string {
	if p.parent == nil {
		return p.name
	}
	return p.parent.String() + p.name
}

// element names the element that has these indices, as in y[2].1[3].
func (p place) element(indices []int) string {
	name := wording.Element(p.name, indices[p.outer:]...)
	if p.parent == nil {
		return name
	}
	return p.parent.element(indices[:p.outer]) + name
}

// indices returns those of the element numbered flat, from 0, with the last index fastest.
func indices(dims []int, flat int) []int {
	result := make([]int, len(dims))
	for d := len(dims) - 1; d >= 0; d-- {
		result[d], flat = flat%dims[d]+1, flat/dims[d]
	}
	return result
}

func (a *array) value(p place, shape value.Value) (value.Value, error) {
	if err := a.checkShape(p, shape); err != nil {
		return value.Value{}, err
	}
	if shape.Base == value.Tuple {
		return a.tuple(p, shape)
	}
	if a.gap != nil {
		return value.Value{}, fmt.Errorf("%s %s", p.element(indices(shape.Dims, a.gap.index)), a.gap.flaw)
	}
	if shape.Base == value.Int {
		if i := slices.IndexFunc(a.values, func(x float64) bool { return !isInt(x) }); i >= 0 {
			return value.Value{}, notInt(p.element(indices(shape.Dims, i)), a.values[i])
		}
	}
	return value.Value{Base: shape.Base, Dims: shape.Dims, Scalars: a.scalars(shape)}, nil
}

func (a *array) checkShape(p place, shape value.Value) error {
	dims, isTuple := shape.Dims[p.outer:], shape.Base == value.Tuple
	switch {
	case a.flaw != "":
		return fmt.Errorf("%s %s", p, a.flaw)
	case a.text != nil:
		return fmt.Errorf("%s is text, which can fill only a one-dimensional array of int", p)
	case a.count == 0 && isEmpty(shape):
		return nil
	case isTuple && len(a.values) > 0:
		return fmt.Errorf(`%s is declared with tuples, but has a number; write each tuple as {"1": ..., "2": ...}`, p)
	case !isTuple && len(a.fields) > 0:
		return fmt.Errorf("%s is declared with numbers, but has an object", p)
	case !slices.Equal(a.dims, dims) && (product(a.dims) != 1 || product(dims) != 1):
		return fmt.Errorf("%s is declared as %s, but is given as %s%s", p, spellShape(dims), spellShape(a.dims), shapeHint(dims, a.dims))
	}
	return nil
}

func shapeHint(declared, given []int) string {
	if len(declared) == 2 && slices.Equal(given, []int{declared[1], declared[0]}) {
		return "; transpose it, since the first index is the row"
	}
	if len(declared) > len(given) && product(declared) == product(given) {
		return "; give it its dimensions, in JSON as a list of rows"
	}
	return ""
}

func (a *array) tuple(p place, shape value.Value) (value.Value, error) {
	if a.count > 0 && len(a.fields) != len(shape.Fields) {
		return value.Value{}, fmt.Errorf("%s is declared with tuples of %d elements, but is given with %d", p, len(shape.Fields), len(a.fields))
	}
	result := value.Value{Base: value.Tuple, Dims: shape.Dims, Fields: make([]value.Value, len(shape.Fields))}
	for i, fieldShape := range shape.Fields {
		field := &array{}
		if a.count > 0 {
			field = a.fields[i]
		}
		var err error
		result.Fields[i], err = field.value(place{"." + strconv.Itoa(i+1), &p, len(shape.Dims)}, fieldShape)
		if err != nil {
			return value.Value{}, err
		}
	}
	return result, nil
}

// scalars copies the values, turning each matrix so that it runs column by column.
func (a *array) scalars(shape value.Value) []ir.Scalar {
	scalars := make([]ir.Scalar, len(a.values))
	switch shape.Base {
	case value.Int:
		for i, x := range a.values {
			scalars[i] = ir.Int(int(x)) // an int has no −0
		}
	case value.Matrix:
		rows, columns := shape.Rows(), shape.Columns()
		for start := 0; start < len(scalars); start += rows * columns {
			for i := range rows {
				for j, x := range a.values[start+i*columns:][:columns] {
					scalars[start+j*rows+i] = ir.Const(x)
				}
			}
		}
	default:
		for i, x := range a.values {
			scalars[i] = ir.Const(x)
		}
	}
	return scalars
}

func isInt(x float64) bool { return x == math.Trunc(x) && x >= math.MinInt32 && x <= math.MaxInt32 }

func notInt(element string, x float64) error {
	if x == math.Trunc(x) && !math.IsInf(x, 0) {
		return fmt.Errorf("%s is %.15g, which is past an int's limit of %d; declare it as real", element, x, math.MaxInt32)
	}
	return fmt.Errorf("%s is %v, but is declared as int; round it, or declare it as real", element, x)
}

// product multiplies sizes as reals, which cannot overflow to a small number.
func product(dims []int) float64 {
	if slices.Contains(dims, 0) {
		return 0
	}
	size := 1.0
	for _, n := range dims {
		size *= float64(n)
	}
	return size
}

func spellDims(dims []int) string {
	sizes := make([]string, len(dims))
	for i, n := range dims {
		sizes[i] = strconv.Itoa(n)
	}
	return strings.Join(sizes, " × ")
}

func spellShape(dims []int) string {
	switch len(dims) {
	case 0:
		return "a single value"
	case 1:
		return "a list of " + spellDims(dims)
	}
	return spellDims(dims)
}
