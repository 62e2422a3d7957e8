package nuts

import (
	"math"

	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

const (
	// ascentLimit is the most gradients that an ascent may take.
	ascentLimit = 400
	// largeGain times the dimension is more than a Hamiltonian trajectory would add to the log density.
	largeGain = 2
	// patience is the number of moves without a large gain that end an ascent.
	patience = 8
	// leastGain is what a coordinate's move must promise to add to the log density. Each coordinate
	// thus stops about where a draw would lie, and none is driven into the neck of a funnel.
	leastGain = 3
	// longestMove is relative to one more than the coordinate's size. A longer one could land far out
	// where a bounded parameter's transform is flat.
	longestMove = 0.15
)

// ascend brings a chain near the posterior. From a wild start the log density may be −10¹⁰⁰, where
// Hamilton's equations either cannot be followed or fling the chain far past its goal. Each
// coordinate moves uphill by a length of its own, which grows until its slope changes sign
// (Riedmiller and Braun, 1993). That needs neither scales nor a density like a normal one.
// A chain that gains little was not far away, and keeps its start.
func (t *trajectory) ascend() {
	lengths := t.whole.sum[:t.dimension]
	for i := range lengths {
		lengths[i] = 0.1
	}
	start := t.drawn
	t.candidate, t.ends[0].point, t.ends[1].point = start, start, start
	large := float64(largeGain * (t.dimension + 10))
	level, idle, far := t.current().logDensity, 0, false
	for try := 0; try < ascentLimit && idle < patience; try++ {
		if t.moveUphill(lengths) {
			idle++
		}
		if logDensity := t.current().logDensity; logDensity > level+large {
			level, idle, far = logDensity, 0, true
		}
	}
	if !far {
		t.drawn = start
	}
}

// moveUphill tries one move, adjusts the lengths, and reports whether the move was taken.
func (t *trajectory) moveUphill(lengths []float64) bool {
	next := t.spare()
	from, to := t.current(), &t.points[next]
	for i, length := range lengths {
		to.position[i] = from.position[i]
		if math.Abs(from.gradient[i])*length > leastGain {
			to.position[i] += math.Copysign(length, from.gradient[i])
		}
	}
	t.evaluate(to)
	rejected := !to.isFinite()
	better, overshot := !rejected && to.logDensity >= from.logDensity, false
	for i := range lengths {
		moved := to.position[i] != from.position[i]
		if moved && (rejected || (to.gradient[i] > 0) != (from.gradient[i] > 0)) {
			lengths[i], overshot = lengths[i]/2, true
		} else if better {
			lengths[i] = min(1.5*lengths[i], longestMove*(1+math.Abs(to.position[i])))
		}
	}
	if better {
		t.drawn = next
	} else if !overshot {
		linear.Scale(lengths, 0.5)
	}
	return better
}
