// Package moves holds the adaptive steps that samplers of a log density share: a normal
// approximation learnt during warm-up, and Metropolis and slice steps guided by it. Nothing here
// allocates once it is built.
package moves

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/vec"
)

// Target is a log density up to a constant. A value that is not finite is a rejection.
type Target func(x []float64) float64

// kernelFrom is the dimension from which the vector kernel beats a plain loop.
const kernelFrom = 6

// Shape is a normal approximation to a target: a centre and a Cholesky factor L. It is re-estimated
// at the end of each of a series of growing windows, and fixed once the warm-up is over.
//
// Each window is measured in the coordinates that the current factor whitens, and multiplies the
// factor by a correction. Noise is thus shrunk towards what is already known, whatever the units.
type Shape struct {
	_        pad.Line
	dense    bool
	schedule schedule

	centre []float64
	factor []float64     // L by rows if dense, else its diagonal
	kernel *vec.Triangle // L again, if it is dense and large
	window moments

	white, product, correction []float64
	_                          pad.Line
}

// NewShape returns a standard normal about start, which will learn from the first warmup
// observations. Unless dense is set it ignores correlations, and costs O(d) rather than O(d²).
func NewShape(start []float64, warmup int, dense bool) *Shape {
	d := len(start)
	size, stride := d, 1
	if dense {
		size, stride = d*d, d+1
	}
	s := &Shape{
		dense: dense, schedule: newSchedule(warmup, d),
		centre: pad.Slice[float64](d), factor: pad.Slice[float64](size), window: newMoments(d, dense),
		white: pad.Slice[float64](d), product: pad.Slice[float64](d), correction: pad.Slice[float64](size),
	}
	copy(s.centre, start)
	for i := range d {
		s.factor[i*stride] = 1
	}
	if dense && d >= kernelFrom {
		s.kernel = vec.NewTriangle(d)
	}
	s.loadKernel()
	return s
}

// loadKernel follows every change of the factor.
func (s *Shape) loadKernel() {
	if s.kernel != nil {
		clear(s.product)
		s.kernel.Set(s.product, s.factor)
	}
}

// Guess replaces a dense shape, before the first observation, by a better first approximation.
// The covariance is row-major. Unless it is positive definite, nothing changes and Guess returns false.
func (s *Shape) Guess(centre, covariance []float64) bool {
	copy(s.correction, covariance)
	if !vec.Cholesky(s.correction, len(s.centre)) {
		return false
	}
	copy(s.factor, s.correction)
	copy(s.centre, centre)
	s.loadKernel()
	return true
}

// Reopen begins a new warm-up from the present shape.
func (s *Shape) Reopen(warmup int) {
	s.schedule = newSchedule(warmup, len(s.centre))
	s.window.reset()
}

// Adapting reports whether the warm-up is still going on.
func (s *Shape) Adapting() bool { return s.schedule.seen < s.schedule.warmup }

// Observe takes the chain's point, once a sweep, and reports whether the shape has changed. The log
// density is NaN if it cannot be compared between sweeps.
func (s *Shape) Observe(x []float64, logDensity float64) bool {
	if !s.Adapting() {
		return false
	}
	s.whiten(x)
	s.window.add(s.white)
	if !s.schedule.advance(logDensity) {
		return false
	}
	moved := s.window.moved()
	if moved {
		s.Shift(s.centre, s.centre, 1, s.window.points.Mean)
		if !s.dense || !s.correlate() {
			for i := range s.centre {
				s.stretch(i, s.window.scale(i))
			}
		}
		s.loadKernel()
	}
	s.window.reset()
	return moved
}

// correlate multiplies the factor by that of the window's covariance, if that shows correlations.
func (s *Shape) correlate() bool {
	d := len(s.centre)
	if !s.window.covariance(s.correction) || !vec.Cholesky(s.correction, d) {
		return false
	}
	for i := range d {
		row := s.factor[i*d:][:i+1]
		for j := range row {
			sum := 0.0
			for k := j; k <= i; k++ {
				sum += row[k] * s.correction[k*d+j]
			}
			row[j] = sum
		}
	}
	return true
}

// stretch lengthens axis j, which is column j of the factor.
func (s *Shape) stretch(j int, by float64) {
	if !s.dense {
		s.factor[j] *= by
		return
	}
	for i, d := j, len(s.centre); i < d; i++ {
		s.factor[i*d+j] *= by
	}
}

// Shift sets dst = from + step·L·z. dst may be from.
func (s *Shape) Shift(dst, from []float64, step float64, z []float64) {
	d := len(dst)
	from, z = from[:d], z[:d]
	switch {
	case !s.dense:
		for i, scale := range s.factor[:d] {
			dst[i] = from[i] + step*scale*z[i]
		}
	case s.kernel != nil:
		copy(s.product, z)
		s.kernel.Apply(s.product)
		for i, value := range s.product[:d] {
			dst[i] = from[i] + step*value
		}
	default:
		for i := range dst {
			dst[i] = from[i] + step*vec.Dot(s.factor[i*d:][:i+1], z)
		}
	}
}

// slide sets dst = from + step·(axis j), in just the elements that the axis can change.
func (s *Shape) slide(dst, from []float64, step float64, j int) {
	if !s.dense {
		dst[j] = from[j] + step*s.factor[j]
		return
	}
	for i, d := j, len(dst); i < d; i++ {
		dst[i] = from[i] + step*s.factor[i*d+j]
	}
}

// whiten sets s.white = L⁻¹(x − centre) and returns its squared length.
func (s *Shape) whiten(x []float64) (squared float64) {
	d := len(s.white)
	for i := range s.white {
		z, diagonal := x[i]-s.centre[i], s.factor[i]
		if s.dense {
			for j, l := range s.factor[i*d:][:i] {
				z -= l * s.white[j]
			}
			diagonal = s.factor[i*d+i]
		}
		z /= diagonal
		s.white[i] = z
		squared += z * z
	}
	return squared
}

// Persist lists the shape's state for a checkpoint.
func (s *Shape) Persist(state *engine.State) {
	state.Revision("shape", 2)
	s.schedule.persist(state)
	state.Floats(s.centre, s.factor)
	s.window.persist(state)
	s.loadKernel()
}
