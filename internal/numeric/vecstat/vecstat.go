// Package vecstat holds the passes over long series that the diagnostics spend their time in. As in
// package vec, the AVX-512, AVX2 and portable versions give the same bits.
package vecstat

//go:generate go run -C ../gen . -vecstat -out ../vecstat/kernels_amd64.s -stubs ../vecstat/kernels_amd64.go -pkg vecstat

import "math"

// lanes is the number of partial sums, whatever the registers' width.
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
	return low + 0, high + 0 // the kernels may differ in the sign of a zero, which this drops
}

// Rising returns the length of the longest start of x in which each value is above the one before.
func Rising(x []float64) int {
	if len(x) == 0 {
		return 0
	}
	steps, whole := 0, (len(x)-1)&^(lanes-1)
	if whole > 0 {
		steps = rising(x[:whole], x[1:])
	}
	return 1 + steps + risingGo(x[steps:len(x)-1], x[steps+1:])
}

// Affine sets dst[i] to x[i]*scale + shift, rounded once. The slices may be the same.
func Affine(dst, x []float64, scale, shift float64) {
	whole := len(x) &^ (lanes - 1)
	if whole > 0 {
		affine(dst[:whole], x[:whole], scale, shift)
	}
	affineGo(dst[whole:], x[whole:], scale, shift)
}

// Square sets each value v to (v + shift)².
func Square(x []float64, shift float64) {
	whole := len(x) &^ (lanes - 1)
	if whole > 0 {
		square(x[:whole], shift)
	}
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

// Curve maps values to whole numbers without ever reversing two. It is linear within Scale of
// Centre and logarithmic beyond, for it takes a positive float's bits as its logarithm.
type Curve struct {
	Centre, Scale float64 // finite, and Scale not negative
	Lowest, Shift uint64  // a key is a height less Lowest, without its last Shift bits
}

// Height returns the curve at v, in two's complement.
func (c *Curve) Height(v float64) uint64 {
	distance := v - c.Centre
	size := math.Float64bits(math.Abs(distance)+c.Scale) - math.Float64bits(c.Scale)
	sign := uint64(int64(math.Float64bits(distance)) >> 63)
	return size ^ sign - sign
}

// Keys fills dst with the keys of x, which holds no NaN.
func (c *Curve) Keys(dst []uint32, x []float64) {
	whole := len(x) &^ (lanes - 1)
	if whole > 0 {
		keys(dst[:whole], x[:whole], c)
	}
	keysGo(dst[whole:], x[whole:], c)
}

func total(s *[lanes]float64) float64 {
	return ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]))
}
