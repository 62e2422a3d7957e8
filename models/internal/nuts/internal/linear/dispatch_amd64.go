//go:build !noasm

package linear

import "github.com/manychain/manychain/internal/numeric/vec"

// The values of width.
const (
	avx2   = 4
	avx512 = 8
)

// width picks the kernels; tests lower it.
var width = vec.Width()

// The assembly takes pointers, which are quicker to pass than slices. So each kernel first indexes
// the last element that it will touch.

// AddScaled sets dst = a + c·b. As in all the kernels, dst may be one of the others.
func AddScaled(dst, a []float64, c float64, b []float64) {
	n := len(dst)
	_, _ = a[n-1], b[n-1]
	switch width {
	case avx512:
		addScaledAVX512(&dst[0], &a[0], &b[0], n, c)
	case avx2:
		addScaledAVX2(&dst[0], &a[0], &b[0], n, c)
	default:
		addScaledGo(dst, a, c, b)
	}
}

// AddScaledNorm is [AddScaled] that returns the squared length of the result.
func AddScaledNorm(dst, a []float64, c float64, b []float64) float64 {
	n := len(dst)
	_, _ = a[n-1], b[n-1]
	switch width {
	case avx512:
		return addScaledNormAVX512(&dst[0], &a[0], &b[0], n, c)
	case avx2:
		return addScaledNormAVX2(&dst[0], &a[0], &b[0], n, c)
	default:
		return addScaledNormGo(dst, a, c, b)
	}
}

// AddProduct sets dst = a + c·x·y, element by element.
func AddProduct(dst, a []float64, c float64, x, y []float64) {
	n := len(dst)
	_, _, _ = a[n-1], x[n-1], y[n-1]
	switch width {
	case avx512:
		addProductAVX512(&dst[0], &a[0], &x[0], &y[0], n, c)
	case avx2:
		addProductAVX2(&dst[0], &a[0], &x[0], &y[0], n, c)
	default:
		addProductGo(dst, a, c, x, y)
	}
}

// Multiply sets dst = a·b, element by element.
func Multiply(dst, a, b []float64) {
	n := len(dst)
	_, _ = a[n-1], b[n-1]
	switch width {
	case avx512:
		multiplyAVX512(&dst[0], &a[0], &b[0], n)
	case avx2:
		multiplyAVX2(&dst[0], &a[0], &b[0], n)
	default:
		multiplyGo(dst, a, b)
	}
}

// Dot returns the dot product of a and b.
func Dot(a, b []float64) float64 {
	n := len(a)
	_ = b[n-1]
	switch width {
	case avx512:
		return dotAVX512(&a[0], &b[0], n)
	case avx2:
		return dotAVX2(&a[0], &b[0], n)
	default:
		return dotGo(a, b)
	}
}

func rotate(a, b []float64, cosine, sine float64) {
	n := len(a)
	_ = b[n-1]
	switch width {
	case avx512:
		rotateAVX512(&a[0], &b[0], n, cosine, sine)
	case avx2:
		rotateAVX2(&a[0], &b[0], n, cosine, sine)
	default:
		rotateGo(a, b, cosine, sine)
	}
}

func dots(dst, matrix, v []float64) {
	n := len(v)
	switch width {
	case avx512:
		dotsAVX512(&dst[0], &matrix[0], &v[0], n, len(dst))
	case avx2:
		dotsAVX2(&dst[0], &matrix[0], &v[0], n, len(dst))
	default:
		dotsGo(dst, matrix, v)
	}
}

func combine(dst, base, matrix, weights []float64, c float64) {
	n := len(dst)
	switch width {
	case avx512:
		combineAVX512(&dst[0], &base[0], &matrix[0], &weights[0], n, len(weights), c)
	case avx2:
		combineAVX2(&dst[0], &base[0], &matrix[0], &weights[0], n, len(weights), c)
	default:
		combineGo(dst, base, matrix, weights, c)
	}
}
