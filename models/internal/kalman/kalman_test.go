package kalman

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

var (
	system  = System{Alpha: 0.3, Beta: 0.8, Omega2: 0.5, Sigma2: 1.7}
	initial = Normal{Mean: -1, Var: 4}
	series  = []float64{0.4, 2.1, math.NaN(), 1.2, -0.7, math.NaN()}
)

// statePosterior solves for x[0] to x[n] at once, from their joint precision matrix.
func statePosterior(t *testing.T) (mean *mat.VecDense, covariance *mat.Dense) {
	size := len(series) + 1
	precision, shift := mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	observe := func(value, variance float64, loadings map[int]float64) {
		row := mat.NewVecDense(size, nil)
		for i, loading := range loadings {
			row.SetVec(i, loading)
		}
		precision.RankOne(precision, 1/variance, row, row)
		shift.AddScaledVec(shift, value/variance, row)
	}
	observe(initial.Mean, initial.Var, map[int]float64{0: 1})
	for i, y := range series {
		observe(system.Alpha, system.Omega2, map[int]float64{i: -system.Beta, i + 1: 1})
		if !math.IsNaN(y) {
			observe(y, system.Sigma2, map[int]float64{i + 1: 1})
		}
	}
	mean, covariance = new(mat.VecDense), new(mat.Dense)
	if err := covariance.Inverse(precision); err != nil {
		t.Fatal(err)
	}
	mean.MulVec(covariance, shift)
	return mean, covariance
}

func same(a, b Normal) bool { return math.Abs(a.Mean-b.Mean) < 1e-12 && math.Abs(a.Var-b.Var) < 1e-12 }

// This fails if the prediction's variance is built on C[t] rather than C[t-1].
func TestSmootherEqualsTheJointPosterior(t *testing.T) {
	mean, covariance := statePosterior(t)
	var later Evidence
	for i := len(series); i >= 0; i-- {
		got, want := system.Filter(initial, series[:i]).Given(later), Normal{mean.AtVec(i), covariance.At(i, i)}
		if !same(got, want) {
			t.Errorf("x[%d] is %v, want %v", i, got, want)
		}
		if i > 0 {
			later = system.Retrodict(later, series[i-1])
		}
	}
}

// This fails if the backward step is built on R[t] or a[t], rather than on R[t+1] and a[t+1].
func TestBackwardStepEqualsTheJointConditional(t *testing.T) {
	const next = 2.5
	mean, covariance := statePosterior(t)
	for i := range series {
		slope := covariance.At(i, i+1) / covariance.At(i+1, i+1)
		want := Normal{mean.AtVec(i) + slope*(next-mean.AtVec(i+1)), covariance.At(i, i) - slope*covariance.At(i, i+1)}
		if got := system.Backward(system.Filter(initial, series[:i]), next); !same(got, want) {
			t.Errorf("x[%d] given the next state is %v, want %v", i, got, want)
		}
	}
}
