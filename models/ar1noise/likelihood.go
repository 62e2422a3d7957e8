package ar1noise

import (
	"math"

	"github.com/manychain/manychain/internal/kalman"
)

// quadratic is -2 log likelihood, up to a constant, with the states summed out. Alpha enters the
// filter linearly, so at alpha = the system's Alpha + d it is level - 2 slope d + curvature d².
type quadratic struct {
	level, slope, curvature float64
}

// settledWithin is the relative change under which the filter's variance counts as settled.
const settledWithin = 1e-14

// filterLikelihood runs the Kalman filter over y, from the belief x about the state before it.
func filterLikelihood(y []float64, s kalman.System, x kalman.Normal) quadratic {
	var q quadratic
	var response float64 // of x.Mean to alpha
	determinant := 1.0
	for t := 0; t < len(y); {
		before := x.Var
		x, response = s.Predict(x), 1+s.Beta*response
		value := y[t]
		t++
		if math.IsNaN(value) {
			continue
		}
		variance := x.Var + s.Sigma2
		precision := 1 / variance
		innovation, kept := value-x.Mean, s.Sigma2*precision
		q.add(quadratic{innovation * innovation, innovation * response, response * response}, precision)
		x, response = kalman.Normal{Mean: value - kept*innovation, Var: kept * x.Var}, kept*response
		if determinant *= variance; determinant > 1e100 || determinant < 1e-100 {
			q.level, determinant = q.level+math.Log(determinant), 1
		}
		if math.Abs(x.Var-before) <= settledWithin*before {
			sums, steps := settledRun(y[t:], s, kept, &x.Mean, &response)
			q.add(sums, precision)
			q.level += float64(steps) * math.Log(variance)
			t += steps
		}
	}
	q.level += math.Log(determinant)
	return q
}

// settledRun filters up to the next missing value with a constant gain of 1 - kept, so that a step
// has no division and waits for just one product and one sum.
func settledRun(y []float64, s kalman.System, kept float64, mean, response *float64) (sums quadratic, steps int) {
	theta := s.Beta * kept
	last, innovation, ahead := *mean, 0.0, 1+s.Beta**response
	for _, value := range y {
		if math.IsNaN(value) {
			break
		}
		innovation = value - s.Alpha - s.Beta*last + theta*innovation
		sums.level += innovation * innovation
		sums.slope += innovation * ahead
		sums.curvature += ahead * ahead
		*response = kept * ahead
		last, ahead = value, 1+theta*ahead
		steps++
	}
	*mean = last - kept*innovation
	return sums, steps
}

func (q *quadratic) add(other quadratic, weight float64) {
	q.level += weight * other.level
	q.slope += weight * other.slope
	q.curvature += weight * other.curvature
}
