package nuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

// ridge, as a share of the mean variance, keeps a covariance positive definite.
const ridge = 1e-10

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
