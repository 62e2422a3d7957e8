package linalg

import (
	"fmt"

	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Filter runs the forward algorithm of a hidden Markov model. Column t of likelihoods holds the
// likelihood of observation t in each state, and row i of transitions the probabilities of leaving
// state i. It returns each state's probability given the observations so far, and each
// observation's likelihood given the earlier ones.
func Filter(g *ir.Graph, likelihoods, transitions Matrix, initial []ir.Scalar) (filtered Matrix, totals []ir.Scalar) {
	states, size := likelihoods.Rows, len(likelihoods.Scalars)
	routine := ir.Routine{Key: fmt.Sprint("filter ", states), Outputs: size + likelihoods.Columns, New: func() ir.Worker {
		return &filterWorker{states: states, predicted: make([]float64, size), owed: make([]float64, states)}
	}}
	out := g.Call(routine, likelihoods.Scalars, transitions.Scalars, initial)
	return Matrix{states, likelihoods.Columns, out[:size:size]}, out[size:]
}

type filterWorker struct {
	states    int
	predicted []float64 // each state's probability given the earlier observations
	owed      []float64 // the derivatives in one step's filtered probabilities
}

func (w *filterWorker) inputs(in []float64) (likelihoods, transitions, initial []float64) {
	size, k := len(w.predicted), w.states
	return in[:size], in[size:][:k*k], in[size+k*k:]
}

func (w *filterWorker) Forward(out, in []float64) error {
	k := w.states
	likelihoods, transitions, initial := w.inputs(in)
	totals := out[len(likelihoods):]
	copy(w.predicted, initial)
	for t := range totals {
		predicted, filtered, total := w.predicted[t*k:][:k], out[t*k:][:k], 0.0
		for j, likelihood := range likelihoods[t*k:][:k] {
			if t > 0 {
				predicted[j] = shortDot(transitions[j*k:][:k], out[(t-1)*k:])
			}
			filtered[j] = float64(predicted[j] * likelihood)
			total += filtered[j]
		}
		totals[t] = total
		// After an impossible observation the zeros stay, so that the density is 0 and not NaN.
		inverse := quotientOrZero(1, total)
		for j := range filtered {
			filtered[j] *= inverse
		}
	}
	return nil
}

func (w *filterWorker) Backward(inAdjoint, outAdjoint, in, out []float64) {
	k, size := w.states, len(w.predicted)
	likelihoods, transitions, _ := w.inputs(in)
	// The derivatives in each step's predicted probabilities pass through those in the initial ones.
	likelihoodAdjoint, transitionAdjoint, predictedAdjoint := w.inputs(inAdjoint)
	clear(inAdjoint[size:])
	for t := size/k - 1; t >= 0; t-- {
		filtered := out[t*k:][:k]
		copy(w.owed, outAdjoint[t*k:])
		for j, later := range predictedAdjoint {
			column, columnAdjoint := transitions[j*k:][:k], transitionAdjoint[j*k:][:k]
			for i, p := range filtered {
				w.owed[i] += float64(column[i] * later)
				columnAdjoint[i] += float64(p * later)
			}
		}
		mean, inverse := shortDot(w.owed, filtered), 1/out[size+t]
		for j, owed := range w.owed {
			joint := float64((owed-mean)*inverse) + outAdjoint[size+t]
			likelihoodAdjoint[t*k+j], predictedAdjoint[j] = joint*w.predicted[t*k+j], joint*likelihoods[t*k+j]
		}
	}
}

// shortDot is quicker than the kernel for the few states of a hidden Markov model.
func shortDot(x, y []float64) float64 {
	total := 0.0
	for i, a := range x {
		total += float64(a * y[i])
	}
	return total
}
