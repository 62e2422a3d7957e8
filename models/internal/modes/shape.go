package modes

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models/internal/nuts"
)

// denseLimit is the largest dimension in which correlations are measured, so that beyond it the
// search's time grows linearly.
const denseLimit = 100

// shape is a centre and a linear map L from standard normals, which together approximate a mode.
type shape struct {
	centre, scales []float64
	// covariance and its Cholesky factor L, by rows, are nil if L is the diagonal of the scales.
	covariance, factor []float64
	logVolume          float64 // of L's determinant
}

func diagonalShape(centre, scales []float64) *shape {
	return &shape{centre: centre, scales: scales, logVolume: logProduct(scales)}
}

// denseShape returns nil unless the covariance is positive definite.
func denseShape(centre, covariance []float64) *shape {
	d := len(centre)
	s := &shape{centre: centre, scales: make([]float64, d), covariance: covariance, factor: slices.Clone(covariance)}
	if !vec.Cholesky(s.factor, d) {
		return nil
	}
	for i := range d {
		s.scales[i] = math.Sqrt(covariance[i*d+i])
		s.logVolume += elementary.Log(s.factor[i*d+i])
	}
	return s
}

// isDegenerate reports a spread that is lost in rounding. Deep in a funnel's neck the differences that
// should keep the density down round to zero, and it seems to hold any amount of mass.
func (s *shape) isDegenerate() bool {
	for i, scale := range s.scales {
		if scale < 1e-13*math.Abs(s.centre[i]) {
			return true
		}
	}
	return false
}

// whiten sets z = L⁻¹(x − centre), and returns its squared length.
func (s *shape) whiten(z, x []float64) (squared float64) {
	d := len(z)
	for i := range z {
		if s.factor == nil {
			z[i] = (x[i] - s.centre[i]) / s.scales[i]
		} else {
			z[i] = (x[i] - s.centre[i] - vec.Dot(s.factor[i*d:][:i], z)) / s.factor[i*d+i]
		}
		squared += float64(z[i] * z[i])
	}
	return squared
}

// colour sets x = centre + L·z.
func (s *shape) colour(x, z []float64) {
	d := len(x)
	for i := range x {
		if s.factor == nil {
			x[i] = s.centre[i] + float64(s.scales[i]*z[i])
		} else {
			x[i] = s.centre[i] + vec.Dot(s.factor[i*d:][:i+1], z)
		}
	}
}

// sample returns draws from the normal of this shape.
func (s *shape) sample(count int, rand *random.Stream) [][]float64 {
	z, points := make([]float64, len(s.centre)), make([][]float64, count)
	for i := range points {
		points[i] = make([]float64, len(z))
		rand.Normals(z)
		s.colour(points[i], z)
	}
	return points
}

func (s *shape) guess() *nuts.Approximation {
	return &nuts.Approximation{Scales: s.scales, Covariance: s.covariance}
}

// fitCurvature returns Laplace's approximation at a peak, or nil if the peak is no maximum.
func (e *explorer) fitCurvature(p *peak) *shape {
	d := len(p.position)
	precision, above, below := make([]float64, d*d), make([]float64, d), make([]float64, d)
	at := slices.Clone(p.position)
	for j, x := range p.position {
		step := 1e-2 * p.scales[j]
		at[j] = x + step
		high := e.slope(above, at, p.scales)
		at[j] = x - step
		low := e.slope(below, at, p.scales)
		at[j] = x
		if !finite.Is(high + low) {
			return nil
		}
		for i := range d {
			half := (below[i] - above[i]) / (4 * step)
			precision[i*d+j] += half
			precision[j*d+i] += half
		}
	}
	covariance := invert(precision, d)
	if covariance == nil {
		return nil
	}
	// A Newton step that promises much more height shows that the climb stalled on a slope.
	e.slope(above, at, p.scales)
	promised := 0.0
	for i := range d {
		promised += above[i] * vec.Dot(covariance[i*d:][:d], above) / 2
	}
	if !(promised < 0.5) {
		return nil
	}
	return denseShape(p.position, covariance)
}

// invert overwrites a symmetric matrix and returns its inverse, or nil unless it is positive definite.
func invert(matrix []float64, d int) []float64 {
	if !vec.Cholesky(matrix, d) {
		return nil
	}
	// Row j of columns is column j of the factor's inverse.
	columns, inverse := make([]float64, d*d), make([]float64, d*d)
	for j := range d {
		column := columns[j*d:][:d]
		column[j] = 1 / matrix[j*d+j]
		for i := j + 1; i < d; i++ {
			column[i] = -vec.Dot(matrix[i*d+j:i*d+i], column[j:]) / matrix[i*d+i]
		}
	}
	for i := range d {
		for j := range i + 1 {
			inverse[i*d+j] = vec.Dot(columns[i*d+i:(i+1)*d], columns[j*d+i:])
			inverse[j*d+i] = inverse[i*d+j]
		}
	}
	return inverse
}

// fitDiagonal returns the means and sds of some draws.
func fitDiagonal(draws [][]float64) *shape {
	d, n := len(draws[0]), float64(len(draws))
	centre, scales := make([]float64, d), make([]float64, d)
	for _, x := range draws {
		vec.AddScaled(centre, 1/n, x)
	}
	for _, x := range draws {
		for i := range scales {
			scales[i] += (x[i] - centre[i]) * (x[i] - centre[i]) / n
		}
	}
	for i, variance := range scales {
		scales[i] = min(max(math.Sqrt(variance), 1e-100, 1e-15*math.Abs(centre[i])), 1e100)
	}
	return diagonalShape(centre, scales)
}

// fitDense returns the means and covariances of some draws, or nil if they are too few to tell.
func fitDense(draws [][]float64) *shape {
	d, n := len(draws[0]), float64(len(draws))
	if len(draws) < 10*d {
		return nil
	}
	centre, covariance, offset := fitDiagonal(draws).centre, make([]float64, d*d), make([]float64, d)
	for _, x := range draws {
		copy(offset, x)
		vec.AddScaled(offset, -1, centre)
		for i := range d {
			vec.AddScaled(covariance[i*d:][:d], offset[i]/n, offset)
		}
	}
	return denseShape(centre, covariance)
}
