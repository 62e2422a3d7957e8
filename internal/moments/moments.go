// Package moments holds the passes over long series that the diagnostics spend their time in. Sums
// run in eight lanes, so that vector and portable code give the same bits.
package moments

import "math"

const lanes = 8

// Lags is the number of lags that [LagSums] gathers at once.
const Lags = 8

// Range returns the least and greatest values of x, which must not be empty. Both are NaN if any value is.
func Range(x []float64) (low, high float64) {
	whole := len(x) &^ (lanes - 1)
	low, high = x[0], x[0]
	if whole > 0 {
		low, high = extremes(x[:whole])
	}
	for _, v := range x[whole:] {
		low, high = min(low, v), max(high, v)
	}
	return low, high
}

// Affine sets dst[i] to x[i]*scale + shift, rounded once. The slices may be the same.
func Affine(dst, x []float64, scale, shift float64) {
	whole := len(x) &^ (lanes - 1)
	affine(dst[:whole], x[:whole], scale, shift)
	affineGo(dst[whole:], x[whole:], scale, shift)
}

// Square sets each value v to (v + shift)².
func Square(x []float64, shift float64) {
	whole := len(x) &^ (lanes - 1)
	square(x[:whole], shift)
	squareGo(x[whole:], shift)
}

// Centre subtracts from x, which must not be empty, its mean, and returns the mean and the sum of
// the squares that remain. A constant series becomes exactly zero.
func Centre(x []float64) (mean, squares float64) {
	whole := len(x) &^ (lanes - 1)
	var sums [lanes]float64
	deviations(&sums, x[:whole], x[0])
	sum := total(&sums)
	for _, v := range x[whole:] {
		sum += v - x[0]
	}
	mean = x[0] + sum/float64(len(x))
	subtract(&sums, x[:whole], mean)
	squares = total(&sums)
	for i := whole; i < len(x); i++ {
		x[i] -= mean
		squares = math.FMA(x[i], x[i], squares)
	}
	return mean, squares
}

// LagSums gathers the products of series with themselves at [Lags] successive lags.
type LagSums [Lags][lanes]float64

// Add adds x[i]*x[i+first+j] to sum j, for every i that x has room for.
func (s *LagSums) Add(x []float64, first int) {
	if first >= len(x) {
		return
	}
	late := x[first:]
	whole := max(0, len(late)-Lags) &^ (lanes - 1)
	if whole > 0 {
		products(s, x[:whole], late)
	}
	var earlyTail [2 * lanes]float64
	var lateTail [2*lanes + Lags]float64
	copy(earlyTail[:], x[whole:len(late)])
	copy(lateTail[:], late[whole:])
	products(s, earlyTail[:], lateTail[:])
}

// Sum returns sum j.
func (s *LagSums) Sum(j int) float64 { return total(&s[j]) }

func total(s *[lanes]float64) float64 {
	return ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
}
