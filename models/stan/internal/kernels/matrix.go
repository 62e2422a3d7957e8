package kernels

import (
	"math"
	"unsafe"
)

// Matrix is a view of a column-major matrix: element (i, j) is Data[i+j*Stride].
type Matrix struct {
	Data                  []float64
	Rows, Columns, Stride int
}

// Dense returns the view of a matrix whose columns follow each other.
func Dense(data []float64, rows, columns int) Matrix { return Matrix{data, rows, columns, rows} }

func (a *Matrix) check() {
	if a.Rows < 0 || a.Columns < 0 || a.Stride < 0 || a.Rows > 0 && a.Columns > 0 && len(a.Data) < (a.Columns-1)*a.Stride+a.Rows {
		panic("kernels: a matrix is larger than its data")
	}
}

// Mode varies a product.
type Mode uint8

// The modes may be combined.
const (
	TransposeA Mode = 1 << iota // use the transpose of a
	TransposeB                  // use the transpose of b
	Accumulate                  // add the product to dst
)

// MulVec writes the product of a and x to dst, which must overlap neither.
func MulVec(dst []float64, a Matrix, x []float64, mode Mode) { activeHandlers.mulVec(dst, &a, x, mode) }

// MatMul writes the product of a and b to dst, which must overlap neither.
func MatMul(dst, a, b Matrix, mode Mode) { activeHandlers.matMul(&dst, &a, &b, mode) }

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

// Axpy adds factor times x to as much of dst.
func Axpy(dst []float64, factor float64, x []float64) {
	y := cellsOf(dst[:len(x)])
	if len(x) < shortVector || activeHandlers == nil {
		addMultiple(y, cellsOf(x), factor, y, len(x))
		return
	}
	var p product
	p.dst, p.a, p.b, p.c, p.rows, p.columns = y, cellsOf(x), cells{unsafe.Pointer(&factor)}, y, len(x), 1
	activeHandlers.multiply(MatVec, &p)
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
	_                  int
	next               uintptr
}

// panelColumns is the number of columns of b that matMul's kernel takes at once.
const panelColumns = 4

func (t *handlerTable) mulVec(dst []float64, a *Matrix, x []float64, mode Mode) {
	a.check()
	op, outputs, inputs := MatVec, a.Rows, a.Columns
	if mode&TransposeA != 0 {
		op, outputs, inputs = MatTVec, inputs, outputs
	}
	if len(dst) != outputs || len(x) != inputs {
		panic("kernels: the sizes of a product do not match")
	}
	var p product
	p.dst, p.a, p.b = cellsOf(dst), cellsOf(a.Data), cellsOf(x)
	p.rows, p.columns, p.stride, p.bStep = a.Rows, a.Columns, a.Stride, 1
	if mode&Accumulate != 0 {
		p.c = p.dst
	}
	if outputs > 0 && inputs > 0 {
		t.multiply(op, &p)
	} else if mode&Accumulate == 0 {
		clear(dst)
	}
}

func (t *handlerTable) matMul(dst, a, b *Matrix, mode Mode) {
	dst.check()
	a.check()
	b.check()
	rows, inner, bRows, columns := a.Rows, a.Columns, b.Rows, b.Columns
	p := product{a: cellsOf(a.Data), rows: a.Rows, columns: a.Columns, stride: a.Stride, bStep: 1, bStride: b.Stride, dstStride: dst.Stride}
	if mode&TransposeA != 0 {
		rows, inner = inner, rows
	}
	if mode&TransposeB != 0 {
		bRows, columns, p.bStep, p.bStride = columns, bRows, b.Stride, 1
	}
	if dst.Rows != rows || dst.Columns != columns || bRows != inner {
		panic("kernels: the sizes of a product do not match")
	}
	for j := 0; j < columns && rows > 0; j++ {
		column := dst.Data[j*dst.Stride:][:rows]
		if inner == 0 {
			t.mulVec(column, a, nil, mode)
			continue
		}
		p.dst, p.b = cellsOf(column), cellsOf(b.Data[j*p.bStride:])
		if mode&Accumulate != 0 {
			p.c = p.dst
		}
		switch {
		case mode&TransposeA != 0 && p.bStep != 1:
			t.multiplyByRow(p)
		case mode&TransposeA != 0:
			t.multiply(MatTVec, &p)
		case t != nil && j+panelColumns <= columns:
			t.multiply(matPanel, &p)
			j += panelColumns - 1
		default:
			t.multiply(MatVec, &p)
		}
	}
}

// multiplyByRow is MatTVec for a b that is not contiguous. It copies b a stretch at a time.
func (t *handlerTable) multiplyByRow(p product) {
	var stretch [64]float64
	a, b, rows := p.a, p.b, p.rows
	for first := 0; first < rows; first += len(stretch) {
		p.a, p.b, p.rows = a.skip(first), cellsOf(stretch[:]), min(len(stretch), rows-first)
		for i := range p.rows {
			stretch[i] = b.get((first + i) * p.bStep)
		}
		t.multiply(MatTVec, &p)
		p.c = p.dst
	}
}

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
	i := 0
	for ; i+4 <= p.rows; i += 4 {
		var y four
		if c.first != nil {
			y = c.four(i)
		}
		for j := range columns {
			x, column := b.get(j*step), a.skip(i+j*stride)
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
			y = math.FMA(a.get(i+j*stride), b.get(j*step), y)
		}
		dst.set(i, y)
	}
}
