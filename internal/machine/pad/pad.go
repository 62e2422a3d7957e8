// Package pad keeps what one chain writes off the cache lines of every other chain.
package pad

import "unsafe"

// lineBytes covers two 64-byte lines, which Intel's prefetcher fetches as a pair.
const lineBytes = 128

// Line keeps the fields of a struct from their heap neighbours, if it is the first field and the last.
type Line [lineBytes]byte

// Slice returns n zero values that share no cache line with another allocation.
func Slice[T any](n int) []T {
	var element T
	size := int(unsafe.Sizeof(element))
	margin := (lineBytes + size - 1) / size
	return make([]T, n+2*margin)[margin : margin+n : margin+n]
}
