package solver

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/vec"
)

// multistep is the Adams–Moulton or the BDF method, with varying order and step. Newton's method corrects the state,
// and the sensitivities, whose equations are linear, then follow from one solve.
type multistep struct {
	*augmented
	formulas []formula

	t, h  float64
	order int
	// Column j of the history is hʲ y⁽ʲ⁾ / j! at time t. The prediction is the same polynomial at t + h.
	history, prediction [][]float64
	// correction is that of the latest step, and earlier that of the one before.
	correction, earlier []float64
	// wait counts the steps that must pass at this order and step before either changes.
	wait int

	lu       lu
	factored float64 // the γ of the matrix I − γ ∂f/∂y in lu, or 0
	y, delta []float64
}

func newMultistep(a *augmented, method Method) *multistep {
	size := a.size()
	m := &multistep{
		augmented: a, formulas: formulas(method), lu: newLU(a.n),
		correction: make([]float64, size), earlier: make([]float64, size), y: make([]float64, a.n), delta: make([]float64, a.n),
	}
	for range m.formulas {
		m.history, m.prediction = append(m.history, make([]float64, size)), append(m.prediction, make([]float64, size))
	}
	return m
}

// start takes a first step whose error, by the change in the slope over a short probe, is within the tolerance
// (Hairer, Nørsett and Wanner 1993, section II.4).
func (m *multistep) start(t, next float64, state, slope []float64) error {
	size, speed := m.scaledNorm(state[:m.n], state), m.scaledNorm(slope[:m.n], state)
	probe := 1e-6 * (next - t)
	if size > 1e-5 && speed > 1e-5 {
		probe = min(0.01*size/speed, 0.01*(next-t))
	}
	ahead, change := m.prediction[0], m.prediction[1]
	copy(ahead, state)
	vec.AddScaled(ahead, probe, slope)
	if err := m.slope(change, t+probe, ahead); err != nil {
		return err
	}
	vec.AddScaled(change, -1, slope)
	h := math.Sqrt(0.5 * probe / m.scaledNorm(change, state))
	if !(h > 0) {
		h = probe
	}
	m.restart(t, max(min(h, 100*probe), 100*epsilon*math.Abs(t)), state, slope)
	return nil
}

// restart forgets the history, and goes on at order 1.
func (m *multistep) restart(t, h float64, state, slope []float64) {
	m.t, m.h, m.order, m.factored = t, 1, 1, 0
	copy(m.history[0], state)
	copy(m.history[1], slope)
	m.rescale(h)
}

// rescale multiplies the step by a factor.
func (m *multistep) rescale(factor float64) {
	power := 1.0
	for _, column := range m.history[1 : m.order+1] {
		power *= factor
		for i := range column {
			column[i] *= power
		}
	}
	m.h *= factor
	m.wait = m.order + 1
}

func (m *multistep) step(_, last float64) (float64, error) {
	m.correction, m.earlier = m.earlier, m.correction
	for failures := 1; ; failures++ {
		end := m.t + m.h
		if end > last {
			m.rescale((last - m.t) / m.h)
			end = last
		}
		if err := checkStep(m.t, m.h); err != nil {
			return m.t, err
		}
		estimate, err := m.attempt(end)
		if err != nil {
			return m.t, err
		}
		if estimate <= 1 {
			m.accept(end, estimate)
			return end, nil
		}
		if err := m.retreat(estimate, failures); err != nil {
			return m.t, err
		}
	}
}

// attempt finds the correction for a step, and returns its error in units of the tolerance. That is NaN if Newton's method fails.
func (m *multistep) attempt(end float64) (float64, error) {
	m.predict()
	f := &m.formulas[m.order]
	converged, err := m.correctState(end, f)
	if !converged || m.columns > 0 && !m.correctSensitivities(f) {
		m.factored = 0
		return math.NaN(), err
	}
	return f.errorConstant * f.toDerivative * m.scaledNorm(m.correction, m.history[0]), nil
}

// predict multiplies the history by Pascal's triangle.
func (m *multistep) predict() {
	z := m.prediction[:m.order+1]
	for j, column := range z {
		copy(column, m.history[j])
	}
	for k := range m.order {
		for j := m.order; j > k; j-- {
			lower := z[j-1]
			for i, x := range z[j][:len(lower)] {
				lower[i] += x
			}
		}
	}
}

// correctState solves e = h f(y) − h y' for the state's correction e, where y is the prediction plus l[0] e.
func (m *multistep) correctState(end float64, f *formula) (bool, error) {
	const iterations, closeEnough = 5, 0.05
	e, gamma := m.correction[:m.n], m.h*f.l[0]
	clear(e)
	copy(m.y, m.prediction[0])
	previous := math.Inf(1)
	for iteration := range iterations {
		if err := m.evaluateAt(end, m.y); err != nil {
			return false, err
		}
		// An older matrix serves until it is seen to converge slowly.
		if (m.factored != gamma || iteration > 1) && !m.factorize(gamma) {
			return false, nil
		}
		for i := range e {
			m.delta[i] = m.h*m.out[i] - m.prediction[1][i] - e[i]
		}
		m.lu.solve(m.delta, 1)
		vec.AddScaled(e, 1, m.delta)
		vec.AddScaled(m.y, f.l[0], m.delta)
		size := f.l[0] * m.scaledNorm(m.delta, m.y)
		if size <= closeEnough {
			return true, nil
		}
		if !(size < 2*previous) {
			break
		}
		previous = size
	}
	return false, nil
}

func (m *multistep) factorize(gamma float64) bool {
	for i, x := range m.jacobian {
		m.lu.matrix[i] = -gamma * x
	}
	for i := range m.n {
		m.lu.matrix[i*m.n+i]++
	}
	m.factored = gamma
	return m.lu.factorize()
}

// correctSensitivities uses the derivatives from Newton's last iteration.
func (m *multistep) correctSensitivities(f *formula) bool {
	if !m.factorize(m.h * f.l[0]) {
		return false
	}
	e := m.correction[m.n:]
	m.sensitivitySlopes(e, m.prediction[0][m.n:])
	for i, slope := range m.prediction[1][m.n:] {
		e[i] = m.h*e[i] - slope
	}
	m.lu.solve(e, m.columns)
	return true
}

func (m *multistep) accept(end, estimate float64) {
	m.t = end
	m.history, m.prediction = m.prediction, m.history
	for j, l := range m.formulas[m.order].l {
		vec.AddScaled(m.history[j], l, m.correction)
	}
	m.wait--
	if m.wait == 0 {
		m.adapt(estimate)
	}
}

// root returns the nth root of |x| to within 6%, which is enough for choosing a step, by dividing the exponent.
// It is positive and finite for any x, NaN included.
func root(x float64, n int) float64 {
	const one = 0x3FF << 52
	return math.Float64frombits(uint64(one + (int64(magnitude(x))-one)/int64(n)))
}

// stepFactor returns how far the step of an order may grow, given its error. It aims well below the tolerance, since local errors add up.
func stepFactor(estimate float64, order int, caution float64) float64 {
	return 1 / (root(caution*estimate, order+1) + 1e-6)
}

// lowerOrderFactor is stepFactor for the order below the current one.
func (m *multistep) lowerOrderFactor() float64 {
	q := m.order
	if q == 1 {
		return 0
	}
	return stepFactor(m.formulas[q-1].errorConstant*m.formulas[q].factorial*m.scaledNorm(m.history[q], m.history[0]), q-1, 6)
}

// adapt moves to the order, of this one and its two neighbours, that allows the longest step.
func (m *multistep) adapt(estimate float64) {
	const leastGain, mostGain = 1.2, 10
	q, f := m.order, &m.formulas[m.order]
	same, lower, higher := stepFactor(estimate, q, 6), m.lowerOrderFactor(), 0.0
	if q+1 < len(m.formulas) {
		vec.AddScaled(m.earlier, -1, m.correction)
		higher = stepFactor(m.formulas[q+1].errorConstant*f.toDerivative*m.scaledNorm(m.earlier, m.history[0]), q+1, 10)
	}
	best := max(same, lower, higher)
	switch {
	case !(best >= leastGain) && !(lower > same && lower >= higher):
		m.wait = 1
		return
	case best == same:
	case best == lower:
		m.order--
	default:
		m.order++
		clear(m.history[q+1])
		vec.AddScaled(m.history[q+1], f.l[q]/float64(q+1), m.correction)
	}
	m.rescale(min(best, mostGain))
}

// retreat shortens the step after a failure. After several the history is not to be trusted, and the method starts again at order 1.
func (m *multistep) retreat(estimate float64, failures int) error {
	switch {
	case failures >= 3 && m.order > 1:
		if err := m.slope(m.prediction[1], m.t, m.history[0]); err != nil {
			return err
		}
		m.restart(m.t, 0.1*m.h, m.history[0], m.prediction[1])
	case math.IsNaN(estimate):
		m.rescale(0.25)
	default:
		factor := stepFactor(estimate, m.order, 6)
		if lower := m.lowerOrderFactor(); lower > factor {
			factor = lower
			m.order--
		}
		m.rescale(min(max(factor, 0.1), 0.9/float64(failures)))
	}
	return nil
}

func (m *multistep) at(dst []float64, t float64) {
	s := (t - m.t) / m.h
	copy(dst, m.history[m.order])
	for j := m.order - 1; j >= 0; j-- {
		for i, x := range m.history[j][:len(dst)] {
			dst[i] = dst[i]*s + x
		}
	}
}
