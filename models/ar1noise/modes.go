package ar1noise

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// leastShare is the share of the posterior below which a mode is ignored.
const leastShare = 1e-3

// searchStarts run along beta, with less state noise the nearer it is to ±1. The last two are for
// priors that pull one variance or the other towards 0.
var searchStarts = [...]point{
	{1, 0, 0}, {-1, 0, 0}, {3, 0, -1}, {-3, 0, -1}, {5.5, 0, -4}, {-5.5, 0, -4}, {8, 0, -7}, {-8, 0, -7}, {0, 0, 7}, {0, 0, -7},
}

// findModes returns a part for each mode that matters, heaviest first, with the weight and scale of
// Laplace's approximation. A series that holds a slow and a fast component has a mode for each, and
// on a long series the heaviest may be so narrow that no chain would come upon it.
func (t *target) findModes(ctx context.Context, workers int) []part {
	logDensity := t.logDensity(ctx)
	var tops [len(searchStarts)]part
	parallel.Each(parallel.Workers(workers), len(tops), func(_, i int) { tops[i] = climb(logDensity, searchStarts[i]) })

	var modes []part
	var logMasses []float64
	for _, top := range tops {
		if top.refactor() && !slices.ContainsFunc(modes, top.liesWithin) {
			modes, logMasses = append(modes, top), append(logMasses, logDensity(top.centre)-elementary.Log(top.height))
		}
	}
	for k := range modes {
		var total float64
		for _, other := range logMasses {
			total += elementary.Exp(other - logMasses[k])
		}
		modes[k].weight = 1 / total
		modes[k].refactor()
	}
	slices.SortStableFunc(modes, func(a, b part) int { return cmp.Compare(b.weight, a.weight) })
	return slices.DeleteFunc(modes, func(mode part) bool { return mode.weight < leastShare })
}

func (p *part) liesWithin(other part) bool {
	_, nearness := other.at(&p.centre)
	return nearness > 0.5
}

// climb goes up f by Newton's method, damped as Levenberg's is, and returns a part of weight 1 at
// the top. Its scale is singular if no top was reached.
func climb(f func(point) float64, at point) part {
	const maxSteps, closeEnough = 60, 0.01 // in log density
	level := f(at)
	for range maxSteps {
		slope, curvature := derivatives(f, at, level)
		top := part{weight: 1, centre: at, scale: curvature.inverse()}
		if slope.dot(top.scale.symmetricTimes(slope))/2 < closeEnough {
			return top
		}
		var rose bool
		at, level, rose = rise(f, at, level, slope, curvature)
		if !rose {
			return top
		}
	}
	return part{}
}

// rise takes the least damped step that is short and gains.
func rise(f func(point) float64, at point, level float64, slope point, curvature triangle) (point, float64, bool) {
	const longestSquared = 2
	for damping := 1e-2; damping < 1e12; damping *= 3 {
		damped := curvature
		damped[0], damped[2], damped[5] = damped[0]+damping, damped[2]+damping, damped[5]+damping
		inverse := damped.inverse()
		if step := inverse.symmetricTimes(slope); step.dot(step) < longestSquared {
			next := at.plus(1, step)
			if higher := f(next); higher > level {
				return next, higher, true
			}
		}
	}
	return at, level, false
}

// derivatives returns the gradient and the negated Hessian of f, by central differences.
func derivatives(f func(point) float64, at point, level float64) (slope point, curvature triangle) {
	const h = 1e-3
	along := func(direction point) (first, second float64) {
		up, down := f(at.plus(h, direction)), f(at.plus(-h, direction))
		return (up - down) / (2 * h), (2*level - up - down) / (h * h)
	}
	slope[0], curvature[0] = along(point{1, 0, 0})
	slope[1], curvature[2] = along(point{0, 1, 0})
	slope[2], curvature[5] = along(point{0, 0, 1})
	mixed := func(direction point, pure float64) float64 {
		_, second := along(direction)
		return (second - pure) / 2
	}
	curvature[1] = mixed(point{1, 1, 0}, curvature[0]+curvature[2])
	curvature[3] = mixed(point{1, 0, 1}, curvature[0]+curvature[5])
	curvature[4] = mixed(point{0, 1, 1}, curvature[2]+curvature[5])
	return slope, curvature
}

// cover adds a part to the proposal for each mode at which it has almost no density, and reports whether it
// added any.
func (q *proposal) cover(s *random.Stream, modes []part) (changed bool) {
	const missed = 0.01
	for _, mode := range modes {
		if q.density(&mode.centre) >= missed*mode.height {
			continue
		}
		// The part to go is the one that adds least at any mode.
		spare, least := 0, math.Inf(1)
		for k := range q {
			if use := q[k].use(modes); use < least {
				spare, least = k, use
			}
		}
		q[spare], changed = mode, true
	}
	if changed {
		q.rebalance(s)
	}
	return changed
}

// use measures how much the part is needed: the largest ratio, over the modes, of its density there to the
// mode's height.
func (p *part) use(modes []part) (most float64) {
	for k := range modes {
		density, _ := p.at(&modes[k].centre)
		most = max(most, density/modes[k].height)
	}
	return most
}
