package moves

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// moments is the running mean and covariance of one window of a chain, by Welford's updates.
type moments struct {
	count                         int
	mean, squares                 []float64
	products                      []float64 // below the diagonal, by rows of d; empty unless dense
	gradientMean, gradientSquares []float64
	previous, jumps               []float64 // the last point, and the sums of squared changes
}

func newMoments(d int, dense bool) moments {
	floats := pad.Slice[float64]
	m := moments{
		mean: floats(d), squares: floats(d), gradientMean: floats(d), gradientSquares: floats(d),
		previous: floats(d), jumps: floats(d),
	}
	if dense {
		m.products = floats(d * d)
	}
	return m
}

func (m *moments) sums() [7][]float64 {
	return [...][]float64{m.mean, m.squares, m.products, m.gradientMean, m.gradientSquares, m.previous, m.jumps}
}

func (m *moments) reset() {
	m.count = 0
	for _, sum := range m.sums() {
		clear(sum)
	}
}

func (m *moments) persist(state *engine.State) {
	sums := m.sums()
	state.Int(&m.count)
	state.Floats(sums[:]...)
}

func (m *moments) add(x, gradient []float64) {
	m.count++
	share := 1 / float64(m.count)
	for i, value := range x {
		change := value - m.mean[i]
		m.mean[i] += share * change
		m.squares[i] += change * (value - m.mean[i])
		if m.products != nil {
			for j, other := range x[:i] {
				m.products[i*len(x)+j] += change * (other - m.mean[j])
			}
		}
		if m.count > 1 {
			m.jumps[i] += (value - m.previous[i]) * (value - m.previous[i])
		}
		m.previous[i] = value
	}
	for i, value := range gradient {
		change := value - m.gradientMean[i]
		m.gradientMean[i] += share * change
		m.gradientSquares[i] += change * (value - m.gradientMean[i])
	}
}

func (m *moments) moved() bool {
	return slices.ContainsFunc(m.jumps, usable)
}

func usable(spread float64) bool { return spread > 0 && finite.Is(spread) }

// scale estimates the sd of coordinate i. With gradients it is (var x / var gradient)^¼, which is
// exact for independent normals however little of them the window has explored.
func (m *moments) scale(i int) float64 {
	if ratio := m.squares[i] / m.gradientSquares[i]; usable(ratio) {
		return math.Sqrt(math.Sqrt(ratio))
	}
	if usable(m.squares[i]) {
		return math.Sqrt(m.squares[i] / float64(m.count-1))
	}
	return 1
}

// covariance fills the lower triangle of dst, with the correlations shrunk by the share of them
// that is noise (Schäfer and Strimmer, 2005). It returns false if nothing would be left of them.
func (m *moments) covariance(dst []float64) bool {
	d, n := len(m.mean), float64(m.count)
	var signal, noise float64
	for i := range d {
		for j := range i {
			squared := m.products[i*d+j] / m.squares[i] * m.products[i*d+j] / m.squares[j]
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
			dst[i*d+j] = (1 - noise/signal) * m.products[i*d+j] / (n - 1)
		}
		dst[i*d+i] = m.squares[i] / (n - 1)
	}
	return true
}

func (m *moments) autocorrelation(i int) float64 {
	return max(0, 1-m.jumps[i]/(2*m.squares[i]))
}
