// Package value holds the types and values of the Stan language.
package value

import (
	"slices"
	"strings"
)

// Base is what a type is an array of.
type Base uint8

// The bases. Void is the result of a function that returns nothing, and Function the type of a
// function's name as an argument.
const (
	Void Base = iota
	Int
	Real
	Vector
	RowVector
	Matrix
	Tuple
	Function
)

var baseNames = []string{"void", "int", "real", "vector", "row_vector", "matrix", "tuple", "function"}

func (b Base) String() string { return baseNames[b] }

// BaseNamed finds a base by its name in the language.
func BaseNamed(name string) (Base, bool) {
	i := slices.Index(baseNames, name)
	return Base(max(i, 0)), i >= 0
}

// Rank returns the number of sizes that the base has.
func (b Base) Rank() int {
	switch b {
	case Vector, RowVector:
		return 1
	case Matrix:
		return 2
	}
	return 0
}

// Type is a type without its sizes and constraints.
type Type struct {
	Base Base
	// Arrays counts the array dimensions.
	Arrays int
	// Fields are a tuple's.
	Fields []Type
}

// IsScalar reports whether the type is int or real.
func (t Type) IsScalar() bool { return t.Arrays == 0 && (t.Base == Int || t.Base == Real) }

// Is reports whether the type is the base itself, and no array.
func (t Type) Is(base Base) bool { return t.Arrays == 0 && t.Base == base }

// Equal reports whether two types are the same.
func (t Type) Equal(other Type) bool {
	return t.Base == other.Base && t.Arrays == other.Arrays && slices.EqualFunc(t.Fields, other.Fields, Type.Equal)
}

// Promotions counts the ints that must become reals for a value of this type to serve as the other.
// It is −1 if the value cannot serve.
func (t Type) Promotions(to Type) int {
	switch {
	case t.Arrays != to.Arrays || len(t.Fields) != len(to.Fields):
		return -1
	case t.Base == Int && to.Base == Real:
		return 1
	case t.Base != to.Base:
		return -1
	}
	total := 0
	for i, field := range t.Fields {
		count := field.Promotions(to.Fields[i])
		if count < 0 {
			return -1
		}
		total += count
	}
	return total
}

func (t Type) String() string {
	name := t.Base.String()
	if t.Base == Tuple {
		fields := make([]string, len(t.Fields))
		for i, field := range t.Fields {
			fields[i] = field.String()
		}
		name += "(" + strings.Join(fields, ", ") + ")"
	}
	if t.Arrays > 0 {
		return "array[" + strings.Repeat(",", t.Arrays-1) + "] " + name
	}
	return name
}
