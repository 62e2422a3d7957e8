package diag

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/manychain/manychain/internal/numeric/vecstat"
)

// Autocorrelation fills dst with the autocorrelations of one chain at lags 0, 1, 2… Those past the
// chain's end are 0. All are NaN if the chain is empty, constant or not finite.
func Autocorrelation(dst, x []float64) {
	centred, squares := slices.Clone(x), 0.0
	if len(x) > 0 {
		unitsOf(vecstat.Range(x)).apply(centred, x)
		_, squares = vecstat.Centre(centred)
	}
	var covariance autocovariance
	covariance.reset(team{context.Background(), 1}, centred, len(x))
	for lag := range dst {
		switch {
		case !(squares > 0):
			dst[lag] = math.NaN()
		case lag >= len(x):
			dst[lag] = 0
		default:
			dst[lag] = covariance.at(lag) / covariance.at(0)
		}
	}
}

// autocovariance gives the mean autocovariance of centred series of one length, computing only as
// many lags as are asked for.
type autocovariance struct {
	team     team
	x        []float64 // the series, one after another
	length   int
	known    []float64
	sums     []vecstat.LagSums
	everyLag vecstat.Correlator
}

func (a *autocovariance) reset(t team, x []float64, length int) {
	a.team, a.x, a.length, a.known = t, x, length, a.known[:0]
}

func (a *autocovariance) at(lag int) float64 {
	for lag >= len(a.known) {
		if a.worthSumming() {
			a.sumNextLags()
		} else {
			a.transform()
		}
	}
	return a.known[lag]
}

// worthSumming reports whether summing the lags one by one is still cheaper than a Fourier transform, counting
// the lags that are summed and those that will clearly be needed.
func (a *autocovariance) worthSumming() bool {
	summed, budget := len(a.known), 20*bits.Len(uint(a.length))
	return summed == 0 || a.length <= budget || summed < budget && a.known[summed-1] < 0.97*a.known[0]
}

func (a *autocovariance) sumNextLags() {
	// The series are grouped by their length alone, so that rounding does not depend on the team.
	group := a.length * max(1, (1<<16)/a.length)
	groups := (len(a.x) + group - 1) / group
	a.sums = append(a.sums[:0], make([]vecstat.LagSums, groups)...)
	a.team.spans(len(a.x), group, func(_, from, to int) {
		var sums vecstat.LagSums
		for series := range slices.Chunk(a.x[from:to], a.length) {
			sums.Add(series, len(a.known))
		}
		a.sums[from/group] = sums
	})
	for lag := range vecstat.Lags {
		sum := 0.0
		for i := range a.sums {
			sum += a.sums[i].Sum(lag)
		}
		a.known = append(a.known, sum/float64(len(a.x)))
	}
}

// transform finds all the remaining lags.
func (a *autocovariance) transform() {
	a.everyLag.Reset(a.length)
	for pair := range slices.Chunk(a.x, 2*a.length) {
		if a.team.err() == nil {
			a.everyLag.Add(pair[:a.length], pair[a.length:])
		}
	}
	a.known = slices.Grow(a.known[:0], a.length)[:a.length]
	a.everyLag.Sums(a.known)
	vecstat.Affine(a.known, a.known, 1/float64(len(a.x)), 0)
}
