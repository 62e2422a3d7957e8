package moves

import (
	"math"

	"github.com/manychain/manychain/engine"
)

const (
	earlyWindows = 5
	firstLength  = 15
)

// schedule cuts a warm-up into windows. They stay short for as long as the chain is still climbing towards the
// posterior, so that those early draws soon stop counting. After that they double. The last tenth or so of the
// warm-up tunes only the step sizes.
type schedule struct {
	warmup, last int
	climb        float64 // a gain in log density that a chain at rest does not make

	seen, closed int
	end, length  int     // of the open window; end is 0 if there is none
	level        float64 // the log density when it opened
}

func newSchedule(warmup, dimension int) schedule {
	s := schedule{
		warmup: warmup, last: warmup - max(warmup/10, min(warmup/3, 20)),
		climb: 20 + 5*math.Sqrt(float64(dimension)), length: firstLength,
	}
	s.open()
	return s
}

func (s *schedule) open() {
	switch left := s.last - s.seen; {
	case left < firstLength:
		s.end = 0
	case left < 2*s.length:
		s.end = s.last
	default:
		s.end = s.seen + s.length
	}
}

// advance counts a sweep, and reports whether that closes a window.
func (s *schedule) advance(logDensity float64) bool {
	s.seen++
	if s.seen != s.end {
		return false
	}
	s.closed++
	if climbing := logDensity-s.level > s.climb; !climbing && s.closed >= earlyWindows {
		s.length *= 2
	}
	s.level = logDensity
	s.open()
	return true
}

func (s *schedule) persist(state *engine.State) {
	state.Int(&s.warmup, &s.last, &s.seen, &s.closed, &s.end, &s.length)
	state.Float(&s.level)
}
