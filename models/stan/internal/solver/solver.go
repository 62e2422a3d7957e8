// Package solver holds the numerical methods behind Stan's ODE solvers, algebraic solvers and integrators.
//
// Each is an [ir.Routine] whose worker finds the derivatives of its results in the parameters along with the results,
// so that its backward pass is one product.
package solver

import (
	"fmt"
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// System is a user's function of some variables, which a solver varies, and of parameters, which it holds fixed.
// Each solver says what the function's inputs and outputs are.
type System struct {
	// New returns the function for one worker.
	New        func() func(out, in []float64) error
	Parameters int
	// ValuesOnly says that no gradient will be asked for. The function then has no derivatives in its parameters.
	ValuesOnly bool
}

// Derivatives counts the parameters in which the function gives derivatives.
func (s System) Derivatives() int {
	if s.ValuesOnly {
		return 0
	}
	return s.Parameters
}

// function is one worker's copy of a System.
type function struct {
	call    func(out, in []float64) error
	in, out []float64
}

func (s System) function(variables, outputs int) function {
	return function{s.New(), make([]float64, variables+s.Parameters), make([]float64, outputs)}
}

func (f *function) evaluate() error { return f.call(f.out, f.in) }

// watch lets a worker be interrupted.
type watch struct {
	done  <-chan struct{}
	polls uint8
}

// Watch makes a worker an [ir.Watcher].
func (w *watch) Watch(done <-chan struct{}) { w.done = done }

var errInterrupted = &ir.Fault{Kind: ir.Fatal, Message: "the solver was interrupted"}

// poll looks at the channel once in 256 calls.
func (w *watch) poll() error {
	w.polls++
	if w.polls != 0 {
		return nil
	}
	select {
	case <-w.done:
		return errInterrupted
	default:
		return nil
	}
}

// addWeightedRows adds to dst the rows of a matrix, each times its weight. A row whose weight is 0 may hold anything.
func addWeightedRows(dst, weights, matrix []float64) {
	for i, weight := range weights {
		if weight != 0 {
			vec.AddScaled(dst, weight, matrix[i*len(dst):])
		}
	}
}

func norm(x []float64) float64 { return math.Sqrt(vec.Dot(x, x)) }

func checkFinite(values []float64, what string) error {
	for i, x := range values {
		if !finite.Is(x) {
			return fmt.Errorf("element %d of %s is %g, but must be finite", i+1, what, x)
		}
	}
	return nil
}

const epsilon = 0x1p-52
