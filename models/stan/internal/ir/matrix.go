package ir

import "slices"

// Matrix is a constant matrix, column by column, that multiplies vectors.
type Matrix struct {
	Rows, Columns int
	Nonzeros      int
	Values        []float64
}

func (m *Matrix) equals(other *Matrix) bool {
	return m == other || m != nil && other != nil && m.Rows == other.Rows && slices.Equal(m.Values, other.Values)
}

// MatVec returns the product of a matrix, given column by column, and the vector x. A constant
// matrix stays whole, in a form that the optimiser understands. Any other costs a node for each
// element, so a large one is better multiplied by a [Routine].
func (g *Graph) MatVec(a []Scalar, rows int, x []Scalar) []Scalar {
	const leastRows = 4
	if AllConst(a) && rows >= leastRows && len(x) > 1 && !g.plain && !AllConst(x) {
		matrix := &Matrix{Rows: rows, Columns: len(x), Values: slices.Clone(Floats(a))}
		for _, s := range a {
			if !s.isZero() {
				matrix.Nonzeros++
			}
		}
		return g.Results(g.AddCall(Call{Routine: Routine{Key: "product", Outputs: rows}, Matrix: matrix, In: slices.Clone(x), When: One}))
	}
	product, row := g.Make(rows), g.Make(len(x))
	for i := range product {
		for j := range row {
			row[j] = a[j*rows+i]
		}
		product[i] = g.Dot(row, x)
	}
	return product
}
