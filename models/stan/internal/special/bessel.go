package special

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// MaxBesselOrder bounds the order of the Bessel functions whose cost grows with it.
const MaxBesselOrder = 100_000

// BesselJ returns the Bessel function of the first kind, of a whole order.
func BesselJ(order, x float64) float64 {
	if !(math.Abs(order) <= MaxBesselOrder) {
		return math.NaN()
	}
	return math.Jn(int(order), x)
}

// BesselY returns the Bessel function of the second kind, of a whole order.
func BesselY(order, x float64) float64 {
	if !(math.Abs(order) <= MaxBesselOrder) {
		return math.NaN()
	}
	return math.Yn(int(order), x)
}

// BesselI returns the modified Bessel function of the first kind, of a whole order.
func BesselI(order, x float64) float64 {
	size := LogBesselI(Fixed(math.Abs(order)), Fixed(math.Abs(x))).exp().Value
	if x < 0 && math.Mod(order, 2) != 0 {
		return -size
	}
	return size
}

// BesselK returns the modified Bessel function of the second kind, of a whole order.
func BesselK(order, x float64) float64 {
	switch {
	case !(math.Abs(order) <= MaxBesselOrder && x >= 0):
		return math.NaN()
	case x == 0:
		return math.Inf(1)
	case x > math.MaxFloat64:
		return 0
	}
	// The trapezoid rule converges geometrically on the integral of exp(−x cosh t) cosh(order t).
	step := min(0.2, 0.5/math.Sqrt(x))
	this, next := 0.5, 0.5
	for k, height := 1.0, 1.0; height > 1e-20; k++ {
		excess := float64(elementary.Expm1(k*step) * elementary.Expm1(-k*step) / -2) // cosh t − 1
		height = elementary.Exp(-x * excess)
		this, next = this+height, math.FMA(height, 1+excess, next)
	}
	for n := 1.0; n <= math.Abs(order) && this <= math.MaxFloat64; n++ {
		this, next = next, math.FMA(2*n/x, next, this)
	}
	return this * step * elementary.Exp(-x)
}

// LogBesselI returns the log of the modified Bessel function of the first kind, for an order of −1
// or more and x ≥ 0.
func LogBesselI(order, x Dual) Dual {
	v := order.Value
	switch {
	case !(v >= -1 && v <= math.MaxFloat64 && x.Value >= 0):
		return notANumber
	case v == -1:
		return LogBesselI(one, x)
	case x.Value == 0 && v == 0:
		return Dual{}
	case x.Value == 0:
		return Fixed(math.Copysign(math.Inf(1), -v))
	case x.Value > math.MaxFloat64:
		return Fixed(x.Value)
	case x.Value > max(hankelFrom, v*v/2):
		return x.add(logScaledBesselI(order, x))
	}
	return logBesselISeries(order, x)
}

// LogScaledBesselI0 returns LogBesselI(0, x) − x, which keeps its digits for large x.
func LogScaledBesselI0(x Dual) Dual {
	if x.Value > hankelFrom {
		return logScaledBesselI(Dual{}, x)
	}
	return LogBesselI(Dual{}, x).sub(x)
}

// hankelFrom is the argument from which Hankel's expansion reaches full precision.
const hankelFrom = 25

// logScaledBesselI returns LogBesselI(order, x) − x by Hankel's expansion (DLMF 10.40.1).
func logScaledBesselI(order, x Dual) Dual {
	sum, term := one, one
	for k := 1.0; k < 50 && !term.negligibleIn(sum); k++ {
		term = term.mul(order.shift(k - 0.5).mul(order.shift(0.5 - k)).div(x).scale(-0.5 / k))
		sum = sum.add(term)
	}
	return sum.log().sub(x.scale(2 * math.Pi).log().scale(0.5))
}

// logBesselISeries sums the power series outwards from its largest term.
func logBesselISeries(order, x Dual) Dual {
	half := x.scale(0.5)
	square := half.mul(half)
	peak := math.Floor((math.Hypot(order.Value, x.Value) - order.Value) / 2)
	if !(peak <= maxTerms*maxTerms/100) {
		return notANumber
	}
	sum := one
	for k, term := peak+1, one; term.Value > tolerance/16 && k < peak+maxTerms; k++ {
		term = term.mul(square.div(order.shift(k).scale(k)))
		sum = sum.add(term)
	}
	for k, term := peak, one; k > max(0, peak-maxTerms) && term.Value > tolerance/16; k-- {
		term = term.mul(order.shift(k).scale(k).div(square))
		sum = sum.add(term)
	}
	logPeak := order.shift(2 * peak).mul(half.log()).sub(order.shift(peak + 1).lgamma()).shift(-elementary.Lgamma(peak + 1))
	return logPeak.add(sum.log())
}

// LogVonMisesArc returns the log probability that a von Mises angle about 0 lies on an arc of at most
// a full turn. It takes no derivatives in the arc's ends, which have closed forms.
func LogVonMisesArc(from, to float64, concentration Dual) Dual {
	length := to - from
	from = math.Remainder(from, 2*math.Pi)
	to = from + length
	if to > math.Pi {
		a, b := logVonMisesBelow(-from, concentration), logVonMisesBelow(to-2*math.Pi, concentration)
		if a.Value < b.Value {
			a, b = b, a
		}
		return a.add(b.sub(a).log1pExp())
	}
	if from+to > 0 {
		from, to = -to, -from
	}
	below := logVonMisesBelow(to, concentration)
	return below.add(logVonMisesBelow(from, concentration).sub(below).log1mExp())
}

// logVonMisesBelow returns the log probability of the arc from −π to x.
func logVonMisesBelow(x float64, concentration Dual) Dual {
	if x > 0 {
		return logVonMisesBelow(-x, concentration).log1mExp()
	}
	// The cosines are written as 1 − 2 sin²(x/2), which keeps their digits near the mode.
	sine := math.Sin(-x / 2)
	end := 2*math.Asin(min(1, math.Sqrt(math.FMA(sine, sine, negligibleLog/2/concentration.Value)))) + x
	if end <= 0 {
		return logOfZero
	}
	area := integrate(end, func(u float64) Dual { return concentration.scale(-2 * math.Sin(u/2) * math.Sin(u/2-x)).exp() })
	logHeight := concentration.scale(-2 * sine * sine).sub(LogScaledBesselI0(concentration))
	return logHeight.add(area.scale(1 / (2 * math.Pi)).log())
}
