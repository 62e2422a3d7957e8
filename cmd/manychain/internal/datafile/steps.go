package datafile

import (
	"fmt"
	"math"
	"strings"
)

// tally counts events, and remembers where the first was.
type tally struct{ count, first int }

func (t *tally) add(where int) {
	if t.count == 0 {
		t.first = where
	}
	t.count++
}

// phrase is to be followed by the place of the first event.
func (t tally) phrase(noun string) string {
	if t.count == 1 {
		return "one " + noun
	}
	if rest, found := strings.CutPrefix(noun, "row "); found {
		return fmt.Sprintf("%d rows %s, the first", t.count, rest)
	}
	return fmt.Sprintf("%d %ss, the first", t.count, noun)
}

// join adds events that came later.
func (t *tally) join(later tally) {
	if t.count == 0 {
		t.first = later.first
	}
	t.count += later.count
}

// steps sorts the steps from each time to the next.
type steps struct{ rising, falling, repeats, gaps tally }

func measure(times *progression) (s steps) {
	shortest := math.Inf(1)
	for i, step := range times.steps() {
		switch {
		case step == 0:
			s.repeats.add(i)
			continue
		case step > 0:
			s.rising.add(i)
		default:
			s.falling.add(i)
		}
		shortest = min(shortest, math.Abs(step))
	}
	for i, step := range times.steps() {
		// The margin lets months and years differ in length.
		if math.Abs(step) > 1.5*shortest {
			s.gaps.add(i)
		}
	}
	return s
}

// faults counts the steps that an evenly spaced series would not take.
func (s steps) faults() int { return min(s.rising.count, s.falling.count) + s.gaps.count }
