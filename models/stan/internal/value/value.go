package value

import "github.com/manychain/manychain/models/stan/internal/ir"

// Value is a value of any type. Values share their slices freely, so only the evaluator, which knows
// the owner of a variable's, ever writes to them.
type Value struct {
	// Base may be Int where the program has promoted the value to real.
	Base Base
	// Dims has the array's sizes, then the length of a vector, or a matrix's rows and columns.
	Dims []int
	// Scalars has the array's elements with the last index fastest, and each matrix column by column.
	Scalars []ir.Scalar
	// Fields are a tuple's. In an array of tuples each field has the array's sizes before its own.
	Fields []Value
}

// NewScalar returns an int or a real.
func NewScalar(g *ir.Graph, base Base, s ir.Scalar) Value {
	scalars := g.Make(1)
	scalars[0] = s
	return Value{Base: base, Scalars: scalars}
}

// NewVector returns a column vector of the scalars.
func NewVector(scalars []ir.Scalar) Value {
	return Value{Base: Vector, Dims: []int{len(scalars)}, Scalars: scalars}
}

// NewMatrix returns a matrix of the scalars, which run column by column.
func NewMatrix(rows, columns int, scalars []ir.Scalar) Value {
	return Value{Base: Matrix, Dims: []int{rows, columns}, Scalars: scalars}
}

// MaxSize is the most numbers that one value may hold.
const MaxSize = 500_000_000

// New returns a value of zeros. It ends the run if a size is negative, or the value too large.
func New(g *ir.Graph, base Base, dims ...int) Value {
	return Value{Base: base, Dims: dims, Scalars: g.Make(Size(g, dims))}
}

// Size returns the product of the sizes. It ends the run if one is negative, or the product too large.
func Size(g *ir.Graph, dims []int) int {
	size := 1.0
	for _, n := range dims {
		if n < 0 {
			g.Fail("a size is %d, but must be 0 or more", n)
		}
		size *= float64(n)
	}
	if size > MaxSize {
		g.Fail("a value of %.0f numbers is past the limit of %d; make its sizes smaller", size, MaxSize)
	}
	return int(size)
}

// Arrays counts the array dimensions.
func (v Value) Arrays() int { return len(v.Dims) - v.Base.Rank() }

// IsScalar reports whether the value is an int or a real.
func (v Value) IsScalar() bool { return len(v.Dims) == 0 && v.Base != Tuple }

// Rows returns the rows of a vector, a row vector or a matrix.
func (v Value) Rows() int {
	if v.Base == RowVector {
		return 1
	}
	return v.Dims[v.Arrays()]
}

// Columns returns the columns of a vector, a row vector or a matrix.
func (v Value) Columns() int {
	if v.Base == Vector {
		return 1
	}
	return v.Dims[len(v.Dims)-1]
}

// Broadcast returns the scalar numbered i, from 0, or the value itself if it is a scalar.
func (v Value) Broadcast(i int) ir.Scalar {
	if len(v.Dims) == 0 {
		return v.Scalars[0]
	}
	return v.Scalars[i]
}

// Element returns an array's element numbered i, from 0, without copying it.
func (v Value) Element(i int) Value {
	size := len(v.Scalars) / v.Dims[0]
	element := Value{Base: v.Base, Dims: v.Dims[1:], Scalars: v.Scalars[i*size : (i+1)*size]}
	for _, field := range v.Fields {
		element.Fields = append(element.Fields, field.Element(i))
	}
	return element
}
