package solver

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/vec"
)

// The 21-point Kronrod rule on [−1, 1], from its outermost node to its centre, with the weights of the 10-point
// Gauss rule that uses every other node.
var kronrodRule = [11]struct{ node, weight, gaussWeight float64 }{
	{0.995657163025808080735527280689003, 0.011694638867371874278064396062192, 0},
	{0.973906528517171720077964012084452, 0.032558162307964727478818972459390, 0.066671344308688137593568809893332},
	{0.930157491355708226001207180059508, 0.054755896574351996031381300244580, 0},
	{0.865063366688984510732096688423493, 0.075039674810919952767043140916190, 0.149451349150580593145776339657697},
	{0.780817726586416897063717578345042, 0.093125454583697605535065465083366, 0},
	{0.679409568299024406234327365114874, 0.109387158802297641899210590325805, 0.219086362515982043995534934228163},
	{0.562757134668604683339000099272694, 0.123491976262065851077958109585166, 0},
	{0.433395394129247190799265943165784, 0.134709217311473325928054001771707, 0.269266719309996355091226921569469},
	{0.294392862701460198131126603103866, 0.142775938577060080797094273138717, 0},
	{0.148874338981631210884826001129720, 0.147739104901338491374841515972068, 0.295524224714752870173815619188769},
	{0, 0.149445554002916905664936468389821, 0},
}

// fromUnit maps u in (−1, 1) onto the interval, and gives dx/du.
func (v interval) fromUnit(u float64) (x, weight float64) {
	switch lowerOpen, upperOpen := math.IsInf(v.a, 0), math.IsInf(v.b, 0); {
	case lowerOpen && upperOpen:
		room := (1 - u) * (1 + u)
		return u / room, (1 + u*u) / (room * room)
	case upperOpen:
		return v.a + (1+u)/(1-u), 2 / ((1 - u) * (1 - u))
	case lowerOpen:
		return v.b - (1-u)/(1+u), 2 / ((1 + u) * (1 + u))
	}
	half := v.b/2 - v.a/2
	return v.a + half + half*u, half
}

// gaussKronrod sets the total. The first pass has only one panel's idea of the integral's size, and so of the error
// that it can afford; a second starts from what the first found.
func (w *integralWorker) gaussKronrod(a, b float64) error {
	v := interval{a: a, b: b}
	if err := w.panel(v, 0, 1); err != nil {
		return err
	}
	copy(w.totalMass, w.mass)
	for range 2 {
		for i := range w.budget {
			w.budget[i] = w.tolerance(w.totalMass, i)
		}
		clear(w.total)
		clear(w.totalMass)
		clear(w.totalErrors)
		if err := w.bisect(v, 0, 1, 0); err != nil {
			return err
		}
		if w.excess(w.totalErrors, w.totalMass) < 0 {
			return nil
		}
	}
	return w.inaccurate(w.totalErrors, w.totalMass)
}

// bisect adds a panel to the totals, in halves if it is not accurate enough. A panel may have a quarter of the
// error that its own integral allows, or of its width's share of the budget.
func (w *integralWorker) bisect(v interval, centre, radius float64, depth int) error {
	if err := w.panel(v, centre, radius); err != nil {
		return err
	}
	for i, e := range w.errors {
		if depth < w.MaxLevels && 4*e > max(w.RelativeTolerance*w.mass[i], radius*w.budget[i]) {
			if err := w.bisect(v, centre-radius/2, radius/2, depth+1); err != nil {
				return err
			}
			return w.bisect(v, centre+radius/2, radius/2, depth+1)
		}
	}
	vec.AddScaled(w.total, 1, w.sum)
	vec.AddScaled(w.totalMass, 1, w.mass)
	vec.AddScaled(w.totalErrors, 1, w.errors)
	return nil
}

// panel applies both rules to the part of (−1, 1) within a radius of a centre.
func (w *integralWorker) panel(v interval, centre, radius float64) error {
	clear(w.sum)
	clear(w.mass)
	clear(w.coarse)
	for i := -10; i <= 10; i++ {
		point := kronrodRule[10-max(i, -i)]
		x, weight := v.fromUnit(centre + math.Copysign(radius*point.node, float64(i)))
		ok, err := w.sample(x, math.NaN())
		if err != nil {
			return err
		}
		if !ok {
			return notFinite(x)
		}
		w.add(radius * weight * point.weight)
		vec.AddScaled(w.coarse, radius*weight*point.gaussWeight, w.f.out)
	}
	for i := range w.errors {
		w.errors[i] = math.Abs(w.sum[i] - w.coarse[i])
	}
	return nil
}
