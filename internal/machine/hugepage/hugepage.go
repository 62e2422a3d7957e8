// Package hugepage allocates large blocks that are cheap to touch for the first time.
package hugepage

// worthAsking is the length from which a block spans at least one whole 2 MiB page.
const worthAsking = 4 << 20 / 8

// Floats returns n zeros, on huge pages where the system grants them.
func Floats(n int) []float64 {
	if n < worthAsking {
		return make([]float64, n)
	}
	return large(n)
}
