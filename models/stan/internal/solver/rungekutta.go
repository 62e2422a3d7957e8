package solver

// tableau is an explicit Runge–Kutta pair of orders 5 and 4, with six stages. A seventh, at the new point,
// is the next step's first.
type tableau struct {
	c [6]float64
	// Row i of a makes stage i+1 from those before it, and the last row makes the new state.
	a [6][6]float64
	// e weighs the stages into the error estimate.
	e [7]float64
}

// dormandPrince is from Dormand and Prince (1980).
var dormandPrince = tableau{
	c: [6]float64{1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1},
	a: [6][6]float64{
		{1.0 / 5},
		{3.0 / 40, 9.0 / 40},
		{44.0 / 45, -56.0 / 15, 32.0 / 9},
		{19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
		{9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
		{35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
	},
	e: [7]float64{71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40},
}

// denseWeights give the quartic term of Dormand and Prince's interpolant (Hairer, Nørsett and Wanner 1993, section II.6).
var denseWeights = [7]float64{
	-12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799, -10690763975.0 / 1880347072,
	701980252875.0 / 199316789632, -1453857185.0 / 822651844, 69997945.0 / 29380423,
}

// cashKarp is from Cash and Karp (1990).
var cashKarp = tableau{
	c: [6]float64{1.0 / 5, 3.0 / 10, 3.0 / 5, 1, 7.0 / 8, 1},
	a: [6][6]float64{
		{1.0 / 5},
		{3.0 / 40, 9.0 / 40},
		{3.0 / 10, -9.0 / 10, 6.0 / 5},
		{-11.0 / 54, 5.0 / 2, -70.0 / 27, 35.0 / 27},
		{1631.0 / 55296, 175.0 / 512, 575.0 / 13824, 44275.0 / 110592, 253.0 / 4096},
		{37.0 / 378, 0, 250.0 / 621, 125.0 / 594, 0, 512.0 / 1771},
	},
	e: [7]float64{
		37.0/378 - 2825.0/27648, 0, 250.0/621 - 18575.0/48384, 125.0/594 - 13525.0/55296, -277.0 / 14336, 512.0/1771 - 1.0/4, 0,
	},
}

type rungeKutta struct {
	*augmented
	*tableau
	// interpolates is set if the method has an interpolant. Otherwise its steps stop at each time that is wanted.
	interpolates bool

	t, h, taken float64   // the time reached, the next step and the latest one
	old, state  []float64 // at the two ends of the latest step
	errors      []float64
	k           [7][]float64
}

func newRungeKutta(a *augmented, method Method) *rungeKutta {
	r := &rungeKutta{augmented: a, tableau: &cashKarp}
	if method == DormandPrince {
		r.tableau, r.interpolates = &dormandPrince, true
	}
	r.old, r.state, r.errors = make([]float64, a.size()), make([]float64, a.size()), make([]float64, a.size())
	for i := range r.k {
		r.k[i] = make([]float64, a.size())
	}
	return r
}

func (r *rungeKutta) start(t, h float64, state, slope []float64) {
	r.t, r.h = t, h
	copy(r.state, state)
	copy(r.k[6], slope)
}

func (r *rungeKutta) step(next, last float64) (float64, error) {
	const safety, leastFactor = 0.9, 0.2
	if !r.interpolates {
		last = next
	}
	r.old, r.state = r.state, r.old
	r.k[0], r.k[6] = r.k[6], r.k[0]
	for mostFactor := 5.0; ; mostFactor = 1 {
		h, end := r.h, r.t+r.h
		if end >= last {
			h, end = last-r.t, last
		}
		if err := checkStep(r.t, h); err != nil {
			return r.t, err
		}
		estimate, err := r.attempt(h, end)
		if err != nil {
			return r.t, err
		}
		factor := min(safety/root(estimate, 5), mostFactor)
		if !(factor > leastFactor) {
			factor = leastFactor
		}
		if estimate <= 1 {
			// A step that was cut short says little about the next.
			if end != last {
				r.h = h * factor
			}
			r.t, r.taken = end, h
			return end, nil
		}
		r.h = h * factor
	}
}

// attempt takes a step from old to state, and returns its estimated error in units of the tolerance.
func (r *rungeKutta) attempt(h, end float64) (float64, error) {
	for stage := range 6 {
		r.combine(stage, h)
		if err := r.slope(r.k[stage+1], min(r.t+float64(r.c[stage]*h), end), r.state); err != nil {
			return 0, err
		}
	}
	e, n := &r.e, len(r.errors)
	k0, k2, k3, k4, k5, k6 := r.k[0][:n], r.k[2][:n], r.k[3][:n], r.k[4][:n], r.k[5][:n], r.k[6][:n]
	for i := range r.errors {
		r.errors[i] = h * (e[0]*k0[i] + e[2]*k2[i] + e[3]*k3[i] + e[4]*k4[i] + e[5]*k5[i] + e[6]*k6[i])
	}
	return r.scaledNorm(r.errors, r.state), nil
}

// combine sets state to the point of the next stage. Each case is one pass, which a loop over the stages would not be.
func (r *rungeKutta) combine(stage int, h float64) {
	y, a := r.state, &r.a[stage]
	n := len(y)
	old, k0, k1, k2, k3, k4, k5 := r.old[:n], r.k[0][:n], r.k[1][:n], r.k[2][:n], r.k[3][:n], r.k[4][:n], r.k[5][:n]
	a0, a1, a2, a3, a4, a5 := h*a[0], h*a[1], h*a[2], h*a[3], h*a[4], h*a[5]
	switch stage {
	case 0:
		for i := range y {
			y[i] = old[i] + a0*k0[i]
		}
	case 1:
		for i := range y {
			y[i] = old[i] + (a0*k0[i] + a1*k1[i])
		}
	case 2:
		for i := range y {
			y[i] = old[i] + (a0*k0[i] + a1*k1[i] + a2*k2[i])
		}
	case 3:
		for i := range y {
			y[i] = old[i] + (a0*k0[i] + a1*k1[i] + a2*k2[i] + a3*k3[i])
		}
	case 4:
		for i := range y {
			y[i] = old[i] + (a0*k0[i] + a1*k1[i] + a2*k2[i] + a3*k3[i] + a4*k4[i])
		}
	default:
		for i := range y {
			y[i] = old[i] + (a0*k0[i] + a2*k2[i] + a3*k3[i] + a4*k4[i] + a5*k5[i])
		}
	}
}

// at is the cubic through the two ends and their slopes, plus a quartic term that vanishes there.
func (r *rungeKutta) at(dst []float64, t float64) {
	if t == r.t {
		copy(dst, r.state)
		return
	}
	h, d, n := r.taken, &denseWeights, len(dst)
	rest := (r.t - t) / h
	done := 1 - rest
	old, state, k0, k2, k3, k4, k5, k6 := r.old[:n], r.state[:n], r.k[0][:n], r.k[2][:n], r.k[3][:n], r.k[4][:n], r.k[5][:n], r.k[6][:n]
	for i := range dst {
		change := state[i] - old[i]
		quadratic := h*k0[i] - change
		cubic := change - h*k6[i] - quadratic
		quartic := h * (d[0]*k0[i] + d[2]*k2[i] + d[3]*k3[i] + d[4]*k4[i] + d[5]*k5[i] + d[6]*k6[i])
		dst[i] = old[i] + done*(change+rest*(quadratic+done*(cubic+rest*quartic)))
	}
}
