//go:build !linux

package hugepage

func large(n int) []float64 { return make([]float64, n) }
