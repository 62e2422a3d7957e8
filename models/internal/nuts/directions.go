package nuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

const (
	// wholeDimension is the largest at which the automatic metric examines every direction.
	wholeDimension = 64
	// ridge, as a share of the mean variance, keeps a covariance positive definite.
	ridge = 1e-10
	// harmless is a variance that is too near 1 to lengthen the trajectories.
	harmless = 1.5
	// powerSteps is the number of passes over the draws that refine a basis.
	powerSteps = 2
)

// subspace holds a window's draws as they are seen in a few orthonormal directions.
type subspace struct {
	maxRank   int
	basis     linear.Matrix                // if it has no rows, the basis is that of the coordinates
	residuals linear.Matrix                // a row for each draw
	xs, gs    linear.Matrix                // a row for each direction, and a column for each draw
	all       struct{ xx, gg, xg float64 } // sums of products, inside the subspace and outside

	squaresX, squaresG, product linear.Matrix
	eigen                       linear.Eigensolver
	found                       []direction
	weights, others             []float64
}

// direction is an eigenvector of the fitted covariance.
type direction struct {
	row         int
	logVariance float64
}

func newSubspace(d, rank, draws int) subspace {
	if rank == 0 {
		return subspace{}
	}
	matrix := linear.NewMatrix
	return subspace{
		maxRank: rank, basis: matrix(rank, d), residuals: matrix(draws, d), xs: matrix(rank, draws), gs: matrix(rank, draws),
		squaresX: matrix(rank, rank), squaresG: matrix(rank, rank), product: matrix(rank, rank),
		eigen: linear.NewEigensolver(rank), found: make([]direction, 0, rank),
		weights: linear.NewVector(max(rank, draws)), others: linear.NewVector(rank),
	}
}

// fitDirections finds those in which the scaled posterior is much wider or narrower than a standard normal.
// It returns the agreement that they leave, or 0 if that is unknown.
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

// multiply sets dst = a·bᵀ, which is square, and returns its trace.
func multiply(dst, a, b *linear.Matrix) (trace float64) {
	dst.Reset(a.Rows, a.Rows)
	for j := range a.Rows {
		b.Dots(dst.Row(j), a.Row(j))
		trace += dst.Row(j)[j]
	}
	return trace
}

// solve leaves in eigen the decomposition of the Σ for which Σ·cov(g)·Σ = cov(x). With cov(g) = RᵀR,
// that is R⁻¹(R·cov(x)·Rᵀ)^½·R⁻ᵀ. agreement is the correlation of −g with x once Σ has whitened
// them, which is 1 for a normal posterior.
func (s *subspace) solve(d int) (agreement float64, solved bool) {
	size := s.xs.Rows
	outsideX := s.all.xx - multiply(&s.squaresX, &s.xs, &s.xs)
	outsideG := s.all.gg - multiply(&s.squaresG, &s.gs, &s.gs)
	for j := range size {
		s.squaresX.Row(j)[j] += ridge * s.all.xx / float64(d)
		s.squaresG.Row(j)[j] += ridge * s.all.gg / float64(d)
	}
	factor := &s.squaresG
	if !factor.Cholesky(s.weights) {
		return 0, false
	}
	multiply(&s.product, factor, &s.squaresX)
	multiply(&s.squaresX, &s.product, factor)
	if !s.eigen.Decompose(&s.squaresX) {
		return 0, false
	}
	whitened := math.Sqrt(max(0, outsideX) * max(0, outsideG))
	for j, value := range s.eigen.Values {
		root, vector := math.Sqrt(max(0, value)), s.eigen.Vectors.Row(j)
		whitened += root
		factor.Solve(vector)
		for i := range size {
			s.product.Row(i)[j] = vector[i] * math.Sqrt(root)
		}
	}
	multiply(&s.squaresX, &s.product, &s.product)
	return min(1, max(0, -s.all.xg/whitened)), s.eigen.Decompose(&s.squaresX)
}

// listDirections lists the eigenvectors that stand out from the noise, the most extreme first, and
// takes out of each log variance what the noise has added to it. Only half the noise is allowed for,
// since a direction that is missed costs more than one that is imagined.
func (s *subspace) listDirections(noise float64, draws int) {
	s.found = s.found[:0]
	for j, variance := range s.eigen.Values {
		if !usable(variance) {
			continue
		}
		if variance > 1 {
			along := s.weights[:linear.Padded(draws)]
			s.xs.Mix(along, s.eigen.Vectors.Row(j))
			variance = max(1, min(variance, reach*reach*linear.Dot(along, along)/float64(draws)))
		}
		logVariance := elementary.Log(variance)
		if excess := float64(logVariance*logVariance) - noise/2; excess > 0 {
			s.found = append(s.found, direction{j, math.Copysign(math.Sqrt(excess), logVariance)})
		}
	}
	slices.SortStableFunc(s.found, func(a, b direction) int { return cmp.Compare(math.Abs(b.logVariance), math.Abs(a.logVariance)) })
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
