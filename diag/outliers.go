package diag

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/quantile"
	"github.com/manychain/manychain/internal/numeric/vecstat"
)

// oddChains names the few chains, counted from 1, that stand apart from the rest in one variable.
type oddChains struct {
	chains   []int
	above    int  // how many of them lie higher, or spread wider
	inSpread bool // they differ in spread rather than in level
}

// oddChains finds the chains whose mean lies far from the median chain's: far beside the scatter of
// the other chains, the drift between a chain's halves, and the spread of the draws.
func (h *halves) oddChains() (odd oddChains) {
	count := len(h.means) / 2
	if count < 3 {
		return odd
	}
	levels, drifts := make([]float64, count), make([]float64, count)
	for c := range count {
		first, second := h.means[2*c], h.means[2*c+1]
		levels[c], drifts[c] = (first+second)/2, math.Abs(first-second)/2
	}
	centre, scatter := medianAndMAD(slices.Sorted(slices.Values(levels)))
	far := max(5*scatter, 7*median(drifts), 0.2*math.Sqrt(h.within))
	for c, level := range levels {
		if math.Abs(level-centre) > far {
			odd.chains = append(odd.chains, c+1)
			if level > centre {
				odd.above++
			}
		}
	}
	return odd
}

// lowChains describes the chains whose log density lies well below the best chain's.
type lowChains struct {
	chains   []int   // counted from 1
	gap      float64 // their median distance below the others
	climbing bool    // they were still rising, rather than settled
}

// findLowChains compares chains by the means of their halves. The low chains may be the majority.
func findLowChains(read source, chains, length int) (low lowChains) {
	half := make([]float64, length/2)
	early, late, spreads := make([]float64, chains), make([]float64, chains), make([]float64, chains)
	for c := range chains {
		read(half, c, 0)
		early[c], _ = vecstat.Centre(half)
		read(half, c, length-len(half))
		late[c], spreads[c] = vecstat.Centre(half)
	}
	spread := math.Sqrt(median(spreads) / float64(len(half)))
	best := slices.Max(late)
	var lows, highs, rises []float64
	for c, level := range late {
		if level < best-2*spread {
			low.chains = append(low.chains, c+1)
			lows, rises = append(lows, level), append(rises, level-early[c])
		} else {
			highs = append(highs, level)
		}
	}
	// Without a clear step between the two groups, the chains merely wander.
	if lows == nil || slices.Min(highs)-slices.Max(lows) < spread {
		return lowChains{}
	}
	low.gap, low.climbing = median(highs)-median(lows), median(rises) > spread
	return low
}

// median sorts x.
func median(x []float64) float64 {
	slices.Sort(x)
	return quantile.Sorted(x, 0.5)
}
