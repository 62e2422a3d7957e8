package nuts

import (
	"math"
	"slices"
)

// Approximation is a guess at the posterior's spread. The warm-up corrects a wrong one, and ignores
// one that is not finite and positive definite. Either field may be nil.
type Approximation struct {
	// Scales is each coordinate's sd.
	Scales []float64
	// Covariance is the whole matrix, by rows.
	Covariance []float64
}

// approximate takes the metric from a guess at the posterior, and reports whether any of it was usable.
func (f *fitter) approximate(guess *Approximation) bool {
	m, s, d := f.metric, &f.subspace, f.metric.dimension
	whole := len(guess.Covariance) == d*d
	scales := f.x[:d]
	clear(scales)
	copy(scales, guess.Scales)
	for i := 0; whole && i < d; i++ {
		scales[i] = math.Sqrt(guess.Covariance[i*d+i])
	}
	if slices.ContainsFunc(scales, func(scale float64) bool { return !usable(scale) }) {
		return false
	}
	copy(m.scales, scales)
	if !whole || s.maxRank < d {
		return true
	}
	s.product.Reset(d, d)
	for i := range d {
		for j := range d {
			s.product.Row(i)[j] = guess.Covariance[max(i, j)*d+min(i, j)] / scales[i] / scales[j]
		}
	}
	if s.eigen.Decompose(&s.product) && slices.Min(s.eigen.Values) > ridge {
		for j, variance := range s.eigen.Values {
			copy(m.addDirection(variance), s.eigen.Vectors.Row(j))
		}
		m.assemble()
	}
	return true
}
