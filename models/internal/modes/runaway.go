package modes

import (
	"math"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// ranAway reports whether a climb or a chain has taken a logarithm or a logit to an absurd value without
// finding a maximum. A scale with a flat prior does that when no observation needs its component.
func (s *search) ranAway(p *peak) bool {
	const absurd, overflow = 50, 300
	for i, x := range p.position {
		if !s.linear[i] && (math.Abs(x) > overflow || !p.level && math.Abs(x) > absurd) {
			return true
		}
	}
	return false
}

// noteRunaway remembers the runaway with the most mass. Chains never jump to it or restart in it.
func (e *explorer) noteRunaway(p *peak) {
	s := e.search
	if s.held != nil || s.runaway != nil && p.height < s.runaway.height {
		return
	}
	for i, scale := range p.scales { // where the density never bent, the climber's scales grew without end
		p.scales[i] = min(scale, 1)
	}
	p.bound = e.boundMass(p, s.stream(s.reserveStreams(1)))
	if s.runaway == nil || p.bound > s.runaway.bound {
		s.runaway = p
	}
}

// improperParameter names the most extreme parameter of a runaway that holds far more mass than any
// peak, or returns "".
func (s *search) improperParameter() (name string) {
	if s.runaway == nil || !(s.runaway.bound > s.floor-elementary.Log(findings.Negligible)) {
		return ""
	}
	s.each(1, func(e *explorer, _ int) {
		e.Expand(e.draw, s.runaway.position)
		most := 0.0
		for _, column := range s.problem.Parameters {
			if extreme := math.Abs(elementary.Log(math.Abs(e.draw[column]))); extreme > most {
				name, most = s.problem.Names[column], extreme
			}
		}
	})
	return name
}
