package solver

import (
	"cmp"
	"fmt"
	"math"

	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Root is the problem of finding a y for which f(y, θ) = 0.
//
// The system takes y and θ, and gives f, ∂f/∂y and ∂f/∂θ, the matrices row by row.
// The routine takes θ and a guess, and gives y. Its derivatives follow from the implicit function theorem.
type Root struct {
	System
	Unknowns int
	// Dogleg chooses Powell's (1970) method over Newton's with a line search.
	Dogleg bool
	// The search ends once the norm of f is within FunctionTolerance, and Newton's step within StepTolerance of y's size.
	StepTolerance, FunctionTolerance float64
	MaxSteps                         int
}

// Routine returns the solver.
func (r *Root) Routine() ir.Routine {
	return ir.Routine{Outputs: r.Unknowns, New: func() ir.Worker {
		n, outputs := r.Unknowns, r.Unknowns*(1+r.Unknowns+r.Derivatives())
		return &rootWorker{
			Root: r, trial: r.function(n, outputs), lu: newLU(n), current: make([]float64, outputs),
			newton: make([]float64, n), descent: make([]float64, n), move: make([]float64, n), image: make([]float64, n),
		}
	}}
}

type rootWorker struct {
	*Root
	watch
	trial    function
	y        []float64 // the best point so far
	current  []float64 // the system's outputs there; in the end its last part becomes ∂y/∂θ
	residual float64
	radius   float64 // of the dogleg's trust region
	lu       lu
	// newton is Newton's step, descent the gradient of half the squared residual, and move the step that is tried.
	newton, descent, move, image []float64
}

func (w *rootWorker) values() []float64      { return w.current[:w.Unknowns] }
func (w *rootWorker) jacobian() []float64    { return w.current[w.Unknowns:][:w.Unknowns*w.Unknowns] }
func (w *rootWorker) derivatives() []float64 { return w.current[w.Unknowns*(1+w.Unknowns):] }

func (w *rootWorker) Forward(out, in []float64) error {
	if err := w.begin(out, in); err != nil {
		return err
	}
	steps, regular := 0, w.findNewtonStep()
	for ; steps < w.MaxSteps && !w.converged(regular); steps++ {
		moved, err := w.advance(regular)
		if err != nil {
			return err
		}
		if !moved {
			break
		}
		regular = w.findNewtonStep()
	}
	if w.residual > w.FunctionTolerance {
		return w.failure(steps)
	}
	w.differentiate(regular)
	return nil
}

func (w *rootWorker) begin(out, in []float64) error {
	guess := in[w.Parameters:]
	if err := checkFinite(guess, "the guess"); err != nil {
		return err
	}
	copy(w.trial.in, guess)
	copy(w.trial.in[w.Unknowns:], in[:w.Parameters])
	if err := w.trial.evaluate(); err != nil {
		return err
	}
	w.y, w.radius = out, 100*max(norm(guess), 1)
	w.keepTrial()
	return checkFinite(w.values(), "the function at the guess")
}

func (w *rootWorker) keepTrial() {
	copy(w.y, w.trial.in)
	copy(w.current, w.trial.out)
	w.residual = norm(w.values())
}

func (w *rootWorker) failure(steps int) error {
	if steps == w.MaxSteps {
		return fmt.Errorf("the limit of %d steps was reached with the function's norm still %.3g; raise the limit, or give a better guess", steps, w.residual)
	}
	return fmt.Errorf("the function's norm could not be brought below %.3g, and the tolerance is %g; there may be no solution near the guess", w.residual, w.FunctionTolerance)
}

// findNewtonStep reports whether the Jacobian has an inverse.
func (w *rootWorker) findNewtonStep() bool {
	copy(w.lu.matrix, w.jacobian())
	if !w.lu.factorize() {
		return false
	}
	for i, f := range w.values() {
		w.newton[i] = -f
	}
	w.lu.solve(w.newton, 1)
	return norm(w.newton) <= math.MaxFloat64
}

func (w *rootWorker) converged(regular bool) bool {
	if w.residual > w.FunctionTolerance {
		return false
	}
	// A step or two more cost little, and make the density smooth enough for a gradient to describe it.
	tolerance := max(min(w.StepTolerance, 1e-10), 4*epsilon)
	return w.residual == 0 || regular && norm(w.newton) <= tolerance*norm(w.y)
}

// advance moves to a point with a smaller residual, and reports whether it found one.
func (w *rootWorker) advance(regular bool) (bool, error) {
	const sufficient = 1e-4
	for length := 1.0; ; length /= 2 {
		if w.Dogleg || !regular {
			w.dogleg(regular)
		} else {
			clear(w.move)
			vec.AddScaled(w.move, length, w.newton)
		}
		distance := norm(w.move)
		if !(distance > epsilon*norm(w.y)) || length < 1e-30 {
			return false, nil
		}
		gain, err := w.try()
		if err != nil {
			return false, err
		}
		if gain > 0.75 {
			w.radius = max(w.radius, 2*distance)
		} else if !(gain > 0.25) {
			w.radius = distance / 2
		}
		if gain > sufficient {
			w.keepTrial()
			return true, nil
		}
		// What is left of a residual within the tolerance may be rounding error.
		if w.residual <= w.FunctionTolerance && length < 0.01 {
			return false, nil
		}
	}
}

// try evaluates the move, and returns the fall in the squared residual as a share of what the linear model expects.
func (w *rootWorker) try() (float64, error) {
	copy(w.trial.in, w.y)
	vec.AddScaled(w.trial.in[:w.Unknowns], 1, w.move)
	if err := cmp.Or(w.trial.evaluate(), w.poll()); err != nil {
		return 0, err
	}
	w.applyJacobian(w.move)
	expected := -2*vec.Dot(w.values(), w.image) - vec.Dot(w.image, w.image)
	after := norm(w.trial.out[:w.Unknowns])
	return (w.residual - after) * (w.residual + after) / math.Abs(expected), nil
}

func (w *rootWorker) applyJacobian(x []float64) {
	for i := range w.image {
		w.image[i] = vec.Dot(x, w.jacobian()[i*w.Unknowns:])
	}
}

// dogleg sets the move to where the path, from y by the best point of steepest descent to Newton's point, leaves the trust region.
func (w *rootWorker) dogleg(regular bool) {
	if regular && norm(w.newton) <= w.radius {
		copy(w.move, w.newton)
		return
	}
	clear(w.descent)
	addWeightedRows(w.descent, w.values(), w.jacobian())
	w.applyJacobian(w.descent)
	best, reach := vec.Dot(w.descent, w.descent)/vec.Dot(w.image, w.image), w.radius/norm(w.descent)
	clear(w.move)
	vec.AddScaled(w.move, -min(best, reach), w.descent)
	if !regular || best >= reach {
		return
	}
	leg := w.descent
	copy(leg, w.newton)
	vec.AddScaled(leg, -1, w.move)
	along, room := vec.Dot(w.move, leg), w.radius*w.radius-vec.Dot(w.move, w.move)
	vec.AddScaled(w.move, room/(along+math.Sqrt(along*along+vec.Dot(leg, leg)*room)), leg)
}

func (w *rootWorker) differentiate(regular bool) {
	d, sign := w.derivatives(), math.NaN()
	if regular {
		w.lu.solve(d, w.Derivatives())
		sign = -1
	}
	for i := range d {
		d[i] *= sign
	}
}

func (w *rootWorker) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	clear(inAdjoint)
	addWeightedRows(inAdjoint[:w.Derivatives()], outAdjoint, w.derivatives())
}
