package transform

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
)

func allElements(s shape) int      { return s.rows * s.columns }
func allButLastRow(s shape) int    { return (s.rows - 1) * s.columns }
func allButLastColumn(s shape) int { return s.rows * (s.columns - 1) }

func constrainOrdered(g *ir.Graph, free []ir.Scalar, _ shape) ([]ir.Scalar, ir.Scalar) {
	steps := append(append(g.Make(len(free))[:0], free[0]), linalg.Map(g, free[1:], g.Exp)...)
	return linalg.CumulativeSum(g, steps), g.Sum(free[1:]...)
}

func checkOrdered(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CheckOrdered(g, x.Scalars, subject)
}

func freeOrdered(g *ir.Graph, x linalg.Matrix, _ shape) []ir.Scalar {
	return linalg.Each(g, len(x.Scalars), func(i int) ir.Scalar {
		if i == 0 {
			return x.Scalars[0]
		}
		return g.Log(g.Sub(x.Scalars[i], x.Scalars[i-1]))
	})
}

func constrainPositiveOrdered(g *ir.Graph, free []ir.Scalar, _ shape) ([]ir.Scalar, ir.Scalar) {
	return linalg.CumulativeSum(g, linalg.Map(g, free, g.Exp)), g.Sum(free...)
}

func checkPositiveOrdered(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CheckElements(g, x.Scalars[:1], ir.NonNegative, subject)
	linalg.CheckOrdered(g, x.Scalars, subject)
}

func freePositiveOrdered(g *ir.Graph, x linalg.Matrix, s shape) []ir.Scalar {
	free := freeOrdered(g, x, s)
	free[0] = g.Log(free[0])
	return free
}

// constrainUnitVector has no Jacobian. In its place the coordinates get a standard normal density,
// which keeps their length in hand.
func constrainUnitVector(g *ir.Graph, free []ir.Scalar, _ shape) ([]ir.Scalar, ir.Scalar) {
	squares := linalg.SumOfSquares(g, free)
	g.Check(squares, ir.PositiveFinite, "the squared length of a unit vector's coordinates")
	return linalg.Scaled(g, free, g.Inv(g.Sqrt(squares))), g.Scale(-0.5, squares)
}

func checkUnitVector(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CheckNear(g, linalg.SumOfSquares(g, x.Scalars), 1, func() string { return "the sum of the squares of " + subject.String() })
}

func freeUnitVector(_ *ir.Graph, x linalg.Matrix, _ shape) []ir.Scalar { return x.Scalars }

// helmertScale makes a unit vector of the contrast between the first n elements and the next.
func helmertScale(n int) float64 { return 1 / math.Sqrt(float64(n)*float64(n+1)) }

// spread maps coordinates to a vector that is one longer and sums to 0, keeping their length.
func spread(g *ir.Graph, y []ir.Scalar) []ir.Scalar {
	n := len(y)
	tails := linalg.CumulativeSum(g, linalg.Each(g, n, func(i int) ir.Scalar { return g.Scale(helmertScale(n-i), y[n-1-i]) }))
	return linalg.Each(g, n+1, func(i int) ir.Scalar {
		z := ir.Zero
		if i < n {
			z = tails[n-1-i]
		}
		if i > 0 {
			z = g.Add(z, g.Scale(-float64(i)*helmertScale(i), y[i-1]))
		}
		return z
	})
}

// contrasts undoes spread. Adding a constant to the vector does not change them.
func contrasts(g *ir.Graph, z []ir.Scalar) []ir.Scalar {
	heads := linalg.CumulativeSum(g, z)
	return linalg.Each(g, len(z)-1, func(i int) ir.Scalar {
		return g.Scale(helmertScale(i+1), g.Sub(heads[i], g.Scale(float64(i+1), z[i+1])))
	})
}

// mapColumns replaces each column by a function of it, which has the given number of rows.
func mapColumns(g *ir.Graph, m linalg.Matrix, rows int, f func(*ir.Graph, []ir.Scalar) []ir.Scalar) linalg.Matrix {
	mapped := linalg.New(g, rows, m.Columns)
	for j := range m.Columns {
		copy(mapped.Column(j), f(g, m.Column(j)))
	}
	return mapped
}

func sizeSumToZero(s shape) int {
	if s.isMatrix {
		return (s.rows - 1) * (s.columns - 1)
	}
	return s.rows*s.columns - 1
}

func constrainSumToZero(g *ir.Graph, free []ir.Scalar, s shape) ([]ir.Scalar, ir.Scalar) {
	if !s.isMatrix {
		return spread(g, free), ir.Zero
	}
	tall := mapColumns(g, linalg.Matrix{Rows: s.rows - 1, Columns: s.columns - 1, Scalars: free}, s.rows, spread)
	return mapColumns(g, tall.T(g), s.columns, spread).T(g).Scalars, ir.Zero
}

func checkSumToZero(g *ir.Graph, x linalg.Matrix, s shape, subject linalg.Subject) {
	if !s.isMatrix {
		linalg.CheckNear(g, g.Sum(x.Scalars...), 0, func() string { return "the sum of " + subject.String() })
		return
	}
	linalg.CheckRowSums(g, x, 0, subject)
	linalg.CheckColumnSums(g, x, 0, subject)
}

func freeSumToZero(g *ir.Graph, x linalg.Matrix, s shape) []ir.Scalar {
	if !s.isMatrix {
		return contrasts(g, x.Scalars)
	}
	short := mapColumns(g, x, s.rows-1, contrasts)
	return mapColumns(g, short.T(g), s.columns-1, contrasts).T(g).Scalars
}

// logSimplex returns the logarithms of a simplex's elements.
func logSimplex(g *ir.Graph, y []ir.Scalar) []ir.Scalar { return linalg.LogSoftmax(g, spread(g, y)) }

// constrainSimplexes makes each column a simplex. The Jacobian determinant of one with K elements is
// their product times √K.
func constrainSimplexes(g *ir.Graph, free []ir.Scalar, s shape) ([]ir.Scalar, ir.Scalar) {
	logs := mapColumns(g, linalg.Matrix{Rows: s.rows - 1, Columns: s.columns, Scalars: free}, s.rows, logSimplex).Scalars
	return linalg.Map(g, logs, g.Exp), g.Shift(0.5*float64(s.columns)*elementary.Log(float64(s.rows)), g.Sum(logs...))
}

func checkSimplex(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CheckSimplex(g, x.Scalars, subject)
}

func checkColumns(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CheckEntries(g, x, ir.NonNegative, subject)
	linalg.CheckColumnSums(g, x, 1, subject)
}

func freeSimplexes(g *ir.Graph, x linalg.Matrix, _ shape) []ir.Scalar {
	x.Scalars = linalg.Map(g, x.Scalars, g.Log)
	return mapColumns(g, x, x.Rows-1, contrasts).Scalars
}

// constrainRows takes its coordinates as a matrix with one column fewer, column by column.
func constrainRows(g *ir.Graph, free []ir.Scalar, s shape) ([]ir.Scalar, ir.Scalar) {
	y := linalg.Matrix{Rows: s.rows, Columns: s.columns - 1, Scalars: free}
	x, logJacobian := constrainSimplexes(g, y.T(g).Scalars, shape{rows: s.columns, columns: s.rows})
	return linalg.Matrix{Rows: s.columns, Columns: s.rows, Scalars: x}.T(g).Scalars, logJacobian
}

func checkRows(g *ir.Graph, x linalg.Matrix, _ shape, subject linalg.Subject) {
	linalg.CheckEntries(g, x, ir.NonNegative, subject)
	linalg.CheckRowSums(g, x, 1, subject)
}

func freeRows(g *ir.Graph, x linalg.Matrix, s shape) []ir.Scalar {
	return linalg.Matrix{Rows: s.columns - 1, Columns: s.rows, Scalars: freeSimplexes(g, x.T(g), s)}.T(g).Scalars
}
