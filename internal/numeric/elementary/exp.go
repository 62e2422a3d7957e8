// Package elementary has exp, log and their relatives, with bits that depend on neither the processor
// nor the compiler's settings. Those of package math depend on both.
//
// Every product is exact, fused by math.FMA, or rounded by a conversion, so the compiler's own fusing
// changes nothing. The vector kernels of Stan programs take the same steps, and their generator reads
// the exported constants and tables, which nothing may change.
package elementary

import "math"

const (
	// Ln2High is log(2) with so many trailing zeros that its product with an exponent is exact.
	Ln2High = 0x1.62e42fefp-1
	// Ln2Low is the rest of log(2).
	Ln2Low = math.Ln2 - Ln2High
	// WholeShift rounds a small number that it is added to, and leaves the result in the lowest bits.
	WholeShift = 0x1.8p52
	// QuarterShift does the same in quarters.
	QuarterShift = WholeShift / 4
	// ExpNormal bounds the arguments whose exponentials are far from overflow and underflow.
	ExpNormal = 700
	// ExpLimit bounds the arguments whose exponentials may be neither 0 nor infinite.
	ExpLimit = 750
	// Expm1Floor is an argument below which Expm1 is −1.
	Expm1Floor = -40

	signBit = 1 << 63
)

// Exp returns e to the power x, to about an ulp.
func Exp(x float64) float64 {
	if !(math.Abs(x) <= ExpNormal) {
		return extremeExp(x)
	}
	// This is expParts, written out to save a call.
	shifted := math.FMA(x, math.Log2E, QuarterShift)
	k := shifted - QuarterShift
	r := math.FMA(k, -Ln2Low, x-k*Ln2High)
	c, r2 := &ExpTerms, r*r
	low := math.FMA(math.FMA(c[3], r, c[2]), r2, math.FMA(c[1], r, c[0]))
	high := math.FMA(c[6], r2, math.FMA(c[5], r, c[4]))
	p := math.FMA(math.FMA(high, r2*r2, low), r2, r)
	quarters := math.Float64bits(shifted)
	power := QuarterPowers[quarters&3]
	return math.Float64frombits(math.Float64bits(math.FMA(power, p, power)) + quarters>>2<<52)
}

// expParts returns the whole number q and the small p for which exp(x + rest) = 2^(q/4) (1 + p).
func expParts(x, rest float64) (q int, p float64) {
	shifted := math.FMA(x, math.Log2E, QuarterShift)
	k := shifted - QuarterShift
	r := math.FMA(k, -Ln2Low, x-k*Ln2High) + rest
	c, r2 := &ExpTerms, r*r
	low := math.FMA(math.FMA(c[3], r, c[2]), r2, math.FMA(c[1], r, c[0]))
	high := math.FMA(c[6], r2, math.FMA(c[5], r, c[4]))
	return int(int32(math.Float64bits(shifted))), math.FMA(math.FMA(high, r2*r2, low), r2, r)
}

func extremeExp(x float64) float64 {
	switch {
	case x < -ExpLimit:
		return 0
	case x > ExpLimit:
		return math.Inf(1)
	case math.IsNaN(x):
		return x
	}
	q, p := expParts(x, 0)
	power := QuarterPowers[q&3]
	return scale(math.FMA(power, p, power), q>>2)
}

// scale returns x times 2^k, rounded once, for x near 1 and |k| < 2000.
func scale(x float64, k int) float64 { return float64(x * powerOfTwo(k>>1) * powerOfTwo(k-k>>1)) }

func powerOfTwo(k int) float64 { return math.Float64frombits(uint64(k+1023) << 52) }

// Expm1 returns exp(x) − 1, to two ulps.
func Expm1(x float64) float64 {
	if !(x <= ExpNormal) {
		return extremeExp(x)
	}
	if x < Expm1Floor {
		return -1
	}
	shifted := math.FMA(x, math.Log2E, WholeShift)
	k := shifted - WholeShift
	r := math.FMA(k, -Ln2Low, x-k*Ln2High)
	p := math.FMA(horner(Expm1Terms[:], r), r*r, r)
	power := powerOfTwo(int(int32(math.Float64bits(shifted))))
	return withSignOf(x, math.FMA(power, p, power-1))
}

// withSignOf returns y, which has the sign of x already unless it is zero.
func withSignOf(x, y float64) float64 {
	return math.Float64frombits(math.Float64bits(y) | math.Float64bits(x)&signBit)
}

// horner evaluates the polynomial with these terms, the constant first.
func horner(terms []float64, x float64) float64 {
	y := terms[len(terms)-1]
	for i := len(terms) - 2; i >= 0; i-- {
		y = math.FMA(y, x, terms[i])
	}
	return y
}

// InvLogit returns 1/(1 + exp(−x)), to about two ulps.
func InvLogit(x float64) float64 { return logisticRatio(x, Exp(-math.Abs(x))) }

// Log1pExp returns log(1 + exp(x)), to about two ulps.
func Log1pExp(x float64) float64 { return positivePart(x) + log1p(Exp(-math.Abs(x))) }

// Logistic returns Log1pExp(x) and InvLogit(x), for the cost of one exponential.
func Logistic(x float64) (log1pExp, invLogit float64) {
	e := Exp(-math.Abs(x))
	return positivePart(x) + log1p(e), logisticRatio(x, e)
}

// LogSumExp returns log(exp(a) + exp(b)), and the share of exp(a) in that sum.
func LogSumExp(a, b float64) (logSum, share float64) {
	gap := a - b
	if a == b {
		gap = 0 // They may be infinite.
	}
	e := Exp(-math.Abs(gap))
	return max(a, b) + log1p(e), logisticRatio(gap, e)
}

// negativeMask has all bits set if x has its sign bit set. A branch on a sign would be mispredicted.
func negativeMask(x float64) uint64 { return uint64(int64(math.Float64bits(x)) >> 63) }

func positivePart(x float64) float64 {
	return math.Float64frombits(math.Float64bits(x) &^ negativeMask(x))
}

// logisticRatio returns InvLogit(x), given e = exp(−|x|).
func logisticRatio(x, e float64) float64 {
	return math.Float64frombits(oneBits^(oneBits^math.Float64bits(e))&negativeMask(x)) / (1 + e)
}
