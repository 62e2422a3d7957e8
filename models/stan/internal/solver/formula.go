package solver

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/vec"
)

// formula is an implicit multistep formula of one order q, in Nordsieck's form (Gear 1971, chapter 9).
type formula struct {
	// l spreads the correction e over the history: column j gains l[j] e.
	l []float64
	// The local error is errorConstant h^(q+1) y^(q+1), and h^(q+1) y^(q+1) is about toDerivative e.
	errorConstant, toDerivative float64
	factorial                   float64
}

// formulas returns a method's formulas, indexed by their order.
func formulas(method Method) []formula {
	highest := 12
	if method == BDF {
		highest = 5
	}
	list := make([]formula, highest+1)
	rising, factorial := []float64{1}, 1.0 // (x+1)(x+2)…(x+q−1), by rising powers
	for q := 1; q <= highest; q++ {
		factorial *= float64(q)
		f := formula{factorial: factorial}
		if method == BDF {
			f.l, f.errorConstant = timesLinear(rising, float64(q)), 1/float64(q+1)
		} else {
			f.l, f.errorConstant = antiderivative(rising), math.Abs(antiderivative(timesLinear(rising, 0))[0])/factorial
		}
		slope := f.l[1]
		for j := range f.l {
			f.l[j] /= slope
		}
		f.toDerivative = factorial * f.l[q]
		list[q], rising = f, timesLinear(rising, float64(q))
	}
	return list
}

// timesLinear returns the polynomial p times x + c.
func timesLinear(p []float64, c float64) []float64 {
	product := append([]float64{0}, p...)
	vec.AddScaled(product[:len(p)], c, p)
	return product
}

// antiderivative returns the integral of the polynomial p from −1 to x.
func antiderivative(p []float64) []float64 {
	integral, sign := make([]float64, len(p)+1), 1.0
	for j, c := range p {
		integral[j+1] = c / float64(j+1)
		integral[0] += sign * integral[j+1]
		sign = -sign
	}
	return integral
}
