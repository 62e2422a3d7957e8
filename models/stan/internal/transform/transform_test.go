package transform

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/value"
)

func constant(base value.Base, dims []int, numbers ...float64) *value.Value {
	return &value.Value{Base: base, Dims: dims, Scalars: ir.Consts(numbers)}
}

func scalar(x float64) *value.Value { return constant(value.Real, nil, x) }

func point(n int) []float64 {
	u := make([]float64, n)
	for i := range u {
		u[i] = 0.7 * math.Sin(1+2.3*float64(i))
	}
	return u
}

func all(_, _, _, _ int) bool               { return true }
func notLastRow(i, _, rows, _ int) bool     { return i < rows-1 }
func notLastColumn(_, j, _, count int) bool { return j < count-1 }
func below(i, j, _, _ int) bool             { return i > j }
func notAbove(i, j, _, _ int) bool          { return i >= j }

var inf = math.Inf(1)

var cases = map[string]struct {
	Transform
	base value.Base
	dims []int
	// measured picks the elements of which a density is meant. Nil is for a map with no Jacobian term.
	measured func(i, j, rows, columns int) bool
}{
	"none":              {Transform{}, value.Matrix, []int{2, 3}, all},
	"lower":             {Transform{Kind: Bounds, Lower: scalar(-1)}, value.Vector, []int{3}, all},
	"upper":             {Transform{Kind: Bounds, Upper: scalar(2)}, value.RowVector, []int{3}, all},
	"mixed bounds":      {Transform{Kind: Bounds, Lower: constant(value.Vector, []int{4}, 0, 1, -inf, -inf), Upper: constant(value.Vector, []int{4}, 3, inf, 2, inf)}, value.Vector, []int{2, 4}, all},
	"affine":            {Transform{Kind: Affine, Offset: scalar(3), Multiplier: constant(value.Vector, []int{2}, 2, 5)}, value.Vector, []int{2}, all},
	"ordered":           {Transform{Kind: Ordered}, value.Vector, []int{2, 4}, all},
	"positive ordered":  {Transform{Kind: PositiveOrdered}, value.Vector, []int{4}, all},
	"simplex":           {Transform{Kind: Simplex}, value.Vector, []int{2, 5}, notLastRow},
	"sum to zero":       {Transform{Kind: SumToZero}, value.Vector, []int{2, 5}, nil},
	"zero-sum matrix":   {Transform{Kind: SumToZero}, value.Matrix, []int{3, 4}, nil},
	"cholesky corr":     {Transform{Kind: CholeskyCorr}, value.Matrix, []int{2, 4, 4}, below},
	"cholesky cov":      {Transform{Kind: CholeskyCov}, value.Matrix, []int{5, 3}, notAbove},
	"corr":              {Transform{Kind: Corr}, value.Matrix, []int{5, 5}, below},
	"cov":               {Transform{Kind: Cov}, value.Matrix, []int{2, 4, 4}, notAbove},
	"large cov":         {Transform{Kind: Cov}, value.Matrix, []int{12, 12}, notAbove},
	"row stochastic":    {Transform{Kind: RowStochastic}, value.Matrix, []int{2, 4}, notLastColumn},
	"column stochastic": {Transform{Kind: ColumnStochastic}, value.Matrix, []int{3, 4}, notLastRow},
}

func TestUnconstrainUndoesConstrain(t *testing.T) {
	for name, c := range cases {
		g, u := ir.NewPlain(), point(c.Size(c.base, c.dims))
		v, _ := c.Constrain(g, ir.Consts(u), c.base, c.dims)
		if back := c.Unconstrain(g, "x", v); !floats.EqualApprox(back, u, 1e-9) {
			t.Errorf("%s: %v came back as %v", name, u, back)
		}
	}
}

func TestLogJacobianIsTheNumericalDeterminant(t *testing.T) {
	for name, c := range cases {
		u := point(c.Size(c.base, c.dims))
		v, logJacobian := c.Constrain(ir.NewPlain(), ir.Consts(u), c.base, c.dims)
		if c.measured == nil {
			if length := floats.Norm(ir.Floats(v.Scalars), 2); logJacobian != ir.Zero || math.Abs(length-floats.Norm(u, 2)) > 1e-12 {
				t.Errorf("%s does not keep lengths", name)
			}
			continue
		}
		jacobian := mat.NewDense(len(u), len(u), nil)
		fd.Jacobian(jacobian, func(x, u []float64) {
			v, _ := c.Constrain(ir.NewPlain(), ir.Consts(u), c.base, c.dims)
			x = x[:0]
			for k, s := range v.Scalars {
				if c.measured(k%v.Rows(), k/v.Rows()%v.Columns(), v.Rows(), v.Columns()) {
					x = append(x, s.Float())
				}
			}
		}, u, &fd.JacobianSettings{Formula: fd.Central})
		if want, _ := mat.LogDet(jacobian); math.Abs(logJacobian.Float()-want) > 1e-6 {
			t.Errorf("%s: the log Jacobian is %v, want %v", name, logJacobian.Float(), want)
		}
	}
}

func TestCoordinatesAreInStansOrder(t *testing.T) {
	for _, c := range []struct {
		kind       Kind
		dims       []int
		coordinate int
		row, col   int
		want       float64
	}{
		{Corr, []int{4, 4}, 2, 3, 0, math.Tanh(1)},
		{CholeskyCorr, []int{4, 4}, 2, 2, 1, math.Tanh(1)},
		{Cov, []int{3, 3}, 2, 1, 1, math.Exp(2)},
		{CholeskyCov, []int{4, 2}, 5, 3, 0, 1},
		{SumToZero, []int{3, 2}, 1, 2, 0, -2 / math.Sqrt(12)},
		{RowStochastic, []int{2, 3}, 1, 1, 0, math.Exp(math.Sqrt(0.5)) / (1 + 2*math.Cosh(math.Sqrt(0.5)))},
	} {
		transform := Transform{Kind: c.kind}
		free := make([]ir.Scalar, transform.Size(value.Matrix, c.dims))
		free[c.coordinate] = ir.One
		v, _ := transform.Constrain(ir.NewPlain(), free, value.Matrix, c.dims)
		if got := v.Scalars[c.col*c.dims[0]+c.row].Float(); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("%s: got %v, want %v", structures[c.kind].typeName, got, c.want)
		}
	}
}

func TestCheckNamesWhatIsWrong(t *testing.T) {
	square := func(numbers ...float64) *value.Value { return constant(value.Matrix, []int{2, 2}, numbers...) }
	vector := func(numbers ...float64) *value.Value { return constant(value.Vector, []int{len(numbers)}, numbers...) }
	for _, c := range []struct {
		Transform
		v    *value.Value
		want string
	}{
		{Transform{Kind: Bounds, Lower: scalar(0)}, vector(1, -2.5), "x[2] is -2.5, but must be at least 0"},
		{Transform{Kind: Bounds, Lower: scalar(0)}, scalar(math.NaN()), "x is NaN, but must be at least 0"},
		{Transform{Kind: Bounds, Upper: scalar(1)}, constant(value.Matrix, []int{2, 1, 2}, 0, 0, 0, 1.000000000001), "x[2,1,2] is 1.000000000001, but must be at most 1"},
		{Transform{Kind: Bounds, Upper: vector(1, 2, 3)}, vector(0, 0), "the upper bound has sizes [3], but its variable has sizes [2]"},
		{Transform{Kind: KindOf("simplex")}, constant(value.Vector, []int{2, 2}, 0.5, 0.5, 0.5, 0.6), "the sum of x[2] is 1.1, but must be 1"},
		{Transform{Kind: KindOf("simplex")}, vector(), "the size of a simplex is 0, but must be 1 or more"},
		{Transform{Kind: KindOf("ordered")}, vector(1, 1), "x[2] is 1, but must be greater than the element before it, 1"},
		{Transform{Kind: KindOf("positive_ordered")}, vector(-1, 1), "x[1] is -1, but must be 0 or more"},
		{Transform{Kind: KindOf("unit_vector")}, vector(1, 1), "the sum of the squares of x is 2, but must be 1"},
		{Transform{Kind: KindOf("sum_to_zero_matrix")}, square(1, 1, -1, -1), "the sum of column 1 of x is 2, but must be 0"},
		{Transform{Kind: KindOf("cov_matrix")}, square(1, 2, 2, 1), "x is not positive definite"},
		{Transform{Kind: KindOf("cov_matrix")}, square(1, 0.1, 0.2, 1), "x is not symmetric: element [1,2] is 0.2, but [2,1] is 0.1"},
		{Transform{Kind: KindOf("corr_matrix")}, square(1, 0, 0, 2), "x[2,2] is 2, but must be 1"},
		{Transform{Kind: KindOf("cholesky_factor_cov")}, square(1, 0, 3, 1), "x[1,2] is 3, but must be 0, since it is above the diagonal"},
		{Transform{Kind: KindOf("cholesky_factor_corr")}, square(1, 1, 0, 1), "the sum of the squares of row 2 of x is 2, but must be 1"},
		{Transform{Kind: KindOf("row_stochastic_matrix")}, square(0.2, 0.8, 0.3, 0.7), "the sum of row 1 of x is 0.5, but must be 1"},
	} {
		if fault := ir.Catch(func() { c.Check(ir.NewPlain(), "x", *c.v) }); fault == nil || fault.Message != c.want {
			t.Errorf("got %v, want %s", fault, c.want)
		}
	}
}
