package elementary

import "math"

const (
	// Asymptotic is the argument from which Lgamma and Digamma use their series in 1/x.
	Asymptotic = 8
	// StirlingConstant is (log(2π) − 1)/2.
	StirlingConstant = 0.41893853320467274178032973640562
)

// Lgamma returns log|Γ(x)|, to a few ulps for positive x. For negative x the error is about 1e-15 times
// the larger of 1 and Lgamma(1 − x).
func Lgamma(x float64) float64 {
	switch {
	case x > math.MaxFloat64 || x < -math.MaxFloat64:
		return math.Inf(1)
	case x >= Asymptotic:
		r := 1 / x
		return math.FMA(x-0.5, Log(x)-1, math.FMA(horner(StirlingTerms[:], r*r), r, StirlingConstant))
	case x >= 1:
		return lgamma1p(x-1) + 0 // The sum turns −0 into 0.
	case x > -0.5 && x < 0:
		return Lgamma(1+x) - Log(-x)
	case x < 0:
		sin, _ := sinCosPi(x)
		return Log(math.Pi/math.Abs(sin)) - Lgamma(1-x)
	}
	return lgamma1p(x) - Log(x)
}

func lgamma1p(t float64) float64 {
	return float64(t * (t - 1) * (horner(LgammaAbove[:], t) / horner(LgammaBelow[:], t)))
}

// Gamma returns Γ(x), to about 1e-15 times the root of |x|. Its special cases are those of math.Gamma.
func Gamma(x float64) float64 {
	const outOfRange = 200 // Beyond here the result is zero or infinite.
	switch {
	case x == 0 || x < 0 && x == math.Trunc(x) || !(math.Abs(x) < outOfRange):
		return math.Gamma(x)
	case x < 0:
		product := 1.0
		for ; x < 0; x++ {
			product /= x
		}
		return float64(product * Gamma(x))
	case x < 1:
		return Exp(lgamma1p(x)) / x
	}
	product := 1.0
	for ; x >= 2; x-- {
		product *= x - 1
	}
	return float64(product * Exp(lgamma1p(x-1)))
}

// Digamma returns the derivative of Lgamma, as accurately as that. It is NaN at the poles.
func Digamma(x float64) float64 {
	switch {
	case x >= Asymptotic:
		r := 1 / x
		return Log(x) - float64(math.FMA(horner(DigammaTerms[:], r*r), r, 0.5)*r)
	case x >= 1:
		return digamma1p(x - 1)
	case x > 0:
		return digamma1p(x) - 1/x
	case x == math.Trunc(x) || math.IsNaN(x):
		return math.NaN()
	}
	sin, cos := sinCosPi(x)
	return Digamma(1-x) - math.Pi*cos/sin
}

func digamma1p(t float64) float64 {
	return float64((t - DigammaRoot[0] - DigammaRoot[1]) * (horner(DigammaAbove[:], t) / horner(DigammaBelow[:], t)))
}

// sinCosPi returns the sine and cosine of πx, or both negated, by their Taylor series.
func sinCosPi(x float64) (sin, cos float64) {
	angle := math.Pi * (x - math.Round(x))
	sin, cos = 1, 1
	for n := 24.0; n > 0; n -= 2 {
		sin = 1 - sin*angle*angle/(n*(n+1))
		cos = 1 - cos*angle*angle/(n*(n-1))
	}
	return sin * angle, cos
}
