package nuts

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

const (
	// divergence is the rise in energy past which the integrator is taken to have failed.
	divergence = 1000
	// stepTolerance is the change in energy past which one step is made again in shorter parts.
	stepTolerance = 5
	mostParts     = 16
)

// point is a position with what has been computed there.
type point struct {
	position, gradient []float64
	force              []float64 // the gradient in the coordinates that the metric whitens
	logDensity, energy float64
}

func newPoint(d int) point {
	return point{position: linear.NewVector(d), gradient: linear.NewVector(d), force: linear.NewVector(d)}
}

func (p *point) isFinite() bool {
	total := p.logDensity
	for _, g := range p.gradient {
		total += 0 * g
	}
	return finite.Is(total)
}

// phase is a point with a momentum, which is kept in the coordinates that the metric whitens.
type phase struct {
	*point
	momentum []float64
}

// integrator follows Hamilton's equations.
type integrator struct {
	target    Target
	dimension int
	metric    metric
	gradients int   // evaluated in this transition
	reversed  phase // scratch for retracing a step
}

func newIntegrator(target Target, kind Metric) integrator {
	d := target.Dimension()
	scratch := newPoint(d)
	return integrator{target: target, dimension: d, metric: newMetric(d, kind), reversed: phase{&scratch, linear.NewVector(d)}}
}

func (n *integrator) differentiate(p *point) {
	d := n.dimension
	n.gradients++
	p.logDensity = n.target.Gradient(p.gradient[:d:d], p.position[:d:d])
}

// evaluate completes a point at a position that no step led to.
func (n *integrator) evaluate(p *point) {
	clear(p.position[n.dimension:]) // a rejected point leaves NaNs in the padding too
	n.differentiate(p)
	n.metric.whiten(p)
}

// leapfrog makes one step, in place or not, and returns the squared length of the new momentum.
// A rejected point has an infinite energy.
func (n *integrator) leapfrog(to, from phase, step float64) (squared float64) {
	n.metric.drift(to, from, step)
	n.differentiate(to.point)
	squared = n.metric.kick(to, step)
	to.energy = squared/2 - to.logDensity
	if !finite.Is(to.energy) {
		to.energy = math.Inf(1)
	}
	return squared
}

// refine makes an inaccurate step again, in the fewest parts that are accurate: 2, 4, 8 or more
// (Bou-Rabee, Carpenter, Kleppe and Liu, 2025). A step that would be retraced in fewer parts is not
// reversible, and must not be used. A step that fails even in the most parts has an infinite energy.
func (n *integrator) refine(to, from phase, step float64) (squared float64, reversible bool) {
	parts := 1
	for accurate := false; !accurate; {
		parts *= 2
		if parts < mostParts {
			squared, accurate = n.cross(to, from, step, parts, stepTolerance)
			continue
		}
		squared, accurate = n.cross(to, from, step, parts, divergence)
		if !accurate {
			to.energy = math.Inf(1)
			return 0, true
		}
	}
	for fewer := 1; fewer < parts; fewer *= 2 {
		if _, accurate := n.cross(n.reversed, to, -step, fewer, stepTolerance); accurate {
			return 0, false
		}
	}
	return squared, true
}

// cross makes a step in equal parts, but gives up once the energy has ranged over more than the tolerance.
func (n *integrator) cross(to, from phase, step float64, parts int, tolerance float64) (squared float64, accurate bool) {
	low, high := from.energy, from.energy
	for range parts {
		squared = n.leapfrog(to, from, step/float64(parts))
		low, high = min(low, to.energy), max(high, to.energy)
		if high-low > tolerance {
			return squared, false
		}
		from = to
	}
	return squared, true
}
