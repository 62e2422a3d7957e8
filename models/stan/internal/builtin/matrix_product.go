package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineProducts)
	_ = section(defineQuadraticForms)
	_ = section(defineDiagonals)
)

func defineProducts() {
	defineMatrixFunction("multiply", "(row_vector, vector) real; (vector, row_vector) matrix; (matrix, vector) vector; (row_vector, matrix) row_vector; (matrix, matrix) matrix",
		func(c *Call, a linalg.Matrix) linalg.Matrix { return checkedProduct(c, a, c.matrixAt(1)) })
	defineMatrixFunction("tcrossprod", "(matrix) matrix", func(c *Call, a linalg.Matrix) linalg.Matrix { return linalg.TimesTranspose(c.Graph, a) })
	defineMatrixFunction("crossprod", "(matrix) matrix", func(c *Call, a linalg.Matrix) linalg.Matrix {
		return linalg.SymmetricProduct(c.Graph, a.T(c.Graph), a)
	})
	defineMatrixFunction("multiply_lower_tri_self_transpose", "(matrix) matrix", func(c *Call, a linalg.Matrix) linalg.Matrix {
		return linalg.TimesTranspose(c.Graph, a.Lower(c.Graph))
	})

	const matrixTypes = vectorTypes + "|matrix"
	defineMatrixFunction("columns_dot_product", forTypes(matrixTypes, "(@, @) row_vector"), func(c *Call, a linalg.Matrix) linalg.Matrix {
		return columnDots(c, a, pairedMatrix(c))
	})
	defineMatrixFunction("rows_dot_product", forTypes(matrixTypes, "(@, @) vector"), func(c *Call, a linalg.Matrix) linalg.Matrix {
		return columnDots(c, a.T(c.Graph), pairedMatrix(c).T(c.Graph))
	})
	defineMatrixFunction("columns_dot_self", forTypes(matrixTypes, "(@) row_vector"), func(c *Call, a linalg.Matrix) linalg.Matrix { return columnDots(c, a, a) })
	defineMatrixFunction("rows_dot_self", forTypes(matrixTypes, "(@) vector"), func(c *Call, a linalg.Matrix) linalg.Matrix {
		rows := a.T(c.Graph)
		return columnDots(c, rows, rows)
	})
}

// defineMatrixFunction defines a function whose first argument and result can be seen as matrices.
func defineMatrixFunction(name, signatures string, f func(c *Call, a linalg.Matrix) linalg.Matrix) {
	defineWhole(name, signatures, func(c *Call) value.Value { return c.returnMatrix(f(c, c.matrixAt(0))) })
}

func checkConformable(c *Call, a, b linalg.Matrix) {
	if a.Columns != b.Rows {
		c.Fail("the factors of a product are %s and %s, but the first must have as many columns as the second has rows", spellShape(a), spellShape(b))
	}
}

func checkedProduct(c *Call, a, b linalg.Matrix) linalg.Matrix {
	checkConformable(c, a, b)
	return linalg.Product(c.Graph, a, b)
}

// pairedMatrix returns the second argument, which must have the sizes of the first.
func pairedMatrix(c *Call) linalg.Matrix {
	a, b := c.matrixAt(0), c.matrixAt(1)
	if a.Rows != b.Rows || a.Columns != b.Columns {
		c.Fail("the arguments are %s and %s, but must have the same sizes", spellShape(a), spellShape(b))
	}
	return b
}

func columnDots(c *Call, a, b linalg.Matrix) linalg.Matrix {
	return linalg.AsColumn(linalg.Each(c.Graph, a.Columns, func(j int) ir.Scalar { return c.Dot(a.Column(j), b.Column(j)) }))
}

func defineQuadraticForms() {
	const forms = "(matrix, matrix) matrix; (matrix, vector) real"
	defineMatrixFunction("quad_form", forms, func(c *Call, _ linalg.Matrix) linalg.Matrix {
		return linalg.Product(c.Graph, c.matrixAt(1).T(c.Graph), halfQuadraticForm(c, 0))
	})
	defineMatrixFunction("quad_form_sym", forms, func(c *Call, a linalg.Matrix) linalg.Matrix {
		half := halfQuadraticForm(c, 0)
		linalg.CheckSymmetric(c.Graph, a, linalg.Named("the first matrix"))
		return linalg.SymmetricProduct(c.Graph, c.matrixAt(1).T(c.Graph), half)
	})
	defineWhole("trace_quad_form", "(matrix, matrix) real; (matrix, vector) real", func(c *Call) value.Value {
		return c.Return(c.Dot(halfQuadraticForm(c, 0).Scalars, c.Args[1].Scalars))
	})
	defineWhole("trace_gen_quad_form", "(matrix, matrix, matrix) real", func(c *Call) value.Value {
		return c.Return(c.Dot(checkedProduct(c, halfQuadraticForm(c, 1), c.squareAt(0, "the first matrix")).Scalars, c.Args[2].Scalars))
	})
	defineWhole("trace_dot", "(matrix, matrix) real", func(c *Call) value.Value {
		a, b := c.matrixAt(0), c.matrixAt(1)
		checkConformable(c, a, b)
		c.matchSizes("the number of rows of the first matrix", a.Rows, "the number of columns of the second", b.Columns)
		return c.Return(c.Dot(a.T(c.Graph).Scalars, b.Scalars))
	})
}

// halfQuadraticForm returns A B, where A is the argument numbered i, and B the next.
func halfQuadraticForm(c *Call, i int) linalg.Matrix {
	return checkedProduct(c, c.squareAt(i, "the matrix of the form"), c.matrixAt(i+1))
}

func defineDiagonals() {
	defineMatrixFunction("diagonal", "(matrix) vector", func(c *Call, a linalg.Matrix) linalg.Matrix { return linalg.AsColumn(a.Diagonal(c.Graph)) })
	defineMatrixFunction("diag_matrix", "(vector) matrix", func(c *Call, a linalg.Matrix) linalg.Matrix { return linalg.DiagonalMatrix(c.Graph, a.Scalars) })
	defineWhole("trace", "(matrix) real", func(c *Call) value.Value { return c.Return(c.Sum(c.matrixAt(0).Diagonal(c.Graph)...)) })
	defineMatrixFunction("add_diag", forTypes(vectorTypes+"|real", "(matrix, @) matrix"), withAddedDiagonal)
	defineMatrixFunction("symmetrize_from_lower_tri", "(matrix) matrix", func(c *Call, a linalg.Matrix) linalg.Matrix {
		return linalg.Symmetric(c.Graph, a.Rows, c.squareAt(0, "the matrix").At)
	})
	defineMatrixFunction("diag_pre_multiply", forTypes(vectorTypes, "(@, matrix) matrix"), func(c *Call, _ linalg.Matrix) linalg.Matrix {
		d, m := c.Args[0].Scalars, c.matrixAt(1)
		c.matchSizes("the length of the vector", len(d), "the number of rows of the matrix", m.Rows)
		return linalg.Build(c.Graph, m.Rows, m.Columns, func(i, j int) ir.Scalar { return c.Mul(d[i], m.At(i, j)) })
	})
	defineMatrixFunction("diag_post_multiply", forTypes(vectorTypes, "(matrix, @) matrix"), func(c *Call, m linalg.Matrix) linalg.Matrix {
		d := c.Args[1].Scalars
		c.matchSizes("the length of the vector", len(d), "the number of columns of the matrix", m.Columns)
		return linalg.Build(c.Graph, m.Rows, m.Columns, func(i, j int) ir.Scalar { return c.Mul(m.At(i, j), d[j]) })
	})
	defineMatrixFunction("quad_form_diag", forTypes(vectorTypes, "(matrix, @) matrix"), func(c *Call, m linalg.Matrix) linalg.Matrix {
		d := c.Args[1].Scalars
		c.matchSizes("the length of the vector", len(d), "the size of the matrix", c.squareAt(0, "the matrix").Rows)
		// The scales meet in one order, so that a symmetric matrix shares its two halves.
		return linalg.Build(c.Graph, m.Rows, m.Rows, func(i, j int) ir.Scalar { return c.Mul(m.At(i, j), c.Mul(d[min(i, j)], d[max(i, j)])) })
	})
}

func withAddedDiagonal(c *Call, a linalg.Matrix) linalg.Matrix {
	added, length := c.Args[1], min(a.Rows, a.Columns)
	if !added.IsScalar() {
		c.matchSizes("the length of the vector", len(added.Scalars), "that of the diagonal", length)
	}
	sum := linalg.Build(c.Graph, a.Rows, a.Columns, a.At)
	for i := range length {
		sum.Set(i, i, c.Add(a.At(i, i), added.Broadcast(i)))
	}
	return sum
}
