package modes

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/nuts"
)

// leastWatched is the fewest points from which a chain's spread can be judged.
const leastWatched = 20

// Watch tells whether a chain is stuck in a negligible mode.
type Watch struct {
	result *Result
	cells  *partition // nil unless negligible regions are known

	// The points seen since the last judgement: their mean, summed squared deviations and mean log density.
	mean, squares []float64
	count, height float64
}

// NewWatch returns a watch for one chain, or nil if the search found no mode to start it again in.
func (r *Result) NewWatch(t Target) *Watch {
	if len(r.heavy) == 0 {
		return nil
	}
	w := &Watch{result: r, mean: pad.Slice[float64](t.Dimension()), squares: pad.Slice[float64](t.Dimension())}
	if len(r.negligible) > 0 {
		w.cells = newPartition(slices.Concat(r.heavy, r.negligible), newRelabeller(r.mirrors, t, len(r.problem.Names)))
	}
	return w
}

// Observe takes in one of the chain's points.
func (w *Watch) Observe(position []float64, logDensity float64) {
	w.count++
	share := 1 / w.count
	w.height += float64(share * (logDensity - w.height))
	for i, x := range position {
		offset := x - w.mean[i]
		w.mean[i] += float64(share * offset)
		w.squares[i] += float64(offset * (x - w.mean[i]))
	}
}

// Stuck judges the points since the last call, of which position is the latest, and forgets them.
func (w *Watch) Stuck(position []float64) bool {
	stuck := w.count >= leastWatched && (w.inNegligibleRegion(position) || w.ceiling() < w.result.floor+elementary.Log(findings.Negligible))
	clear(w.mean)
	clear(w.squares)
	w.count, w.height = 0, 0
	return stuck
}

// inNegligibleRegion reports whether both the point and the mean of all lie well within such a region.
func (w *Watch) inNegligibleRegion(position []float64) bool {
	if w.cells == nil {
		return false
	}
	d := float64(len(position))
	within := func(x []float64) bool {
		cell, _ := w.cells.locate(x)
		return cell >= len(w.result.heavy) && w.cells.distance < 2*d+20
	}
	return within(position) && within(w.mean)
}

// ceiling bounds the logarithm of the mass that the chain moves in, whether or not the search has seen
// it: no distribution has more entropy than independent normals with its variances. The allowance is
// for a chain that has covered only part of its range.
func (w *Watch) ceiling() float64 {
	d := len(w.mean)
	for i, squares := range w.squares {
		w.squares[i] = min(max(math.Sqrt(squares/w.count), 1e-100), 1e100)
	}
	allowance := 3 + float64(d)/2
	return w.height + logProduct(w.squares) + logNormalVolume(d) + float64(d)/2 + allowance
}

// Restart returns a point in the heaviest mode, which must not be changed, and a guess at its spread.
func (w *Watch) Restart() ([]float64, *nuts.Approximation) {
	heaviest := w.result.heavy[0]
	return heaviest.inside, heaviest.shape.guess()
}

// Persist lists the watch's state for a checkpoint.
func (w *Watch) Persist(state *engine.State) {
	state.Floats(w.mean, w.squares)
	state.Float(&w.count, &w.height)
}
