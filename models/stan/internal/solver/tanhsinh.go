package solver

import (
	"errors"
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

// interval is one with at least one finite limit. Double-exponential quadrature (Takahasi and Mori 1974) maps it onto
// the whole line of t, where the integrand dies away so fast that the trapezoidal rule suits it.
type interval struct {
	a, b  float64
	hasXC bool
}

// node returns the point for t, its distance to the nearer limit, and dx/dt.
func (v interval) node(t float64) (x, xc, weight float64) {
	e := elementary.Exp(t)
	s, ds := math.Pi/4*(e-1/e), math.Pi/4*(e+1/e)
	switch {
	case math.IsInf(v.b, 1):
		distance := elementary.Exp(s)
		return v.a + distance, math.NaN(), ds * distance
	case math.IsInf(v.a, -1):
		distance := elementary.Exp(s)
		return v.b - distance, math.NaN(), ds * distance
	}
	odds := elementary.Exp(-2 * math.Abs(s))
	distance := (v.b - v.a) * odds / (1 + odds)
	x, xc, weight = v.b-distance, distance, 2*ds*distance/(1+odds)
	if t < 0 {
		x, xc = v.a+distance, -distance
	}
	if !v.hasXC {
		xc = math.NaN()
	}
	return x, xc, weight
}

// tail is what is known of one side of t = 0.
type tail struct {
	sign float64
	// No node lies at limit or beyond.
	limit float64
	// reach is the outermost node whose term matters.
	reach float64
	// edge is the outermost node, and edgeTerm its term.
	edge, edgeTerm float64
	// If the integrand failed at the limit, failedAt is that x, and failure its error, if it had one.
	failedAt float64
	failure  error
}

// doubleExponential adds the integral from a to b to the total.
func (w *integralWorker) doubleExponential(a, b float64, hasXC bool) error {
	// Coarser levels can agree by missing a peak, and so can these if all that they have seen is 0.
	const leastLevel, leastLevelForZero = 3, 9
	v := interval{a, b, hasXC}
	// At these limits a node is 1e-290 from an end, or 1e+137 along an endless interval, where its square is still finite.
	tails := [2]tail{{sign: -1, limit: 6.05, failedAt: math.NaN()}, {sign: 1, limit: 6.05, failedAt: math.NaN()}}
	if math.IsInf(b-a, 0) {
		tails[0].limit, tails[1].limit = 6.75, 6
	}
	clear(w.sum)
	clear(w.mass)
	for level, h := 0, 1.0; ; level, h = level+1, h/2 {
		for i := range w.sum {
			w.coarse[i], w.sum[i], w.mass[i] = w.sum[i], w.sum[i]/2, w.mass[i]/2
		}
		for i := range tails {
			if err := w.addTail(v, &tails[i], h); err != nil {
				return err
			}
		}
		for i := range w.errors {
			w.errors[i] = math.Abs(w.sum[i] - w.coarse[i])
		}
		isLast, isAccurate := level >= w.MaxLevels, w.excess(w.errors, w.mass) < 0
		if isLast || isAccurate && (level >= leastLevel && w.mass[0] > 0 || level >= leastLevelForZero) {
			vec.AddScaled(w.total, 1, w.sum)
			return w.judge(&tails, isAccurate)
		}
		if level > leastLevel && w.mass[0] > 0 {
			trim(&tails)
		}
	}
}

// trim leaves out of later levels the nodes that lie well beyond any that mattered.
func trim(tails *[2]tail) {
	for i := range tails {
		tails[i].limit = min(tails[i].limit, tails[i].reach+1)
	}
}

// addTail adds the nodes of spacing h that coarser levels lack. Far out the integrand often overflows, or meets a
// limit by rounding; the tail then ends there, and judge decides whether that mattered.
func (w *integralWorker) addTail(v interval, side *tail, h float64) error {
	t, stride := h, 2*h
	if h == 1 {
		t, stride = max(-side.sign, 0), 1
	}
	for ; t < side.limit; t += stride {
		x, xc, weight := v.node(side.sign * t)
		ok, err := w.sample(x, xc)
		if !ok {
			if err != nil && (t <= side.reach || ir.AsFault(err).Kind != ir.Rejected) {
				return err
			}
			if t <= side.reach {
				return notFinite(x)
			}
			side.limit, side.failedAt, side.failure = t, x, err
			return nil
		}
		w.add(h * weight)
		term := math.Abs(weight * w.f.out[0])
		if term > epsilon*w.mass[0] {
			side.reach = max(side.reach, t)
		}
		if t > side.edge {
			side.edge, side.edgeTerm = t, term
		}
	}
	return nil
}

var errHeavyTail = errors.New("the integrand does not die away fast enough at a limit, so the integral may be infinite")

// judge returns what is wrong with an integral, if anything.
func (w *integralWorker) judge(tails *[2]tail, isAccurate bool) error {
	// Where tails end, the terms fall by a factor of e in less than this much of t.
	const decay = 0.05
	for _, side := range tails {
		switch {
		case side.edge > 0 && decay*side.edgeTerm <= w.tolerance(w.mass, 0):
		case side.failure != nil:
			return side.failure
		case !math.IsNaN(side.failedAt):
			return notFinite(side.failedAt)
		default:
			return errHeavyTail
		}
	}
	if !isAccurate {
		return w.inaccurate(w.errors, w.mass)
	}
	return nil
}
