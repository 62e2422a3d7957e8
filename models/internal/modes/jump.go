package modes

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/nuts"
)

// foreignShare is the chance that a sweep uses the kernel of a region other than the chain's. Without
// such sweeps a mode's far tail, where it lies in another's cell, could not be reached.
const foreignShare = 0.02

// Jumps reports whether chains should move by [Result.NewJumper].
func (r *Result) Jumps() bool { return r.jumps > 0 }

// Jumper is a [Kernel] for a posterior with several modes. It has a kernel tuned to each, and follows
// every step with exact jumps between them.
//
// Its state is the point together with the choice of kernel. That choice is drawn given the point's
// cell, and a step that ends in another cell is accepted by the ratio of the choice's chances there
// and here. Under a symmetry the chain keeps to one numbering of the components.
type Jumper struct {
	_       pad.Line
	result  *Result
	target  Target
	rand    *random.Stream
	cells   *partition
	kernels []Kernel
	// tilted is set if the kernels' own targets hold the chances, since they are not reversible.
	tilted bool
	// offers is each region's chance of being offered for a jump.
	offers []float64

	position, proposal, gradient []float64
	logDensity                   float64
	cell                         int
	warmup                       int // sweeps left
	last                         nuts.Transition
	_                            pad.Line
}

// NewJumper returns a kernel in the heaviest mode, whose first warmup steps only tune it.
func (r *Result) NewJumper(t Target, rand *random.Stream, warmup int) (*Jumper, error) {
	d := t.Dimension()
	j := &Jumper{
		result: r, target: t, rand: rand, cells: newPartition(r.heavy, newRelabeller(r.mirrors, t, len(r.problem.Names))),
		tilted: r.problem.GradientFree, warmup: warmup,
		position: pad.Slice[float64](d), proposal: pad.Slice[float64](d), gradient: pad.Slice[float64](d),
	}
	for k, region := range r.heavy {
		own := t
		if j.tilted {
			own = tiltedTarget{t, j, k}
		}
		kernel, err := r.problem.NewKernel(own, rand, slices.Clone(region.inside), Tuning{Warmup: warmup, Guess: region.shape.guess()})
		if err != nil {
			return nil, err
		}
		j.kernels, j.offers = append(j.kernels, kernel), append(j.offers, math.Sqrt(region.mass))
	}
	j.SetPosition(r.heavy[0].inside)
	return j, nil
}

// tiltedTarget is the density of the point given the choice of one kernel.
type tiltedTarget struct {
	Target
	jumper *Jumper
	kernel int
}

func (t tiltedTarget) Gradient(gradient, position []float64) float64 {
	cell, inOrder := t.jumper.cells.locate(position)
	if !inOrder {
		return math.Inf(-1)
	}
	return t.Target.Gradient(gradient, position) + elementary.Log(t.jumper.chance(t.kernel, cell))
}

// chance is that of choosing a kernel in a cell.
func (j *Jumper) chance(kernel, cell int) float64 {
	if kernel == cell {
		return 1 - foreignShare
	}
	return foreignShare / float64(len(j.result.heavy)-1)
}

// Step makes one sweep. During a warm-up the point stays where it is.
func (j *Jumper) Step() error {
	if j.warmup > 0 {
		j.warmup--
		return j.tune()
	}
	if err := j.walk(); err != nil {
		return err
	}
	for range j.result.jumps {
		j.jump()
	}
	return nil
}

// tune steps each kernel within its own cell.
func (j *Jumper) tune() error {
	for k, kernel := range j.kernels {
		copy(j.proposal, kernel.Position())
		if err := kernel.Step(); err != nil {
			return err
		}
		if !j.cells.holds(k, kernel.Position()) {
			kernel.SetPosition(j.proposal)
		}
	}
	j.last = j.kernels[j.cell].Last()
	return nil
}

func (j *Jumper) walk() error {
	chosen := j.cell
	if j.rand.Uniform() < foreignShare {
		chosen = (j.cell + 1 + j.rand.IntN(len(j.kernels)-1)) % len(j.kernels)
	}
	kernel := j.kernels[chosen]
	if !slices.Equal(kernel.Position(), j.position) && !kernel.SetPosition(j.position) {
		return nil
	}
	if err := kernel.Step(); err != nil {
		return err
	}
	// A kernel that was tuned to another mode may well diverge, which says nothing of the posterior.
	j.last.Divergent = false
	if chosen == j.cell {
		j.last = kernel.Last()
	}
	cell, inOrder := j.cells.locate(kernel.Position())
	if !inOrder || !j.tilted && cell != j.cell && j.rand.Uniform()*j.chance(chosen, j.cell) > j.chance(chosen, cell) {
		return nil
	}
	copy(j.position, kernel.Position())
	j.logDensity, j.cell = kernel.LogDensity(), cell
	if j.tilted {
		j.logDensity = j.target.Gradient(j.gradient, j.position)
	}
	return nil
}

// jump proposes the point that has the same standardised position in another region as the chain's has in its own.
func (j *Jumper) jump() {
	to := j.rand.Categorical(j.offers)
	if to == j.cell {
		return
	}
	logJacobian := j.cells.carry(j.proposal, j.position, j.cell, to)
	if !j.cells.holds(to, j.proposal) {
		return
	}
	logDensity := finiteOrLowest(j.target.Gradient(j.gradient, j.proposal))
	if j.rand.Uniform()*j.offers[to] < j.offers[j.cell]*elementary.Exp(logDensity-j.logDensity+logJacobian) {
		copy(j.position, j.proposal)
		j.last.Energy += j.logDensity - logDensity
		j.logDensity, j.cell = logDensity, to
	}
}

// Position returns the chain's point, which must not be changed.
func (j *Jumper) Position() []float64 { return j.position }

// LogDensity returns the log density at the chain's point.
func (j *Jumper) LogDensity() float64 { return j.logDensity }

// Last describes the latest step of a kernel in its own region.
func (j *Jumper) Last() nuts.Transition { return j.last }

// SetPosition moves the chain to a point or to its relabelled image, unless that is rejected.
func (j *Jumper) SetPosition(position []float64) bool {
	cell, _ := j.cells.locate(position)
	logDensity := finiteOrLowest(j.target.Gradient(j.gradient, j.cells.folded))
	if math.IsInf(logDensity, -1) {
		return false
	}
	copy(j.position, j.cells.folded)
	j.logDensity, j.cell = logDensity, cell
	return true
}

// WarmUp tunes every kernel again.
func (j *Jumper) WarmUp(steps int, targetAcceptance float64) {
	j.warmup = steps
	for k, kernel := range j.kernels {
		kernel.SetPosition(j.result.heavy[k].inside)
		kernel.WarmUp(steps, targetAcceptance)
	}
}

// Persist lists the jumper's state for a checkpoint.
func (j *Jumper) Persist(state *engine.State) {
	divergent := 0
	if j.last.Divergent {
		divergent = 1
	}
	state.Floats(j.position)
	state.Float(&j.logDensity, &j.last.Acceptance, &j.last.StepSize, &j.last.Energy)
	state.Int(&j.cell, &j.warmup, &j.last.Depth, &j.last.Leapfrogs, &divergent)
	j.last.Divergent = divergent == 1
	for _, kernel := range j.kernels {
		kernel.Persist(state)
	}
}
