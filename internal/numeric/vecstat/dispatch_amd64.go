//go:build !noasm

package vecstat

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/vec"
)

// The values of width.
const (
	avx2   = 4
	avx512 = 8
)

// width picks the kernels; tests lower it.
var width = vec.Width()

func extremes(x []float64) (low, high float64) {
	var found [3][lanes]float64 // the least, the greatest, and any NaN
	switch width {
	case avx512:
		extremesAVX512(&found, x)
	case avx2:
		extremesAVX2(&found, x)
	default:
		return extremesGo(x)
	}
	if math.IsNaN(total(&found[2])) {
		return math.NaN(), math.NaN()
	}
	return slices.Min(found[0][:]), slices.Max(found[1][:])
}

func affine(dst, x []float64, scale, shift float64) {
	switch width {
	case avx512:
		affineAVX512(dst, x, scale, shift)
	case avx2:
		affineAVX2(dst, x, scale, shift)
	default:
		affineGo(dst, x, scale, shift)
	}
}

func square(x []float64, shift float64) {
	switch width {
	case avx512:
		squareAVX512(x, shift)
	case avx2:
		squareAVX2(x, shift)
	default:
		squareGo(x, shift)
	}
}

func deviations(sums *[lanes]float64, x []float64, origin float64) {
	switch width {
	case avx512:
		deviationsAVX512(sums, x, origin)
	case avx2:
		deviationsAVX2(sums, x, origin)
	default:
		deviationsGo(sums, x, origin)
	}
}

func subtract(sums *[lanes]float64, x []float64, mean float64) {
	switch width {
	case avx512:
		subtractAVX512(sums, x, mean)
	case avx2:
		subtractAVX2(sums, x, mean)
	default:
		subtractGo(sums, x, mean)
	}
}

func products(sums *LagSums, early, late []float64) {
	switch width {
	case avx512:
		productsAVX512((*[Lags][lanes]float64)(sums), early, late)
	case avx2:
		productsAVX2((*[Lags][lanes]float64)(sums), early, late)
	default:
		productsGo(sums, early, late)
	}
}

func rising(x, next []float64) int {
	switch width {
	case avx512:
		return risingAVX512(x, next)
	case avx2:
		return risingAVX2(x, next)
	default:
		return risingGo(x, next)
	}
}

func keys(dst []uint32, x []float64, c *Curve) {
	switch width {
	case avx512:
		keysAVX512(dst, x, c.Centre, c.Scale, c.Lowest, c.Shift)
	case avx2:
		keysAVX2(dst, x, c.Centre, c.Scale, c.Lowest, c.Shift)
	default:
		keysGo(dst, x, c)
	}
}

func butterflies(x, y, u, v []float64, w complex128) {
	switch width {
	case avx512:
		butterfliesAVX512(x, y, u, v, real(w), imag(w))
	case avx2:
		butterfliesAVX2(x, y, u, v, real(w), imag(w))
	default:
		butterfliesGo(x, y, u, v, w)
	}
}
