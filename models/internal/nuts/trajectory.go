package nuts

import (
	"math"

	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
)

const (
	// divergence is the rise in energy past which the integrator is taken to have failed.
	divergence = 1000
	// maxLogWeight keeps the sum of a trajectory's weights finite. Only a chain that is still
	// falling towards the posterior can reach it.
	maxLogWeight = 600
)

// point is a position with what has been computed there.
type point struct {
	u, gradient        []float64
	logDensity, energy float64
}

func newPoint(d int) point { return point{u: pad.Slice[float64](d), gradient: pad.Slice[float64](d)} }

func (p *point) set(from *point) {
	copy(p.u, from.u)
	copy(p.gradient, from.gradient)
	p.logDensity, p.energy = from.logDensity, from.energy
}

type phase struct {
	point
	momentum []float64
}

// transition doubles a trajectory in random directions until it turns back on itself.
func (n *Sampler) transition() {
	n.launch(&n.edges[0])
	n.edges[1].set(&n.edges[0].point)
	copy(n.edges[1].momentum, n.edges[0].momentum)
	n.whole.plant(&n.edges[0], 1)
	n.acceptance, n.leapfrogs, n.depth, n.divergent = 0, 0, 0, 0

	for facing := 0; n.depth < len(n.branches); {
		direction := n.rand.IntN(2)
		if direction != facing {
			n.whole.first, n.whole.last, facing = n.whole.last, n.whole.first, direction
		}
		branch := &n.branches[n.depth]
		if !n.grow(branch, n.depth, &n.edges[direction], float64(2*direction-1)*n.tuner.step) {
			return
		}
		n.depth++
		// Favouring the new half over the old moves further, and is still reversible.
		if !n.whole.join(branch, n.rand.Uniform()*n.whole.weight < branch.weight) {
			return
		}
	}
}

// launch puts p at the current point, with a fresh momentum.
func (n *Sampler) launch(p *phase) {
	p.set(&n.whole.choice)
	n.rand.Normals(p.momentum)
	p.energy = -p.logDensity
	for _, m := range p.momentum {
		p.energy += m * m / 2
	}
	n.startEnergy = p.energy
}

// grow fills t with the next 2^depth points past the edge, and reports whether they can be used.
func (n *Sampler) grow(t *tree, depth int, edge *phase, step float64) bool {
	if depth > 0 {
		second := &n.branches[depth-1]
		return n.grow(t, depth-1, edge, step) && n.grow(second, depth-1, edge, step) &&
			t.join(second, n.rand.Uniform()*(t.weight+second.weight) < second.weight)
	}
	n.leapfrogs++
	gain := n.leapfrog(edge, step)
	if gain < -divergence {
		n.divergent = 1
		return false
	}
	t.plant(edge, math.Exp(min(gain, maxLogWeight)))
	n.acceptance += min(1, t.weight)
	return true
}

// leapfrog moves p one step, and returns the energy lost since the launch: −Inf for a rejection.
func (n *Sampler) leapfrog(p *phase, step float64) float64 {
	momentum, half := p.momentum[:len(p.gradient)], step/2
	for i, g := range p.gradient {
		momentum[i] += half * g
	}
	n.shape.Shift(p.u, p.u, step, momentum)
	n.evaluate(&p.point)
	squared := 0.0
	for i, g := range p.gradient {
		momentum[i] += half * g
		squared += momentum[i] * momentum[i]
	}
	if p.energy = squared/2 - p.logDensity; !finite.Is(p.energy) {
		return math.Inf(-1)
	}
	return n.startEnergy - p.energy
}

func (n *Sampler) evaluate(p *point) {
	p.logDensity = n.target.Gradient(n.gradient, p.u)
	n.shape.WhitenGradient(p.gradient, n.gradient)
}

// retune follows a change of shape. It restarts the tuner from the longest step, to within a factor
// of two, that is accurate for several momenta.
func (n *Sampler) retune() {
	const trials, reach = 4, 200
	n.evaluate(&n.whole.choice)
	accurate := func(step float64) bool {
		for range trials {
			n.launch(&n.edges[0])
			if n.leapfrog(&n.edges[0], step) < math.Log(n.tuner.goal) {
				return false
			}
		}
		return true
	}
	step := 1.0
	for i := 0; i < reach && accurate(2*step); i++ {
		step *= 2
	}
	for i := 0; i < reach && !accurate(step); i++ {
		step /= 2
	}
	n.tuner.restart(step)
}
