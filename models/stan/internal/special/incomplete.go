package special

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// StirlingFrom is the argument above which a difference of log gamma functions is found by
// Stirling's series, since subtracting them would lose more digits than the series does.
const StirlingFrom = 1000

// LogRising returns log Γ(a + n) − log Γ(a), for n ≥ 0.
func LogRising(a, n Dual) Dual {
	end := a.add(n)
	if a.Value <= StirlingFrom {
		return end.lgamma().sub(a.lgamma())
	}
	ratio := n.div(a)
	return end.shift(-0.5).mul(ratio.log1p()).add(n.mul(a.log().shift(-1))).sub(ratio.div(end).scale(1.0 / 12))
}

func logBeta(a, b Dual) Dual {
	if a.Value > b.Value {
		a, b = b, a
	}
	return a.lgamma().sub(LogRising(b, a))
}

// LogGammaP returns the log of the regularised lower incomplete gamma function of shape a at x.
func LogGammaP(a, x Dual) Dual { return logGammaTail(a, x, false) }

// LogGammaQ returns the log of the regularised upper incomplete gamma function of shape a at x.
func LogGammaQ(a, x Dual) Dual { return logGammaTail(a, x, true) }

func logGammaTail(a, x Dual, upper bool) Dual {
	if !positiveFinite(a.Value) || !(x.Value >= 0) {
		return notANumber
	}
	foundUpper := x.Value > a.Value+1
	tail := logOfZero
	if positiveFinite(x.Value) {
		tail = a.mul(x.log()).sub(x)
		if foundUpper {
			tail = tail.sub(a.lgamma()).sub(gammaFraction(a, x).log())
		} else {
			tail = tail.sub(a.shift(1).lgamma()).add(gammaSeries(a, x).log())
		}
	}
	if upper == foundUpper {
		return tail
	}
	return tail.log1mExp()
}

// gammaSeries sums xᵏ / ((a+1)…(a+k)) over k ≥ 0 (DLMF 8.7.1).
func gammaSeries(a, x Dual) Dual {
	sum, term := one, one
	for k := 1.0; k < maxTerms; k++ {
		term = term.mul(x.div(a.shift(k)))
		sum = sum.add(term)
		if term.negligibleIn(sum) {
			return sum
		}
	}
	return notANumber
}

// gammaFraction is Legendre's continued fraction for xᵃ e⁻ˣ / Γ(a, x).
func gammaFraction(a, x Dual) Dual {
	first := x.sub(a).shift(1)
	return continuedFraction(first, func(m float64) (Dual, Dual) { return a.shift(-m).scale(m), first.shift(2 * m) })
}

// LogIncBeta returns the log of the regularised incomplete beta function of shapes a and b, at the x
// that has the given log odds. Those hold both x and 1 − x to full precision, and the complement is
// LogIncBeta(b, a, −logOdds).
func LogIncBeta(a, b, logOdds Dual) Dual {
	switch {
	case !positiveFinite(a.Value) || !positiveFinite(b.Value) || math.IsNaN(logOdds.Value):
		return notANumber
	case logOdds.Value > elementary.Log((a.Value+1)/(b.Value+1)):
		return logBetaTail(b, a, logOdds.neg()).log1mExp()
	}
	return logBetaTail(a, b, logOdds)
}

// logBetaTail uses the continued fraction of DiDonato and Morris (1992), which keeps its digits when
// one shape is huge. It converges quickly below the mean.
func logBetaTail(a, b, logOdds Dual) Dual {
	if math.IsInf(logOdds.Value, -1) {
		return logOfZero
	}
	logX, logY := logOdds.neg().log1pExp().neg(), logOdds.log1pExp().neg()
	x, y := logX.exp(), logY.exp()
	gap := a.mul(y).sub(b.mul(x)).shift(1)
	total := a.add(b)
	fraction := continuedFraction(a.div(a.shift(1)).mul(gap), func(m float64) (Dual, Dual) {
		ratio := x.div(a.shift(2*m - 1))
		shared := b.shift(-m).mul(ratio).scale(m)
		above := a.shift(m - 1).mul(shared).mul(total.shift(m - 1).mul(ratio))
		below := shared.shift(m).add(a.shift(m).div(a.shift(2*m + 1)).mul(gap.add(y.shift(1).scale(m))))
		return above, below
	})
	return a.mul(logX).add(b.mul(logY)).sub(logBeta(a, b)).sub(fraction.log())
}

// InvIncBeta returns the x at which the regularised incomplete beta function of shapes a and b is p.
func InvIncBeta(a, b, p Dual) Dual {
	switch {
	case p.Value == 0 || p.Value == 1:
		return Fixed(p.Value)
	case p.Value > 0.5:
		return betaQuantileLogOdds(b, a, p.neg().log1p()).log1pExp().neg().exp()
	}
	return betaQuantileLogOdds(a, b, p.log()).neg().log1pExp().neg().exp()
}

// betaQuantileLogOdds uses Newton's method, which cannot fail since the function is concave.
func betaQuantileLogOdds(a, b, logP Dual) Dual {
	logOdds := elementary.Log(a.Value / b.Value)
	for range 200 {
		found := LogIncBeta(Fixed(a.Value), Fixed(b.Value), Dual{logOdds, 1})
		step := (logP.Value - found.Value) / found.Slope
		if !(math.Abs(step) > 1e-10*max(1, math.Abs(logOdds))) {
			// A last step in duals gives the derivative of the root.
			return logP.sub(LogIncBeta(a, b, Fixed(logOdds))).scale(1 / found.Slope).shift(logOdds)
		}
		logOdds += step
	}
	return notANumber
}

// LogStudentCDF returns the log probability that Student's t with nu degrees of freedom is below z.
// It takes no derivative in z, which has a closed form.
func LogStudentCDF(z float64, nu Dual) Dual {
	logOdds := nu.log().shift(-2 * elementary.Log(math.Abs(z)))
	tail := LogIncBeta(nu.scale(0.5), Fixed(0.5), logOdds).shift(-math.Ln2)
	if z > 0 {
		return tail.log1mExp()
	}
	return tail
}
