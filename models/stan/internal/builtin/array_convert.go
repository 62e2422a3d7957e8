package builtin

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineSizes)
	_ = section(defineConversions)
)

func defineSizes() {
	const matrixTypes = vectorTypes + "|matrix"
	defineSize("rows", forTypes(matrixTypes, "(@) int"), value.Value.Rows)
	defineSize("cols", forTypes(matrixTypes, "(@) int"), value.Value.Columns)
	defineSize("num_elements", forTypes(matrixTypes+"|array[] T", "(@) int"), countScalars)
	defineSize("size", forTypes(matrixTypes+"|array[] T|real", "(@) int"), func(v value.Value) int {
		if v.Arrays() > 0 {
			return v.Dims[0]
		}
		return len(v.Scalars)
	})
	defineWhole("dims", "(T) array[] int", func(c *Call) value.Value {
		dims := c.Args[0].Dims
		if base := c.Args[0].Base; base == value.Vector || base == value.RowVector {
			// A vector counts as a matrix of one column.
			arrays := c.Args[0].Arrays()
			dims = append(dims[:arrays:arrays], c.Args[0].Rows(), c.Args[0].Columns())
		}
		return c.returnList(linalg.Each(c.Graph, len(dims), func(i int) ir.Scalar { return ir.Int(dims[i]) }))
	})
}

func defineSize(name, signatures string, size func(value.Value) int) {
	defineWhole(name, signatures, func(c *Call) value.Value { return c.Return(ir.Int(size(c.Args[0]))) })
}

func countScalars(v value.Value) int {
	count := len(v.Scalars)
	for _, field := range v.Fields {
		count += countScalars(field)
	}
	return count
}

func defineConversions() {
	flatten := func(c *Call) value.Value { return c.returnList(c.Args[0].Scalars) }
	defineWhole("to_vector", forTypes(containerTypes, "(@) vector"), flatten)
	defineWhole("to_row_vector", forTypes(containerTypes, "(@) row_vector"), flatten)
	define(Function{
		Name: "to_array_1d", Signatures: forTypes("vector|row_vector|matrix|array[...] real", "(@) array[] real") + "; (array[...] int) array[] int",
		Match: matchFlattened, Apply: flatten,
	})
	defineWhole("to_array_2d", "(matrix) array[,] real", func(c *Call) value.Value {
		return value.Value{Base: value.Real, Dims: c.Args[0].Dims, Scalars: c.matrixAt(0).T(c.Graph).Scalars}
	})
	defineWhole("to_matrix", forTypes(vectorTypes+"|matrix", "(@) matrix"), func(c *Call) value.Value { return c.matrixAt(0).Value() })
	defineWhole("to_matrix", "(array[,] real) matrix; (array[] row_vector) matrix", func(c *Call) value.Value { return asColumns(c.Args[0]).T(c.Graph).Value() })
	defineWhole("to_matrix", forTypes(containerTypes, "(@, int, int) matrix; (@, int, int, int) matrix"), reshapedMatrix)
	defineWhole("transpose", "(vector) row_vector; (row_vector) vector; (matrix) matrix", func(c *Call) value.Value {
		return c.returnMatrix(c.matrixAt(0).T(c.Graph))
	})
}

func matchFlattened(args []value.Type) (value.Type, bool) {
	if len(args) != 1 {
		return value.Type{}, false
	}
	t := args[0]
	if t.Base == value.Int || t.Base == value.Real {
		return value.Type{Base: t.Base, Arrays: 1}, t.Arrays > 0
	}
	return value.Type{Base: value.Real, Arrays: 1}, t.Arrays == 0 && t.Base.Rank() > 0
}

func reshapedMatrix(c *Call) value.Value {
	x, rows, columns := c.Args[0].Scalars, c.sizeAt(1), c.sizeAt(2)
	c.matchSizes("the number of elements", len(x), "the rows times the columns", rows*columns)
	if len(c.Args) == 4 && c.Int(3) == 0 {
		return linalg.Matrix{Rows: columns, Columns: rows, Scalars: x}.T(c.Graph).Value()
	}
	return value.NewMatrix(rows, columns, x)
}
