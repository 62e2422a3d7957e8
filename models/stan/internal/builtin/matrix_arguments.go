package builtin

import (
	"fmt"
	"strings"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// defineWhole defines a function that takes or returns containers.
func defineWhole(name, signatures string, apply func(c *Call) value.Value) {
	define(Function{Name: name, Signatures: signatures, Apply: apply})
}

// Lists of types for forTypes.
const (
	vectorTypes    = "vector|row_vector"
	sequenceTypes  = "vector|row_vector|array[] real"
	containerTypes = "vector|row_vector|matrix|array[] real"
)

// forTypes repeats signatures with each of the types in place of @.
func forTypes(types, signatures string) string {
	var all []string
	for name := range strings.SplitSeq(types, "|") {
		all = append(all, strings.ReplaceAll(signatures, "@", name))
	}
	return strings.Join(all, "; ")
}

// callNamed calls another function of the library.
func callNamed(g *ir.Graph, name string, args ...value.Value) value.Value {
	types := make([]value.Type, len(args))
	for i, arg := range args {
		types[i] = value.Type{Base: arg.Base, Arrays: arg.Arrays()}
	}
	f, result := Resolve(name, types)
	return f.Eval(&Call{Graph: g, Args: args, Result: result})
}

func (c *Call) scalarAt(i int) ir.Scalar     { return c.Args[i].Scalars[0] }
func (c *Call) matrixAt(i int) linalg.Matrix { return linalg.Of(c.Args[i]) }

// squareAt returns an argument that must be a square matrix.
func (c *Call) squareAt(i int, name string) linalg.Matrix {
	m := c.matrixAt(i)
	if m.Rows != m.Columns {
		c.Fail("%s is %s, but must be square", name, spellShape(m))
	}
	return m
}

// filledAt returns the scalars of an argument that must have some.
func (c *Call) filledAt(i int, name string) []ir.Scalar {
	if len(c.Args[i].Scalars) == 0 {
		c.Fail("%s is empty, but must have an element or more", name)
	}
	return c.Args[i].Scalars
}

// sizeAt returns an argument that is a size.
func (c *Call) sizeAt(i int) int { return value.Size(c.Graph, []int{c.Int(i)}) }

// matchSizes ends the run unless two sizes agree. Their names are like "the length of the mean".
func (c *Call) matchSizes(first string, a int, second string, b int) {
	if a != b {
		c.Fail("%s is %d, but %s is %d; they must be equal", first, a, second, b)
	}
}

func spellShape(m linalg.Matrix) string { return fmt.Sprintf("%d × %d", m.Rows, m.Columns) }

// returnList wraps a result that is a vector, a row vector or an array of one dimension.
func (c *Call) returnList(x []ir.Scalar) value.Value {
	return value.Value{Base: c.Result.Base, Dims: []int{len(x)}, Scalars: x}
}

// returnMatrix wraps a result that was computed as a matrix, and may be a vector or a scalar.
func (c *Call) returnMatrix(m linalg.Matrix) value.Value {
	switch c.Result.Base {
	case value.Matrix:
		return m.Value()
	case value.Real:
		return c.Return(m.Scalars[0])
	}
	return c.returnList(m.Scalars)
}

func tupleOf(fields ...value.Value) value.Value {
	return value.Value{Base: value.Tuple, Fields: fields}
}

// asColumns shows a vector, a row vector or an array of either as a matrix with a column for each.
func asColumns(v value.Value) linalg.Matrix {
	m := linalg.Matrix{Rows: v.Dims[len(v.Dims)-1], Columns: 1, Scalars: v.Scalars}
	for _, n := range v.Dims[:len(v.Dims)-1] {
		m.Columns *= n
	}
	return m
}

// columnSubject names the vector numbered j, from 0, of an argument that may be an array of them.
func columnSubject(name string, v value.Value, j int) linalg.Subject {
	return linalg.Subject{Name: name, Arrays: v.Dims[:v.Arrays()], Position: j}
}

// chosenOption returns the option that k, from 1 to count, picks. Where k is not known, every option
// is built, so that the program need not be evaluated point by point. The caller checks k.
func chosenOption(g *ir.Graph, k ir.Scalar, count int, option func(i int) []ir.Scalar) []ir.Scalar {
	if number, known := g.Known(k); known {
		return option(min(max(int(number), 1), count) - 1)
	}
	chosen := option(0)
	for i := 1; i < count; i++ {
		wanted := g.Equal(k, ir.Int(i+1))
		chosen = linalg.Zip(g, option(i), chosen, func(yes, no ir.Scalar) ir.Scalar { return g.Select(wanted, yes, no) })
	}
	return chosen
}
