package elementary

import "math"

// Pow returns x to the power y, to an ulp, and exactly where the result is a float64. Its special
// cases are those of math.Pow.
func Pow(x, y float64) float64 {
	switch {
	case y == 2:
		return float64(x * x)
	case y == 0 || y == 1 || x == 0 || x == 1 || math.IsNaN(x-x) || math.IsNaN(y-y):
		return math.Pow(x, y) // These are exact.
	case x > 0:
		return positivePow(x, y)
	case y != math.Trunc(y):
		return math.NaN()
	case math.Abs(y) < 1<<53 && int64(y)&1 == 1:
		return -positivePow(-x, y)
	}
	return positivePow(-x, y)
}

func positivePow(x, y float64) float64 {
	high, low := preciseLog(x)
	product := float64(y * high)
	if math.Abs(product) > ExpLimit {
		return extremeExp(product)
	}
	q, p := expParts(product, math.FMA(y, low, math.FMA(y, high, -product)))
	power := QuarterPowers[q&3]
	return scale(math.FMA(power, p+quarterPowerErrors[q&3], power), q>>2)
}

// preciseLog returns log(x) as a sum of two, to about 64 bits.
func preciseLog(x float64) (high, low float64) {
	k, f := logParts(x)
	if x < SmallestNormal {
		k, f = logParts(x * 0x1p54)
		k -= 54
	}
	divisor, divisorLow := orderedSum(2, f)
	s := f / divisor
	sLow := math.FMA(-s, divisorLow, math.FMA(-s, divisor, f)) / divisor

	// The series is 2s + ⅔s³ + s⁵ powTerms(s²), and its slope 2/(1 − s²) carries sLow.
	const twoThirds = 0x1.5555555555555p-1
	w := float64(s * s)
	cube := float64(s * w)
	cubeLow := math.FMA(s, math.FMA(s, s, -w), math.FMA(s, w, -cube))
	second := float64(twoThirds * cube)
	low = math.FMA(cube, math.FMA(w, horner(powTerms[:], w), 2.0/3-twoThirds), math.FMA(twoThirds, cube, -second))
	low = math.FMA(twoThirds, cubeLow, low)
	low = math.FMA(sLow+sLow, math.FMA(w, w, w)+1, low)

	series, seriesLow := orderedSum(s+s, second)
	high, highLow := orderedSum(float64(k*Ln2High), series)
	return orderedSum(high, math.FMA(k, Ln2Low, low+seriesLow+highLow))
}

// orderedSum returns a + b and its rounding error, where a is zero or the larger.
func orderedSum(a, b float64) (sum, rest float64) {
	sum = a + b
	return sum, b - (sum - a)
}
