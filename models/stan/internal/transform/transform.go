// Package transform maps unconstrained coordinates to the constrained types of the Stan language and
// back, and checks values against their constraints. The coordinates are Stan's, in its order.
package transform

import (
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Kind is a kind of constraint.
type Kind uint8

// The kinds. The first three act on each number, and the rest on a whole vector or matrix.
const (
	None Kind = iota
	Bounds
	Affine
	Ordered
	PositiveOrdered
	Simplex
	UnitVector
	SumToZero
	CholeskyCorr
	CholeskyCov
	Corr
	Cov
	RowStochastic
	ColumnStochastic
)

// KindOf returns the constraint that a type's name implies, or None.
func KindOf(typeName string) Kind {
	for kind, s := range structures {
		if s.typeName == typeName {
			return Kind(kind)
		}
	}
	if typeName == "sum_to_zero_matrix" {
		return SumToZero
	}
	return None
}

// Transform is a variable's constraint.
type Transform struct {
	Kind Kind
	// These are nil where absent. Each is a scalar, or a container like the variable or like its
	// elements. They may depend on parameters, and bounds may be infinite.
	Lower, Upper, Offset, Multiplier *value.Value
}

// shape is the size of one vector or matrix in a variable. A vector has one column.
type shape struct {
	rows, columns int
	isMatrix      bool
}

// structure is a constraint on a whole vector or matrix.
type structure struct {
	typeName string
	// mayBeEmpty is set if a value without elements meets the constraint.
	mayBeEmpty bool
	// size counts the coordinates. Like the functions below, it is never asked about an empty shape.
	size      func(s shape) int
	constrain func(g *ir.Graph, free []ir.Scalar, s shape) (x []ir.Scalar, logJacobian ir.Scalar)
	check     func(g *ir.Graph, x linalg.Matrix, s shape, subject linalg.Subject)
	// free undoes constrain for a value that has passed the check.
	free func(g *ir.Graph, x linalg.Matrix, s shape) []ir.Scalar
}

var structures = [...]structure{
	Ordered:          {"ordered", true, allElements, constrainOrdered, checkOrdered, freeOrdered},
	PositiveOrdered:  {"positive_ordered", true, allElements, constrainPositiveOrdered, checkPositiveOrdered, freePositiveOrdered},
	Simplex:          {"simplex", false, allButLastRow, constrainSimplexes, checkSimplex, freeSimplexes},
	UnitVector:       {"unit_vector", false, allElements, constrainUnitVector, checkUnitVector, freeUnitVector},
	SumToZero:        {"sum_to_zero_vector", false, sizeSumToZero, constrainSumToZero, checkSumToZero, freeSumToZero},
	CholeskyCorr:     {"cholesky_factor_corr", true, belowDiagonal, constrainCholeskyCorr, checkCholeskyCorr, freeCholeskyCorr},
	CholeskyCov:      {"cholesky_factor_cov", true, lowerTriangle, constrainCholeskyCov, checkCholeskyCov, freeCholeskyCov},
	Corr:             {"corr_matrix", true, belowDiagonal, constrainCorr, checkCorr, freeCorr},
	Cov:              {"cov_matrix", true, lowerTriangle, constrainCov, checkCov, freeCov},
	RowStochastic:    {"row_stochastic_matrix", false, allButLastColumn, constrainRows, checkRows, freeRows},
	ColumnStochastic: {"column_stochastic_matrix", false, allButLastRow, constrainSimplexes, checkColumns, freeSimplexes},
}

// split parts a variable's sizes into those of its array and the shape of its elements.
func split(base value.Base, dims []int) (arrays []int, s shape) {
	v := value.Value{Base: base, Dims: dims}
	return dims[:v.Arrays()], shape{v.Rows(), v.Columns(), base == value.Matrix}
}

func product(dims []int) int {
	count := 1
	for _, n := range dims {
		count *= n
	}
	return count
}

// Size counts the unconstrained coordinates of a whole variable.
func (t Transform) Size(base value.Base, dims []int) int {
	if t.Kind <= Affine || product(dims) == 0 {
		return product(dims)
	}
	arrays, s := split(base, dims)
	return product(arrays) * structures[t.Kind].size(s)
}

// checkShape ends the run if no value of the shape can meet the constraint.
func (t Transform) checkShape(g *ir.Graph, arrays []int, s shape) {
	own := &structures[t.Kind]
	if t.Kind == CholeskyCov && s.rows < s.columns {
		g.Fail("a cholesky_factor_cov has %d rows and %d columns, but must have at least as many rows as columns", s.rows, s.columns)
	}
	if (t.Kind == CholeskyCorr || t.Kind == Corr || t.Kind == Cov) && s.rows != s.columns {
		g.Fail("a %s has %d rows and %d columns, but must be square", own.typeName, s.rows, s.columns)
	}
	length := s.rows
	if t.Kind == RowStochastic {
		length = s.columns
	}
	if !own.mayBeEmpty && length == 0 && product(arrays) > 0 {
		g.Fail("the size of a %s is 0, but must be 1 or more", own.typeName)
	}
}

// Constrain returns the variable at its coordinates, and the logarithm of the absolute determinant
// of that map's Jacobian.
func (t Transform) Constrain(g *ir.Graph, free []ir.Scalar, base value.Base, dims []int) (value.Value, ir.Scalar) {
	v := value.New(g, base, dims...)
	if t.Kind <= Affine {
		return v, t.constrainEach(g, v, free)
	}
	arrays, s := split(base, dims)
	t.checkShape(g, arrays, s)
	if len(v.Scalars) == 0 {
		return v, ir.Zero
	}
	own := &structures[t.Kind]
	size, logJacobians := own.size(s), g.Make(product(arrays))
	for i := range logJacobians {
		x, logJacobian := own.constrain(g, free[i*size:(i+1)*size], s)
		copy(v.Scalars[i*len(x):], x)
		logJacobians[i] = logJacobian
	}
	return v, g.Sum(logJacobians...)
}

// Check rejects the point unless the value meets the constraint.
func (t Transform) Check(g *ir.Graph, name string, v value.Value) {
	switch t.Kind {
	case None, Affine:
	case Bounds:
		t.checkBounds(g, name, v)
	default:
		arrays, s := split(v.Base, v.Dims)
		t.checkShape(g, arrays, s)
		for i, x := range elements(v, s) {
			structures[t.Kind].check(g, x, s, linalg.Subject{Name: name, Arrays: arrays, Position: i})
		}
	}
}

// elements lists a variable's vectors or matrices, or nothing if they are empty.
func elements(v value.Value, s shape) []linalg.Matrix {
	var list []linalg.Matrix
	for rest, size := v.Scalars, s.rows*s.columns; len(rest) > 0; rest = rest[size:] {
		list = append(list, linalg.Matrix{Rows: s.rows, Columns: s.columns, Scalars: rest[:size]})
	}
	return list
}

// Free returns a value's coordinates. It rejects the point unless the value meets the constraint.
// A value on the edge of its constraint has a coordinate that is not finite.
func (t Transform) Free(g *ir.Graph, name string, v value.Value) []ir.Scalar {
	t.Check(g, name, v)
	if t.Kind <= Affine {
		return t.freeEach(g, v)
	}
	_, s := split(v.Base, v.Dims)
	free := g.Make(t.Size(v.Base, v.Dims))[:0]
	for _, x := range elements(v, s) {
		free = append(free, structures[t.Kind].free(g, x, s)...)
	}
	return free
}

// Unconstrain is [Transform.Free] for a value that is known.
func (t Transform) Unconstrain(g *ir.Graph, name string, v value.Value) []float64 {
	free := t.Free(g, name, v)
	numbers := make([]float64, len(free))
	for i, s := range free {
		numbers[i] = g.Value(s)
	}
	return numbers
}
