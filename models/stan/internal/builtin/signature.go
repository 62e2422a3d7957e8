package builtin

import (
	"strings"

	"github.com/manychain/manychain/models/stan/internal/value"
)

// Resolve finds the implementation of a name that takes the arguments with the fewest promotions
// from int to real, and the type of its result. It returns nil if none takes them.
//
// Besides the language's types, a signature may use these:
//
//	reals    a real, an array of reals, a vector or a row vector
//	ints     an int, or an array of ints
//	vectors  a vector, a row vector, or an array of either
//	T        any type but a function, the same wherever it stands; "array[] T" has one dimension more
//	R        as a result: T with its ints made real
func Resolve(name string, args []value.Type) (*Function, value.Type) {
	var best *Function
	var result value.Type
	least := -1
	for _, f := range Lookup(name) {
		if t, cost := f.match(args); cost >= 0 && (best == nil || cost < least) {
			best, result, least = f, t, cost
		}
	}
	return best, result
}

func (f *Function) match(args []value.Type) (result value.Type, least int) {
	if f.Match != nil {
		if t, ok := f.Match(args); ok {
			return t, 0
		}
		return result, -1
	}
	least = -1
	for signature := range strings.SplitSeq(f.Signatures, ";") {
		if t, cost := matchSignature(strings.TrimSpace(signature), args); cost >= 0 && (least < 0 || cost < least) {
			result, least = t, cost
		}
	}
	return result, least
}

func matchSignature(signature string, args []value.Type) (value.Type, int) {
	parameters, result := splitList(signature)
	if len(parameters) != len(args) {
		return value.Type{}, -1
	}
	var generic value.Type
	total := 0
	for i, parameter := range parameters {
		cost := matchParameter(parameter, args[i], &generic)
		if cost < 0 {
			return value.Type{}, -1
		}
		total += cost
	}
	return parseType(result, generic), total
}

// splitList takes a list in brackets from the start of the text, and returns its items and the rest.
func splitList(text string) (items []string, rest string) {
	depth, start := 0, 1
	for i, letter := range text {
		switch letter {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		}
		if depth == 0 || depth == 1 && letter == ',' {
			if item := strings.TrimSpace(text[start:i]); item != "" {
				items = append(items, item)
			}
			start = i + 1
		}
		if depth == 0 {
			break
		}
	}
	return items, strings.TrimSpace(text[start:])
}

func splitArrays(text string) (arrays int, element string) {
	if !strings.HasPrefix(text, "array[") {
		return 0, text
	}
	commas, element, _ := strings.Cut(text[len("array["):], "] ")
	return len(commas) + 1, element
}

func matchParameter(parameter string, arg value.Type, generic *value.Type) int {
	arrays, element := splitArrays(parameter)
	isVector := arg.Base == value.Vector || arg.Base == value.RowVector
	switch {
	case element == "T":
		arg.Arrays -= arrays
		return bindGeneric(arg, generic)
	case element == "reals" && arg.Base == value.Int && arg.Arrays <= 1:
		return 1
	case element == "reals" && (arg.Base == value.Real && arg.Arrays <= 1 || isVector && arg.Arrays == 0),
		element == "ints" && arg.Base == value.Int && arg.Arrays <= 1,
		element == "vectors" && isVector && arg.Arrays <= 1:
		return 0
	case element == "reals" || element == "ints" || element == "vectors":
		return -1
	}
	return arg.Promotions(parseType(parameter, value.Type{}))
}

func bindGeneric(arg value.Type, generic *value.Type) int {
	if arg.Arrays < 0 || arg.Base == value.Function || arg.Base == value.Void {
		return -1
	}
	if generic.Base == value.Void {
		*generic = arg
	}
	cost := generic.Promotions(arg)
	if cost < 0 {
		return arg.Promotions(*generic)
	}
	*generic = arg
	return cost
}

func parseType(text string, generic value.Type) value.Type {
	arrays, element := splitArrays(text)
	t := generic
	switch {
	case element == "T":
	case element == "R":
		t.Base = max(t.Base, value.Real)
	case strings.HasPrefix(element, "tuple("):
		t = value.Type{Base: value.Tuple}
		fields, _ := splitList(element[len("tuple"):])
		for _, field := range fields {
			t.Fields = append(t.Fields, parseType(field, generic))
		}
	default:
		base, known := value.BaseNamed(element)
		if !known {
			panic("builtin: a signature has the unknown type " + text)
		}
		t = value.Type{Base: base}
	}
	t.Arrays += arrays
	return t
}
