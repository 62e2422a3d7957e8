// Package special has the special functions behind Stan's function library. Each returns soon for
// any arguments, and returns NaN for those outside its domain.
package special

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

const (
	// tolerance is the relative size of the term that ends a series or a continued fraction.
	tolerance = 0x1p-52
	// maxTerms bounds the work of a series, whose result is NaN if it needs more.
	maxTerms = 300_000
)

// Dual is a number with its derivative in one direction. A series that is summed in duals gives its
// own derivatives, which is how those without a closed form are found.
type Dual struct{ Value, Slope float64 }

// Fixed returns a dual whose derivative is 0.
func Fixed(x float64) Dual { return Dual{Value: x} }

var (
	one        = Dual{Value: 1}
	logOfZero  = Dual{Value: math.Inf(-1)}
	notANumber = Dual{math.NaN(), math.NaN()}
)

// The conversions below keep the compiler from fusing products with sums, as it does for some processors.

func (a Dual) add(b Dual) Dual      { return Dual{a.Value + b.Value, a.Slope + b.Slope} }
func (a Dual) sub(b Dual) Dual      { return Dual{a.Value - b.Value, a.Slope - b.Slope} }
func (a Dual) neg() Dual            { return Dual{-a.Value, -a.Slope} }
func (a Dual) shift(c float64) Dual { return Dual{a.Value + c, a.Slope} }
func (a Dual) scale(c float64) Dual { return Dual{float64(a.Value * c), float64(a.Slope * c)} }

func (a Dual) mul(b Dual) Dual {
	return Dual{float64(a.Value * b.Value), float64(a.Slope*b.Value) + float64(a.Value*b.Slope)}
}

func (a Dual) div(b Dual) Dual {
	inverse := 1 / b.Value
	quotient := float64(a.Value * inverse)
	return Dual{quotient, float64((a.Slope - float64(quotient*b.Slope)) * inverse)}
}

// through applies the chain rule, given a function's value and derivative at a.
func (a Dual) through(value, derivative float64) Dual {
	if a.Slope == 0 {
		return Dual{Value: value}
	}
	return Dual{value, float64(a.Slope * derivative)}
}

func (a Dual) log() Dual   { return a.through(elementary.Log(a.Value), 1/a.Value) }
func (a Dual) log1p() Dual { return a.through(elementary.Log1p(a.Value), 1/(1+a.Value)) }

func (a Dual) exp() Dual {
	value := elementary.Exp(a.Value)
	return a.through(value, value)
}

func (a Dual) log1pExp() Dual { return a.through(elementary.Logistic(a.Value)) }

// log1mExp returns log(1 − eᵃ), the complement of a probability on the log scale.
func (a Dual) log1mExp() Dual {
	if a.Value > -math.Ln2 {
		rest := -elementary.Expm1(min(a.Value, 0))
		return a.through(elementary.Log(rest), 1-1/rest)
	}
	return a.exp().neg().log1p()
}

func (a Dual) sincos() (sin, cos Dual) {
	s, c := math.Sincos(a.Value)
	return a.through(s, c), a.through(c, -s)
}

func (a Dual) lgamma() Dual {
	if a.Slope == 0 {
		return Dual{Value: elementary.Lgamma(a.Value)}
	}
	return a.through(elementary.Lgamma(a.Value), elementary.Digamma(a.Value))
}

// negligibleIn reports whether adding a would change neither the sum nor its derivative.
func (a Dual) negligibleIn(sum Dual) bool {
	size := math.Abs(sum.Value)
	return math.Abs(a.Value) <= tolerance*size && math.Abs(a.Slope) <= tolerance*max(size, math.Abs(sum.Slope))
}

// continuedFraction evaluates first + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method.
func continuedFraction(first Dual, terms func(m float64) (a, b Dual)) Dual {
	result, above, below := first, first, Dual{}
	for m := 1.0; m < maxTerms && !math.IsNaN(result.Value); m++ {
		a, b := terms(m)
		below = one.div(b.add(a.mul(below)))
		above = b.add(a.div(above))
		factor := above.mul(below)
		result = result.mul(factor)
		// Rounding keeps the factor a few ulps from 1.
		if math.Abs(factor.Value-1) <= 4*tolerance && math.Abs(factor.Slope) <= 64*tolerance*max(1, math.Abs(above.Slope*below.Value)) {
			return result
		}
	}
	return notANumber
}

func positiveFinite(x float64) bool { return x > 0 && x <= math.MaxFloat64 }
