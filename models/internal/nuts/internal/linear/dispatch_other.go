//go:build !amd64 || noasm

package linear

// AddScaled sets dst = a + c·b. As in all the kernels, dst may be one of the others.
func AddScaled(dst, a []float64, c float64, b []float64) {
	addScaledGo(dst, a, c, b)
}

// AddScaledNorm is [AddScaled] that returns the squared length of the result.
func AddScaledNorm(dst, a []float64, c float64, b []float64) float64 {
	return addScaledNormGo(dst, a, c, b)
}

// AddProduct sets dst = a + c·x·y, element by element.
func AddProduct(dst, a []float64, c float64, x, y []float64) {
	addProductGo(dst, a, c, x, y)
}

// Multiply sets dst = a·b, element by element.
func Multiply(dst, a, b []float64) {
	multiplyGo(dst, a, b)
}

// Dot returns the dot product of a and b.
func Dot(a, b []float64) float64 {
	return dotGo(a, b)
}

func rotate(a, b []float64, cosine, sine float64) {
	rotateGo(a, b, cosine, sine)
}

func dots(dst, matrix, v []float64) {
	dotsGo(dst, matrix, v)
}

func combine(dst, base, matrix, weights []float64, c float64) {
	combineGo(dst, base, matrix, weights, c)
}
