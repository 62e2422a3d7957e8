package diag

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/manychain/manychain/internal/scan"
)

// Autocorrelation fills dst with the autocorrelations of one chain at lags 0, 1, 2… Those past the
// chain's end are 0. All are NaN if the chain is empty, constant or not finite.
func Autocorrelation(dst, x []float64) {
	centred, squares := slices.Clone(x), 0.0
	if len(x) > 0 {
		unitsOf(scan.Range(x)).apply(centred, x)
		_, squares = scan.Centre(centred)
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

// directLags is about the number of lags that cost as much to sum as all do by Fourier transform.
const directLags = 512

// autocovariance gives the mean autocovariance of centred series of one length, computing only as
// many lags as are asked for.
type autocovariance struct {
	team   team
	x      []float64 // the series, one after another
	length int
	known  []float64
	sums   []scan.LagSums

	fft           *fourier.FFT
	padded, power []float64
	spectrum      []complex128
}

func (a *autocovariance) reset(t team, x []float64, length int) {
	a.team, a.x, a.length, a.known = t, x, length, a.known[:0]
}

func (a *autocovariance) at(lag int) float64 {
	for lag >= len(a.known) {
		if len(a.known) < directLags {
			a.sumNextLags()
		} else {
			a.transform()
		}
	}
	return a.known[lag]
}

func (a *autocovariance) sumNextLags() {
	// The series are grouped by their length alone, so that rounding does not depend on the team.
	group := a.length * max(1, (1<<16)/a.length)
	groups := (len(a.x) + group - 1) / group
	a.sums = append(a.sums[:0], make([]scan.LagSums, groups)...)
	a.team.spans(len(a.x), group, func(_, from, to int) {
		var sums scan.LagSums
		for series := range slices.Chunk(a.x[from:to], a.length) {
			sums.Add(series, len(a.known))
		}
		a.sums[from/group] = sums
	})
	for lag := range scan.Lags {
		sum := 0.0
		for i := range a.sums {
			sum += a.sums[i].Sum(lag)
		}
		a.known = append(a.known, sum/float64(len(a.x)))
	}
}

// transform finds all the remaining lags from the series' summed power spectra.
func (a *autocovariance) transform() {
	size := smoothLength(2 * a.length)
	if len(a.padded) != size {
		a.fft, a.padded = fourier.NewFFT(size), make([]float64, size)
		a.power, a.spectrum = make([]float64, size/2+1), make([]complex128, size/2+1)
	}
	clear(a.power)
	clear(a.padded)
	for series := range slices.Chunk(a.x, a.length) {
		if a.team.err() != nil {
			break
		}
		copy(a.padded, series)
		for i, c := range a.fft.Coefficients(a.spectrum, a.padded) {
			a.power[i] += real(c)*real(c) + imag(c)*imag(c)
		}
	}
	for i, power := range a.power {
		a.spectrum[i] = complex(power/float64(size)/float64(len(a.x)), 0)
	}
	a.known = append(a.known, a.fft.Sequence(a.padded, a.spectrum)[len(a.known):a.length]...)
}

// smoothLength returns the least number from n up with no prime factor above 5; at other lengths
// the transform is slow.
func smoothLength(n int) int {
	best := math.MaxInt
	for fives := 1; fives < 2*n; fives *= 5 {
		for odd := fives; odd < 2*n; odd *= 3 {
			length := odd
			for length < n {
				length *= 2
			}
			best = min(best, length)
		}
	}
	return best
}
