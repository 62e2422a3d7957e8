package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// explore runs a chain near a candidate, fits a part to its draws, and roughly estimates its mass. The chain
// refuses every sweep into the region that the known modes explain, so that it samples just the mass
// that they miss, even of a mode that a free chain would soon leave. If it has to refuse most sweeps,
// the candidate is only the flank of a known mode, and explore returns false.
func (s *search) explore(w *walker, c candidate) (mode, bool) {
	d := s.posterior.dimension()
	if d > mostCoordinates {
		return mode{candidate: c}, true
	}
	s.fits++
	if !s.climb(w, c.score) {
		return mode{}, false
	}
	count := s.posterior.afford(min(max(256, d*d), 2048), max(64, 8*s.posterior.own()))
	draws, logTargets, total := make([]*Point, count), make([]float64, count), 0.0
	for i := range draws {
		if s.stopped() {
			return mode{}, false
		}
		s.sweepOutsideKnown(w)
		draws[i], logTargets[i] = w.current.clone(), w.logTarget()
		total += w.score()
	}
	m := mode{candidate: candidate{draws[count-1], total / float64(count)}, part: fitPart(draws, w.there)}
	if m.part != nil {
		m.measure(draws, logTargets, w.there)
	}
	return m, !math.IsInf(m.score, 0)
}

// climb sweeps until the score has stopped rising. It returns false if most sweeps are refused.
func (s *search) climb(w *walker, score float64) bool {
	const sweeps, mostClimbs = 3 * stretch, 40
	w.drawNext()
	for range mostClimbs {
		before, refused := score, 0
		score = 0
		for range sweeps {
			if s.stopped() || !s.sweepOutsideKnown(w) {
				refused++
			}
			score += w.score() / sweeps
		}
		if 2*refused > sweeps {
			return false
		}
		if !(score > before+1) {
			break
		}
	}
	return true
}

// sweepOutsideKnown makes a sweep, unless that leads to a point that the known modes explain. The walker
// must have drawn its next point, and does so again.
func (s *search) sweepOutsideKnown(w *walker) (moved bool) {
	if len(s.known.parts) == 0 {
		w.ahead = true
		w.gibbs(true)
		return true
	}
	w.current, w.next = w.next, w.current
	w.evaluate()
	moved = !s.known.explains(w)
	if !moved {
		w.current, w.next = w.next, w.current
	}
	w.drawNext()
	return moved
}

// measure sets the mode's mass and autocorrelation from the draws that its part was fitted to. If the
// part were exact, the ratio of the posterior's density to its own would be the mass at every draw.
func (m *mode) measure(draws []*Point, logTargets []float64, at *located) {
	d := len(at.x)
	previous, changes, squares := make([]float64, d), make([]float64, d), make([]float64, d)
	logRatios := make([]float64, len(draws))
	for i, p := range draws {
		logRatios[i] = logTargets[i] - m.part.locate(p, at)
		for j, x := range at.x {
			if i > 0 {
				changes[j] += (x - previous[j]) * (x - previous[j])
			}
			squares[j] += (x - m.part.centre[j]) * (x - m.part.centre[j])
		}
		copy(previous, at.x)
	}
	for j := range d {
		m.autocorrelation = max(m.autocorrelation, 1-changes[j]/(2*squares[j]))
	}
	slices.Sort(logRatios)
	m.logMass = logRatios[len(logRatios)/2]
	if !finite.Is(m.logMass) {
		m.part = nil
	}
}
