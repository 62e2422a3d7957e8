package modes

import (
	"math"
	"slices"
)

// A hierarchical posterior's density rises without end down the neck of a funnel, where there is no
// mass. Climbs end anywhere along it, and say little about the modes.
const (
	// A coordinate leads into a neck if a climb takes it neckSpreads outside a chain's draws, and a peak
	// lies in the neck if it is farSpreads outside them.
	neckSpreads, farSpreads = 3, 5
	mostNecks               = 4
)

// avoidNecks returns better peaks for a posterior that is far from normal about some of them. A pilot
// chain shows where the mass is, and scouts go out again with the necks' coordinates held there.
func (s *search) avoidNecks(peaks []*peak) []*peak {
	var typical, summit *peak
	number := s.reserveStreams(1)
	s.each(1, func(e *explorer, _ int) {
		typical = e.typicalPoint(number)
		if typical != nil {
			summit = e.findNecks(typical.cloud)
			peaks = slices.DeleteFunc(peaks, func(p *peak) bool {
				return !p.normal && s.inNeck(p, typical.cloud) || summit != nil && e.findSame([]*peak{summit}, p) == 0
			})
		}
	})
	if typical == nil {
		return peaks
	}
	s.floor = max(s.floor, typical.bound)
	if s.held != nil && summit != nil {
		peaks = append(peaks, s.scoutHeld(typical, summit)...)
	}
	s.held = nil
	peaks = append(peaks, typical)
	sortPeaks(peaks)
	return peaks
}

// typicalPoint runs a short chain from an ordinary start, and returns a stand-in for a peak there, or nil.
func (e *explorer) typicalPoint(stream int) *peak {
	s, rand := e.search, e.search.stream(stream)
	r := &region{peak: new(peak), inside: s.start}
	if e.pilot(r, rand, 3*shortWarmup/2, shortDraws, nil) > 0 {
		return nil
	}
	cloud := fitDiagonal(r.draws)
	last := len(r.draws) - 1
	p := &peak{position: r.draws[last], height: r.heights[last], scales: cloud.scales, cloud: cloud, logMass: r.normalLogMass()}
	p.bound = e.boundMass(p, rand)
	if labels := e.relabeller(); labels != nil {
		p.pivot = labels.pivotFrom(r.draws)
	}
	return p
}

// findNecks holds the coordinates that carry a climb out of a chain's draws, and returns the peak that
// the rest lead to, or nil.
func (e *explorer) findNecks(cloud *shape) *peak {
	s := e.search
	for range mostNecks {
		end, _ := e.climb(cloud.centre, nil, climbLimit)
		if end == nil {
			return nil
		}
		outside := make([]float64, s.dimension)
		cloud.whiten(outside, end.position)
		furthest := max(slices.Max(outside), -slices.Min(outside))
		if furthest < neckSpreads {
			e.addPivot(end)
			return end
		}
		if s.held == nil {
			s.held, s.heldAt = make([]bool, s.dimension), cloud
		}
		for i, z := range outside {
			s.held[i] = s.held[i] || math.Abs(z) > max(neckSpreads, furthest/3)
		}
	}
	return nil
}

func (s *search) inNeck(p *peak, cloud *shape) bool {
	for i, held := range s.held {
		if held && math.Abs(p.position[i]-cloud.centre[i]) > farSpreads*cloud.scales[i] {
			return true
		}
	}
	return false
}

// scoutHeld returns the peaks other than summit that the free coordinates have. With the rest held,
// their masses can only be compared with summit's, and are then put on the scale of typical's.
func (s *search) scoutHeld(typical, summit *peak) []*peak {
	if !slices.Contains(s.held, false) {
		return nil
	}
	floor := s.floor
	s.floor, summit.bound = summit.logMass, math.Inf(1)
	others := slices.DeleteFunc(s.scout([]*peak{summit}), func(p *peak) bool { return p == summit || !p.level })
	s.floor = floor
	for _, p := range others {
		p.logMass += typical.logMass - summit.logMass
	}
	return others
}
