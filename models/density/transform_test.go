package density

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/internal/testkit/rapidtest"
)

func TestTransformsAgreeWithNumericalDerivatives(t *testing.T) {
	for name, constraints := range map[string][]Constraint{
		"free": nil, "above": {Above(-3)}, "below": {Below(2)}, "between": {Between(-1, 4)},
		"simplex": {Simplex()}, "ordered": {Ordered()}, "ordered above": {Ordered(), Above(1)},
		"ordered below": {Ordered(), Below(1)}, "ordered between": {Ordered(), Above(-2), Below(5)},
	} {
		t.Run(name, func(t *testing.T) {
			rapidtest.Check(t, func(t *rapid.T) { checkTransform(t, constraints) })
		})
	}
}

func checkTransform(t *rapid.T, constraints []Constraint) {
	size := rapid.IntRange(2, 5).Draw(t, "size")
	tr, err := newTransform(size, constraints)
	if err != nil {
		t.Fatal(err)
	}
	d := tr.dimension
	u := rapid.SliceOfN(rapid.Float64Range(-2, 2), d, d).Draw(t, "u")
	slopes := rapid.SliceOfN(rapid.Float64Range(-3, 3), size, size).Draw(t, "slopes")
	x := make([]float64, size)

	jacobian := mat.NewDense(d, d, nil)
	fd.Jacobian(jacobian, func(dst, u []float64) { tr.constrain(x, u); copy(dst, x) }, u, &fd.JacobianSettings{Formula: fd.Central})
	wantLogJacobian, _ := mat.LogDet(jacobian)
	linear := func(u []float64) float64 {
		logJacobian := tr.constrain(x, u)
		return logJacobian + floats.Dot(slopes, x)
	}
	wantGradient := fd.Gradient(nil, linear, u, &fd.Settings{Formula: fd.Central})

	if got := tr.constrain(x, u); math.Abs(got-wantLogJacobian) > 1e-5 {
		t.Fatalf("log Jacobian %v, want %v", got, wantLogJacobian)
	}
	got := make([]float64, d)
	tr.pullBack(got, slopes)
	if !floats.EqualApprox(got, wantGradient, 1e-5) {
		t.Fatalf("gradient %v, want %v", got, wantGradient)
	}
	if !tr.unconstrain(got, x) || !floats.EqualApprox(got, u, 1e-9) {
		t.Fatalf("%v comes back from %v as %v", u, x, got)
	}
	if tr.ordered && !slices.IsSorted(x) || tr.simplex && math.Abs(floats.Sum(x)-1) > 1e-15 {
		t.Fatalf("%v breaks the constraint", x)
	}
}

func TestAValueRoundedOntoItsBoundIsRejected(t *testing.T) {
	for _, c := range []struct {
		constraint Constraint
		u          float64
	}{{Above(1), -50}, {Above(0), 800}, {Between(0, 1), 50}, {Ordered(), -50}, {Simplex(), 800}, {Constraint{}, math.NaN()}} {
		tr, _ := newTransform(2, []Constraint{c.constraint})
		x := make([]float64, 2)
		if got := tr.constrain(x, []float64{c.u, c.u}[:tr.dimension]); !math.IsInf(got, -1) {
			t.Errorf("%v has log Jacobian %v, want -Inf", x, got)
		}
	}
}
