package special

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// LambertBranchPoint is −1/e, the least argument of Lambert's function.
const LambertBranchPoint = -1 / math.E

// LambertW0 returns the w ≥ −1 for which w eʷ = x.
func LambertW0(x float64) float64 {
	switch {
	case x == 0 || x > math.MaxFloat64:
		return x
	case x < -0.25:
		return lambertNearBranchPoint(x, 1)
	}
	return refineLambert(x, elementary.Log1p(x))
}

// LambertWm1 returns the w ≤ −1 for which w eʷ = x.
func LambertWm1(x float64) float64 {
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < -0.25:
		return lambertNearBranchPoint(x, -1)
	}
	logX := elementary.Log(-x)
	w := logX
	for range 7 {
		w *= (1 + logX - elementary.Log(-w)) / (1 + w)
	}
	return w
}

// lambertNearBranchPoint starts from the series 4.22 of Corless and others (1996).
func lambertNearBranchPoint(x, branch float64) float64 {
	p := branch * math.Sqrt(2*math.E*(x-LambertBranchPoint))
	w := math.FMA(p, math.FMA(p, math.FMA(p, 11.0/72, -1.0/3), 1), -1)
	if math.Abs(p) < 1e-3 {
		return w
	}
	return refineLambert(x, w)
}

// refineLambert takes Newton's steps on w = log(x/w).
func refineLambert(x, w float64) float64 {
	for range 6 {
		w *= (1 + elementary.Log(x/w)) / (1 + w)
	}
	return w
}
