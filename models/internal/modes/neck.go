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
	mostNecks, mostRescued  = 4, 2
)

// avoidNecks returns better peaks for a posterior that is far from normal about some of them. A pilot
// chain shows where the mass is, and the climbs are repeated with the necks' coordinates held there.
func (s *search) avoidNecks(peaks []*peak) []*peak {
	var typical, summit *peak
	number := s.reserveStreams(1)
	s.each(1, func(e *explorer, _ int) {
		typical = e.typicalPoint(number)
		if typical != nil {
			s.raiseFloor(typical)
			summit = e.findNecks(typical.cloud)
			peaks = slices.DeleteFunc(peaks, func(p *peak) bool { return summit != nil && e.findSame([]*peak{summit}, p) == 0 })
			peaks = e.leaveNecks(peaks)
		}
	})
	if typical == nil {
		return peaks
	}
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
	if s.ranAway(p) {
		return nil
	}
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
			s.held, s.heldAt, s.necks = make([]bool, s.dimension), cloud, make([]float64, s.dimension)
		}
		for i, z := range outside {
			if math.Abs(z) > max(neckSpreads, furthest/3) {
				s.held[i], s.necks[i] = true, math.Copysign(1, z)
			}
		}
	}
	return nil
}

// leaveNecks drops the peaks that lie in a neck. A few that are far off in other ways too may belong to
// another mode with a neck of its own, and are kept as starts for a pilot.
func (e *explorer) leaveNecks(peaks []*peak) (kept []*peak) {
	s := e.search
	if s.held == nil {
		return peaks
	}
	outside, rescued := make([]float64, s.dimension), 0
	for _, p := range peaks {
		s.heldAt.whiten(outside, p.position)
		start, inNeck, elsewhere := slices.Clone(p.position), false, false
		for i, z := range outside {
			if z*s.necks[i] > farSpreads {
				start[i], inNeck = s.heldAt.centre[i], true
			} else if math.Abs(z) > 2*farSpreads {
				elsewhere = true
			}
		}
		switch {
		case p.normal || !inNeck:
			kept = append(kept, p)
		case elsewhere && rescued < mostRescued && p.height > s.floorHeight:
			rescued++
			moved := &peak{position: start, scales: s.heldAt.scales, height: e.height(start), logMass: s.floor, bound: math.Inf(-1)}
			e.addPivot(moved)
			kept = append(kept, moved)
		}
	}
	return kept
}

// staysInNeck reports whether a pilot's draws lie in a neck. They are then slow to leave, but no mode.
func (s *search) staysInNeck(r *region) bool {
	if r.peak.normal && r.peak.laplace != nil {
		return false
	}
	for i, side := range s.necks {
		if side*(r.shape.centre[i]-s.heldAt.centre[i]) > farSpreads*s.heldAt.scales[i] {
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
	floor, floorHeight := s.floor, s.floorHeight
	s.floor, s.floorHeight, summit.bound = summit.logMass, summit.height, math.Inf(1)
	others := slices.DeleteFunc(s.scout([]*peak{summit}), func(p *peak) bool { return p == summit || !p.level })
	s.floor, s.floorHeight = floor, floorHeight
	for _, p := range others {
		p.logMass += typical.logMass - summit.logMass
	}
	return others
}
