package mixcore

import (
	"cmp"
	"math"
	"slices"
)

const (
	// The search ends when usualStarts starts in a row have found no heavy mode.
	usualStarts, startsPerBatch = 512, 64
	// A start is judged after every stretch of sweeps, and has at most mostStretches.
	stretch, mostStretches = 8, 12
	// mostCoordinates is the greatest dimension in which a part can be fitted.
	mostCoordinates = 128
	mostModes       = 96
)

// candidate is where a start has led.
type candidate struct {
	point *Point
	score float64
}

// mode is a candidate that the search has kept.
type mode struct {
	candidate
	// part is nil if none could be fitted.
	part    *part
	logMass float64
	// autocorrelation is the greatest that Gibbs sweeps have here, in any coordinate.
	autocorrelation float64
}

// search looks for a posterior's modes, by short runs of Gibbs sweeps from wild starts.
type search struct {
	*team
	// margin is how far a score may lie below the best for its mode still to hold some mass.
	margin float64
	best   float64
	modes  []mode // the best first
	// known has the modes' parts, weighted by their masses.
	known *approximation
	// fits counts the attempts to fit a part.
	fits int
}

func newSearch(t *team) *search {
	return &search{team: t, margin: 16 + float64(t.posterior.dimension())/4, best: math.Inf(-1), known: newApproximation(nil, nil)}
}

func (s *search) run() {
	p := s.posterior
	starts := p.afford(usualStarts, 16)
	if p.dimension() > mostCoordinates {
		// No part can be fitted, so no start can end early by reaching a known mode.
		starts = max(16, starts/4)
	}
	if p.rows() > 2*subsetRows {
		s.startFrom(s.searchSubsets())
		starts = max(16, starts/8)
	}
	s.batch(min(8, starts/4), func(w *walker, _ int) { w.scatter() })
	for made, lastFound := 0, 0; made < s.goal(starts, lastFound) && !s.stopped(); {
		size := min(startsPerBatch, starts/2)
		made += size
		if s.batch(size, s.start) {
			lastFound = made
		}
	}
}

// goal is the number of starts to make, given how many had been made when the last heavy mode was found.
// Where there are several modes, each has about as many neighbours as there are pairs of components, and a
// small regime is the harder to hit the more lags it has.
func (s *search) goal(usual, lastFound int) int {
	const usualPairs, mostGrowth = 20, 6
	p, fruitless := s.posterior, usual
	if s.fits > 1 {
		fruitless = min(max(usual*p.Components*p.Components/usualPairs, usual*p.Order, usual), mostGrowth*usual)
	}
	return min(lastFound+fruitless, mostGrowth*usual+fruitless)
}

// start puts the walker at a start of one of several kinds.
func (s *search) start(w *walker, index int) {
	switch {
	case index%8 == 7:
		w.scatter()
	case index%max(2, s.posterior.Components/2) == 1 || len(s.modes) == 0:
		w.scatterWildly()
	default:
		// The better modes are chosen more often.
		u := w.rand.Uniform()
		w.scatterNear(s.modes[int(u*u*u*float64(len(s.modes)))].point)
	}
}

func (s *search) startFrom(points []*Point) {
	s.batch(len(points), func(w *walker, i int) { w.moveTo(points[i]) })
}

// batch follows some starts, and reports whether they led to a new mode that rivals the best.
func (s *search) batch(size int, start func(w *walker, index int)) (found bool) {
	candidates := make([]candidate, size)
	s.each(size, func(w *walker, i int) {
		if !s.stopped() {
			start(w, i)
			candidates[i] = s.follow(w)
		}
	})
	candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return c.point == nil })
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	for _, c := range candidates {
		s.alone(func(w *walker) { found = s.consider(w, c) || found })
	}
	return found
}

// follow sweeps until the walker has reached a known mode, has no hope of reaching a heavy one, or has
// had its share of sweeps. Only in the last case is there a candidate.
func (s *search) follow(w *walker) candidate {
	// Without lags a start settles sooner.
	score, fewest := math.Inf(-1), 2+min(s.posterior.Order, 1)
	for done := 1; done <= mostStretches; done++ {
		before := score
		score = s.sweepStretch(w)
		gain := max(0, score-before)
		if s.known.explains(w) && !w.there.outlying() {
			return candidate{}
		}
		if done >= fewest && !(score+gain*float64(mostStretches-done) > s.best-s.margin) {
			return candidate{}
		}
	}
	return candidate{w.current.clone(), score}
}

// sweepStretch makes a stretch of sweeps, and returns the mean score of the later half.
func (s *search) sweepStretch(w *walker) (score float64) {
	for i := range stretch {
		if s.stopped() {
			return math.Inf(-1)
		}
		w.gibbs(true)
		if i >= stretch/2 {
			score += w.score() / (stretch / 2)
		}
	}
	return score
}

// usualFits falls with the dimension, since a part then needs more draws, and each costs more.
func (l Layout) usualFits() int {
	d := l.dimension()
	return min(max(1<<20/(d*d*d), 4), 64)
}

// consider keeps a candidate that the known modes do not explain, and reports whether it rivals the best.
func (s *search) consider(w *walker, c candidate) (rivals bool) {
	const near = 4 // in log mass
	// The more parts have been fitted, the better a candidate must be.
	least := s.best - s.margin
	switch usual := s.posterior.usualFits(); {
	case s.fits >= 3*usual:
		least = s.best + near
	case s.fits >= usual:
		least = s.best - near
	}
	if s.stopped() || c.score < least {
		return false
	}
	w.moveTo(c.point)
	if s.known.explains(w) {
		return false
	}
	m, ok := s.explore(w, c)
	if !ok {
		return false
	}
	lead := m.score - s.best
	s.keep(m)
	if m.part == nil {
		return lead > near
	}
	return m.logMass > logSum(s.known.logWeights...)-near
}

// keep adds a mode, and drops those that it leaves negligible.
func (s *search) keep(m mode) {
	s.best = max(s.best, m.score)
	s.modes = slices.DeleteFunc(append(s.modes, m), func(m mode) bool { return m.score < s.best-s.margin })
	slices.SortStableFunc(s.modes, func(a, b mode) int { return cmp.Compare(b.score, a.score) })
	s.modes = s.modes[:min(len(s.modes), mostModes)]
	var parts []*part
	var logMasses []float64
	for _, m := range s.modes {
		if m.part != nil {
			parts, logMasses = append(parts, m.part), append(logMasses, m.logMass)
		}
	}
	s.known = newApproximation(parts, logMasses)
}
