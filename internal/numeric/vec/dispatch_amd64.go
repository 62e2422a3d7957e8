//go:build !noasm

package vec

import "golang.org/x/sys/cpu"

func supported() level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ || !cpu.X86.HasAVX512VL:
		return avx2
	}
	return avx512
}

// The calls are direct, not through function values, so that callers' slices do not escape.

func (l level) weigh(y []float64, n int, terms []float64, components, order int, likelihood []float64) {
	switch l {
	case avx512:
		weighAVX512(y, n, terms, components, order, likelihood)
	case avx2:
		weighAVX2(y, n, terms, components, order, likelihood)
	default:
		weighGo(y, n, terms, components, order, likelihood)
	}
}

func (l level) assign(y []float64, n int, terms []float64, components, order int, likelihood []float64, generator, labels []uint64, residuals []float64) {
	switch l {
	case avx512:
		assignAVX512(y, n, terms, components, order, likelihood, generator, labels, residuals)
	case avx2:
		assignAVX2(y, n, terms, components, order, likelihood, generator, labels, residuals)
	default:
		assignGo(y, n, terms, components, order, likelihood, generator, labels, residuals)
	}
}

func (l level) sumByMask(sums, y []float64, labels []uint64, residuals []float64, n, components, order int) {
	switch l {
	case avx512:
		sumByMaskAVX512(sums, y, labels, residuals, n, components, order)
	case avx2:
		sumByMaskAVX2(sums, y, labels, residuals, n, components, order)
	default:
		sumByMaskGo(sums, y, labels, residuals, n, components, order)
	}
}

func (l level) sumByList(sums, y []float64, members []uint64, residuals []float64, order int) {
	switch l {
	case avx512:
		sumByListAVX512(sums, y, members, residuals, order)
	case avx2:
		sumByListAVX2(sums, y, members, residuals, order)
	default:
		sumByListGo(sums, y, members, residuals, order)
	}
}

func (l level) triangle(panels, z []float64, size, count int) {
	switch l {
	case avx512:
		triangleAVX512(panels, z, size, count)
	case avx2:
		triangleAVX2(panels, z, size, count)
	default:
		triangleGo(panels, z, size, count)
	}
}

func (l level) ziggurat(dst []float64, n int, generator []uint64, edges []float64) {
	switch l {
	case avx512:
		zigguratAVX512(dst, n, generator, edges)
	case avx2:
		zigguratAVX2(dst, n, generator, edges)
	default:
		zigguratGo(dst, n, generator, edges)
	}
}

func (l level) mapColumns(z, squares, upper []float64, size, columns int) {
	switch l {
	case avx512:
		mapColumnsAVX512(z, squares, upper, size, columns)
	case avx2:
		mapColumnsAVX2(z, squares, upper, size, columns)
	default:
		mapColumnsGo(z, squares, upper, size, columns)
	}
}

func (l level) spreadColumns(z, variances, means []float64, size, columns int) {
	switch l {
	case avx512:
		spreadColumnsAVX512(z, variances, means, size, columns)
	case avx2:
		spreadColumnsAVX2(z, variances, means, size, columns)
	default:
		spreadColumnsGo(z, variances, means, size, columns)
	}
}
