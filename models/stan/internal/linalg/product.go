package linalg

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
	"github.com/manychain/manychain/models/stan/internal/value"
)

const (
	// fewProducts is the most multiplications that are always written as single operations.
	fewProducts = 300
	// fewTerms is the most multiplications for each result that are, however many results there are.
	fewTerms = 4
)

// Product returns a b.
func Product(g *ir.Graph, a, b Matrix) Matrix {
	if constant, scale, found := scaledConstant(g, a); found && !a.isTransposeOf(b) {
		return Product(g, constant, b).times(g, scale)
	}
	constantA, constantB := ir.AllConst(a.Scalars), ir.AllConst(b.Scalars)
	symbolic := !g.IsPlain() && constantA != constantB
	switch {
	case a.Rows == 1 && b.Columns == 1:
		return AsColumn(Each(g, 1, func(int) ir.Scalar { return g.Dot(a.Scalars, b.Scalars) }))
	case a.isTransposeOf(b):
		return SymmetricProduct(g, a, b)
	case symbolic && constantA && suitsColumns(a.Rows, a.Columns, b.Columns):
		return productByColumns(g, a, b)
	case symbolic && constantB && suitsColumns(b.Columns, b.Rows, a.Rows):
		return productByColumns(g, b.T(g), a.T(g)).T(g)
	case isSmallProduct(a, b, constantA && constantB):
		rows := a.T(g)
		return Build(g, a.Rows, b.Columns, func(i, j int) ir.Scalar { return g.Dot(rows.Column(i), b.Column(j)) })
	}
	return wholeProduct(g, a, b)
}

// SymmetricProduct returns a b where that is known to be symmetric, and makes it exactly so.
func SymmetricProduct(g *ir.Graph, a, b Matrix) Matrix {
	if !isSmallProduct(a, b, ir.AllConst(a.Scalars) && ir.AllConst(b.Scalars)) {
		return Symmetric(g, a.Rows, wholeProduct(g, a, b).At)
	}
	rows := a.T(g)
	return Symmetric(g, a.Rows, func(i, j int) ir.Scalar { return g.Dot(rows.Column(i), b.Column(j)) })
}

// TimesTranspose returns a aᵀ.
func TimesTranspose(g *ir.Graph, a Matrix) Matrix { return SymmetricProduct(g, a, a.T(g)) }

// suitsColumns reports whether a constant matrix should multiply some vectors one by one. Each of
// them reads the whole matrix, so they must be few, and the matrix must fit in the cache.
func suitsColumns(rows, columns, vectors int) bool {
	const fewVectors, cached = 16, 1 << 17
	return vectors == 1 || vectors <= min(rows, fewVectors) && rows*columns <= cached
}

// productByColumns multiplies by a constant matrix in the form that the optimiser understands.
func productByColumns(g *ir.Graph, a, b Matrix) Matrix {
	product := New(g, a.Rows, b.Columns)
	for j := range b.Columns {
		copy(product.Column(j), g.MatVec(a.Scalars, a.Rows, b.Column(j)))
	}
	return product
}

// isSmallProduct counts the multiplications, leaving out those by a constant 0.
func isSmallProduct(a, b Matrix, constant bool) bool {
	most := max(fewProducts, fewTerms*a.Rows*b.Columns)
	if constant {
		return len(a.Scalars)*b.Columns <= most
	}
	count := 0
	for k := 0; k < a.Columns && count <= most; k++ {
		down, across := 0, 0
		for _, s := range a.Column(k) {
			if !isZero(s) {
				down++
			}
		}
		for j := range b.Columns {
			if !isZero(b.At(k, j)) {
				across++
			}
		}
		count += down * across
	}
	return count <= most
}

func wholeProduct(g *ir.Graph, a, b Matrix) Matrix {
	left, leftInputs := newOperand(g, a, 0)
	right, rightInputs := newOperand(g, b, left.end)
	routine := ir.Routine{
		Key: pairKey("matrix product", left, right), Outputs: value.Size(g, []int{a.Rows, b.Columns}),
		New: func() ir.Worker { return &productWorker{a: left.forWorker(), b: right.forWorker()} },
	}
	return Matrix{a.Rows, b.Columns, g.Call(routine, leftInputs, rightInputs)}
}

type productWorker struct {
	a, b operand
	work dense.Workspace
}

func (w *productWorker) Forward(out, in []float64) error {
	a, b := w.a.load(in), w.b.load(in)
	if a.Rows == 1 {
		// The kernel works down columns, so a row is found as its transpose.
		a, b = b.T(), dense.Of(a.Values, a.Columns, 1)
	}
	w.work.Mul(dense.Of(out, a.Rows, b.Columns), a, b)
	return nil
}

func (w *productWorker) Backward(inAdjoint, outAdjoint, in, _ []float64) {
	a, b := w.a.loaded(in), w.b.loaded(in)
	adjoint := dense.Of(outAdjoint, a.Rows, b.Columns)
	w.a.setAdjointProduct(inAdjoint, &w.work, 1, adjoint, b.T())
	w.b.setAdjointProduct(inAdjoint, &w.work, 1, a.T(), adjoint)
}

// Power returns a square matrix to a power of 0 or more.
func Power(g *ir.Graph, a Matrix, power int) Matrix {
	switch {
	case power == 0:
		return Identity(g, a.Rows)
	case power == 1:
		return a
	case power%2 == 1:
		return Product(g, a, Power(g, a, power-1))
	}
	return Power(g, Product(g, a, a), power/2)
}
