package linalg

import (
	"fmt"

	"github.com/manychain/manychain/models/stan/internal/ir"
)

// tolerance is how far, as in Stan, a sum or an element may lie from the value that it must have.
const tolerance = 1e-8

// CheckNear rejects the point unless x is the target, within the tolerance. The subject's words
// come before the value: "the sum of theta".
func CheckNear(g *ir.Graph, x ir.Scalar, target float64, subject func() string) {
	Require(g, x, target-tolerance, target+tolerance, func() string { return outside(g, subject(), x, fmt.Sprint(target)) })
}

// CheckSimplex rejects the point unless the elements are 0 or more, and sum to 1.
func CheckSimplex(g *ir.Graph, x []ir.Scalar, subject Subject) {
	CheckElements(g, x, ir.NonNegative, subject)
	CheckNear(g, g.Sum(x...), 1, func() string { return "the sum of " + subject.String() })
}

// CheckRowSums rejects the point unless each row sums to the target.
func CheckRowSums(g *ir.Graph, m Matrix, target float64, subject Subject) {
	for i := range m.Rows {
		CheckNear(g, g.Sum(m.Row(g, i)...), target, func() string { return fmt.Sprintf("the sum of row %d of %s", i+1, subject) })
	}
}

// CheckColumnSums rejects the point unless each column sums to the target.
func CheckColumnSums(g *ir.Graph, m Matrix, target float64, subject Subject) {
	for j := range m.Columns {
		CheckNear(g, g.Sum(m.Column(j)...), target, func() string { return fmt.Sprintf("the sum of column %d of %s", j+1, subject) })
	}
}

// CheckOrdered rejects the point unless each element is greater than the one before it.
func CheckOrdered(g *ir.Graph, x []ir.Scalar, subject Subject) {
	for i := 1; i < len(x); i++ {
		Require(g, g.Sub(x[i], x[i-1]), ir.Positive.Low, ir.Positive.High, func() string {
			return outside(g, subject.Element(i), x[i], "greater than the element before it, "+Spell(g, x[i-1]))
		})
	}
}

// CheckSymmetric rejects the point unless a square matrix is symmetric.
func CheckSymmetric(g *ir.Graph, a Matrix, subject Subject) {
	for j := range a.Columns {
		for i := j + 1; i < a.Rows; i++ {
			below, above := a.At(i, j), a.At(j, i)
			if below == above && below != ir.NaN {
				continue
			}
			Require(g, g.Sub(below, above), -tolerance, tolerance, func() string {
				return fmt.Sprintf("%s is not symmetric: element [%d,%d] is %s, but [%d,%d] is %s", subject, j+1, i+1, Spell(g, above), i+1, j+1, Spell(g, below))
			})
		}
	}
}

// CheckLower rejects the point unless the matrix has only zeros above its diagonal.
func CheckLower(g *ir.Graph, l Matrix, subject Subject) {
	for j := range l.Columns {
		for i, s := range l.Column(j)[:min(j, l.Rows)] {
			Require(g, s, 0, 0, func() string { return outside(g, subject.Element(i, j), s, "0, since it is above the diagonal") })
		}
	}
}

// CheckFactor rejects the point unless the matrix is lower triangular, with a positive diagonal.
func CheckFactor(g *ir.Graph, l Matrix, subject Subject) {
	CheckLower(g, l, subject)
	for i, s := range l.Diagonal(g) {
		Require(g, s, ir.Positive.Low, ir.Positive.High, func() string { return outside(g, subject.Element(i, i), s, "positive") })
	}
}

// CorrelationFactor returns the Cholesky factor of a square matrix. It rejects the point unless
// that is a correlation matrix.
func CorrelationFactor(g *ir.Graph, a Matrix, subject Subject) Matrix {
	for i, s := range a.Diagonal(g) {
		CheckNear(g, s, 1, func() string { return subject.Element(i, i) })
	}
	return Cholesky(g, a, subject)
}
