package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineDivisions)
	_ = section(defineInverses)
	_ = section(defineMatrixPowers)
	_ = section(defineDecompositions)
)

// divisor divides by a square matrix, or by its transpose.
type divisor func(g *ir.Graph, a, b linalg.Matrix) linalg.Matrix

func defineDivisions() {
	byDefinite := func(g *ir.Graph, a, b linalg.Matrix) linalg.Matrix {
		return linalg.SolveByFactor(g, linalg.Cholesky(g, a, linalg.Named("the divisor")), b)
	}
	defineDivision("", linalg.Solve, func(g *ir.Graph, a, b linalg.Matrix) linalg.Matrix { return linalg.Solve(g, a.T(g), b) })
	defineDivision("_tri_low", linalg.SolveLower, linalg.SolveLowerTransposed)
	defineDivision("_spd", byDefinite, byDefinite)
}

func defineDivision(suffix string, solve, solveTransposed divisor) {
	defineMatrixFunction("mdivide_left"+suffix, "(matrix, vector) vector; (matrix, matrix) matrix", func(c *Call, _ linalg.Matrix) linalg.Matrix {
		a, b := c.squareAt(0, "the divisor"), c.matrixAt(1)
		c.matchSizes("the size of the divisor", a.Rows, "the number of rows of what it divides", b.Rows)
		return solve(c.Graph, a, b)
	})
	defineMatrixFunction("mdivide_right"+suffix, "(row_vector, matrix) row_vector; (matrix, matrix) matrix", func(c *Call, b linalg.Matrix) linalg.Matrix {
		a := c.squareAt(1, "the divisor")
		c.matchSizes("the size of the divisor", a.Rows, "the number of columns of what it divides", b.Columns)
		return solveTransposed(c.Graph, a, b.T(c.Graph)).T(c.Graph)
	})
}

// factorAt returns the Cholesky factor of an argument that must be symmetric and positive definite.
func (c *Call) factorAt(i int, name string) linalg.Matrix {
	return linalg.Cholesky(c.Graph, c.squareAt(i, name), linalg.Named(name))
}

// givenFactorAt returns an argument that must be a square Cholesky factor.
func (c *Call) givenFactorAt(i int, name string) linalg.Matrix {
	l := c.squareAt(i, name)
	linalg.CheckFactor(c.Graph, l, linalg.Named(name))
	return l
}

func defineInverses() {
	defineSquareFunction := func(name string, f func(g *ir.Graph, a linalg.Matrix) linalg.Matrix) {
		defineWhole(name, "(matrix) matrix", func(c *Call) value.Value { return f(c.Graph, c.squareAt(0, "the matrix")).Value() })
	}
	defineSquareFunction("matrix_exp", linalg.Exponential)
	defineSquareFunction("inverse", func(g *ir.Graph, a linalg.Matrix) linalg.Matrix {
		return linalg.Solve(g, a, linalg.Identity(g, a.Rows))
	})
	defineSquareFunction("chol2inv", func(g *ir.Graph, l linalg.Matrix) linalg.Matrix {
		linalg.CheckLower(g, l, linalg.Named("the Cholesky factor"))
		return linalg.InverseByFactor(g, l)
	})
	defineWhole("cholesky_decompose", "(matrix) matrix", func(c *Call) value.Value { return c.factorAt(0, "the matrix").Value() })
	defineWhole("inverse_spd", "(matrix) matrix", func(c *Call) value.Value { return linalg.InverseByFactor(c.Graph, c.factorAt(0, "the matrix")).Value() })
	defineMatrixFunction("generalized_inverse", "(matrix) matrix", func(c *Call, a linalg.Matrix) linalg.Matrix { return linalg.PseudoInverse(c.Graph, a) })

	defineWhole("determinant", "(matrix) real", func(c *Call) value.Value { return c.Return(linalg.Determinant(c.Graph, c.squareAt(0, "the matrix"))) })
	defineWhole("log_determinant", "(matrix) real", func(c *Call) value.Value {
		return c.Return(linalg.LogDeterminant(c.Graph, c.squareAt(0, "the matrix")))
	})
	defineWhole("log_determinant_spd", "(matrix) real", func(c *Call) value.Value {
		return c.Return(c.Scale(2, linalg.LogDiagonal(c.Graph, c.factorAt(0, "the matrix"))))
	})
}

func defineMatrixPowers() {
	defineMatrixFunction("matrix_exp_multiply", "(matrix, matrix) matrix", func(c *Call, _ linalg.Matrix) linalg.Matrix {
		return checkedProduct(c, linalg.Exponential(c.Graph, c.squareAt(0, "the first matrix")), c.matrixAt(1))
	})
	defineWhole("scale_matrix_exp_multiply", "(real, matrix, matrix) matrix", func(c *Call) value.Value {
		a := c.squareAt(1, "the first matrix")
		a.Scalars = linalg.Scaled(c.Graph, a.Scalars, c.scalarAt(0))
		return checkedProduct(c, linalg.Exponential(c.Graph, a), c.matrixAt(2)).Value()
	})
	defineMatrixFunction("matrix_power", "(matrix, int) matrix", func(c *Call, a linalg.Matrix) linalg.Matrix {
		c.Check(c.scalarAt(1), ir.NonNegative, "the power")
		linalg.CheckEntries(c.Graph, a, ir.Finite, linalg.Named("the matrix"))
		return linalg.Power(c.Graph, c.squareAt(0, "the matrix"), max(c.Int(1), 0))
	})
}

func defineDecompositions() {
	defineDecomposition("eigendecompose_sym", "tuple(matrix, vector)", []string{"eigenvectors_sym", "eigenvalues_sym"}, func(c *Call) value.Value {
		a := c.squareAt(0, "the matrix")
		linalg.CheckSymmetric(c.Graph, a, linalg.Named("the matrix"))
		vectors, values := linalg.EigenSymmetric(c.Graph, a)
		return tupleOf(vectors.Value(), value.NewVector(values))
	})
	defineDecomposition("svd", "tuple(matrix, vector, matrix)", []string{"svd_U", "singular_values", "svd_V"}, func(c *Call) value.Value {
		u, values, v := linalg.SVD(c.Graph, c.matrixAt(0))
		return tupleOf(u.Value(), value.NewVector(values), v.Value())
	})
	defineDecomposition("qr_thin", "tuple(matrix, matrix)", []string{"qr_thin_Q", "qr_thin_R"}, func(c *Call) value.Value {
		a := c.matrixAt(0)
		q, r := linalg.QR(c.Graph, a, min(a.Rows, a.Columns))
		return tupleOf(q.Value(), r.Value())
	})
	defineDecomposition("qr", "tuple(matrix, matrix)", []string{"qr_Q"}, func(c *Call) value.Value {
		q, r := linalg.QR(c.Graph, c.matrixAt(0), c.matrixAt(0).Rows)
		return tupleOf(q.Value(), r.Value())
	})
	// The full R is the thin one above zeros, which spares the square Q of a long matrix.
	defineMatrixFunction("qr_R", "(matrix) matrix", func(c *Call, a linalg.Matrix) linalg.Matrix {
		_, thin := linalg.QR(c.Graph, a, min(a.Rows, a.Columns))
		r := linalg.New(c.Graph, a.Rows, a.Columns)
		for j := range a.Columns {
			copy(r.Column(j), thin.Column(j))
		}
		return r
	})
}

// defineDecomposition defines a function from a matrix to a tuple, and functions for its first fields.
func defineDecomposition(name, result string, fields []string, decompose func(c *Call) value.Value) {
	defineWhole(name, "(matrix) "+result, decompose)
	types := parseType(result, value.Type{}).Fields
	for i, field := range fields {
		defineWhole(field, "(matrix) "+types[i].String(), func(c *Call) value.Value { return decompose(c).Fields[i] })
	}
}
