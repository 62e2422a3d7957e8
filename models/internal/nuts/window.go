package nuts

import (
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

// A window holds between these numbers of draws, the fewer the higher the dimension.
const (
	leastCapacity = 32
	mostCapacity  = 256
)

// window keeps the latest draws of a warm-up with their gradients, in a ring.
type window struct {
	positions, gradients linear.Matrix
	logDensities         []float64
	steps                []int // of the warm-up, at which each was drawn
	next                 int   // the row to write
	length               int   // the number of draws that are still of use
}

func windowRows(d int, kind Metric) int {
	rows := min(mostCapacity, max(leastCapacity, numberLimit/d))
	if kind == Dense {
		rows = max(rows, 2*d)
	}
	return rows
}

func newWindow(d int, kind Metric) window {
	rows := windowRows(d, kind)
	return window{
		positions: linear.NewMatrix(rows, d), gradients: linear.NewMatrix(rows, d),
		logDensities: pad.Slice[float64](rows), steps: pad.Slice[int](rows),
	}
}

func (w *window) capacity() int { return len(w.steps) }

func (w *window) add(p *point, step int) {
	copy(w.positions.Row(w.next), p.position)
	copy(w.gradients.Row(w.next), p.gradient)
	w.logDensities[w.next], w.steps[w.next] = p.logDensity, step
	w.next, w.length = (w.next+1)%w.capacity(), min(w.length+1, w.capacity())
}

// row returns the place of draw i, which counts from the oldest.
func (w *window) row(i int) int {
	row := w.next - w.length + i
	if row < 0 {
		row += w.capacity()
	}
	return row
}

func (w *window) draw(i int) (position, gradient []float64) {
	row := w.row(i)
	return w.positions.Row(row), w.gradients.Row(row)
}

// forget drops the draws before a step, but keeps at least so many.
func (w *window) forget(before, least int) {
	for w.length > least && w.steps[w.row(0)] < before {
		w.length--
	}
}

// usualRange returns the range of the log density in the latest third of the draws, widened so that
// a chain which stays where it is will hardly leave it.
func (w *window) usualRange(d int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for i := max(0, w.length-max(5, w.length/3)); i < w.length; i++ {
		low, high = min(low, w.logDensities[w.row(i)]), max(high, w.logDensities[w.row(i)])
	}
	margin := high - low + 3 + math.Sqrt(float64(d))
	return low - margin, high + margin
}

// lastOutside returns the step of the last draw whose log density lies outside a range, or 0.
func (w *window) lastOutside(low, high float64) int {
	for i := w.length - 1; i >= 0; i-- {
		if logDensity := w.logDensities[w.row(i)]; logDensity < low || logDensity > high {
			return w.steps[w.row(i)]
		}
	}
	return 0
}

func (w *window) persist(state *engine.State) {
	persistCount(state, &w.next, w.capacity()-1)
	persistCount(state, &w.length, w.capacity())
	for i := range w.length {
		state.Floats(w.draw(i))
		state.Float(&w.logDensities[w.row(i)])
		state.Int(&w.steps[w.row(i)])
	}
}
