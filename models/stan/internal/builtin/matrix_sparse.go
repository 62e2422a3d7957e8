package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineSparse)

func defineSparse() {
	defineDecomposition("csr_extract", "tuple(vector, array[] int, array[] int)", []string{"csr_extract_w", "csr_extract_v", "csr_extract_u"}, compressedRows)
	defineWhole("csr_to_dense_matrix", "(int, int, vector, array[] int, array[] int) matrix", func(c *Call) value.Value {
		m := linalg.New(c.Graph, c.Int(0), c.Int(1))
		eachSparseRow(c, func(i int, values []ir.Scalar, columns []int) {
			for k, j := range columns {
				m.Set(i, j, c.Add(m.At(i, j), values[k]))
			}
		})
		return m.Value()
	})
	defineWhole("csr_matrix_times_vector", "(int, int, vector, array[] int, array[] int, vector) vector", func(c *Call) value.Value {
		x, product := c.Args[5].Scalars, c.Make(c.sizeAt(0))
		c.matchSizes("the number of columns", c.Int(1), "the length of the vector", len(x))
		eachSparseRow(c, func(i int, values []ir.Scalar, columns []int) {
			product[i] = c.Dot(values, linalg.Each(c.Graph, len(columns), func(k int) ir.Scalar { return x[columns[k]] }))
		})
		return c.returnList(product)
	})
}

func compressedRows(c *Call) value.Value {
	a := c.matrixAt(0)
	var values, columns []ir.Scalar
	starts := []ir.Scalar{ir.One}
	for i := range a.Rows {
		for j := range a.Columns {
			if c.Value(a.At(i, j)) != 0 {
				values, columns = append(values, a.At(i, j)), append(columns, ir.Int(j+1))
			}
		}
		starts = append(starts, ir.Int(len(values)+1))
	}
	ints := func(x []ir.Scalar) value.Value { return value.Value{Base: value.Int, Dims: []int{len(x)}, Scalars: x} }
	return tupleOf(value.NewVector(values), ints(columns), ints(starts))
}

// eachSparseRow checks the matrix that the first five arguments hold, and visits its rows. Their
// columns count from 0.
func eachSparseRow(c *Call, visit func(i int, values []ir.Scalar, columns []int)) {
	rows, width := c.sizeAt(0), c.sizeAt(1)
	values, indices, starts := c.Args[2].Scalars, c.Args[3].Scalars, c.Args[4].Scalars
	c.matchSizes("the number of values", len(values), "the number of column indices", len(indices))
	c.matchSizes("the number of row starts", len(starts), "the number of rows plus 1", rows+1)
	c.matchSizes("the last row start", int(c.Value(starts[rows])), "the number of values plus 1", len(values)+1)
	columns := make([]int, len(indices))
	for k, index := range indices {
		columns[k] = int(c.Value(index)) - 1
		if columns[k] < 0 || columns[k] >= width {
			c.Fail("column index %d is %d, but must be from 1 to %d", k+1, columns[k]+1, width)
		}
	}
	for i := range rows {
		from, to := int(c.Value(starts[i]))-1, int(c.Value(starts[i+1]))-1
		if from < 0 || to < from || to > len(values) {
			c.Fail("row %d starts at %d and the next at %d, but the starts must rise from 1 to %d", i+1, from+1, to+1, len(values)+1)
		}
		visit(i, values[from:to], columns[from:to])
	}
}
