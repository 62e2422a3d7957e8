package solver

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// rungeKutta takes a step in two parts. The stages of y must wait for each other and for the user's function, and are
// found first. Those of the sensitivities then need only the derivatives that came with them, and are one run of vector kernels.
//
// Its states and slopes are y and then each row of sensitivities, all padded with zeros to whole vectors.
type rungeKutta struct {
	*augmented
	*tableau
	// interpolates is set if the method has an interpolant. Otherwise its steps stop at each time that is wanted.
	interpolates bool
	t, h, taken  float64 // the time reached, the next step and the latest one

	memory                []float64
	head, rowWidth, width int // the padded lengths of y, of a row of sensitivities, and of a whole state
	// These are offsets in the memory. old and state are the two ends of the latest step, and k its seven slopes.
	old, state, k, ratios, scratch int
	// weights are the tableau's, in rows of 8, and scaled is those times the step.
	weights, scaled, scalars int
	// Each stage has the outputs of the user's function, and a padded copy of their ∂f/∂θ.
	outputs, forcings [6]int

	finish, interpolate kernels.Code
}

// The cells at rungeKutta.scalars.
const (
	stepCell = iota
	relativeCell
	absoluteCell
)

const lanes = 8

func padded(n int) int { return (n + lanes - 1) / lanes * lanes }

func newRungeKutta(a *augmented, method Method) *rungeKutta {
	r := &rungeKutta{augmented: a, tableau: &cashKarp, head: padded(a.n), rowWidth: padded(a.columns)}
	if method == DormandPrince {
		r.tableau, r.interpolates = &dormandPrince, true
	}
	r.width = r.head + a.n*r.rowWidth
	size := 0
	reserve := func(n int) int {
		size += padded(n)
		return size - padded(n)
	}
	r.old, r.state, r.k, r.ratios, r.scratch = reserve(r.width), reserve(r.width), reserve(7*r.width), reserve(r.width), reserve(r.width)
	r.weights, r.scaled, r.scalars = reserve(7*lanes), reserve(7*lanes), reserve(3)
	for stage := range 6 {
		r.outputs[stage], r.forcings[stage] = reserve(len(a.out)), reserve(a.n*r.rowWidth)
	}
	r.memory = make([]float64, size)
	for stage := range 6 {
		copy(r.memory[r.weights+stage*lanes:], r.a[stage][:])
	}
	copy(r.memory[r.weights+6*lanes:], r.e[:])
	r.memory[r.scalars+relativeCell], r.memory[r.scalars+absoluteCell] = a.relative, a.absolute
	r.finish = kernels.Assemble(r.finishingProgram(), nil)
	r.interpolate = kernels.Assemble([]kernels.Instruction{product(r.scratch, r.width, r.k, r.width, 7, r.scaled, r.old)}, nil)
	return r
}

// product writes at dst, plus what is at add, the sum of so many vectors of length n that lie a stride apart, each times its weight.
func product(dst, n, vectors, stride, count, weights, add int) kernels.Instruction {
	return kernels.Instruction{
		Op: kernels.MatVec, N: int32(n), Columns: int32(count), Stride: int32(stride),
		Dst: int32(dst), A: int32(vectors), B: int32(weights), C: int32(add),
	}
}

// finishingProgram finds the sensitivities' stages, and then each element's error over its tolerance,
// which is absolute + relative (|y| + h |y'|).
func (r *rungeKutta) finishingProgram() []kernels.Instruction {
	program := []kernels.Instruction{
		{Op: kernels.Mul, N: 7 * lanes, Dst: int32(r.scaled), A: int32(r.weights), B: int32(r.scalars + stepCell), Scalars: kernels.ScalarB},
	}
	for stage := 0; stage < 6 && r.columns > 0; stage++ {
		program = append(program, product(r.state+r.head, r.width-r.head, r.k+r.head, r.width, stage+1, r.scaled+stage*lanes, r.old+r.head))
		for i := range r.n {
			slope, jacobian := r.k+(stage+1)*r.width+r.head+i*r.rowWidth, r.outputs[stage]+r.n+i*r.n
			program = append(program, product(slope, r.rowWidth, r.state+r.head, r.rowWidth, r.n, jacobian, r.forcings[stage]+i*r.rowWidth))
		}
	}
	n, ratios, scale := int32(r.width), int32(r.ratios), int32(r.scratch)
	return append(program,
		kernels.Instruction{Op: kernels.Abs, N: n, Dst: ratios, A: int32(r.old)},
		kernels.Instruction{Op: kernels.Abs, N: n, Dst: scale, A: int32(r.k)},
		kernels.Instruction{Op: kernels.MulAdd, N: n, Dst: scale, A: scale, B: int32(r.scalars + stepCell), C: ratios, Scalars: kernels.ScalarB},
		kernels.Instruction{
			Op: kernels.MulAdd, N: n, Dst: scale, A: scale,
			B: int32(r.scalars + relativeCell), C: int32(r.scalars + absoluteCell), Scalars: kernels.ScalarB | kernels.ScalarC,
		},
		product(r.ratios, r.width, r.k, r.width, 7, r.scaled+6*lanes, int(kernels.None)),
		kernels.Instruction{Op: kernels.Div, N: n, Dst: ratios, A: ratios, B: scale},
	)
}

func (r *rungeKutta) vector(at int) []float64 { return r.memory[at:][:r.width] }

func (r *rungeKutta) start(t, _ float64, state, slope []float64) error {
	r.t, r.h, r.taken = t, max(0.1, 100*epsilon*math.Abs(t)), 0
	r.pad(r.vector(r.state), state)
	r.pad(r.vector(r.k+6*r.width), slope)
	return nil
}

func (r *rungeKutta) pad(dst, state []float64) {
	clear(dst)
	copy(dst, state[:r.n])
	for i := range r.n {
		copy(dst[r.head+i*r.rowWidth:], state[r.n+i*r.columns:][:r.columns])
	}
}

// step chooses its sizes by the rule that Boost's odeint documents, since Stan uses that. With loose
// tolerances the error is part of the density, and this way it is close to what Stan gives.
func (r *rungeKutta) step(next, last float64) (float64, error) {
	const safety, leastFactor, leastEstimate = 0.9, 0.2, 1.0 / 3125
	if !r.interpolates {
		last = next
	}
	copy(r.vector(r.old), r.vector(r.state))
	copy(r.vector(r.k), r.vector(r.k+6*r.width))
	for {
		h, end := r.h, r.t+r.h
		if end >= last {
			h, end = last-r.t, last
		}
		if err := checkStep(r.t, h); err != nil {
			return r.t, err
		}
		estimate, err := r.attempt(h, end)
		switch {
		case err != nil && !r.mayOvershoot(h, err):
			return r.t, err
		case err != nil || math.IsNaN(estimate):
			r.h = h * leastFactor
		case estimate > 1:
			r.h = h * max(safety*power(estimate, -1.0/3), leastFactor)
		default:
			// A step that was cut short says little about the next.
			if estimate < 0.5 && end != last {
				r.h = h * safety * power(max(estimate, leastEstimate), -1.0/5)
			}
			r.t, r.taken = end, h
			return end, nil
		}
	}
}

// mayOvershoot reports whether the user's function may have failed only because the first step, which is a blind guess, is too long.
func (r *rungeKutta) mayOvershoot(h float64, err error) bool {
	return r.taken == 0 && h > 1e-12 && ir.AsFault(err).Kind == ir.Rejected
}

func power(x, y float64) float64 { return elementary.Exp(y * elementary.Log(x)) }

// attempt takes a step from old to state, and returns its estimated error in units of the tolerance.
func (r *rungeKutta) attempt(h, end float64) (float64, error) {
	memory, n, p := r.memory, r.n, r.derivatives
	y := r.in[1:][:n]
	for stage := range 6 {
		weights := r.a[stage][:stage+1]
		for i := range y {
			sum, at := 0.0, r.k+i
			for _, weight := range weights {
				sum += float64(weight * memory[at])
				at += r.width
			}
			y[i] = memory[r.old+i] + float64(h*sum)
		}
		r.in[0] = min(r.t+float64(r.c[stage]*h), end)
		out := memory[r.outputs[stage]:][:len(r.out)]
		if err := r.call(out, r.in); err != nil {
			return 0, err
		}
		slope, forcing := memory[r.k+(stage+1)*r.width:][:n], out[len(out)-n*p:]
		for i := range slope {
			slope[i] = out[i]
			copy(memory[r.forcings[stage]+i*r.rowWidth:], forcing[i*p:][:p])
		}
	}
	copy(memory[r.state:], y)
	memory[r.scalars+stepCell] = h
	r.finish.Run(memory)
	var largest uint64
	for _, ratio := range r.vector(r.ratios) {
		largest = max(largest, magnitude(ratio))
	}
	return math.Float64frombits(largest), nil
}

// at is the cubic through the two ends and their slopes, plus a quartic term that vanishes there.
func (r *rungeKutta) at(dst []float64, t float64) {
	state := r.vector(r.state)
	if t != r.t {
		rest := (r.t - t) / r.taken
		done, weights := 1-rest, r.memory[r.scaled:][:7]
		for i, change := range r.memory[r.weights+5*lanes:][:7] {
			quadratic := firstSlope[i] - change
			cubic := change - lastSlope[i] - quadratic
			weights[i] = r.taken * done * (change + rest*(quadratic+done*(cubic+rest*denseWeights[i])))
		}
		r.interpolate.Run(r.memory)
		state = r.vector(r.scratch)
	}
	copy(dst[:r.n], state)
	for i := range r.n {
		copy(dst[r.n+i*r.columns:][:r.columns], state[r.head+i*r.rowWidth:])
	}
}

// These weights pick the slope at each end of a step.
var firstSlope, lastSlope = [7]float64{0: 1}, [7]float64{6: 1}
