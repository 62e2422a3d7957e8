// Package nulljson writes JSON in which NaN and the infinities, which encoding/json refuses, are null.
package nulljson

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// Marshal encodes structs, pointers, slices and scalars by their json tags, with omitempty, omitzero
// and embedding. A nil slice is []. It calls no MarshalJSON method of a struct, so such a method may
// call it.
func Marshal[T any](value T) ([]byte, error) {
	var e encoder
	e.value(reflect.ValueOf(value))
	return e.text, e.err
}

// indentUpTo is the size past which nobody reads JSON by eye, and holding it whole only costs memory.
const indentUpTo = 4 << 20

// Write prints what Marshal gives, indented unless it is very long, and ends the line.
func Write[T any](w io.Writer, value T) error {
	e := encoder{overflow: w}
	e.value(reflect.ValueOf(value))
	if e.err != nil {
		return e.err
	}
	if !e.overflowed {
		var indented bytes.Buffer
		if err := json.Indent(&indented, e.text, "", "  "); err != nil {
			return err
		}
		e.text = indented.Bytes()
	}
	_, err := w.Write(append(e.text, '\n'))
	return err
}

type encoder struct {
	text       []byte
	err        error
	overflow   io.Writer // if set, takes the text whenever it grows long
	overflowed bool
}

func (e *encoder) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Invalid:
		e.text = append(e.text, "null"...)
	case reflect.Pointer, reflect.Interface:
		e.value(v.Elem())
	case reflect.Float32, reflect.Float64:
		e.float(v.Float())
	case reflect.Slice, reflect.Array:
		e.text = append(e.text, '[')
		for i := range v.Len() {
			e.separate()
			e.value(v.Index(i))
		}
		e.text = append(e.text, ']')
	case reflect.Struct:
		e.text = append(e.text, '{')
		if v.Type() == reflect.TypeFor[Numbers]() {
			e.numbers(v.Interface().(Numbers))
		} else {
			e.fields(v)
		}
		e.text = append(e.text, '}')
	default:
		text, err := json.Marshal(v.Interface())
		if err != nil {
			e.err = err
		}
		e.text = append(e.text, text...)
	}
}

// Numbers is written as an object that maps each name to its value, in this order.
type Numbers struct {
	Names  []string
	Values []float64
}

func (e *encoder) numbers(n Numbers) {
	for i, name := range n.Names {
		e.separate()
		e.value(reflect.ValueOf(name))
		e.text = append(e.text, ':')
		e.float(n.Values[i])
	}
}

func (e *encoder) float(x float64) {
	switch size := math.Abs(x); {
	case !finite.Is(x):
		e.text = append(e.text, "null"...)
	case size != 0 && (size < 1e-6 || size >= 1e21):
		e.text = strconv.AppendFloat(e.text, x, 'e', -1, 64)
	default:
		e.text = strconv.AppendFloat(e.text, x, 'f', -1, 64)
	}
}

func (e *encoder) fields(v reflect.Value) {
	for i := range v.NumField() {
		field, value := v.Type().Field(i), v.Field(i)
		name, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case field.Anonymous && name == "":
			if inner := reflect.Indirect(value); inner.IsValid() {
				e.fields(inner)
			}
		case name == "-" || !field.IsExported():
		case option == "omitzero" && value.IsZero():
		case option == "omitempty" && (value.IsZero() || value.Kind() == reflect.Slice && value.Len() == 0):
		default:
			if name == "" {
				name = field.Name
			}
			e.separate()
			e.text = append(append(append(e.text, '"'), name...), '"', ':')
			e.value(value)
		}
	}
}

func (e *encoder) separate() {
	if last := len(e.text) - 1; e.overflow != nil && last > indentUpTo {
		if e.err == nil {
			_, e.err = e.overflow.Write(e.text[:last])
		}
		e.text, e.overflowed = append(e.text[:0], e.text[last]), true
	}
	if last := e.text[len(e.text)-1]; last != '[' && last != '{' {
		e.text = append(e.text, ',')
	}
}
