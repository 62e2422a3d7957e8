//go:build (amd64 || arm64) && !noasm

package linear

//go:noescape
func addScaledNative(dst, a, b *float64, n int, c float64)

//go:noescape
func addScaledNormNative(squared, dst, a, b *float64, n int, c float64)

//go:noescape
func addProductNative(dst, a, x, y *float64, n int, c float64)

//go:noescape
func multiplyNative(dst, a, b *float64, n int)

//go:noescape
func rotateNative(a, b *float64, n int, cosine, sine float64)

//go:noescape
func dotNative(product, a, b *float64, n int)

//go:noescape
func dotsNative(dst, matrix, v *float64, n, rows int)

//go:noescape
func combineNative(dst, base, matrix, weights *float64, n, rows int, c float64)

//go:noescape
func driftNative(dst, base, matrix, weights, a, b *float64, n, rows int, c float64)

//go:noescape
func kickNative(squared, dst, v, matrix, weights *float64, n, rows int, c float64)
