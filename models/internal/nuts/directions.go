package nuts

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

const (
	// wholeDimension is the largest at which the automatic metric examines every direction.
	wholeDimension = 64
	// A variance up to harmless is so near 1 that it hardly lengthens the trajectories.
	harmless = 1.5
	// mostNoise applies where dimensions far outnumber draws. Chance then inflates the variances of
	// x and of g alike, and their ratio much less.
	mostNoise = 2
	// powerSteps is the number of passes over the draws that refine a basis.
	powerSteps = 2
)

// fitDirections finds the directions in which the scaled posterior is much wider or narrower than a
// standard normal. It returns the resulting agreement (see [quality]), or 0 if that is unknown.
func (f *fitter) fitDirections(distinct int) (agreement float64) {
	s, m, d := &f.subspace, f.metric, f.metric.dimension
	f.invertScales()
	size := d
	s.basis.Rows = 0
	if s.maxRank < d || d > wholeDimension && f.kind != Dense || 4*distinct < 5*d+8 {
		f.findBasis(min(s.maxRank, distinct/2, 3*m.directions.Rows/2+12))
		size = s.basis.Rows
	}
	m.keepScales()
	if size == 0 {
		return 0
	}
	f.project(size)
	agreement, solved := s.solve(d)
	if !solved {
		return 0
	}
	// Errors in a covariance's entries spread its log eigenvalues over a semicircle of this squared radius.
	noise := 2 * (1 - float64(agreement*agreement)) * float64(d) / float64(distinct)
	if d > wholeDimension {
		noise = min(noise, mostNoise)
	}
	s.listDirections(noise, f.window.length)
	for _, found := range s.found[:f.worthwhileRank()] {
		row, vector := m.addDirection(elementary.Exp(found.logVariance)), s.eigen.Vectors.Row(found.row)
		if s.basis.Rows == 0 {
			copy(row, vector)
		} else {
			s.basis.Mix(row, vector)
		}
	}
	return agreement
}

// findBasis finds the directions in which x + g varies most. A standard normal has g = −x, so these
// are where the posterior is least like one, and the sampling noise of x and of g cancels.
func (f *fitter) findBasis(size int) {
	if size == 0 {
		return
	}
	s, n, known := &f.subspace, f.window.length, &f.metric.directions
	s.residuals.Rows = n
	for i := range n {
		f.scale(i)
		linear.AddScaled(s.residuals.Row(i), f.x, 1, f.g)
	}
	s.basis.Reset(size, f.metric.dimension)
	for j := range size {
		if j < known.Rows {
			copy(s.basis.Row(j), known.Row(j))
		} else {
			copy(s.basis.Row(j), s.residuals.Row(j*n/size))
		}
	}
	for range powerSteps {
		for j := range s.basis.Rows {
			s.residuals.Dots(s.weights, s.basis.Row(j))
			s.residuals.Mix(s.basis.Row(j), s.weights)
		}
		s.basis.Orthonormalize(s.weights)
	}
}

// project fills xs, gs and all.
func (f *fitter) project(size int) {
	s, n := &f.subspace, f.window.length
	s.xs.Reset(size, n)
	s.gs.Reset(size, n)
	s.all.xx, s.all.gg, s.all.xg = 0, 0, 0
	for i := range n {
		f.scale(i)
		x, g := f.x, f.g
		s.all.xx += linear.Dot(x, x)
		s.all.gg += linear.Dot(g, g)
		s.all.xg += linear.Dot(x, g)
		if s.basis.Rows > 0 {
			x, g = s.weights, s.others
			s.basis.Dots(x, f.x)
			s.basis.Dots(g, f.g)
		}
		for j := range size {
			s.xs.Row(j)[i], s.gs.Row(j)[i] = x[j], g[j]
		}
	}
}

// worthwhileRank returns how many of the directions found give a draw soonest. A trajectory's length
// grows with the widest sd that is left, and its steps shorten as (Σ variance⁻²)^¼ (Langmore,
// Dikovsky, Geraedts, Norgaard and von Behren, 2019).
func (f *fitter) worthwhileRank() int {
	found, d := f.subspace.found, f.metric.dimension
	if f.kind == Dense || d <= smallDimension {
		return len(found)
	}
	best, least := len(found), math.Inf(1)
	widest, strain := harmless, float64(d)
	for rank := len(found); rank >= 0; rank-- {
		if rank < len(found) {
			variance := elementary.Exp(found[rank].logVariance)
			widest, strain = max(widest, variance), strain+1/(variance*variance)-1
		}
		if rank < len(found) && rank%linear.RowGroup != 0 {
			continue
		}
		cost := (f.gradientCost + float64(products(d, rank))) * math.Sqrt(widest*math.Sqrt(max(1, strain)))
		if cost < least {
			best, least = rank, cost
		}
	}
	return best
}
