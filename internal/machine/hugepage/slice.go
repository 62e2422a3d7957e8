package hugepage

import "unsafe"

// Slice is [Floats] for any type that holds no pointers.
func Slice[T any](n int) []T {
	words := (n*int(unsafe.Sizeof(*new(T))) + 7) / 8
	if words < worthAsking {
		return make([]T, n)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&large(words)[0])), n)
}

// Append appends to a list whose elements hold no pointers. It doubles a full list, which for long
// ones copies far less than the built-in append does.
func Append[T any](list []T, element T) []T {
	if len(list) == cap(list) {
		longer := Slice[T](max(2*len(list), 4))
		list = longer[:copy(longer, list)]
	}
	return append(list, element)
}
