package moves

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
)

const (
	firstWidth = 4 // in sds of the shape
	// maxSteps limits the stepping out, and maxShrinks the shrinking. A bracket that has shrunk that often
	// holds no floating-point number but the current one.
	maxSteps   = 32
	maxShrinks = 2000
)

// Slice is Neal's (2003) slice sampler with stepping out, along each axis of a shape in turn.
type Slice struct {
	_      pad.Line
	shape  *Shape
	widths []float64 // of the first bracket on each axis
	sweeps int       // since the shape last changed

	proposal []float64
	_        pad.Line
}

// NewSlice returns slice steps guided by shape.
func NewSlice(shape *Shape) *Slice {
	d := len(shape.centre)
	m := &Slice{shape: shape, widths: pad.Slice[float64](d), proposal: pad.Slice[float64](d)}
	m.Restart()
	return m
}

// Restart follows a change of shape.
func (m *Slice) Restart() {
	m.sweeps = 0
	for axis := range m.widths {
		m.widths[axis] = firstWidth
	}
}

// Sweep moves x, whose log density is given, along every axis, and returns its new log density.
// During warm-up it tunes the widths.
func (m *Slice) Sweep(s *random.Stream, x []float64, logDensity float64, target Target) float64 {
	copy(m.proposal, x)
	m.sweeps++
	for axis := range x {
		var distance float64
		logDensity, distance = m.along(axis, s, x, logDensity, target)
		if m.shape.Adapting() && distance > 0 {
			// Two random points of an interval lie a third of its length apart on average. The first sweeps
			// give the old width little weight, since it may be wrong by many powers of ten.
			m.widths[axis] += (3*distance - m.widths[axis]) * min(0.9, 4/float64(m.sweeps))
		}
	}
	return logDensity
}

// along expects the proposal to equal x, and leaves it so.
func (m *Slice) along(axis int, s *random.Stream, x []float64, logDensity float64, target Target) (newLogDensity, distance float64) {
	depth := s.Exponential()
	inside := func(step float64) bool {
		m.shape.slide(m.proposal, x, step, axis)
		newLogDensity = target(m.proposal)
		return finite.Is(newLogDensity) && logDensity-newLogDensity < depth
	}
	width := m.widths[axis]
	low := -width * s.Uniform()
	high := low + width
	downward := s.IntN(maxSteps)
	for n := downward; n > 0 && inside(low); n-- {
		low -= width
	}
	for n := maxSteps - 1 - downward; n > 0 && inside(high); n-- {
		high += width
	}
	for range maxShrinks {
		step := low + (high-low)*s.Uniform()
		switch {
		case inside(step):
			m.shape.slide(x, x, step, axis)
			return newLogDensity, max(step, -step)
		case step < 0:
			low = step
		default:
			high = step
		}
	}
	copy(m.proposal, x)
	return logDensity, 0
}

// Persist lists the state of the steps, and of their shape, for a checkpoint.
func (m *Slice) Persist(state *engine.State) {
	m.shape.Persist(state)
	state.Floats(m.widths)
	state.Int(&m.sweeps)
}
