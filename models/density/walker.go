package density

import (
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/continuous"
	"github.com/manychain/manychain/models/internal/modes"
	"github.com/manychain/manychain/models/internal/moves"
	"github.com/manychain/manychain/models/internal/nuts"
)

// walker moves a point without gradients.
type walker struct {
	_          pad.Line
	rand       *random.Stream
	target     moves.Target
	shape      *moves.Shape
	slice      *moves.Slice
	metropolis *moves.Metropolis // nil for slice sampling
	// approach counts the slice sweeps that remain at the start of a Metropolis warm-up. A random walk alone
	// would take very long to arrive from a distant start, or to learn scales that differ widely.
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

// adapt is called after each sweep. progress is the log density, or NaN if that cannot be compared between
// sweeps.
func (w *walker) adapt(progress float64) {
	if w.shape.Observe(w.u, progress) {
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

// gradientFree is a whole model's slice or Metropolis kernel.
type gradientFree struct {
	*walker
	// model is nil during the search for modes and when chains jump between modes, since the walker then has a
	// modified density.
	model *target
}

// newGradientFree is a [continuous.Definition.NewWalker].
func (c Config) newGradientFree(t continuous.Target, rand *random.Stream, start []float64, tuning modes.Tuning) modes.Kernel {
	model, isModel := t.(*target)
	unused := pad.Slice[float64](len(start))
	logDensity := func(u []float64) float64 { return t.Gradient(unused, u) }
	if isModel {
		logDensity = model.logDensity
	}
	u := pad.Slice[float64](len(start))
	copy(u, start)
	w := newWalker(logDensity, engine.Chain{Rand: rand, Warmup: tuning.Warmup}, c.Metric.newShape(u, tuning.Warmup), u, c.Sampler)
	w.logDensity = logDensity(u)
	return gradientFree{w, model}
}

func (g gradientFree) Step() error {
	g.sweep()
	if g.shape.Adapting() {
		g.adapt(g.logDensity)
	} else if g.model != nil {
		return g.model.checkProper(g.u)
	}
	return nil
}

func (g gradientFree) Position() []float64 { return g.u }

func (g gradientFree) LogDensity() float64 { return g.logDensity }

func (g gradientFree) SetPosition(u []float64) bool {
	logDensity := g.target(u)
	if !finite.Is(logDensity) {
		return false
	}
	copy(g.u, u)
	g.logDensity = logDensity
	return true
}

func (g gradientFree) WarmUp(steps int, _ float64) { g.shape.Reopen(steps) }

// Last is empty: these kernels have no trajectories to describe.
func (gradientFree) Last() nuts.Transition { return nuts.Transition{} }
