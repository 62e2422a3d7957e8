package moves

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// moments describes one window of a chain.
type moments struct {
	points          Covariance
	previous, jumps []float64 // the last point, and the sums of squared changes
}

func newMoments(d int, dense bool) moments {
	return moments{
		points:   NewCovariance(d, dense),
		previous: pad.Slice[float64](d), jumps: pad.Slice[float64](d),
	}
}

func (m *moments) reset() {
	m.points.Reset()
	clear(m.jumps)
}

func (m *moments) persist(state *engine.State) {
	m.points.Persist(state)
	state.Floats(m.previous, m.jumps)
}

func (m *moments) add(x []float64) {
	m.points.Add(x)
	if m.points.Count > 1 {
		for i, value := range x {
			m.jumps[i] += (value - m.previous[i]) * (value - m.previous[i])
		}
	}
	copy(m.previous, x)
}

func (m *moments) squares(i int) float64 { return m.points.Product(i, i) }

func (m *moments) moved() bool {
	return slices.ContainsFunc(m.jumps, usable)
}

func usable(spread float64) bool { return spread > 0 && finite.Is(spread) }

// scale estimates the sd of coordinate i.
func (m *moments) scale(i int) float64 {
	if usable(m.squares(i)) {
		return math.Sqrt(m.squares(i) / float64(m.points.Count-1))
	}
	return 1
}

// covariance fills the lower triangle of dst, with the correlations shrunk by the share of them
// that is noise (Schäfer and Strimmer, 2005). It returns false if nothing would be left of them.
func (m *moments) covariance(dst []float64) bool {
	d, n := len(m.points.Mean), float64(m.points.Count)
	var signal, noise float64
	for i := range d {
		for j := range i {
			squared := m.points.Product(i, j) / m.squares(i) * m.points.Product(i, j) / m.squares(j)
			signal += squared
			// Bartlett's variance of the correlation between two AR(1) series, less for a strong one.
			memory := m.autocorrelation(i) * m.autocorrelation(j)
			noise += min(1, (1+memory)/(1-memory)/n) * (1 - squared)
		}
	}
	if !(signal > noise) {
		return false
	}
	for i := range d {
		for j := range i {
			dst[i*d+j] = (1 - noise/signal) * m.points.Product(i, j) / (n - 1)
		}
		dst[i*d+i] = m.squares(i) / (n - 1)
	}
	return true
}

func (m *moments) autocorrelation(i int) float64 {
	return max(0, 1-m.jumps[i]/(2*m.squares(i)))
}
