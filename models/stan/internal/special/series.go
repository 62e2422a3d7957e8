package special

import (
	"math"
	"slices"
)

// LogWienerDensity returns the log density of the time at which Brownian motion, started between 0
// and 1, leaves that interval at 0. It uses whichever series of Navarro and Fuss (2009) is quicker.
func LogWienerDensity(time, start Dual) Dual {
	if time.Value < 0.4 {
		sum, rate := start, Fixed(-2).div(time)
		for _, k := range [...]float64{-1, 1, -2, 2, -3, 3} {
			exponent := rate.mul(start.shift(k).scale(k))
			if exponent.Value < -negligibleLog {
				break
			}
			sum = sum.add(start.shift(2 * k).mul(exponent.exp()))
		}
		logFirst := rate.mul(start.mul(start)).scale(0.25).sub(time.log().scale(1.5))
		return sum.scale(1 / (math.Sqrt2 * math.SqrtPi)).log().add(logFirst)
	}
	// The terms k sin(kπ start) exp((k² − 1) rate) follow from one another by recurrences.
	rate := time.scale(-math.Pi * math.Pi / 2)
	sin, cos := start.scale(math.Pi).sincos()
	decay := rate.exp()
	sum, lastSin, weight, factor := sin, Dual{}, one, decay
	for k := 2.0; k <= 4; k++ {
		sin, lastSin = sin.mul(cos).scale(2).sub(lastSin), sin
		factor = factor.mul(decay).mul(decay)
		weight = weight.mul(factor)
		sum = sum.add(sin.mul(weight).scale(k))
	}
	return sum.scale(math.Pi).log().add(rate)
}

// Hypergeometric returns the generalised hypergeometric function. It is NaN where the series
// diverges, converges too slowly, or loses most of its digits.
func Hypergeometric(above, below []Dual, z Dual) Dual {
	if len(above) == 2 && len(below) == 1 && !slices.ContainsFunc(above, endsSeries) {
		a, b, c := above[0], above[1], below[0]
		if z.Value < 0 {
			// Pfaff's transformation moves the argument to between 0 and 1.
			factor := a.mul(z.neg().log1p()).neg().exp()
			return factor.mul(hypergeometricSeries([]Dual{a, c.sub(b)}, below, z.div(z.shift(-1))))
		}
		if z.Value == 1 {
			return hypergeometricAtOne(a, b, c, z)
		}
	}
	return hypergeometricSeries(above, below, z)
}

func endsSeries(a Dual) bool { return a.Value <= 0 && a.Value == math.Floor(a.Value) }

// hypergeometricAtOne is Gauss's theorem.
func hypergeometricAtOne(a, b, c, z Dual) Dual {
	excess := c.sub(a).sub(b)
	if excess.Value <= 0 {
		return notANumber
	}
	result := c.lgamma().add(excess.lgamma()).sub(c.sub(a).lgamma()).sub(c.sub(b).lgamma()).exp()
	for _, x := range [...]float64{c.Value, c.Value - a.Value, c.Value - b.Value} {
		if x < 0 && math.Mod(math.Floor(x), 2) != 0 {
			result = result.neg()
		}
	}
	return result.mul(z.through(1, a.Value*b.Value/max(excess.Value-1, 0)))
}

func hypergeometricSeries(above, below []Dual, z Dual) Dual {
	// Terms may shrink and grow again until every parameter has turned positive.
	leastTerms := 0.0
	for _, b := range below {
		leastTerms = max(leastTerms, -b.Value)
	}
	sum, term, largest := one, one, 1.0
	for k := 0.0; k < maxTerms && largest <= math.MaxFloat64; k++ {
		term = term.mul(z).scale(1 / (k + 1))
		for _, a := range above {
			term = term.mul(a.shift(k))
		}
		if term != (Dual{}) {
			for _, b := range below {
				term = term.div(b.shift(k))
			}
		}
		sum, largest = sum.add(term), max(largest, math.Abs(term.Value))
		if term == (Dual{}) || k > leastTerms && term.negligibleIn(sum) {
			if largest > 1e8*max(math.Abs(sum.Value), 1e-4) {
				break
			}
			return sum
		}
	}
	return notANumber
}

// maxCount bounds the probabilities that are added up for a distribution function.
const maxCount = 10_000_000

// logSumOfMasses adds a first probability, given as a log, to the count that follow it. The ratio
// is that of the probability numbered k + 1 to the one numbered k, from 0.
func logSumOfMasses(logFirst Dual, count float64, ratio func(k float64) Dual) Dual {
	if !(count <= maxCount) {
		return notANumber
	}
	sum, term := one, one
	for k := 0.0; k < count; k++ {
		term = term.mul(ratio(k))
		sum = sum.add(term)
		if sum.Value > 1e100 {
			logFirst, term, sum = logFirst.add(sum.log()), term.div(sum), one
		}
	}
	return logFirst.add(sum.log())
}

// LogBetaBinomialCDF returns the log probability of at most n successes, for n from 0 to trials.
func LogBetaBinomialCDF(n, trials float64, a, b Dual) Dual {
	lower := logBetaBinomialSum(n, trials, a, b)
	if lower.Value > nearlyCertain && trials-n <= maxCount {
		return logBetaBinomialSum(trials-n-1, trials, b, a).log1mExp()
	}
	return lower
}

// nearlyCertain is the log of a probability whose complement is better summed by itself.
const nearlyCertain = -1e-4

func logBetaBinomialSum(n, trials float64, a, b Dual) Dual {
	logNone := LogRising(b, Fixed(trials)).sub(LogRising(a.add(b), Fixed(trials)))
	return logSumOfMasses(logNone, n, func(k float64) Dual {
		return a.shift(k).div(b.shift(trials - k - 1)).scale((trials - k) / (k + 1))
	})
}

// LogBetaNegBinomialTails returns the log probabilities that a beta negative binomial count is at
// most n, and above n, for n ≥ 0.
func LogBetaNegBinomialTails(n float64, r, a, b Dual) (lower, upper Dual) {
	total := r.add(a).add(b)
	lower = logSumOfMasses(LogRising(a, r).sub(LogRising(a.add(b), r)), n, func(k float64) Dual {
		return r.shift(k).mul(b.shift(k)).div(total.shift(k).scale(k + 1))
	})
	if lower.Value > nearlyCertain {
		upper = logBetaNegBinomialAbove(n, r, a, b)
		if !math.IsNaN(upper.Value) {
			return upper.log1mExp(), upper
		}
	}
	return lower, lower.log1mExp()
}

func logBetaNegBinomialAbove(n float64, r, a, b Dual) Dual {
	// The distribution is symmetric in r and b.
	if r.Value > b.Value {
		r, b = b, r
	}
	first, shapes := Fixed(n+1), a.add(b)
	if a.Value > r.Value+n {
		logFirst := logBeta(b.add(first), a.add(r)).sub(logBeta(a, b)).add(LogRising(r, first)).sub(first.shift(1).lgamma())
		return logFirst.add(hypergeometricSeries([]Dual{one, r.add(first), b.add(first)}, []Dual{first.shift(1), shapes.add(r).add(first)}, one).log())
	}
	// Thomae's relation gives terms that fall as the power −(r + n + 2), where the masses have −(a + 1).
	logFactor := LogRising(b, first).sub(LogRising(shapes, first)).sub(a.log()).sub(logBeta(a, r))
	return logFactor.add(hypergeometricSeries([]Dual{one.sub(r), shapes, a}, []Dual{a.shift(1), shapes.add(first)}, one).log())
}
