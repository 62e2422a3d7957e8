package diag

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/quantile"
)

// finding is what the verdict needs to know of a variable besides its statistics. Chains count from 1.
type finding struct {
	constant bool
	// unset says that every draw is NaN, or that every draw is the same infinity.
	unset            bool
	distinct         int // the number of different values
	nonFinite, stuck []int
	odd              oddChains
}

// describe sets those statistics of v that are defined.
func (w *workspace) describe(v *Variable, read source) (f finding) {
	low, high := w.load(read)
	switch {
	case !finite.Is(low) || !finite.Is(high):
		f.nonFinite = w.chainsWhere(hasNonFinite)
		f.unset = low == high
		if math.IsNaN(low) {
			numbers := w.sortNumbers()
			v.setQuantiles(numbers)
			f.unset = len(numbers) == 0
			return f
		}
	case low == high:
		v.setQuantiles(w.values)
		v.Mean = low
		if len(w.values) > 1 {
			v.SD = 0
		}
		return finding{constant: len(w.values) > 1}
	default:
		f.stuck = w.stuckChains()
		w.moments(v, unitsOf(low, high))
	}
	if !w.sort() {
		return f
	}
	v.setQuantiles(w.sorted)
	if w.split > 0 {
		w.describeRanks(v, &f)
	}
	return f
}

func (v *Variable) setQuantiles(sorted []float64) {
	if len(sorted) == 0 {
		return
	}
	v.Median, v.MAD = medianAndMAD(sorted)
	v.Q025, v.Q05, v.Q95, v.Q975 = quantile.Sorted(sorted, 0.025), quantile.Sorted(sorted, 0.05), quantile.Sorted(sorted, 0.95), quantile.Sorted(sorted, 0.975)
	if v.Classic != nil {
		v.HPD95 = shortestInterval(sorted)
	}
}

func (w *workspace) describeRanks(v *Variable, f *finding) {
	sorted, order := w.dropMiddles()
	if f.nonFinite == nil {
		v.ESSTail = min(w.quantileESS(sorted, order, v.Q05), w.quantileESS(sorted, order, v.Q95))
	}
	f.distinct = w.centreScores(sorted, order)
	v.Rhat, v.ESSBulk = w.halves.rhat(), w.halves.ess()
	if v.Rhat > MaxRhat {
		f.odd = w.halves.oddChains()
	}
	if !finite.Is(v.Median) {
		return
	}
	w.centreFoldedScores(sorted, order, v.Median)
	folded := w.halves.rhat()
	if folded > MaxRhat && f.odd.chains == nil {
		f.odd = w.halves.oddChains()
		f.odd.inSpread = true
	}
	v.Rhat = largerDefined(v.Rhat, folded)
}

func hasNonFinite(halves, middle []float64) bool {
	test := func(x float64) bool { return !finite.Is(x) }
	return slices.ContainsFunc(halves, test) || slices.ContainsFunc(middle, test)
}

// stuckChains returns the chains that never move, unless the variable is a count or an indicator,
// in which a long stay is natural.
func (w *workspace) stuckChains() []int {
	if w.length < minDraws {
		return nil
	}
	still := w.chainsWhere(func(halves, middle []float64) bool {
		moved := func(x float64) bool { return x != halves[0] }
		return !slices.ContainsFunc(halves, moved) && !slices.ContainsFunc(middle, moved)
	})
	// Past 2⁵³ every float is whole, which says nothing about the variable.
	continuous := func(x float64) bool { return x != math.Trunc(x) || math.Abs(x) > 1<<53 }
	if still == nil || !slices.ContainsFunc(w.values, continuous) {
		return nil
	}
	return still
}
