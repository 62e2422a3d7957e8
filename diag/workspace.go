package diag

import (
	"math"
	"slices"
	"sort"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/internal/numeric/argsort"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/quantile"
	"github.com/manychain/manychain/internal/numeric/vecstat"
)

// source fills dst with one variable's draws from a chain, beginning with draw from.
type source func(dst []float64, chain, from int)

// workspaceBytes is what a workspace takes for each draw.
const workspaceBytes = 8 + 8 + 4 + 4

// workspace computes the statistics of one variable after another, with at least one draw.
type workspace struct {
	team           team
	chains, length int
	split          int // the number of draws in the chains' halves
	scores         normalScores
	halves         *halves
	sorters        []argsort.Sorter

	// values holds the chains' halves, then the middle draws of chains of odd length. Once they
	// are sorted it is scratch space, as sorted is until then.
	values, sorted     []float64
	order, foldedOrder []uint32
}

func newWorkspace(t team, chains, length int, scores normalScores) *workspace {
	size := chains * length
	return &workspace{
		team: t, chains: chains, length: length, split: chains * (length &^ 1), scores: scores,
		halves: newHalves(t, chains, length/2), sorters: make([]argsort.Sorter, t.size),
		values: hugepage.Floats(size), sorted: hugepage.Floats(size),
		order: make([]uint32, size), foldedOrder: make([]uint32, size),
	}
}

// load takes up a variable and returns its extremes, which are NaN if any draw is.
func (w *workspace) load(read source) (low, high float64) {
	half := w.length / 2
	w.team.each(w.chains, func(_, chain int) {
		both := w.values[2*chain*half : 2*(chain+1)*half]
		read(both[:half], chain, 0)
		read(both[half:], chain, w.length-half)
		if w.length%2 == 1 {
			read(w.values[w.split+chain:][:1], chain, half)
		}
	})
	return w.team.extremes(w.values)
}

// chainsWhere returns the chains, counted from 1, whose loaded draws pass a test. The test is given
// the draws of both halves, and the middle draw if there is one.
func (w *workspace) chainsWhere(test func(halves, middle []float64) bool) (found []int) {
	size, odd := w.length&^1, w.length%2
	for chain := range w.chains {
		if test(w.values[chain*size:][:size], w.values[w.split+chain*odd:][:odd]) {
			found = append(found, chain+1)
		}
	}
	return found
}

// moments sets the mean, the sd and their Monte Carlo errors, for finite draws that vary.
func (w *workspace) moments(v *Variable, u units) {
	x, size := w.sorted, float64(len(w.sorted))
	w.team.spans(len(x), span, func(_, from, to int) { u.apply(x[from:to], w.values[from:to]) })
	mean, squares, ess := w.pooled(x)
	v.Mean, v.SD = u.location(mean), u.spread(math.Sqrt(squares/(size-1)))
	v.MCSEMean = v.SD / math.Sqrt(ess)

	w.team.spans(len(x), span, func(_, from, to int) {
		u.apply(x[from:to], w.values[from:to])
		vecstat.Square(x[from:to], -mean)
	})
	variance, squares, ess := w.pooled(x)
	v.MCSESD = u.spread(math.Sqrt(squares / size / ess / variance / 4))
}

// pooled returns the mean and the squared deviations of all of x, and the ESS of its halves.
func (w *workspace) pooled(x []float64) (mean, squares, ess float64) {
	if w.split == 0 {
		mean, squares = vecstat.Centre(x)
		return mean, squares, math.NaN()
	}
	h := w.halves
	h.centre(x)
	mean, squares = h.mean, h.within*float64(w.split)+h.between*float64(w.split-h.length)
	if middle := x[w.split:]; len(middle) > 0 {
		middleMean, middleSquares := vecstat.Centre(middle)
		gap, share := middleMean-mean, float64(len(middle))/float64(len(x))
		mean, squares = mean+gap*share, squares+middleSquares+gap*gap*share*float64(w.split)
	}
	return mean, squares, h.ess()
}

// sort sorts the loaded draws, of which none may be NaN. It returns false if it was cancelled.
func (w *workspace) sort() bool {
	if w.team.err() != nil { // a NaN may have gone unseen
		return false
	}
	if len(w.values) <= span {
		w.sorters[0].Sort(w.sorted, w.order, w.values)
	} else {
		bounds := argsort.Split(w.sorted, w.order, w.values, w.team.size)
		w.team.each(len(bounds)-1, func(worker, i int) {
			w.sorters[worker].Finish(w.sorted[bounds[i]:bounds[i+1]], w.order[bounds[i]:bounds[i+1]])
		})
	}
	return w.team.err() == nil
}

// sortNumbers returns the loaded draws that are not NaN, sorted.
func (w *workspace) sortNumbers() []float64 {
	numbers := slices.DeleteFunc(w.values, math.IsNaN)
	w.sorters[0].Sort(w.sorted[:len(numbers)], w.order[:len(numbers)], numbers)
	return w.sorted[:len(numbers)]
}

// dropMiddles leaves only the draws of the halves in sorted and order, and returns them.
func (w *workspace) dropMiddles() (sorted []float64, order []uint32) {
	if w.split == len(w.order) {
		return w.sorted, w.order
	}
	// What each span keeps is copied to the scratch space, which then changes places with the original.
	starts := make([]int, (len(w.order)+span-1)/span)
	w.team.each(len(starts)-1, func(_, i int) {
		kept := 0
		for _, at := range w.order[i*span:][:span] {
			if int(at) < w.split {
				kept++
			}
		}
		starts[i+1] = kept
	})
	for i := range len(starts) - 1 {
		starts[i+1] += starts[i]
	}
	w.team.spans(len(w.order), span, func(_, from, to int) {
		next := starts[from/span]
		for i, at := range w.order[from:to] {
			if int(at) < w.split {
				w.values[next], w.foldedOrder[next] = w.sorted[from+i], at
				next++
			}
		}
	})
	if w.team.err() == nil {
		w.sorted, w.values, w.order, w.foldedOrder = w.values, w.sorted, w.foldedOrder, w.order
	}
	return w.sorted[:w.split], w.order[:w.split]
}

// centreScores gives halves the normal scores of the sorted draws, and counts the different values.
func (w *workspace) centreScores(sorted []float64, order []uint32) (distinct int) {
	distinct = w.scores.assign(w.team, w.values, sorted, order)
	w.halves.centre(w.values)
	return distinct
}

// centreFoldedScores gives halves the scores of the distances from the median, and spoils sorted.
func (w *workspace) centreFoldedScores(sorted []float64, order []uint32, median float64) {
	distances, foldedOrder := w.values[:w.split], w.foldedOrder[:w.split]
	fold(w.team, distances, foldedOrder, sorted, order, median)
	w.scores.assign(w.team, sorted, distances, foldedOrder)
	w.halves.centre(sorted)
}

// quantileESS returns the ESS of the indicator of draws up to a bound.
func (w *workspace) quantileESS(sorted []float64, order []uint32, bound float64) float64 {
	below := sort.Search(len(sorted), func(i int) bool { return sorted[i] > bound })
	rarer := order[:below]
	if 2*below > len(order) { // an indicator and its complement have one ESS
		rarer = order[below:]
	}
	w.team.spans(len(w.values), span, func(_, from, to int) { clear(w.values[from:to]) })
	w.team.spans(len(rarer), span/8, func(_, from, to int) {
		for _, at := range rarer[from:to] {
			w.values[at] = 1
		}
	})
	w.halves.centre(w.values)
	return w.halves.ess()
}

// rhat returns the R-hat of a variable, and nothing else.
func (w *workspace) rhat(read source) float64 {
	if low, high := w.load(read); !(low < high) || w.split == 0 || !w.sort() {
		return math.NaN()
	}
	median := quantile.Sorted(w.sorted, 0.5)
	sorted, order := w.dropMiddles()
	w.centreScores(sorted, order)
	bulk := w.halves.rhat()
	if !finite.Is(median) {
		return bulk
	}
	w.centreFoldedScores(sorted, order, median)
	return largerDefined(bulk, w.halves.rhat())
}

// largerDefined passes over a NaN in b. Draws that take two values equally often are all as far from
// their median, and that must not hide that the chains disagree on them.
func largerDefined(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}
