//go:build !amd64 || noasm

package vec

// The kernels for normal draws have no NEON versions.

func (level) triangle(panels, z []float64, size, count int) {
	triangleGo(panels, z, size, count)
}

func (level) ziggurat(dst []float64, n int, generator []uint64, edges []float64) {
	zigguratGo(dst, n, generator, edges)
}

func (level) mapColumns(z, squares, upper []float64, size, columns int) {
	mapColumnsGo(z, squares, upper, size, columns)
}

func (level) spreadColumns(z, variances, means []float64, size, columns int) {
	spreadColumnsGo(z, variances, means, size, columns)
}
