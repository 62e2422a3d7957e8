package density

import (
	"errors"
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// target is one chain's copy of a model, as a density over unconstrained coordinates.
type target struct {
	Parameters
	density   LogDensity
	dimension int
}

func newTarget(define func(*Parameters) LogDensity) (*target, error) {
	if define == nil {
		return nil, errors.New("there is no function to define the model")
	}
	t := new(target)
	t.density = define(&t.Parameters)
	t.closed = true
	for _, p := range t.sampled {
		t.dimension += p.dimension
	}
	switch {
	case t.err != nil:
		return nil, t.err
	case t.dimension == 0:
		return nil, errors.New("the model declares no parameter before it returns its log density")
	case t.density == nil:
		return nil, errors.New("the model returns no log density")
	}
	return t, nil
}

// constrain sets every parameter's values and returns the log Jacobian.
func (t *target) constrain(u []float64) (logJacobian float64) {
	for _, p := range t.sampled {
		logJacobian += p.constrain(p.Value, u[:p.dimension])
		u = u[p.dimension:]
	}
	return logJacobian
}

// evaluate calls the user's density at the parameters' values.
func (t *target) evaluate() float64 {
	for _, p := range t.sampled {
		if p.scalar != nil {
			*p.scalar = Scalar{Value: p.Value[0]}
		} else {
			clear(p.Grad)
		}
	}
	logDensity := t.density()
	for _, p := range t.sampled {
		if p.scalar != nil {
			p.Grad[0] = p.scalar.Grad
		}
	}
	return logDensity
}

func (t *target) logDensity(u []float64) float64 {
	logJacobian := t.constrain(u)
	if !finite.Is(logJacobian) {
		return math.Inf(-1)
	}
	return t.evaluate() + logJacobian
}

// Dimension is the number of unconstrained coordinates.
func (t *target) Dimension() int { return t.dimension }

// Gradient fills dst, and returns the log density. Unless that is finite, dst means nothing.
func (t *target) Gradient(dst, u []float64) float64 {
	logDensity := t.logDensity(u)
	for _, p := range t.sampled {
		p.pullBack(dst[:p.dimension], p.Grad)
		dst = dst[p.dimension:]
	}
	return logDensity
}

// Expand writes the declared columns for the point u.
func (t *target) Expand(draw, u []float64) {
	t.constrain(u)
	for _, p := range t.sampled {
		copy(draw[p.first:], p.Value)
	}
	if len(t.derived) > 0 {
		t.evaluate() // the scratch space may hold a rejected point's results
	}
	for _, d := range t.derived {
		dst := draw[d.first:][:d.size:d.size]
		clear(dst)
		d.compute(dst)
	}
}

// Locate sets u to the point of a draw, and reports whether the draw is inside the constraints.
func (t *target) Locate(u, draw []float64) bool {
	for _, p := range t.sampled {
		if !p.unconstrain(u[:p.dimension], draw[p.first:][:p.size]) {
			return false
		}
		u = u[p.dimension:]
	}
	return true
}

// Err returns a fault in the declarations, such as one made inside the density.
func (t *target) Err() error { return t.err }
