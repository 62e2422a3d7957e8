package data

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// FromGo returns the entries of a map with string keys, or the exported fields of a struct, as variables.
// A field with the tag stan:"name" takes that name.
//
// A value is a number, a bool, a gonum vector or matrix, a slice or array of values, or a struct, which is a tuple.
// A slice of strings is a column of text.
func FromGo(values any) (*Set, error) {
	set := &Set{source: "the Go values", isTable: true}
	switch v := indirect(reflect.ValueOf(values)); {
	case !v.IsValid():
	case v.Kind() == reflect.Struct:
		for _, field := range reflect.VisibleFields(v.Type()) {
			inner, err := v.FieldByIndexErr(field.Index)
			if err == nil && field.IsExported() && !field.Anonymous {
				set.add(cmp.Or(field.Tag.Get("stan"), field.Name), fromValue(inner))
			}
		}
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String:
		for _, key := range sortedKeys(v) {
			set.add(key.String(), fromValue(v.MapIndex(key)))
		}
	default:
		return nil, fmt.Errorf("the data must be a struct, or a map with string keys, but is %T", values)
	}
	return set, nil
}

func sortedKeys(v reflect.Value) []reflect.Value {
	return slices.SortedFunc(slices.Values(v.MapKeys()), func(a, b reflect.Value) int { return cmp.Compare(a.String(), b.String()) })
}

// indirect follows pointers and interfaces. Its result is invalid for nil.
func indirect(v reflect.Value) reflect.Value {
	for i := 0; i < maxDepth && (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface); i++ {
		v = v.Elem()
	}
	return v
}

func fromValue(v reflect.Value) *array {
	if inner := indirect(v); inner.IsValid() {
		if cells, ok := reflect.TypeAssert[[]string](inner); ok {
			return textColumn(cells)
		}
	}
	a := &array{}
	a.addGo(v, 0, 0)
	return a
}

// addGo adds a value that lies within depth of the array's own lists, and nesting lists and structs in all.
func (a *array) addGo(v reflect.Value, depth, nesting int) {
	if nesting > maxDepth {
		a.spoil("is nested more than %d deep", maxDepth)
	}
	if a.flaw != "" || a.addGonum(v, depth) {
		return
	}
	switch v = indirect(v); {
	case !v.IsValid():
		a.missing("is nil", depth)
	case v.CanFloat():
		a.number(v.Float(), depth)
	case v.CanInt():
		a.number(float64(v.Int()), depth)
	case v.CanUint():
		a.number(float64(v.Uint()), depth)
	case v.Kind() == reflect.Bool && v.Bool():
		a.number(1, depth)
	case v.Kind() == reflect.Bool:
		a.number(0, depth)
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		for i := range v.Len() {
			a.addGo(v.Index(i), depth+1, nesting+1)
		}
		a.endList(v.Len(), depth)
	case v.Kind() == reflect.Struct:
		a.addStruct(v, depth, nesting)
	default:
		a.spoil("has the Go type %s, which is not one of numbers", v.Type())
	}
}

func (a *array) addStruct(v reflect.Value, depth, nesting int) {
	var fields []*array
	for i := range v.NumField() {
		if !v.Type().Field(i).IsExported() {
			a.spoil("has the Go type %s, which is no tuple, since it has unexported fields", v.Type())
			return
		}
		fields = append(fields, a.field(strconv.Itoa(i+1)))
		fields[i].addGo(v.Field(i), 0, nesting+1)
		if fields[i].flaw != "" {
			a.spoil("has a field that %s", fields[i].flaw)
			return
		}
	}
	a.endTuple(fields, depth)
}

// addGonum adds a value if it is a gonum vector or matrix.
func (a *array) addGonum(v reflect.Value, depth int) bool {
	if kind := v.Kind(); kind != reflect.Pointer && kind != reflect.Interface && kind != reflect.Struct || !indirect(v).IsValid() {
		return false
	}
	switch m := v.Interface().(type) {
	case mat.Vector:
		for i := range m.Len() {
			a.number(m.AtVec(i), depth+1)
		}
		a.endList(m.Len(), depth)
	case mat.Matrix:
		rows, columns := m.Dims()
		for i := range rows {
			for j := range columns {
				a.number(m.At(i, j), depth+2)
			}
			a.endList(columns, depth+1)
		}
		a.endList(rows, depth)
	default:
		return false
	}
	return true
}
