package modes

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// Scouts go out in waves, and each knows the peaks of the waves before its own. The budgets count gradients.
const (
	wave        = 4
	leastScouts = 8
	firstLimit  = 300 // for one climb, until a peak is known
	climbLimit  = 200
	mostPeaks   = 32
	faultCost   = 5 // a fault takes a new target, and may have ended a long loop

	plainBudget, plainScouts = 1300, 512
	// A posterior that has shown a second peak gets more, and far more if that peak may be heavy.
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
	case rivals > 1:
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

// admit adds the end of a climb to the peaks, unless it belongs to one of them.
func (e *explorer) admit(peaks []*peak, end *peak) []*peak {
	s := e.search
	at := e.findSame(peaks, end)
	if at >= 0 && (s.held != nil || !improves(end, peaks[at])) || at < 0 && s.isHopeless(end) {
		return peaks
	}
	e.examine(end)
	if at < 0 {
		at = e.findSame(peaks, end) // it may have turned out to be no maximum
	}
	switch {
	case at < 0:
		peaks = append(peaks, end)
	case s.held == nil && improves(end, peaks[at]):
		peaks[at] = end
	default:
		return peaks
	}
	if s.held == nil && !s.isNegligible(end) {
		end.bound = e.boundMass(end, s.stream(s.reserveStreams(1)))
		end.normal = end.level && math.Abs(end.bound-end.logMass) < 2+float64(s.dimension)/10
		s.raiseFloor(end)
	}
	sortPeaks(peaks)
	return peaks[:min(len(peaks), mostPeaks)]
}

// improves reports whether one end of a climb stands for their common mode better than another.
func improves(end, known *peak) bool {
	if end.level != known.level {
		return end.level && end.logMass > known.logMass-10 || !end.level && end.height > known.height+10 && known.laplace == nil
	}
	return end.height > known.height+0.5
}

// findSame returns the index of a peak that no valley parts from end or from its relabelled image, or -1.
func (e *explorer) findSame(peaks []*peak, end *peak) int {
	labels := e.relabeller()
	return slices.IndexFunc(peaks, func(known *peak) bool {
		if !e.parted(known, end) {
			return true
		}
		if labels == nil || known.pivot == nil {
			return false
		}
		image := *end
		image.position = make([]float64, len(end.position))
		return labels.fold(image.position, end.position, known.pivot) && !e.parted(known, &image)
	})
}

// parted reports whether the density dips on the line between two peaks. Between two maxima it is
// enough that it sags, as it does between a narrow spike and the broad hill on which that stands.
func (e *explorer) parted(a, b *peak) bool {
	const dip = 1
	for _, t := range [...]float64{0.5, 0.2, 0.8, 0.05, 0.95} {
		for i, from := range a.position {
			e.point[i] = from + float64(t*(b.position[i]-from))
		}
		expected := min(a.height, b.height)
		if a.level && b.level {
			expected = a.height + float64(t*(b.height-a.height))
		}
		if e.height(e.point) < expected-dip {
			return true
		}
	}
	return false
}

// examine fits the curvature at a level peak, where the dimension allows, and readies it for relabelling.
func (e *explorer) examine(p *peak) {
	if p.level && e.search.dimension <= denseLimit && e.search.held == nil {
		p.laplace = e.fitCurvature(p)
		p.level = p.laplace != nil
	}
	if p.laplace != nil {
		p.scales, p.logMass = p.laplace.scales, p.height+p.laplace.logVolume+logNormalVolume(len(p.position))
	}
	e.addPivot(p)
}

func (e *explorer) addPivot(p *peak) {
	if labels := e.relabeller(); labels != nil {
		p.pivot = labels.pivotFrom(p.shape().sample(pivotPoints, e.search.stream(e.search.reserveStreams(1))))
	}
}

// isMaximum reports whether the curvature, or the density about the peak, has shown it to be one.
func (p *peak) isMaximum() bool { return p.laplace != nil || p.normal }

func (p *peak) shape() *shape {
	if fitted := cmp.Or(p.laplace, p.cloud); fitted != nil {
		return fitted
	}
	return diagonalShape(p.position, p.scales)
}

// isNegligible reports whether the guess at a peak's mass is so far under the floor that no error of
// the guess could make the peak count. A climber's own scales can be wrong by any amount, so without
// the curvature the peak must also be far too low.
func (s *search) isNegligible(p *peak) bool {
	if p.laplace != nil {
		return p.logMass+11+float64(s.dimension)/4 < s.floor
	}
	margin := 20 + float64(s.dimension)
	return p.logMass+margin < s.floor && p.height+margin < s.floorHeight
}

// isHopeless reports whether a peak is not even worth measuring.
func (s *search) isHopeless(p *peak) bool {
	margin := 50 + 5*float64(s.dimension)
	return p.logMass+margin < s.floor && p.height+margin < s.floorHeight
}

func (s *search) raiseFloor(p *peak) {
	if p.bound > s.floor {
		s.floor, s.floorHeight = p.bound, p.height
	}
}

// boundMass returns a lower bound on the logarithm of the whole mass: the mean log density under a
// normal about the peak, plus that normal's entropy.
func (e *explorer) boundMass(p *peak, rand *random.Stream) float64 {
	const draws, narrowings = 12, 5
	normal, d := p.shape(), len(p.position)
	z, best := make([]float64, d), math.Inf(-1)
	if normal.isDegenerate() {
		return best
	}
	for narrowing, factor := 0, 1.0; narrowing < narrowings; narrowing, factor = narrowing+1, factor/3 {
		var sum, squares float64
		for range draws {
			rand.Normals(z)
			length := 0.0
			for i := range z {
				length += float64(z[i] * z[i])
				z[i] *= factor
			}
			normal.colour(e.point, z)
			excess := e.height(e.point) - p.height + length/2
			sum, squares = sum+excess, squares+float64(excess*excess)
		}
		mean := sum / draws
		meanError := math.Sqrt(max(squares/draws-float64(mean*mean), 0) / draws)
		bound := p.height + mean - 2*meanError + normal.logVolume + float64(float64(d)*elementary.Log(factor)) + logNormalVolume(d)
		if bound < best {
			break
		}
		if bound > best {
			best = bound
		}
		if mean > -1 {
			break
		}
	}
	return best
}
