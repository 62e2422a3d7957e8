package moves

import (
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// Metropolis makes random-walk and independence steps, proposed through a shape's Cholesky factor.
// Each step takes the point x and its log density, overwrites x if it accepts, and returns the log
// density of what x then holds. An accepted point is the last one that the target was given.
type Metropolis struct {
	_     pad.Line
	shape *Shape
	step  float64 // the walk's sd, in units of the shape
	walks int     // since the shape last changed

	z, proposal []float64
	_           pad.Line
}

// NewMetropolis returns steps guided by shape.
func NewMetropolis(shape *Shape) *Metropolis {
	d := len(shape.centre)
	m := &Metropolis{shape: shape, z: pad.Slice[float64](d), proposal: pad.Slice[float64](d)}
	m.Restart()
	return m
}

// Restart is called after the shape has changed. It resets the step to the one that is best for a normal
// target (Roberts, Gelman and Gilks, 1997).
func (m *Metropolis) Restart() {
	m.step, m.walks = 2.38/math.Sqrt(float64(len(m.z))), 0
}

// Walk proposes a normal step from x. During warm-up it tunes the step's length.
func (m *Metropolis) Walk(s *random.Stream, x []float64, logDensity float64, target Target) (newLogDensity float64, accepted bool) {
	s.Normals(m.z)
	m.shape.Shift(m.proposal, x, m.step, m.z)
	proposed := target(m.proposal)
	accepted = accept(s, proposed-logDensity)
	if m.shape.Adapting() {
		m.tune(accepted)
	}
	if !accepted {
		return logDensity, false
	}
	copy(x, m.proposal)
	return proposed, true
}

// tune steers the acceptance rate towards 0.44 in one dimension, and 0.234 in many.
func (m *Metropolis) tune(accepted bool) {
	excess := -0.234 - 0.206/float64(len(m.z))
	if accepted {
		excess++
	}
	m.walks++
	m.step *= 1 + excess/math.Sqrt(float64(m.walks))
}

// Jump makes an independence step. It proposes from a t with four degrees of freedom, which has the shape's
// centre and scale.
func (m *Metropolis) Jump(s *random.Stream, x []float64, logDensity float64, target Target) (newLogDensity float64, accepted bool) {
	const df = 4
	s.Normals(m.z)
	widening := -2 / elementary.Log(s.Uniform()*s.Uniform()) // df / χ²
	m.shape.Shift(m.proposal, m.shape.centre, math.Sqrt(widening), m.z)
	squared := 0.0
	for _, z := range m.z {
		squared += z * z
	}
	correction := float64(df+len(x)) / 2 * elementary.Log((df+widening*squared)/(df+m.shape.whiten(x)))
	proposed := target(m.proposal)
	if !accept(s, proposed-logDensity+correction) {
		return logDensity, false
	}
	copy(x, m.proposal)
	return proposed, true
}

func accept(s *random.Stream, logRatio float64) bool {
	return finite.Is(logRatio) && (logRatio >= 0 || s.Exponential() > -logRatio)
}

// Persist lists the state of the steps, and of their shape, for a checkpoint.
func (m *Metropolis) Persist(state *engine.State) {
	m.shape.Persist(state)
	state.Float(&m.step)
	state.Int(&m.walks)
}
