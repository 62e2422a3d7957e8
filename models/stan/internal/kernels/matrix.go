package kernels

import (
	"math"
	"unsafe"
)

// MatMulAdd adds alpha·A·B to C, where alpha is 1 or −1. C is m×n and A is m×k, both column-major with
// their columns ldc and lda apart. B is k×n, and its element (i, j) is b[i*bRowStride+j*bColStride]. No
// element of C may be one of A or B. Each element of C takes its terms in order, rounding once for each.
func MatMulAdd(c []float64, ldc int, alpha float64, a []float64, lda int, b []float64, bRowStride, bColStride, m, n, k int) {
	if m <= 0 || n <= 0 || k <= 0 {
		return
	}
	if ldc|lda|bRowStride|bColStride < 0 || math.Abs(alpha) != 1 {
		panic("kernels: a negative stride, or an alpha that is not 1 or −1")
	}
	_, _, _ = c[m-1+(n-1)*ldc], a[m-1+(k-1)*lda], b[(k-1)*bRowStride+(n-1)*bColStride]
	var p product
	p.dst, p.a, p.b, p.c, p.subtract = cellsOf(c), cellsOf(a), cellsOf(b), cellsOf(c), alpha < 0
	p.rows, p.columns, p.stride, p.bStep, p.bStride, p.dstStride = m, k, lda, bRowStride, bColStride, ldc
	for {
		op, taken := MatVec, 1
		if activeHandlers != nil && n >= panelColumns {
			op, taken = matPanel, panelColumns
		}
		activeHandlers.multiply(op, &p)
		n -= taken
		if n == 0 {
			return
		}
		p.dst, p.b, p.c = p.dst.skip(taken*ldc), p.b.skip(taken*bColStride), p.c.skip(taken*ldc)
	}
}

// shortVector is the length under which the assembly is not worth its call.
const shortVector = 8

// Inner returns the dot product of x and as much of y.
func Inner(x, y []float64) float64 {
	y = y[:len(x)]
	if len(x) < shortVector {
		return dot(cellsOf(x), cellsOf(y), len(x), columnLanes)
	}
	var result [1]float64
	var p product
	p.dst, p.a, p.b, p.rows, p.columns = cellsOf(result[:]), cellsOf(x), cellsOf(y), len(x), 1
	activeHandlers.multiply(MatTVec, &p)
	return result[0]
}

// product is the arguments of dst = c + a b or dst = c + aᵀb, where c may be missing. The assembly knows its layout.
type product struct {
	handler               uintptr
	dst, a, b, c          cells
	rows, columns, stride int // of a, which is not empty
	// bStep is the distance between the elements of b. It must be 1 where a is transposed.
	bStep int
	// The kernel for several columns of b and dst finds them at these distances.
	bStride, dstStride int
	subtract           bool // for c − a b
	next               uintptr
}

// panelColumns is the number of columns of b that MatMulAdd's kernel takes at once.
const panelColumns = 4

func (m cells) skip(n int) cells { return cells{unsafe.Add(m.first, n*8)} }

func (p *product) runGo(op Op) {
	if op == MatVec {
		p.matVec()
		return
	}
	for j := range p.columns {
		total := dot(p.a.skip(j*p.stride), p.b, p.rows, columnLanes)
		if p.c.first != nil {
			total += p.c.get(j)
		}
		p.dst.set(j, total)
	}
}

// matVec adds each row's terms in order, to c or to zero.
func (p *product) matVec() {
	dst, a, b, c, columns, stride, step := p.dst, p.a, p.b, p.c, p.columns, p.stride, p.bStep
	i, sign := 0, choose(p.subtract, -1, 1)
	for ; i+4 <= p.rows; i += 4 {
		var y four
		if c.first != nil {
			y = c.four(i)
		}
		for j := range columns {
			x, column := sign*b.get(j*step), a.skip(i+j*stride)
			y.a = math.FMA(column.get(0), x, y.a)
			y.b = math.FMA(column.get(1), x, y.b)
			y.c = math.FMA(column.get(2), x, y.c)
			y.d = math.FMA(column.get(3), x, y.d)
		}
		*(*four)(dst.skip(i).first) = y
	}
	for ; i < p.rows; i++ {
		y := 0.0
		if c.first != nil {
			y = c.get(i)
		}
		for j := range columns {
			y = math.FMA(a.get(i+j*stride), sign*b.get(j*step), y)
		}
		dst.set(i, y)
	}
}
