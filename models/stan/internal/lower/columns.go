package lower

import (
	"slices"
	"strconv"

	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Count returns the numbers in a value of the shape.
func Count(shape value.Value) (count int) {
	if shape.Base != value.Tuple {
		count = 1
		for _, n := range shape.Dims {
			count *= n
		}
	}
	for _, field := range shape.Fields {
		count += Count(field)
	}
	return count
}

// eachIndex visits the indices, from 1, of an array with the sizes. As in Stan's output, the first runs fastest.
func eachIndex(dims []int, visit func(index []int)) {
	if slices.Contains(dims, 0) {
		return
	}
	index := slices.Repeat([]int{1}, len(dims))
	for {
		visit(index)
		d := 0
		for ; d < len(dims) && index[d] == dims[d]; d++ {
			index[d] = 1
		}
		if d == len(dims) {
			return
		}
		index[d]++
	}
}

func elementAt(v value.Value, index []int) value.Value {
	for _, i := range index {
		v = v.Element(i - 1)
	}
	return v
}

// Columns appends the names of the variable's columns in a draw, such as mu[1,2]. The second field of a tuple is pair:2.
func (v Variable) Columns(dst []string) []string { return appendNames(dst, v.Name, v.Shape) }

func appendNames(dst []string, name string, shape value.Value) []string {
	eachIndex(shape.Dims, func(index []int) {
		element := name
		if len(index) > 0 {
			element = wording.Element(name, index...)
		}
		if shape.Base != value.Tuple {
			dst = append(dst, element)
			return
		}
		for i, field := range elementAt(shape, index).Fields {
			dst = appendNames(dst, element+":"+strconv.Itoa(i+1), field)
		}
	})
	return dst
}

// eachColumn visits a value's numbers in the order of their columns.
func eachColumn(v value.Value, visit func(*ir.Scalar)) {
	if v.Base != value.Tuple && (v.Arrays() == 0 || len(v.Dims) == 1) {
		for i := range v.Scalars {
			visit(&v.Scalars[i])
		}
		return
	}
	arrays := v.Arrays()
	eachIndex(v.Dims, func(index []int) {
		element, offset := elementAt(v, index[:arrays]), 0
		for _, field := range element.Fields {
			eachColumn(field, visit)
		}
		for d := len(index) - 1; d >= arrays; d-- {
			offset = offset*v.Dims[d] + index[d] - 1
		}
		if v.Base != value.Tuple {
			visit(&element.Scalars[offset])
		}
	})
}

// Columns appends a variable's numbers, once its block has run.
func (e *Evaluator) Columns(dst []ir.Scalar, v Variable) []ir.Scalar {
	eachColumn(e.globals[v.v.Slot].Value, func(s *ir.Scalar) { dst = append(dst, *s) })
	return dst
}

// FromColumns returns the value of a shape that has the given columns.
func (e *Evaluator) FromColumns(shape value.Value, columns []float64) value.Value {
	v := e.allocate(shape)
	eachColumn(v, func(s *ir.Scalar) { *s, columns = ir.Const(columns[0]), columns[1:] })
	return v
}
