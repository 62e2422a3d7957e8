package mixcore

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// moments are the weighted sums from which one step of the EM algorithm fits a part anew. They are
// taken about the old centre.
type moments struct {
	old *part
	// count sums the draws' shares in the part, and weight those shares as a t distribution discounts them.
	count, weight float64
	sums, squares []float64
	// example is the draw with the greatest share.
	example      *Point
	exampleShare float64
}

func newMoments(old *part) *moments {
	d := len(old.centre)
	return &moments{old: old, sums: make([]float64, d), squares: make([]float64, d*d), example: old.example}
}

// add counts a share of a draw that the old part has located. It overwrites at.x.
func (m *moments) add(p *Point, at *located, share float64) {
	d := len(at.x)
	weight := share * float64(degreesOfFreedom+d) / (degreesOfFreedom + at.distance)
	m.count, m.weight = m.count+share, m.weight+weight
	if share >= m.exampleShare {
		m.example, m.exampleShare = p, share
	}
	for i, centre := range m.old.centre {
		at.x[i] -= centre
		weighted, row := weight*at.x[i], m.squares[i*d:][:i+1]
		m.sums[i] += weighted
		for j, other := range at.x[:i+1] {
			row[j] += weighted * other
		}
	}
}

func (m *moments) join(other *moments) {
	m.count, m.weight = m.count+other.count, m.weight+other.weight
	if other.exampleShare > m.exampleShare {
		m.example, m.exampleShare = other.example, other.exampleShare
	}
	for i, sum := range other.sums {
		m.sums[i] += sum
	}
	for i, square := range other.squares {
		m.squares[i] += square
	}
}

// fit returns the part that fits the draws together with as many imagined draws from an earlier part, or
// nil if they are degenerate. The earlier part keeps one that few draws visit from collapsing onto them.
func (m *moments) fit(earlier *part, imagined float64) *part {
	d, total := len(m.sums), m.weight+imagined
	centre, scale := make([]float64, d), make([]float64, d*d)
	gaps, shifts := make([]float64, d), make([]float64, d)
	for i, old := range m.old.centre {
		gaps[i] = earlier.centre[i] - old
		shifts[i] = (m.sums[i] + imagined*gaps[i]) / total
		centre[i] = old + shifts[i]
		for j := range i + 1 {
			scale[i*d+j] = (m.squares[i*d+j]+imagined*(earlier.scale[i*d+j]+gaps[i]*gaps[j]))/total - shifts[i]*shifts[j]
		}
	}
	m.old.shrink(scale, m.count+imagined)
	return newPart(centre, scale, m.count+imagined, m.example)
}

// shrink pulls the correlations between different components towards 0, by the share of them that the
// noise of so many draws would explain (Schäfer and Strimmer, 2005). Distinct components have next to none.
func (l Layout) shrink(scale []float64, draws float64) {
	const drawsPerEffective = 2
	d, own := l.dimension(), max(1, l.own())
	block := func(i int) int { return min(i/own, l.Components) }
	var noise, squares float64
	for i := range d {
		for j := range block(i) * own {
			noise += drawsPerEffective / draws
			squares += scale[i*d+j] / scale[i*d+i] * (scale[i*d+j] / scale[j*d+j])
		}
	}
	kept := 0.0
	if squares > noise {
		kept = 1 - noise/squares
	}
	for i := range d {
		for j := range block(i) * own {
			scale[i*d+j] *= kept
		}
	}
}

// fitPart fits a part to successive draws of one chain, or returns nil if they are degenerate.
func fitPart(draws []*Point, at *located) *part {
	t := fitAsLabelled(draws, at)
	for step := 0; step < 2 && t != nil; step++ {
		m := newMoments(t)
		for _, p := range draws {
			t.match(p, at.order, math.Inf(1))
			t.measure(p, at)
			m.add(p, at, 1)
		}
		t = m.fit(t, 0)
	}
	return t
}

// fitAsLabelled fits a part without relabelling the draws. It puts the heaviest components in the first
// places, which are matched first. The data determine those best, and a light place then cannot take their
// components.
func fitAsLabelled(draws []*Point, at *located) *part {
	weights := make([]float64, len(at.order))
	for _, p := range draws {
		for k, weight := range p.Weights {
			weights[k] += weight
		}
	}
	for k := range at.order {
		at.order[k] = k
	}
	slices.SortStableFunc(at.order, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })

	last, d := draws[len(draws)-1], len(at.x)
	origin := &part{Layout: last.layout, centre: make([]float64, d), scale: make([]float64, d*d), example: last}
	last.coordinates(at.order, origin.centre)
	m := newMoments(origin)
	for _, p := range draws {
		p.coordinates(at.order, at.x)
		at.distance = float64(d) // at which a draw has full weight
		m.add(p, at, 1)
	}
	return m.fit(origin, 0)
}

// refit makes some steps of the EM algorithm for a mixture of t distributions, on draws from the
// posterior. It returns the parts with weights that sum to 1.
func (t *team) refit(a *approximation, draws []*Point, steps int) *approximation {
	const tasks = 8
	earlier, d := a.parts, float64(t.posterior.dimension())
	for step := 0; step < steps && !t.stopped(); step++ {
		var sums [tasks][]*moments
		t.each(tasks, func(w *walker, task int) {
			sums[task] = a.gather(draws[task*len(draws)/tasks:(task+1)*len(draws)/tasks], w.there)
		})
		parts, logWeights := slices.Clone(a.parts), make([]float64, len(a.parts))
		for i, m := range sums[0] {
			for _, other := range sums[1:] {
				m.join(other[i])
			}
			parts[i] = cmp.Or(m.fit(earlier[i], min(earlier[i].support/2, 6*d)), parts[i])
			logWeights[i] = elementary.Log((m.count + 1) / float64(len(draws)+len(parts)))
		}
		a = newApproximation(parts, logWeights)
	}
	return a
}

// gather shares each draw among the parts, in proportion to their weighted densities.
func (a *approximation) gather(draws []*Point, like *located) []*moments {
	const leastShare = 0.01
	sums, views, terms := make([]*moments, len(a.parts)), make([]*located, len(a.parts)), make([]float64, len(a.parts))
	for i, t := range a.parts {
		sums[i], views[i] = newMoments(t), &located{order: slices.Clone(like.order), x: slices.Clone(like.x)}
	}
	for _, p := range draws {
		for i, t := range a.parts {
			terms[i] = a.logWeights[i] + t.locate(p, views[i])
		}
		total := logSum(terms...)
		for i, term := range terms {
			if term-total > elementary.Log(leastShare) {
				sums[i].add(p, views[i], elementary.Exp(term-total))
			}
		}
	}
	return sums
}
