package elementary

import "math"

const (
	// RootHalfBits is the bits of √½. A logarithm's argument is scaled to lie between that and twice that.
	RootHalfBits = 0x3fe6a09e667f3bcd
	// SmallestNormal is the least positive number that is not subnormal.
	SmallestNormal = 0x1p-1022
	// Huge is a number far enough from overflow that its reciprocal is normal.
	Huge = 0x1p1000

	oneBits = 0x3ff << 52
)

// Log returns the natural logarithm of x, to about an ulp.
func Log(x float64) float64 {
	const smallest, infinity = 1 << 52, 0x7ff << 52
	if math.Float64bits(x)-smallest >= infinity-smallest {
		return extremeLog(x)
	}
	return logOfParts(logParts(x))
}

func extremeLog(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	case x < SmallestNormal:
		k, f := logParts(x * 0x1p54)
		return logOfParts(k-54, f)
	}
	return x
}

// logParts returns the whole number k and the small f for which a normal x is 2^k (1 + f).
func logParts(x float64) (k, f float64) {
	bits := math.Float64bits(x)
	exponent := int64(bits-RootHalfBits) >> 52
	return float64(exponent), math.Float64frombits(bits-uint64(exponent)<<52) - 1
}

// logOfParts returns k log(2) + log(1 + f). With s = f/(2 + f), the latter is 2 atanh(s), and 2s = f − sf.
func logOfParts(k, f float64) float64 {
	s := f / (2 + f)
	c, w := &LogTerms, s*s
	w2 := w * w
	low := math.FMA(math.FMA(c[3], w, c[2]), w2, math.FMA(c[1], w, c[0]))
	high := math.FMA(c[6], w2, math.FMA(c[5], w, c[4]))
	rest := math.FMA(math.FMA(high, w2*w2, low), w, -f)
	return k*Ln2High + math.FMA(s, rest, math.FMA(k, Ln2Low, f))
}

// Log1p returns log(1 + x), to two ulps.
func Log1p(x float64) float64 {
	if !(x > -1 && x <= Huge) {
		return Log(1 + x)
	}
	return withSignOf(x, log1p(x))
}

// log1p scales x and 1 apart, so that nothing is lost in their sum.
func log1p(x float64) float64 {
	exponent := int64(math.Float64bits(1+x)-RootHalfBits) >> 52
	factor := math.Float64frombits(oneBits - uint64(exponent)<<52)
	return logOfParts(float64(exponent), x*factor+(factor-1))
}
