package modes

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// A scout is one climb from a random start. Scouts run in waves, and each knows the peaks that earlier
// waves found. The budgets count gradients.
const (
	wave        = 4
	leastScouts = 8
	firstLimit  = 300 // for one climb, until a peak is known
	climbLimit  = 200
	mostPeaks   = 32
	faultCost   = 5 // a fault takes a new target, and may have ended a long loop

	plainBudget, plainScouts = 1300, 512
	// The budget is multiplied once a second peak is found, and by far more if that peak may be heavy.
	lesserPeakFactor, rivalFactor = 3, 14
)

// findPeaks returns the distinct peaks, first those that are known to hold the most mass.
func (s *search) findPeaks() []*peak {
	peaks := s.scout(nil)
	open := slices.DeleteFunc(slices.Clone(peaks), s.isNegligible)
	doubtful := func(p *peak) bool { return !p.level || !p.normal && len(open) > 1 }
	if len(open) == 0 || slices.ContainsFunc(open, doubtful) {
		return s.avoidNecks(peaks)
	}
	return peaks
}

func sortPeaks(peaks []*peak) {
	slices.SortStableFunc(peaks, func(a, b *peak) int { return cmp.Or(cmp.Compare(b.bound, a.bound), cmp.Compare(b.logMass, a.logMass)) })
}

// scout adds to the known peaks until its budget is spent.
func (s *search) scout(peaks []*peak) []*peak {
	spent := 0
	for sent := 0; s.ctx.Err() == nil; sent += wave {
		effort := s.effort(peaks)
		if sent >= leastScouts && (spent >= effort*plainBudget || sent >= effort*plainScouts) {
			break
		}
		limit := climbLimit
		if len(peaks) == 0 {
			limit = firstLimit
		}
		var ends [wave]*peak
		costs, first := [wave]int{1, 1, 1, 1}, s.reserveStreams(wave)
		s.each(wave, func(e *explorer, i int) {
			ends[i], costs[i] = e.climb(e.scatter(s.stream(first+i), sent+i, peaks), peaks, limit)
			costs[i] += faultCost * e.faults
		})
		for _, cost := range costs {
			spent += cost
		}
		found := slices.DeleteFunc(ends[:], func(p *peak) bool { return p == nil })
		slices.SortStableFunc(found, func(a, b *peak) int { return cmp.Compare(b.height, a.height) })
		for _, end := range found {
			s.each(1, func(e *explorer, _ int) {
				before := e.evaluations
				peaks = e.admit(peaks, end)
				spent += (e.evaluations - before) / s.evaluationsPerSlope()
			})
		}
	}
	return peaks
}

func (s *search) evaluationsPerSlope() int {
	if s.problem.GradientFree {
		return 2*s.dimension + 1
	}
	return 1
}

// effort returns the factor by which the peaks so far raise the budget.
func (s *search) effort(peaks []*peak) int {
	maxima, rivals := 0, 0
	for _, p := range peaks {
		if p.isMaximum() || p.level && s.held != nil {
			maxima++
			if !s.isNegligible(p) {
				rivals++
			}
		}
	}
	switch {
	case rivals > 1 && s.held == nil:
		return rivalFactor
	case maxima > 1:
		return lesserPeakFactor
	}
	return 1
}

// scatter returns a scout's start. Some start as chains do; some about the origin, on scales from a few
// units to thousands; and some about a known peak, from a few to a thousand of its own scales away.
func (e *explorer) scatter(rand *random.Stream, scout int, peaks []*peak) []float64 {
	s := e.search
	if scout == 0 {
		return s.start
	}
	if scout == 1 || scout%8 == 7 {
		if start, err := s.problem.Start(e.Target, rand); err == nil {
			return start
		}
	}
	var near *peak
	if scout%2 == 1 && len(peaks) > 0 {
		near = peaks[rand.IntN(1+rand.IntN(len(peaks)))]
	}
	// Multiples of the golden ratio cover the range of scales evenly however few they are.
	_, reach := math.Modf(float64(scout/2) * math.Phi)
	reach *= reach
	start := make([]float64, s.dimension)
	for i := range start {
		own := reach
		if scout%3 == 2 {
			own *= rand.Uniform()
		}
		centre, radius := 0.0, 8*elementary.Exp(5.5*own)
		switch {
		case near != nil && s.linear[i]:
			centre, radius = near.position[i], max(radius*near.scales[i], float64(3*reach)*math.Abs(near.position[i]))
		case near != nil:
			centre, radius = near.position[i], min(radius*near.scales[i], 4)
		case !s.linear[i]:
			radius = 2.5 + float64(3.5*own)
		}
		start[i] = centre + float64(radius*(float64(2*rand.Uniform())-1))
	}
	e.drawIn(start)
	return start
}

// drawIn moves a start towards the search's own until the density is finite there, or gives up.
func (e *explorer) drawIn(start []float64) {
	for try := 0; try < 6 && math.IsInf(e.height(start), -1); try++ {
		for i, anchor := range e.search.start {
			start[i] = anchor + (start[i]-anchor)/3
		}
	}
}
