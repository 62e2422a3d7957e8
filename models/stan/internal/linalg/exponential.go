package linalg

import (
	"math"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg/dense"
)

// Exponential returns the exponential of a square matrix.
func Exponential(g *ir.Graph, a Matrix) Matrix {
	n := a.Rows
	if n <= 1 {
		return Matrix{n, n, Map(g, a.Scalars, g.Exp)}
	}
	routine := ir.Routine{Key: "exponential", Outputs: n * n, New: func() ir.Worker { return newExponentialWorker(n) }}
	return Matrix{n, n, g.Call(routine, a.Scalars)}
}

// The Taylor series is summed in groups of terms, as by Paterson and Stockmeyer (1973). Its 16 terms
// take 6 products, and reach the precision of a float64 for a matrix whose norm is at most a half.
const group = 4

// inverseFactorials are the series' coefficients.
var inverseFactorials = [group * group]float64{
	1, 1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800,
	1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800, 1.0 / 87178291200, 1.0 / 1307674368000,
}

// series holds the steps to the sum of the Taylor series, or their derivatives in one direction.
type series struct {
	powers [group + 1][]float64 // from the power 0
	tails  [group][]float64     // the sum from each group on, over that group's first power
}

// startTail sets a tail to its own group of terms.
func (s *series) startTail(k int) []float64 {
	c, tail := inverseFactorials[k*group:][:group], s.tails[k]
	p0, p1, p2, p3 := s.powers[0][:len(tail)], s.powers[1][:len(tail)], s.powers[2][:len(tail)], s.powers[3][:len(tail)]
	for i := range tail {
		tail[i] = float64(c[3]*p3[i]) + float64(c[2]*p2[i]) + float64(c[1]*p1[i]) + float64(c[0]*p0[i])
	}
	return tail
}

// exponentialWorker halves the matrix until its Taylor series is short, and then squares the sum as often.
type exponentialWorker struct {
	n, halvings    int
	values, slopes series
	squared, spare []float64
}

func newExponentialWorker(n int) *exponentialWorker {
	w := &exponentialWorker{n: n, squared: make([]float64, n*n), spare: make([]float64, n*n)}
	for _, s := range []*series{&w.values, &w.slopes} {
		for i := range s.powers {
			s.powers[i] = make([]float64, n*n)
		}
		for i := range s.tails {
			s.tails[i] = make([]float64, n*n)
		}
	}
	dense.Of(w.values.powers[0], n, n).AddToDiagonal(1)
	return w
}

// columnNorm returns the greatest sum of a column's absolute values.
func columnNorm(a []float64, rows int) float64 {
	norm := 0.0
	for column := range slices.Chunk(a, rows) {
		total := 0.0
		for _, x := range column {
			total += math.Abs(x)
		}
		norm = max(norm, total)
	}
	return norm
}

func (w *exponentialWorker) Forward(out, in []float64) error {
	n, v, norm := w.n, &w.values, columnNorm(in, w.n)
	if !ir.Finite.Holds(norm) {
		return errNotFinite
	}
	_, exponent := math.Frexp(norm)
	w.halvings = max(exponent+1, 0)
	copy(v.powers[1], in)
	dense.Scale(v.powers[1], math.Ldexp(1, -w.halvings))
	for i := 2; i <= group; i++ {
		clear(v.powers[i])
		dense.SquareMulAdd(v.powers[i], v.powers[i-1], v.powers[1], n)
	}
	v.startTail(group - 1)
	for k := group - 2; k >= 0; k-- {
		dense.SquareMulAdd(v.startTail(k), v.powers[group], v.tails[k+1], n)
	}
	copy(w.squared, v.tails[0])
	for range w.halvings {
		w.square()
	}
	copy(out, w.squared)
	return nil
}

func (w *exponentialWorker) square() {
	clear(w.spare)
	dense.SquareMulAdd(w.spare, w.squared, w.squared, w.n)
	w.squared, w.spare = w.spare, w.squared
}

// Backward uses that the transposed gradient is the derivative of the exponential in the direction
// of the transposed adjoint.
func (w *exponentialWorker) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	n, v, s := w.n, &w.values, &w.slopes
	dense.Of(s.powers[1], n, n).Set(dense.Of(outAdjoint, n, n).T())
	for i := 2; i <= group; i++ {
		clear(s.powers[i])
		w.addProductSlope(s.powers[i], v.powers[i-1], s.powers[i-1], v.powers[1], s.powers[1])
	}
	s.startTail(group - 1)
	for k := group - 2; k >= 0; k-- {
		w.addProductSlope(s.startTail(k), v.powers[group], s.powers[group], v.tails[k+1], s.tails[k+1])
	}
	slope, next := s.tails[0], s.tails[1]
	copy(w.squared, v.tails[0])
	for i := range w.halvings {
		if i > 0 {
			w.square()
		}
		clear(next)
		w.addProductSlope(next, w.squared, slope, w.squared, slope)
		// The direction was not halved with the matrix, so that is made up for here.
		dense.Scale(next, 0.5)
		slope, next = next, slope
	}
	dense.Of(inAdjoint, n, n).Set(dense.Of(slope, n, n).T())
}

// addProductSlope adds the derivative of the product a b to sum.
func (w *exponentialWorker) addProductSlope(sum, a, aSlope, b, bSlope []float64) {
	dense.SquareMulAdd(sum, aSlope, b, w.n)
	dense.SquareMulAdd(sum, a, bSlope, w.n)
}
