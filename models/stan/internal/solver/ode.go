package solver

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Method is a way to solve an ODE.
type Method uint8

// The methods. BDF is the one for stiff systems.
const (
	DormandPrince Method = iota
	CashKarp
	Adams
	BDF
)

// ODE is the initial value problem y' = f(t, y, θ).
//
// The system takes t, y and θ. It gives f, then ∂f/∂y if NeedsJacobian says so, then ∂f/∂θ, the matrices row by row.
// The routine takes θ, the initial state, the initial time and the times, and gives the state at each time.
type ODE struct {
	System
	Method        Method
	States, Times int
	// VaryingStates lists the elements of the initial state whose derivatives are wanted.
	VaryingStates              []int
	VaryingStart, VaryingTimes bool

	RelativeTolerance, AbsoluteTolerance float64
	// MaxSteps limits the steps from one time to the next.
	MaxSteps int
}

// columns counts the sensitivities of each state: to the parameters, the initial state and the initial time, in that order.
func (o *ODE) columns() int {
	if o.VaryingStart {
		return o.Derivatives() + len(o.VaryingStates) + 1
	}
	return o.Derivatives() + len(o.VaryingStates)
}

// NeedsJacobian reports whether the system must give ∂f/∂y.
func (o *ODE) NeedsJacobian() bool { return o.columns() > 0 || o.Method >= Adams }

// Numbers bounds how many numbers a worker holds.
func (o *ODE) Numbers() float64 {
	const states, jacobians = 40, 8
	n := float64(o.States)
	numbers := float64(o.Times+states) * n * float64(1+padded(o.columns()))
	if o.NeedsJacobian() {
		numbers += jacobians * n * n
	}
	return numbers
}

// Routine returns the solver.
func (o *ODE) Routine() ir.Routine {
	return ir.Routine{Outputs: o.Times * o.States, New: func() ir.Worker { return newODEWorker(o) }}
}

// stepper advances an augmented state, which is y followed by its sensitivities, row by row.
type stepper interface {
	// start begins at time t with the state and its slope. next is the first time that is wanted.
	start(t, next float64, state, slope []float64) error
	// step takes one step towards next, which is the next time that is wanted, and never past last. It returns the time reached.
	step(next, last float64) (float64, error)
	// at fills dst with the state at a time within the latest step.
	at(dst []float64, t float64)
}

// augmented is the ODE together with its sensitivity equations S' = (∂f/∂y) S + ∂f/∂θ.
type augmented struct {
	function
	n, columns, derivatives int
	relative, absolute      float64
	jacobian, forcing       []float64 // parts of out
}

func (a *augmented) size() int { return a.n * (1 + a.columns) }

// evaluateAt finds f and its derivatives at the y with which state starts.
func (a *augmented) evaluateAt(t float64, state []float64) error {
	a.in[0] = t
	copy(a.in[1:], state[:a.n])
	return a.evaluate()
}

// slope fills dst with the time derivative of the whole state.
func (a *augmented) slope(dst []float64, t float64, state []float64) error {
	if err := a.evaluateAt(t, state); err != nil {
		return err
	}
	copy(dst, a.out[:a.n])
	if a.columns > 0 {
		a.sensitivitySlopes(dst[a.n:], state[a.n:])
	}
	return nil
}

// sensitivitySlopes uses the derivatives from the latest evaluation.
func (a *augmented) sensitivitySlopes(dst, s []float64) {
	n, m, p := a.n, a.columns, a.derivatives
	for i := range n {
		row := dst[i*m:][:m]
		copy(row, a.forcing[i*p:][:p])
		clear(row[p:])
		for k, c := range a.jacobian[i*n:][:n] {
			if c != 0 {
				vec.AddScaled(row, c, s[k*m:])
			}
		}
	}
}

// scaledNorm returns the largest element of x, in units of its tolerance at the state. It is NaN if any is.
func (a *augmented) scaledNorm(x, state []float64) float64 {
	var largest uint64
	state = state[:len(x)]
	for i, v := range x {
		largest = max(largest, magnitude(v/(a.absolute+float64(a.relative*math.Abs(state[i])))))
	}
	return math.Float64frombits(largest)
}

// magnitude returns the bits of |x|. They are in the order of the numbers, with NaN last, and compare without a branch.
func magnitude(x float64) uint64 { return math.Float64bits(x) &^ (1 << 63) }

// checkStep refuses a step that is too small to advance the time.
func checkStep(t, h float64) error {
	if t+h > t {
		return nil
	}
	return fmt.Errorf("the step size fell to nothing at time %.6g, where the solution or its derivative may not be finite", t)
}

type odeWorker struct {
	*ODE
	watch
	system        augmented
	stepper       stepper
	state, slope  []float64
	sensitivities []float64 // of each output, in rows of the system's columns
	timeSlopes    []float64 // f at each output, if the times vary
	gradient      []float64
}

func newODEWorker(o *ODE) *odeWorker {
	n, m := o.States, o.columns()
	jacobian := 0
	if o.NeedsJacobian() {
		jacobian = n * n
	}
	f := o.function(1+n, n+jacobian+n*o.Derivatives())
	w := &odeWorker{ODE: o, sensitivities: make([]float64, o.Times*n*m), gradient: make([]float64, m)}
	w.system = augmented{f, n, m, o.Derivatives(), o.RelativeTolerance, o.AbsoluteTolerance, f.out[n:][:jacobian], f.out[n+jacobian:]}
	size := w.system.size()
	w.state, w.slope = make([]float64, size), make([]float64, size)
	if o.VaryingTimes {
		w.timeSlopes = make([]float64, o.Times*n)
	}
	if o.Method >= Adams {
		w.stepper = newMultistep(&w.system, o.Method)
	} else {
		w.stepper = newRungeKutta(&w.system, o.Method)
	}
	return w
}

// split parts the routine's inputs, or their adjoints. The times start with the initial time.
func (w *odeWorker) split(in []float64) (parameters, initial, times []float64) {
	return in[:w.Parameters], in[w.Parameters:][:w.States], in[w.Parameters+w.States:]
}

func (w *odeWorker) Forward(out, in []float64) error {
	parameters, initial, times := w.split(in)
	if err := checkTimes(times[0], times[1:]); err != nil {
		return err
	}
	copy(w.system.in[1+w.States:], parameters)
	t, last := times[0], times[len(times)-1]
	if err := w.begin(t, times[1], initial); err != nil {
		return err
	}
	for i, next := range times[1:] {
		for steps := 0; t < next; steps++ {
			if steps == w.MaxSteps {
				return w.tooManySteps(t, next)
			}
			reached, err := w.stepper.step(next, last)
			if err = cmp.Or(err, w.poll()); err != nil {
				return err
			}
			t = reached
		}
		if err := w.record(out, i, next); err != nil {
			return err
		}
	}
	return nil
}

func checkTimes(start float64, times []float64) error {
	if err := checkFinite(times, "the times"); err != nil {
		return err
	}
	if !finite.Is(start) || start >= times[0] {
		return fmt.Errorf("the initial time is %g, but must be finite and less than the first of the times, which is %g", start, times[0])
	}
	if !slices.IsSorted(times) {
		return errUnsorted
	}
	return nil
}

var errUnsorted = errors.New("the times must be in ascending order")

func (w *odeWorker) tooManySteps(t, next float64) error {
	remedy := "raise the limit or the tolerances, or use ode_bdf if the system is stiff"
	if w.Method == BDF {
		remedy = "raise the limit or the tolerances"
	}
	return fmt.Errorf("the limit of %d steps was reached at time %.6g, short of %.6g; %s", w.MaxSteps, t, next, remedy)
}

// begin sets up the initial state and its sensitivities, and starts the stepper.
func (w *odeWorker) begin(t, next float64, initial []float64) error {
	if err := checkFinite(initial, "the initial state"); err != nil {
		return err
	}
	a, n, m := &w.system, w.States, w.system.columns
	clear(w.state)
	copy(w.state, initial)
	for column, i := range w.VaryingStates {
		w.state[n+i*m+a.derivatives+column] = 1
	}
	if err := a.slope(w.slope, t, w.state); err != nil {
		return err
	}
	if err := checkFinite(w.slope[:n], "the derivative at the initial time"); err != nil {
		return err
	}
	if w.VaryingStart {
		// Starting later by dt is the same as starting on time from the state less dt times its slope.
		for i, f := range w.slope[:n] {
			w.state[n+i*m+m-1] = -f
		}
		a.sensitivitySlopes(w.slope[n:], w.state[n:])
	}
	return w.stepper.start(t, next, w.state, w.slope)
}

// record keeps the state at the time numbered i.
func (w *odeWorker) record(out []float64, i int, t float64) error {
	n, m := w.States, w.system.columns
	w.stepper.at(w.state, t)
	copy(out[i*n:][:n], w.state)
	copy(w.sensitivities[i*n*m:], w.state[n:])
	if !w.VaryingTimes {
		return nil
	}
	err := w.system.evaluateAt(t, w.state)
	copy(w.timeSlopes[i*n:], w.system.out[:n])
	return err
}

func (w *odeWorker) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	clear(inAdjoint)
	clear(w.gradient)
	addWeightedRows(w.gradient, outAdjoint, w.sensitivities)
	parameters, initial, times := w.split(inAdjoint)
	p, n := w.system.derivatives, w.States
	copy(parameters, w.gradient[:p])
	for column, i := range w.VaryingStates {
		initial[i] = w.gradient[p+column]
	}
	if w.VaryingStart {
		times[0] = w.gradient[len(w.gradient)-1]
	}
	if w.VaryingTimes {
		for i := range w.Times {
			times[1+i] = vec.Dot(outAdjoint[i*n:][:n], w.timeSlopes[i*n:])
		}
	}
}
