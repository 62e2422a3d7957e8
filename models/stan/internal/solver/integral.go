package solver

import (
	"cmp"
	"fmt"
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// Integral is that of f(x, θ) over x from a to b, either of which may be infinite.
//
// The system takes x, its distance xc to the nearer limit, and θ. It gives f and ∂f/∂θ, which are integrated together.
// The routine takes θ, a and b, and gives the integral.
type Integral struct {
	System
	// Kronrod chooses adaptive Gauss–Kronrod quadrature over the double-exponential kind.
	Kronrod bool
	// VaryingLimits says whether the derivatives in a and in b are wanted.
	VaryingLimits [2]bool
	// The relative tolerance is a share of the integral of |f|.
	RelativeTolerance, AbsoluteTolerance float64
	// MaxLevels limits how often the spacing of the nodes, or a panel, is halved.
	MaxLevels int
}

// Routine returns the integrator.
func (p *Integral) Routine() ir.Routine {
	return ir.Routine{Outputs: 1, New: func() ir.Worker {
		n := 1 + p.Derivatives()
		w := &integralWorker{Integral: p, f: p.function(2, n)}
		for _, s := range []*[]float64{&w.total, &w.sum, &w.mass, &w.coarse, &w.errors, &w.totalMass, &w.totalErrors, &w.budget} {
			*s = make([]float64, n)
		}
		return w
	}}
}

// integralWorker's slices have an element for f, and one for each of its derivatives.
type integralWorker struct {
	*Integral
	watch
	f        function
	total    []float64
	atLimits [2]float64 // the derivatives in a and b

	// Of one interval or panel: the integral, that of the absolute value, a coarser estimate, and the estimated error.
	sum, mass, coarse, errors []float64
	// Of Gauss–Kronrod's panels together, and the error that they may share.
	totalMass, totalErrors, budget []float64
}

func (w *integralWorker) Forward(out, in []float64) error {
	a, b := in[w.Parameters], in[w.Parameters+1]
	if !(a <= b) || a == b && math.IsInf(a, 0) {
		return fmt.Errorf("the lower limit is %g, but must be less than the upper limit, which is %g", a, b)
	}
	copy(w.f.in[2:], in[:w.Parameters])
	clear(w.total)
	if err := w.integrate(a, b); err != nil {
		return err
	}
	out[0] = w.total[0]
	for i, limit := range [2]float64{a, b} {
		w.atLimits[i] = 0
		if !w.VaryingLimits[i] || math.IsInf(limit, 0) {
			continue
		}
		w.f.in[0], w.f.in[1] = limit, 0
		if w.Kronrod || !finite.Is(b-a) {
			w.f.in[1] = math.NaN()
		}
		if err := w.f.evaluate(); err != nil {
			return err
		}
		w.atLimits[i] = float64(2*i-1) * w.f.out[0]
	}
	return nil
}

func (w *integralWorker) integrate(a, b float64) error {
	switch {
	case a == b:
		return nil
	case w.Kronrod:
		return w.gaussKronrod(a, b)
	case a < 0 && 0 < b:
		if err := w.doubleExponential(a, 0, finite.Is(b-a)); err != nil {
			return err
		}
		return w.doubleExponential(0, b, finite.Is(b-a))
	}
	return w.doubleExponential(a, b, finite.Is(b-a))
}

// sample evaluates the integrand, and reports whether it and its derivatives are finite.
func (w *integralWorker) sample(x, xc float64) (bool, error) {
	w.f.in[0], w.f.in[1] = x, xc
	if err := cmp.Or(w.f.evaluate(), w.poll()); err != nil {
		return false, err
	}
	for i, v := range w.f.out {
		switch {
		case finite.Is(v):
		case w.f.out[0] == 0:
			// Where f has underflowed, its derivative is often 0 times infinity.
			w.f.out[i] = 0
		default:
			return false, nil
		}
	}
	return true, nil
}

// add adds the latest sample to the sums.
func (w *integralWorker) add(weight float64) {
	for i, v := range w.f.out {
		w.sum[i] += float64(weight * v)
		w.mass[i] += math.Abs(weight * v)
	}
}

// tolerance returns the error that is allowed in element i. A derivative that is all rounding error is judged beside f.
func (w *integralWorker) tolerance(mass []float64, i int) float64 {
	return max(w.RelativeTolerance*max(mass[i], 1e-3*mass[0]), w.AbsoluteTolerance)
}

// excess returns the first element whose error is over its tolerance, or −1.
func (w *integralWorker) excess(errors, mass []float64) int {
	for i, e := range errors {
		if !(e <= w.tolerance(mass, i)) {
			return i
		}
	}
	return -1
}

func (w *integralWorker) inaccurate(errors, mass []float64) error {
	i, what := max(w.excess(errors, mass), 0), "the integral"
	if i > 0 {
		what = "a derivative of the integral"
	}
	return fmt.Errorf("the estimated error of %s is %.3g, over its tolerance of %.3g; split the integral at any jump or narrow peak, or raise the tolerance",
		what, errors[i], w.tolerance(mass, i))
}

func notFinite(x float64) error {
	return fmt.Errorf("the integrand, or its derivative, is not finite at %.17g", x)
}

func (w *integralWorker) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	clear(inAdjoint)
	vec.AddScaled(inAdjoint[:w.Derivatives()], outAdjoint[0], w.total[1:])
	vec.AddScaled(inAdjoint[w.Parameters:], outAdjoint[0], w.atLimits[:])
}
