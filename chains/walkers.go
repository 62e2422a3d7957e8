package chains

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sort"

	"gonum.org/v1/gonum/dsp/fourier"
)

// splitWalkers deals each chain's rows out in turn to so many walkers, which become the chains.
func (u *uneven) splitWalkers(walkers int) error {
	if walkers <= 1 {
		return nil
	}
	if shortest := slices.Min(u.lengths); walkers > shortest {
		return fmt.Errorf("%s: %d rows are too few for --walkers %d", u.file, shortest, walkers)
	}
	var lengths []int
	for _, length := range u.lengths {
		for walker := range walkers {
			lengths = append(lengths, (length-walker+walkers-1)/walkers)
		}
	}
	u.noteWalkers()
	return u.rebuild(u.Names, lengths, func(dst []float64, column, chain int) {
		rows := u.whole(column, chain/walkers)[chain%walkers:]
		for step := range dst {
			dst[step] = rows[step*walkers]
		}
	})
}

// The search for a period looks at about so many closing draws of a few variables, so that it costs
// little beside the reading.
const (
	searchedVariables = 12
	searchedDraws     = 1 << 13
	leastSearched     = 48
)

// findPeriod looks for the mark of walkers that take turns: a lag at which the autocorrelation stands
// out from that at the lags beside it. ESS never sees it, since its sum stops at the first lags
// without correlation. Draws with a sampler's records are left alone: they are one chain's, and
// Hamiltonian ones may alternate.
func findPeriod(d *Draws) (period int, variable string) {
	if d.length < leastSearched || slices.ContainsFunc(d.Names, func(name string) bool { return !IsVariable(name) && name != logWeightColumn }) {
		return 0, ""
	}
	recent := d.Window(d.length-searchedDraws, d.length).Select(IsVariable)
	chains, count := min(d.chains, searchedDraws/recent.length), min(len(recent.Names), searchedVariables)
	r := newRankCorrelator(recent.length)
	clearest := 0.0
	for i := range count {
		column := i * len(recent.Names) / count
		correlations, used := make([]float64, recent.length/3), 0
		for chain := range chains {
			if r.add(correlations, recent.Chain(column, chain*d.chains/chains)) {
				used++
			}
		}
		if used == 0 {
			continue
		}
		for lag := range correlations {
			correlations[lag] /= float64(used)
		}
		if lag := peakLag(correlations, used*recent.length); lag > 0 && correlations[lag] > clearest {
			period, variable, clearest = lag, recent.Names[column], correlations[lag]
		}
	}
	return period, variable
}

// rankCorrelator finds the autocorrelations of chains of one length, up to a third of that length.
// It uses ranks, in which two outliers cannot make a peak.
type rankCorrelator struct {
	fft           *fourier.FFT
	sorted, ranks []float64
	spectrum      []complex128
}

func newRankCorrelator(length int) *rankCorrelator {
	size := 1 << bits.Len(uint(length+length/3))
	return &rankCorrelator{fourier.NewFFT(size), make([]float64, length), make([]float64, size), make([]complex128, size/2+1)}
}

// add adds a chain's autocorrelations to the sums. It declines a chain that mostly has one value, whose
// other values are outliers even as ranks.
func (r *rankCorrelator) add(sums, values []float64) bool {
	sorted, n := r.sorted, copy(r.sorted, values)
	slices.Sort(sorted)
	if math.IsNaN(sorted[0]) || sorted[n/5] == sorted[n-1-n/5] {
		return false
	}
	clear(r.ranks)
	for i, x := range values {
		below, _ := slices.BinarySearch(sorted, x)
		notAbove := below + 1
		if notAbove < n && sorted[notAbove] == x {
			notAbove = sort.Search(n, func(j int) bool { return sorted[j] > x })
		}
		r.ranks[i] = float64(below + notAbove - n)
	}
	for i, c := range r.fft.Coefficients(r.spectrum, r.ranks) {
		r.spectrum[i] = complex(real(c)*real(c)+imag(c)*imag(c), 0)
	}
	covariances := r.fft.Sequence(r.ranks, r.spectrum)
	for lag := range sums {
		sums[lag] += covariances[lag] / covariances[0]
	}
	return true
}

// peakLag returns the first lag with about the highest peak, or 0 if chance can explain every peak.
func peakLag(correlations []float64, draws int) int {
	const standardErrors, leastPeak, aboutEqual = 6, 0.05, 0.9
	// An antithetic chain has peaks of its own, which die away, and its autocorrelations are noisier.
	antithesis := min(max(0, -correlations[1]), 0.9)
	noise := math.Sqrt((1 + antithesis*antithesis) / (1 - antithesis*antithesis) / float64(draws))
	least := max(leastPeak, standardErrors*noise)
	peak := func(lag int) float64 { return correlations[lag] - max(0, correlations[lag-1], correlations[lag+1]) }
	highest, explained, decay := 0.0, antithesis, math.Sqrt(antithesis)
	for lag := 2; lag < len(correlations)-1; lag++ {
		if peak(lag)-explained > least {
			highest = max(highest, correlations[lag])
		}
		explained *= decay
	}
	for lag := 2; highest > 0 && lag < len(correlations)-1; lag++ {
		if peak(lag) > least && correlations[lag] >= aboutEqual*highest {
			return lag
		}
	}
	return 0
}
