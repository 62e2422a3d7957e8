package linalg

import (
	"fmt"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
)

// form is how a matrix reaches a routine.
type form uint8

const (
	whole    form = iota // every element is an input
	packed               // the lower triangle is, and the rest is 0
	captured             // the routine keeps the constant values, and finds no derivative in them
)

// operand is a matrix that a routine takes. Each worker has its own copy, from forWorker.
type operand struct {
	form           form
	rows, columns  int
	start, end     int // its place among the routine's inputs
	values, slopes dense.View
}

// newOperand describes a matrix whose inputs begin at start, and returns those inputs.
func newOperand(g *ir.Graph, m Matrix, start int) (operand, []ir.Scalar) {
	o, inputs := operand{rows: m.Rows, columns: m.Columns, start: start}, m.Scalars
	switch {
	case ir.AllConst(m.Scalars):
		o.form, inputs = captured, nil
		o.values = dense.Of(slices.Clone(ir.Floats(m.Scalars)), m.Rows, m.Columns)
	case m.Columns > 1 && m.isLower():
		o.form, inputs = packed, packLower(g, m)
	}
	o.end = start + len(inputs)
	return o, inputs
}

// TriangleSize counts the elements of a matrix that lie on its diagonal or below it.
func TriangleSize(rows, columns int) int {
	n := min(rows, columns)
	return n*rows - n*(n-1)/2
}

func packLower(g *ir.Graph, m Matrix) []ir.Scalar {
	triangle := g.Make(TriangleSize(m.Rows, m.Columns))[:0]
	for j := range min(m.Rows, m.Columns) {
		triangle = append(triangle, m.Column(j)[j:]...)
	}
	return triangle
}

// pairKey names a routine of two operands. Captured values are not compared, so with them it is empty.
func pairKey(name string, a, b operand) string {
	if a.form == captured || b.form == captured {
		return ""
	}
	return fmt.Sprint(name, a.form, a.rows, a.columns, b.form, b.rows, b.columns)
}

func (o operand) forWorker() operand {
	if o.form == packed {
		o.values, o.slopes = dense.New(o.rows, o.columns), dense.New(o.rows, o.columns)
	}
	return o
}

// load returns the matrix at the start of a forward pass.
func (o *operand) load(in []float64) dense.View {
	if o.form == packed {
		o.values.UnpackLower(in[o.start:o.end])
	}
	return o.loaded(in)
}

// loaded returns the matrix again.
func (o *operand) loaded(in []float64) dense.View {
	if o.form == whole {
		return dense.Of(in[o.start:o.end], o.rows, o.columns)
	}
	return o.values
}

// setAdjointProduct stores the derivatives in the matrix, which are the product a b with a sign.
func (o *operand) setAdjointProduct(inAdjoint []float64, w *dense.Workspace, sign float64, a, b dense.View) {
	own := inAdjoint[o.start:o.end]
	switch o.form {
	case whole:
		clear(own)
		w.MulAdd(dense.Of(own, o.rows, o.columns), sign, a, b)
	case packed:
		clear(o.slopes.Values)
		w.MulAdd(o.slopes, sign, a, b)
		o.slopes.PackLower(own)
	}
}

// setAdjoint stores the derivatives in the matrix.
func (o *operand) setAdjoint(inAdjoint []float64, adjoint dense.View) {
	switch o.form {
	case whole:
		copy(inAdjoint[o.start:o.end], adjoint.Values)
	case packed:
		adjoint.PackLower(inAdjoint[o.start:o.end])
	}
}
