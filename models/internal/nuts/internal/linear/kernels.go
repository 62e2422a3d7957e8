package linear

import "github.com/manychain/manychain/internal/numeric/vec"

// width picks the kernels, and is 1 for those in Go. Tests lower it.
var width = vec.Width()

// The assembly takes pointers, which are quicker to pass than slices. So each kernel first indexes
// the last elements that it will touch.

// AddScaled sets dst = a + c·b. As in all the kernels that work element by element, dst may be one of the others.
func AddScaled(dst, a []float64, c float64, b []float64) {
	if width == 1 {
		addScaledGo(dst, a, c, b)
		return
	}
	n := len(dst)
	_, _ = a[n-1], b[n-1]
	addScaledNative(&dst[0], &a[0], &b[0], n, c)
}

// AddScaledNorm is [AddScaled] that returns the squared length of the result.
func AddScaledNorm(dst, a []float64, c float64, b []float64) (squared float64) {
	if width == 1 {
		addScaledGo(dst, a, c, b)
		return dotGo(dst, dst)
	}
	n := len(dst)
	_, _ = a[n-1], b[n-1]
	addScaledNormNative(&squared, &dst[0], &a[0], &b[0], n, c)
	return squared
}

// AddProduct sets dst = a + c·x·y, element by element.
func AddProduct(dst, a []float64, c float64, x, y []float64) {
	if width == 1 {
		addProductGo(dst, a, c, x, y)
		return
	}
	n := len(dst)
	_, _, _ = a[n-1], x[n-1], y[n-1]
	addProductNative(&dst[0], &a[0], &x[0], &y[0], n, c)
}

// Multiply sets dst = a·b, element by element.
func Multiply(dst, a, b []float64) {
	if width == 1 {
		multiplyGo(dst, a, b)
		return
	}
	n := len(dst)
	_, _ = a[n-1], b[n-1]
	multiplyNative(&dst[0], &a[0], &b[0], n)
}

// Dot returns the dot product of a and b.
func Dot(a, b []float64) (product float64) {
	if width == 1 {
		return dotGo(a, b)
	}
	_ = b[len(a)-1]
	dotNative(&product, &a[0], &b[0], len(a))
	return product
}

func rotate(a, b []float64, cosine, sine float64) {
	if width == 1 {
		rotateGo(a, b, cosine, sine)
		return
	}
	_ = b[len(a)-1]
	rotateNative(&a[0], &b[0], len(a), cosine, sine)
}

// Dots sets dst[j] to the dot product of row j and v, for whole groups of [RowGroup] rows.
func (m *Matrix) Dots(dst, v []float64) {
	n, rows := m.width, wholeGroups(m.Rows)
	if width == 1 || rows == 0 {
		dotsGo(dst[:rows], m.data, v[:n])
		return
	}
	_, _, _ = dst[rows-1], v[n-1], m.data[rows*n-1]
	dotsNative(&dst[0], &m.data[0], &v[0], n, rows)
}

// Combine sets dst = base + c·Σ weights[j]·(row j). dst may be base.
func (m *Matrix) Combine(dst, base []float64, c float64, weights []float64) {
	n, rows := m.width, m.Rows
	if width == 1 || rows == 0 {
		combineGo(dst[:n], base, m.data, weights[:rows], c)
		return
	}
	_, _, _, _ = dst[n-1], base[n-1], weights[rows-1], m.data[rows*n-1]
	combineNative(&dst[0], &base[0], &m.data[0], &weights[0], n, rows, c)
}

// Drift sets weights = a + (c/2)·b, and then does what [Matrix.Combine] does. Like [Matrix.Kick] it
// saves a call in a leapfrog step, and needs a matrix with some rows, but no more than columns.
func (m *Matrix) Drift(dst, base []float64, c float64, weights, a, b []float64) {
	n, rows := m.width, m.Rows
	if width == 1 {
		addScaledGo(weights[:n], a, c/2, b)
		combineGo(dst[:n], base, m.data, weights[:rows], c)
		return
	}
	_, _, _, _, _, _ = dst[n-1], base[n-1], weights[n-1], a[n-1], b[n-1], m.data[rows*n-1]
	driftNative(&dst[0], &base[0], &m.data[0], &weights[0], &a[0], &b[0], n, rows, c)
}

// Kick sets dst = Σ weights[j]·(row j), adds c·dst to v, and returns v's squared length.
func (m *Matrix) Kick(dst, v []float64, c float64, weights []float64) (squared float64) {
	n, rows := m.width, m.Rows
	if width == 1 {
		m.Mix(dst[:n], weights)
		return AddScaledNorm(v[:n], v, c, dst)
	}
	_, _, _, _ = dst[n-1], v[n-1], weights[rows-1], m.data[rows*n-1]
	kickNative(&squared, &dst[0], &v[0], &m.data[0], &weights[0], n, rows, c)
	return squared
}
