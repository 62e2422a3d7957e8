package density

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/models/internal/moves"
)

// walker moves a point without gradients.
type walker struct {
	_          pad.Line
	rand       *random.Stream
	target     moves.Target
	shape      *moves.Shape
	slice      *moves.Slice
	metropolis *moves.Metropolis // nil for slice sampling
	// approach counts the slice sweeps that Metropolis has yet to begin its warm-up with. A random
	// walk alone takes very long to come in from afar, or to find scales that differ widely.
	approach int

	u          []float64
	logDensity float64
	_          pad.Line
}

func newWalker(target moves.Target, chain engine.Chain, shape *moves.Shape, start []float64, sampler Sampler) *walker {
	w := &walker{rand: chain.Rand, target: target, shape: shape, slice: moves.NewSlice(shape), u: start}
	if sampler == Metropolis {
		w.metropolis, w.approach = moves.NewMetropolis(shape), chain.Warmup*3/10
	}
	return w
}

// sweep expects logDensity to be that of u.
func (w *walker) sweep() {
	if w.metropolis == nil || w.approach > 0 {
		w.approach = max(0, w.approach-1)
		w.logDensity = w.slice.Sweep(w.rand, w.u, w.logDensity, w.target)
		return
	}
	for range w.u {
		w.logDensity, _ = w.metropolis.Walk(w.rand, w.u, w.logDensity, w.target)
	}
	w.logDensity, _ = w.metropolis.Jump(w.rand, w.u, w.logDensity, w.target)
}

// adapt follows each sweep. progress is the log density, or NaN if its constant changes.
func (w *walker) adapt(progress float64) {
	if w.shape.Observe(w.u, progress, nil) {
		w.slice.Restart()
		if w.metropolis != nil {
			w.metropolis.Restart()
		}
	}
}

func (w *walker) Persist(state *engine.State) {
	state.Floats(w.u)
	state.Float(&w.logDensity)
	state.Int(&w.approach)
	w.slice.Persist(state)
	if w.metropolis != nil {
		w.metropolis.Persist(state)
	}
}

// gradientFree is a whole model's slice or Metropolis sampler.
type gradientFree struct {
	*walker
	model *target
}

func newGradientFree(t *target, chain engine.Chain, shape *moves.Shape, start []float64, sampler Sampler) gradientFree {
	w := newWalker(t.logDensity, chain, shape, start, sampler)
	w.logDensity = t.logDensity(start)
	return gradientFree{w, t}
}

func (g gradientFree) Step() error {
	g.sweep()
	if !g.shape.Adapting() {
		return g.model.checkProper(g.u)
	}
	g.adapt(g.logDensity)
	return nil
}

func (g gradientFree) Record(draw []float64) {
	g.model.Expand(draw, g.u)
	draw[g.model.columns] = g.logDensity
}

// Place keeps the chain at its start if rounding has put the draw on a bound.
func (g gradientFree) Place(draw []float64) error {
	if u, inside := g.model.locate(draw); inside {
		copy(g.u, u)
		g.logDensity = g.model.logDensity(u)
	}
	return nil
}
