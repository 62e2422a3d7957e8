// Package kalman filters and smooths an AR(1) state that is seen through noise:
//
//	y[t] = x[t] + N(0, Sigma2)      x[t] = Alpha + Beta x[t-1] + N(0, Omega2)
//
// An observation that is NaN is missing.
package kalman

import "math"

// System holds the model's parameters.
type System struct {
	Alpha, Beta, Omega2, Sigma2 float64
}

// Normal is a belief about one state.
type Normal struct {
	Mean, Var float64
}

// Predict carries a belief about x[t-1] forward to x[t].
func (s System) Predict(x Normal) Normal {
	return Normal{s.Alpha + s.Beta*x.Mean, s.Beta*s.Beta*x.Var + s.Omega2}
}

// Update takes y[t] into a belief about x[t].
func (s System) Update(x Normal, y float64) Normal {
	if math.IsNaN(y) {
		return x
	}
	gain := x.Var / (x.Var + s.Sigma2)
	return Normal{x.Mean + gain*(y-x.Mean), gain * s.Sigma2}
}

// Filter carries a belief about the state before y to one about the state at y's end.
func (s System) Filter(x Normal, y []float64) Normal {
	for _, value := range y {
		x = s.Update(s.Predict(x), value)
	}
	return x
}

// Backward returns the distribution of x[t] given x[t+1], from the filter's belief about x[t].
func (s System) Backward(filtered Normal, next float64) Normal {
	ahead := s.Predict(filtered)
	share := filtered.Var / ahead.Var
	return Normal{filtered.Mean + s.Beta*share*(next-ahead.Mean), share * s.Omega2}
}

// Evidence is what later observations say of a state x: a likelihood proportional to
// exp(Shift x - Precision x²/2). The zero value says nothing.
type Evidence struct {
	Precision, Shift float64
}

// Retrodict adds y[t] to the evidence about x[t], and returns the resulting evidence about x[t-1].
func (s System) Retrodict(e Evidence, y float64) Evidence {
	if !math.IsNaN(y) {
		e = Evidence{e.Precision + 1/s.Sigma2, e.Shift + y/s.Sigma2}
	}
	kept := s.Beta / (1 + s.Omega2*e.Precision)
	return Evidence{kept * s.Beta * e.Precision, kept * (e.Shift - s.Alpha*e.Precision)}
}

// Given combines the filtered distribution with the later evidence, which gives the smoothed distribution.
func (x Normal) Given(later Evidence) Normal {
	variance := x.Var / (1 + x.Var*later.Precision)
	return Normal{x.Mean + variance*(later.Shift-later.Precision*x.Mean), variance}
}
