package ar1noise

import (
	"context"
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/kalman"
)

// quadratic is -2 log likelihood, up to a constant, with the states summed out. Alpha enters the
// filter linearly, so at alpha = the system's Alpha + d it is level - 2 slope d + curvature d².
type quadratic struct {
	level, slope, curvature float64
}

// stretch is a part of the series, with its lag sums if it has no gaps and they are worth having.
type stretch struct {
	y    []float64
	sums *lagSums
}

// leastSummed is the length from which a stretch's lag sums take less memory than the stretch itself. It
// exceeds maxLags, so wherever the sums can be used, the stretch's start no longer affects its end.
const leastSummed = 8 * maxLags

// split cuts a series into its long runs without gaps, and what lies between them. The sums are
// incomplete if the context ends.
func split(ctx context.Context, workers int, y []float64, fit line) (stretches []stretch) {
	done, from := 0, 0
	for t := range len(y) + 1 {
		if t < len(y) && !math.IsNaN(y[t]) {
			continue
		}
		if t-from >= min(leastSummed, len(y)) {
			stretches = appendUnsummed(stretches, y[done:from])
			stretches, done = append(stretches, stretch{y[from:t], newLagSums(ctx, workers, y[from:t], fit)}), t
		}
		from = t + 1
	}
	return appendUnsummed(stretches, y[done:])
}

func appendUnsummed(stretches []stretch, y []float64) []stretch {
	if len(y) == 0 {
		return stretches
	}
	return append(stretches, stretch{y: y})
}

// pass is the Kalman filter, part of the way through a series.
type pass struct {
	quadratic
	x        kalman.Normal
	response float64 // of x.Mean to alpha
}

// likelihood starts from the belief x0. If any stretch has sums, s.Alpha must be their line's intercept.
func likelihood(stretches []stretch, s kalman.System, x0 kalman.Normal) quadratic {
	p := pass{x: x0}
	for _, part := range stretches {
		if part.sums == nil || !p.filterBySums(part.sums, s) {
			p.filter(part.y, s)
		}
	}
	return p.quadratic
}

// settledWithin is the relative change under which the filter's variance counts as settled.
const settledWithin = 1e-14

// filter takes in y one value at a time.
func (p *pass) filter(y []float64, s kalman.System) {
	q, x, response, determinant := p.quadratic, p.x, p.response, 1.0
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
		determinant *= variance
		if determinant > 1e100 || determinant < 1e-100 {
			q.level, determinant = q.level+elementary.Log(determinant), 1
		}
		if math.Abs(x.Var-before) <= settledWithin*before {
			sums, steps := settledRun(y[t:], s, kept, &x.Mean, &response)
			q.add(sums, precision)
			q.level += float64(steps) * elementary.Log(variance)
			t += steps
		}
	}
	q.level += elementary.Log(determinant)
	*p = pass{q, x, response}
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
