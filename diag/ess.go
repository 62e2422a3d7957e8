package diag

import (
	"context"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/vecstat"
)

// ESS returns the effective sample size of the mean of one variable, given as one slice a chain.
// Chains are cut to the shortest. It is NaN for constant or non-finite draws, or under 6 a chain.
func ESS(chains [][]float64) float64 {
	if len(chains) == 0 {
		return math.NaN()
	}
	length := len(slices.MinFunc(chains, func(a, b []float64) int { return len(a) - len(b) }))
	half := length / 2
	if half == 0 {
		return math.NaN()
	}
	x := make([]float64, 0, 2*half*len(chains))
	for _, chain := range chains {
		x = append(append(x, chain[:half]...), chain[length-half:length]...)
	}
	unitsOf(vecstat.Range(x)).apply(x, x)
	h := newHalves(team{context.Background(), 1}, len(chains), half)
	h.centre(x)
	return h.ess()
}

// halves analyses a series that lies as the chains' halves, one after another.
type halves struct {
	team           team
	length         int
	centred        []float64
	means, squares []float64 // of each half: its mean, and its squared deviations from that
	offsets        []float64 // of each half's mean from the mean
	// The mean, the variance of the halves' means, and the mean of their variances (divisor length).
	mean, between, within float64
	covariance            autocovariance
}

func newHalves(t team, chains, length int) *halves {
	return &halves{team: t, length: length,
		means: make([]float64, 2*chains), squares: make([]float64, 2*chains), offsets: make([]float64, 2*chains)}
}

func (h *halves) half(i int) []float64 { return h.centred[i*h.length : (i+1)*h.length] }

// centre loads a series, and subtracts from each half its mean.
func (h *halves) centre(x []float64) {
	h.centred = x[:len(h.means)*h.length]
	h.team.each(len(h.means), func(_, i int) { h.means[i], h.squares[i] = vecstat.Centre(h.half(i)) })
	copy(h.offsets, h.means)
	h.mean, h.between = vecstat.Centre(h.offsets)
	h.between /= float64(len(h.means) - 1)
	h.within = 0
	for _, squares := range h.squares {
		h.within += squares
	}
	h.within /= float64(len(h.centred))
}

// rhat returns the split R-hat of the series.
func (h *halves) rhat() float64 {
	if h.length < 2 {
		return math.NaN()
	}
	n := float64(h.length)
	return math.Sqrt((h.between/h.within + 1) * (n - 1) / n)
}

// ess returns the effective sample size of the series, by Geyer's (1992) initial monotone sequence.
func (h *halves) ess() float64 {
	variance := h.within + h.between
	if h.length < 3 || !(variance > 0) {
		return math.NaN()
	}
	h.covariance.reset(h.team, h.centred, h.length)
	unbiased := h.within * float64(h.length) / float64(h.length-1)
	rho := func(lag int) float64 { return 1 - (unbiased-h.covariance.at(lag))/variance }

	lag, even := 0, 1.0
	pair := even + rho(1)
	sum, least := 0.0, pair
	for lag < h.length-5 && pair > 0 {
		least = min(least, pair)
		sum += least
		lag += 2
		even = rho(lag)
		pair = even + rho(lag+1)
	}
	tau := 2*sum - 1
	switch {
	case lag == 0: // with no pair to go on, posterior counts half the draws
		tau = 2
	case even > 0 || pair >= 0:
		tau += even
	}
	size := float64(len(h.centred))
	return size / max(tau, 1/math.Log10(size))
}

// units moves values into the range ±2, by a power of two and a shift, so that fourth powers neither
// overflow nor vanish and a large offset costs no digits.
type units struct{ scale, shift float64 }

func unitsOf(low, high float64) units {
	_, exponent := math.Frexp(max(-low, high))
	scale := math.Ldexp(1, -max(-1000, min(exponent, 1023)))
	return units{scale, -scale * max(low, min(0, high))}
}

func (u units) apply(dst, x []float64) { vecstat.Affine(dst, x, u.scale, u.shift) }

// location returns a point to the variable's own units, and spread a distance.
func (u units) location(v float64) float64 { return (v - u.shift) / u.scale }
func (u units) spread(v float64) float64   { return v / u.scale }
