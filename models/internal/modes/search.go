package modes

import (
	"context"
	"math"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/prepare"
)

// search is one call of Search.
type search struct {
	ctx       context.Context
	problem   *Problem
	seed      uint64
	streams   int // handed out so far
	dimension int
	explorers []*explorer // one for each worker, made when it first has work

	start []float64 // a point of finite density
	// linear marks the coordinates that are parameters as they stand. The rest are logarithms, logits
	// and the like, for which a few units are already far.
	linear   []bool
	symmetry *symmetry
	runaway  *peak // nil unless a climb has run away
	// floor is a lower bound on the logarithm of the whole mass, and floorHeight that of the peak that gave it.
	floor, floorHeight float64
	// held, unless it is nil, marks the coordinates that climbs keep at the centre of heldAt.
	held   []bool
	heldAt *shape
	// necks holds, for each held coordinate, 1 if the neck lies above that centre and −1 if below.
	necks []float64
}

func newSearch(ctx context.Context, problem *Problem, setup prepare.Setup) (*search, error) {
	t, err := problem.NewTarget(nil)
	if err != nil {
		return nil, err
	}
	s := &search{ctx: ctx, problem: problem, seed: setup.Seed, dimension: t.Dimension(), explorers: make([]*explorer, max(1, setup.Workers)), floor: math.Inf(-1)}
	if s.start, err = problem.Start(t, s.stream(s.reserveStreams(1))); err != nil {
		return nil, err
	}
	s.findLinear(t)
	return s, t.Err()
}

// findLinear looks for each coordinate of the start among the parameters' values.
func (s *search) findLinear(t Target) {
	draw := make([]float64, len(s.problem.Names))
	t.Expand(draw, s.start)
	values := make(map[float64]bool, len(s.problem.Parameters))
	for _, column := range s.problem.Parameters {
		values[draw[column]] = true
	}
	s.linear = make([]bool, s.dimension)
	for i, x := range s.start {
		s.linear[i] = values[x]
	}
}

// reserveStreams returns the first of so many numbers for [search.stream].
func (s *search) reserveStreams(count int) int {
	s.streams += count
	return s.streams - count
}

// stream returns a stream that no chain has.
func (s *search) stream(number int) *random.Stream {
	const first = -1 << 30
	return random.New(s.seed, first-number)
}

// each shares tasks among the workers. A panic, or too many faults, ends only that task.
func (s *search) each(tasks int, do func(e *explorer, task int)) {
	parallel.Each(len(s.explorers), tasks, func(worker, task int) {
		e := s.explorer(worker)
		if e == nil || s.ctx.Err() != nil {
			return
		}
		e.faults = 0
		defer func() { e.broken = recover() != nil || e.stopped() }()
		do(e, task)
	})
}

func (s *search) explorer(worker int) *explorer {
	old := s.explorers[worker]
	if old != nil && !old.broken {
		return old
	}
	t, err := s.problem.NewTarget(s.start)
	if err != nil {
		return nil
	}
	s.explorers[worker] = s.newExplorer(t)
	return s.explorers[worker]
}

// explorer is one worker's target, with its scratch space.
type explorer struct {
	Target
	search      *search
	evaluations int
	faults      int // in this task
	broken      bool

	draw, gradient, point []float64
	climber               *climber
}

func (s *search) newExplorer(t Target) *explorer {
	return &explorer{Target: t, search: s, draw: make([]float64, len(s.problem.Names)),
		gradient: make([]float64, s.dimension), point: make([]float64, s.dimension)}
}

// mostFaults limits the new targets that one task may cost.
const mostFaults = 100

// Gradient counts the target's evaluations. The search goes where no chain might, so a fault or a
// panic only rejects the point, and the target is replaced.
func (e *explorer) Gradient(gradient, position []float64) (logDensity float64) {
	e.evaluations++
	defer func() {
		if recover() != nil || e.Err() != nil {
			logDensity = math.NaN()
			e.replaceTarget()
		}
	}()
	return e.Target.Gradient(gradient, position)
}

func (e *explorer) replaceTarget() {
	e.faults++
	if e.faults > mostFaults || e.search.ctx.Err() != nil {
		return
	}
	if t, err := e.search.problem.NewTarget(e.search.start); err == nil {
		e.Target = t
	}
}

// stopped reports whether further work is of no use.
func (e *explorer) stopped() bool {
	return e.search.ctx.Err() != nil || e.faults > mostFaults || e.Err() != nil
}

// height returns the log density, or −Inf at a rejected point.
func (e *explorer) height(position []float64) float64 {
	return finiteOrLowest(e.Gradient(e.gradient, position))
}

func finiteOrLowest(logDensity float64) float64 {
	if finite.Is(logDensity) {
		return logDensity
	}
	return math.Inf(-1)
}

// slope is height with the gradient, from differences over a small part of the scales if the target has none.
func (e *explorer) slope(gradient, position, scales []float64) float64 {
	height := e.Gradient(gradient, position)
	if e.search.problem.GradientFree && finite.Is(height) {
		e.differentiate(gradient, position, scales, height)
	}
	for i, held := range e.search.held {
		if held {
			gradient[i] = 0
		}
	}
	total := height
	for _, g := range gradient {
		total += 0 * g
	}
	return finiteOrLowest(total)
}

func (e *explorer) differentiate(gradient, position, scales []float64, height float64) {
	for i, x := range position {
		step := max(1e-4*scales[i], 1e-10*math.Abs(x))
		position[i] = x + step
		above := e.height(position)
		position[i] = x - step
		below := e.height(position)
		position[i] = x
		switch {
		case !finite.Is(above):
			gradient[i] = (height - below) / step
		case !finite.Is(below):
			gradient[i] = (above - height) / step
		default:
			gradient[i] = (above - below) / (2 * step)
		}
	}
}

// relabeller returns nil if the search knows no symmetry.
func (e *explorer) relabeller() *relabeller {
	return newRelabeller(e.search.symmetry, e, len(e.draw))
}
