package builtin

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineSlicing)

func defineSlicing() {
	const sliceable = vectorTypes + "|array[] T"
	defineWhole("head", forTypes(sliceable, "(@, int) @"), func(c *Call) value.Value { return segmentOf(c, ir.One, c.Int(1)) })
	defineWhole("tail", forTypes(sliceable, "(@, int) @"), func(c *Call) value.Value {
		return segmentOf(c, ir.Int(max(c.Args[0].Dims[0]-c.Int(1), 0)+1), c.Int(1))
	})
	defineWhole("segment", forTypes(sliceable, "(@, int, int) @"), func(c *Call) value.Value { return segmentOf(c, c.scalarAt(1), c.Int(2)) })
	defineWhole("reverse", forTypes(sliceable, "(@) @"), func(c *Call) value.Value {
		return rearranged(c.Args[0], func(m linalg.Matrix) linalg.Matrix {
			return linalg.Build(c.Graph, m.Rows, m.Columns, func(i, j int) ir.Scalar { return m.At(i, m.Columns-1-j) })
		})
	})

	defineWhole("col", "(matrix, int) vector", func(c *Call) value.Value {
		return c.returnMatrix(columnRange(c, c.matrixAt(0), c.scalarAt(1), 1, "column"))
	})
	defineWhole("row", "(matrix, int) row_vector", func(c *Call) value.Value { return c.returnMatrix(rowRange(c, c.matrixAt(0), c.scalarAt(1), 1)) })
	defineWhole("block", "(matrix, int, int, int, int) matrix", func(c *Call) value.Value { return blockOf(c, c.Int(3), c.Int(4)) })
	defineWhole("sub_col", "(matrix, int, int, int) vector", func(c *Call) value.Value { return blockOf(c, c.Int(3), 1) })
	defineWhole("sub_row", "(matrix, int, int, int) row_vector", func(c *Call) value.Value { return blockOf(c, 1, c.Int(3)) })

	defineWhole("append_array", "(array[] T, array[] T) array[] T", func(c *Call) value.Value { return appendedArrays(c, c.Args[0], c.Args[1], c.Result) })
	defineWhole("append_col", forTypes("matrix|vector", "(@, matrix) matrix; (@, vector) matrix")+
		"; (row_vector, row_vector) row_vector; (real, row_vector) row_vector; (row_vector, real) row_vector", appendedColumns)
	defineWhole("append_row", forTypes("matrix|row_vector", "(@, matrix) matrix; (@, row_vector) matrix")+
		"; (vector, vector) vector; (real, vector) vector; (vector, real) vector", appendedRows)
}

// rearranged changes a vector or an array along its first dimension. The function gets a matrix with
// a column for each element.
func rearranged(v value.Value, change func(linalg.Matrix) linalg.Matrix) value.Value {
	changed := change(linalg.Matrix{Rows: len(v.Scalars) / max(v.Dims[0], 1), Columns: v.Dims[0], Scalars: v.Scalars})
	result := value.Value{Base: v.Base, Dims: slices.Concat([]int{changed.Columns}, v.Dims[1:]), Scalars: changed.Scalars}
	for _, field := range v.Fields {
		result.Fields = append(result.Fields, rearranged(field, change))
	}
	return result
}

func segmentOf(c *Call, first ir.Scalar, count int) value.Value {
	return rearranged(c.Args[0], func(m linalg.Matrix) linalg.Matrix { return columnRange(c, m, first, count, "element") })
}

func blockOf(c *Call, rows, columns int) value.Value {
	return c.returnMatrix(rowRange(c, columnRange(c, c.matrixAt(0), c.scalarAt(2), columns, "column"), c.scalarAt(1), rows))
}

// checkRange ends the run unless count things from the first lie among all of them. It returns how
// many places the first can have.
func checkRange(c *Call, first ir.Scalar, count, all int, noun string) int {
	places := all - count + 1
	number, known := c.Known(first)
	switch {
	case count < 0:
		c.Fail("the number of %ss is %d, but must be 0 or more", noun, count)
	case known && count == 1 && (number < 1 || number > float64(all)):
		c.Fail("%s %.0f is asked for, but the number of %ss is %d", noun, number, noun, all)
	case known && count > 1 && (number < 1 || number > float64(places)):
		c.Fail("%ss %.0f to %.0f are asked for, but the number of %ss is %d", noun, number, number+float64(count-1), noun, all)
	case places < 1:
		c.Fail("%d of %d %ss are asked for", count, all, noun)
	case count > 0:
		c.Check(first, ir.Domain{Low: 1, High: float64(places)}, "the index")
	}
	return places
}

func columnRange(c *Call, m linalg.Matrix, first ir.Scalar, count int, noun string) linalg.Matrix {
	places := checkRange(c, first, count, m.Columns, noun)
	return linalg.Matrix{Rows: m.Rows, Columns: count, Scalars: chosenOption(c.Graph, first, places, func(j int) []ir.Scalar {
		return slices.Clip(m.Scalars[j*m.Rows : (j+count)*m.Rows])
	})}
}

func rowRange(c *Call, m linalg.Matrix, first ir.Scalar, count int) linalg.Matrix {
	places := checkRange(c, first, count, m.Rows, "row")
	return linalg.Matrix{Rows: count, Columns: m.Columns, Scalars: chosenOption(c.Graph, first, places, func(top int) []ir.Scalar {
		return linalg.Build(c.Graph, count, m.Columns, func(i, j int) ir.Scalar { return m.At(top+i, j) }).Scalars
	})}
}

func joinedScalars(c *Call, a, b []ir.Scalar) []ir.Scalar {
	return append(append(c.Make(value.Size(c.Graph, []int{len(a) + len(b)}))[:0], a...), b...)
}

func appendedArrays(c *Call, a, b value.Value, t value.Type) value.Value {
	inner := a.Dims[1:]
	if a.Dims[0] == 0 {
		inner = b.Dims[1:]
	} else if b.Dims[0] > 0 && !slices.Equal(inner, b.Dims[1:]) {
		c.Fail("the first array's elements have sizes %v, but the second's have %v; they must be equal", inner, b.Dims[1:])
	}
	joined := value.Value{Base: t.Base, Dims: slices.Concat([]int{a.Dims[0] + b.Dims[0]}, inner), Scalars: joinedScalars(c, a.Scalars, b.Scalars)}
	for i, field := range t.Fields {
		joined.Fields = append(joined.Fields, appendedArrays(c, a.Fields[i], b.Fields[i], field))
	}
	return joined
}

func appendedColumns(c *Call) value.Value {
	joined := joinedScalars(c, c.Args[0].Scalars, c.Args[1].Scalars)
	if c.Result.Base != value.Matrix {
		return c.returnList(joined)
	}
	a, b := c.matrixAt(0), c.matrixAt(1)
	c.matchSizes("the number of rows of the first argument", a.Rows, "that of the second", b.Rows)
	return value.NewMatrix(a.Rows, a.Columns+b.Columns, joined)
}

func appendedRows(c *Call) value.Value {
	if c.Result.Base != value.Matrix {
		return c.returnList(joinedScalars(c, c.Args[0].Scalars, c.Args[1].Scalars))
	}
	a, b := c.matrixAt(0), c.matrixAt(1)
	c.matchSizes("the number of columns of the first argument", a.Columns, "that of the second", b.Columns)
	joined := linalg.New(c.Graph, a.Rows+b.Rows, a.Columns)
	for j := range a.Columns {
		copy(joined.Column(j), a.Column(j))
		copy(joined.Column(j)[a.Rows:], b.Column(j))
	}
	return joined.Value()
}
