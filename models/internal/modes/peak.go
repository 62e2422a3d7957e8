package modes

import (
	"cmp"
	"math"
	"slices"
)

// peak is where a climb ended.
type peak struct {
	position, scales []float64
	height           float64
	// level says that the climb ended at what seems a maximum, and normal that the density about it is
	// close to laplace.
	level, normal bool
	// laplace is the normal that fits the curvature at a true maximum. cloud is set instead if position
	// is only one of a chain's draws, and fits those. Both may be nil.
	laplace, cloud *shape
	// logMass is a first guess at the logarithm of the mass about the peak, and bound a lower bound on it.
	logMass, bound float64
	pivot          *pivot // nil without a symmetry
}

// admit adds the end of a climb to the peaks, unless it belongs to one of them.
func (e *explorer) admit(peaks []*peak, end *peak) []*peak {
	s := e.search
	if s.ranAway(end) {
		e.noteRunaway(end)
		return peaks
	}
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
		if a.laplace != nil && b.level {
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
