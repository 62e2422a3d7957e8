package vec

import "math"

// Cholesky overwrites the lower triangle of a row-major d×d matrix with its factor, and reports
// whether the matrix was finite and positive definite. Unlike gonum's it does not allocate, and its
// bits do not depend on build tags.
func Cholesky(matrix []float64, d int) bool {
	for i := range d {
		row := matrix[i*d:][:i+1]
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], matrix[j*d:])) / matrix[j*d+j]
		}
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0 && pivot <= math.MaxFloat64) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// Dot returns the sum of a[i]·b[i] over the length of a, added in order.
func Dot(a, b []float64) (total float64) {
	b = b[:len(a)]
	for i, value := range a {
		total += float64(value * b[i])
	}
	return total
}

// AddScaled adds factor·x to dst. Unlike gonum's, it rounds the same way on every processor.
func AddScaled(dst []float64, factor float64, x []float64) {
	x = x[:len(dst)]
	for i := range dst {
		dst[i] += float64(factor * x[i])
	}
}
