// Package vec holds the vector kernels: the mixtures' allocation step, normal draws, and the triangular
// products behind multivariate ones. Each exists in AVX-512, AVX2 and plain Go, and the mixtures' in NEON
// too. All give the same bits; docs/kernels.md has the rules that keep it so.
package vec

//go:generate go run -C ../gen . -out ../vec/kernels_amd64.s -stubs ../vec/kernels_amd64.go -pkg vec
//go:generate go run -tags noasm ./genneon

import (
	"unsafe"

	"github.com/manychain/manychain/internal/machine/pad"
)

// Lanes is the number of partial sums and of random generators, whatever the registers' width.
const Lanes = 8

// aligned returns n zeros that start a cache line, and share none with another allocation.
func aligned[T float64 | uint64](n int) []T {
	values := pad.Slice[T](n + Lanes)
	skip := int(-uintptr(unsafe.Pointer(&values[0])) / 8 % Lanes)
	return values[skip : skip+n : skip+n]
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
