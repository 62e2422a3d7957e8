package linalg

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
)

// SolveLower returns L⁻¹ b, where L is the lower triangle of l.
func SolveLower(g *ir.Graph, l, b Matrix) Matrix { return solveTriangular(g, l.Lower(g), b, false) }

// SolveLowerTransposed returns L⁻ᵀ b, where L is the lower triangle of l.
func SolveLowerTransposed(g *ir.Graph, l, b Matrix) Matrix {
	return solveTriangular(g, l.Lower(g), b, true)
}

// SolveByFactor returns (L Lᵀ)⁻¹ b.
func SolveByFactor(g *ir.Graph, l, b Matrix) Matrix {
	return SolveLowerTransposed(g, l, SolveLower(g, l, b))
}

// InverseByFactor returns (L Lᵀ)⁻¹.
func InverseByFactor(g *ir.Graph, l Matrix) Matrix {
	inverse := SolveLower(g, l, Identity(g, l.Rows)).Lower(g)
	return SymmetricProduct(g, inverse.T(g), inverse)
}

func solveTriangular(g *ir.Graph, l, b Matrix, transposed bool) Matrix {
	if constant, scale, found := scaledConstant(g, l); found {
		return solveTriangular(g, constant, b, transposed).times(g, g.Inv(scale))
	}
	n := l.Rows
	if n > 2*fewTerms && n*n*b.Columns/2 > fewProducts {
		return wholeTriangularSolve(g, l, b, transposed)
	}
	inverses, x := Map(g, l.Diagonal(g), g.Inv), New(g, n, b.Columns)
	rows := l
	if !transposed {
		rows = l.T(g)
	}
	for j := range b.Columns {
		solved := x.Column(j)
		for step := range n {
			i, from, to := step, 0, step
			if transposed {
				i, from, to = n-1-step, n-step, n
			}
			known := g.Dot(rows.Column(i)[from:to], solved[from:to])
			solved[i] = g.Mul(g.Sub(b.At(i, j), known), inverses[i])
		}
	}
	return x
}

func wholeTriangularSolve(g *ir.Graph, l, b Matrix, transposed bool) Matrix {
	left, leftInputs := newOperand(g, l, 0)
	right, rightInputs := newOperand(g, b, left.end)
	name := "lower solve"
	if transposed {
		name = "upper solve"
	}
	routine := ir.Routine{Key: pairKey(name, left, right), Outputs: len(b.Scalars), New: func() ir.Worker {
		return &triangularWorker{l: left.forWorker(), b: right.forWorker(), transposed: transposed, adjoint: dense.New(b.Rows, b.Columns)}
	}}
	return Matrix{b.Rows, b.Columns, g.Call(routine, leftInputs, rightInputs)}
}

type triangularWorker struct {
	l, b       operand
	transposed bool
	adjoint    dense.View
	work       dense.Workspace
}

func (w *triangularWorker) solve(l, x dense.View, transposed bool) {
	if transposed {
		w.work.SolveLowerTransposed(l, x)
	} else {
		w.work.SolveLower(l, x)
	}
}

func (w *triangularWorker) Forward(out, in []float64) error {
	copy(out, w.b.load(in).Values)
	w.solve(w.l.load(in), dense.Of(out, w.b.rows, w.b.columns), w.transposed)
	return nil
}

func (w *triangularWorker) Backward(inAdjoint, outAdjoint, in, out []float64) {
	copy(w.adjoint.Values, outAdjoint)
	w.solve(w.l.loaded(in), w.adjoint, !w.transposed)
	w.b.setAdjoint(inAdjoint, w.adjoint)
	left, right := w.adjoint, dense.Of(out, w.b.rows, w.b.columns)
	if w.transposed {
		left, right = right, left
	}
	w.l.setAdjointProduct(inAdjoint, &w.work, -1, left, right.T())
}
