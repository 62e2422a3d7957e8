package transform

import (
	"fmt"
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
)

func belowDiagonal(s shape) int { return s.rows * (s.rows - 1) / 2 }

func lowerTriangle(s shape) int { return linalg.TriangleSize(s.rows, s.columns) }

// An order gives the place among the coordinates of element (i, j), below the diagonal of n rows.
type order func(i, j, n int) int

// A Cholesky factor's coordinates run along its rows, but a correlation matrix's down its columns.
func byRows(i, j, _ int) int    { return i*(i-1)/2 + j }
func byColumns(i, j, n int) int { return j*(2*n-j-1)/2 + i - j - 1 }

// correlationFactor builds the Cholesky factor whose partial correlations are the tanh of the
// coordinates. Each takes its share of what is left of its row's length. That is tracked by its
// logarithm, which stays accurate as a correlation nears 1.
func correlationFactor(g *ir.Graph, free []ir.Scalar, n int, place order) (linalg.Matrix, ir.Scalar) {
	factor, terms := linalg.New(g, n, n), g.Make(2 * len(free))[:0]
	for i := range n {
		logLeft := ir.Zero
		for j := range i {
			twice := g.Scale(2, free[place(i, j, n)])
			tanh, logSlope := g.Shift(-1, g.Scale(2, g.InvLogit(twice))), g.Shift(2*math.Ln2, logLogisticSlope(g, twice))
			factor.Set(i, j, g.Mul(tanh, g.Exp(logLeft)))
			terms = append(terms, logSlope, logLeft)
			logLeft = g.Add(logLeft, g.Scale(0.5, logSlope))
		}
		factor.Set(i, i, g.Exp(logLeft))
	}
	return factor, g.Sum(terms...)
}

func freeCorrelationFactor(g *ir.Graph, factor linalg.Matrix, place order) []ir.Scalar {
	n := factor.Rows
	free := g.Make(belowDiagonal(shape{rows: n}))
	for i := range n {
		// What is left of the row is summed from its end, so that no digits are lost.
		squares := g.Square(factor.At(i, i))
		for j := i - 1; j >= 0; j-- {
			squares = g.Add(squares, g.Square(factor.At(i, j)))
			tanh := g.Div(factor.At(i, j), g.Sqrt(squares))
			free[place(i, j, n)] = g.Scale(0.5, g.Sub(g.Log1p(tanh), g.Log1m(tanh)))
		}
	}
	return free
}

func constrainCholeskyCorr(g *ir.Graph, free []ir.Scalar, s shape) ([]ir.Scalar, ir.Scalar) {
	factor, logJacobian := correlationFactor(g, free, s.rows, byRows)
	return factor.Scalars, logJacobian
}

func checkCholeskyCorr(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CheckFactor(g, x, subject)
	for i := range x.Rows {
		linalg.CheckNear(g, linalg.SumOfSquares(g, x.Row(g, i)), 1, func() string { return fmt.Sprintf("the sum of the squares of row %d of %s", i+1, subject) })
	}
}

func freeCholeskyCorr(g *ir.Graph, x linalg.Matrix, _ shape) []ir.Scalar {
	return freeCorrelationFactor(g, x, byRows)
}

func constrainCorr(g *ir.Graph, free []ir.Scalar, s shape) ([]ir.Scalar, ir.Scalar) {
	factor, logJacobian := correlationFactor(g, free, s.rows, byColumns)
	x := linalg.TimesTranspose(g, factor)
	for i := range s.rows {
		x.Set(i, i, ir.One)
	}
	return x.Scalars, g.Add(logJacobian, linalg.WeighedLogDiagonal(g, factor, s.rows-1))
}

func checkCorr(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CorrelationFactor(g, x, subject)
}

func freeCorr(g *ir.Graph, x linalg.Matrix, _ shape) []ir.Scalar {
	return freeCorrelationFactor(g, linalg.Cholesky(g, x, linalg.Named("the matrix")), byColumns)
}

// constrainCholeskyCov takes its coordinates row by row, with logarithms on the diagonal.
func constrainCholeskyCov(g *ir.Graph, free []ir.Scalar, s shape) ([]ir.Scalar, ir.Scalar) {
	factor, logs := linalg.New(g, s.rows, s.columns), g.Make(s.columns)
	for i := range s.rows {
		for j := range min(i+1, s.columns) {
			factor.Set(i, j, free[0])
			free = free[1:]
		}
	}
	for i := range logs {
		logs[i] = factor.At(i, i)
		factor.Set(i, i, g.Exp(logs[i]))
	}
	return factor.Scalars, g.Sum(logs...)
}

func checkCholeskyCov(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CheckFactor(g, x, subject)
}

func freeCholeskyCov(g *ir.Graph, x linalg.Matrix, s shape) []ir.Scalar {
	free := g.Make(lowerTriangle(s))[:0]
	for i := range s.rows {
		free = append(free, x.Row(g, i)[:min(i, s.columns)]...)
		if i < s.columns {
			free = append(free, g.Log(x.At(i, i)))
		}
	}
	return free
}

func constrainCov(g *ir.Graph, free []ir.Scalar, s shape) ([]ir.Scalar, ir.Scalar) {
	scalars, logJacobian := constrainCholeskyCov(g, free, s)
	factor := linalg.Matrix{Rows: s.rows, Columns: s.rows, Scalars: scalars}
	return linalg.TimesTranspose(g, factor).Scalars, g.Sum(logJacobian, linalg.WeighedLogDiagonal(g, factor, s.rows), ir.Const(float64(s.rows)*math.Ln2))
}

func checkCov(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.Cholesky(g, x, subject)
}

func freeCov(g *ir.Graph, x linalg.Matrix, s shape) []ir.Scalar {
	return freeCholeskyCov(g, linalg.Cholesky(g, x, linalg.Named("the matrix")), s)
}
