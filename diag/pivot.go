package diag

import (
	"bytes"
	"math"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/numeric/argsort"
	"github.com/manychain/manychain/internal/numeric/assignment"
	"github.com/manychain/manychain/internal/numeric/finite"
)

const (
	pivotSample = 400 // the draws, taken evenly from all chains, that the pivot is fitted to
	pivotStarts = 5
	pivotRounds = 8
	// quadraticWithin is the number of spreads past which a distance costs only its logarithm, so
	// that one wild draw from an empty component's prior cannot outvote the other features.
	quadraticWithin = 4
	infinityBits    = 0x7ff << 52
)

// pivot is where each component's features lie, laid out as a point is. One pivot serves all chains,
// and a draw's order depends on that draw alone: so chains that differ in more than their labels
// still differ once they are aligned.
type pivot struct {
	components, features int
	centre               []float64
	sharpness            []float64 // the reciprocal of quadraticWithin spreads
}

// matcher finds the orders of points, for one goroutine.
type matcher struct {
	cost   []int64
	solver *assignment.Solver
}

func newMatcher(components int) *matcher {
	return &matcher{make([]int64, components*components), assignment.New(components)}
}

// match sets order[k] to the point's component that stands for the pivot's kth, and returns the cost.
func (m *matcher) match(order []uint8, p *pivot, point []float64) int64 {
	clear(m.cost)
	for k := range p.components {
		row := m.cost[k*p.components:][:p.components]
		for f := range p.features {
			centre, sharpness := p.centre[k*p.features+f], p.sharpness[k*p.features+f]
			for j := range row {
				// The bits of 1 + u² rise as u² up to 1, then as its logarithm. Overflow needs no
				// care, and NaN costs every component the same.
				u := (point[j*p.features+f] - centre) * sharpness
				row[j] += int64(min(math.Float64bits(1+float64(u*u))>>32, infinityBits>>32))
			}
		}
	}
	return m.solver.Solve(order, m.cost)
}

// sample is a few draws from all chains, with their orders.
type sample struct {
	team                       team
	size, components, features int
	points                     []float64
	orders                     []uint8
	costs                      []int64
	workers                    []sampleWorker
}

type sampleWorker struct {
	*matcher
	sorter         argsort.Sorter
	values, sorted []float64
	order          []uint32
}

func newSample(t team, d *chains.Draws, l *layout) *sample {
	total := d.Chains() * d.Len()
	s := &sample{size: min(total, pivotSample), components: len(l.components), features: len(l.features)}
	s.team = newTeam(t.ctx, t.size, s.size*l.pointSize()/8)
	s.points, s.orders, s.costs = make([]float64, s.size*l.pointSize()), make([]uint8, s.size*s.components), make([]int64, s.size)
	for i := range s.size {
		// The sample takes a draw at a different position in each equal stretch, so that it cannot coincide
		// with a periodic pattern.
		from, to := i*total/s.size, (i+1)*total/s.size
		at := from + int(uint64(i+1)*rollingBase>>33)%(to-from)
		l.gather(s.point(i), d, at/d.Len(), at%d.Len(), at%d.Len()+1)
	}
	s.workers = make([]sampleWorker, s.team.size)
	for i := range s.workers {
		s.workers[i] = sampleWorker{matcher: newMatcher(s.components),
			values: make([]float64, s.size), sorted: make([]float64, s.size), order: make([]uint32, s.size)}
	}
	return s
}

func (s *sample) point(i int) []float64 {
	return s.points[i*s.components*s.features:][:s.components*s.features]
}

func (s *sample) order(i int) []uint8 { return s.orders[i*s.components:][:s.components] }

// aligned returns a feature of the kth component of point i, in its present order.
func (s *sample) aligned(i, k, feature int) float64 {
	return s.points[(i*s.components+int(s.orders[i*s.components+k]))*s.features+feature]
}

// fit alternates between ordering the points by the pivot and placing the pivot among them.
func (s *sample) fit() *pivot {
	p := s.start()
	previous := make([]uint8, len(s.orders))
	for range pivotRounds {
		s.matchAll(p, 1)
		changed := 0
		for i := range s.size {
			if !bytes.Equal(s.order(i), previous[i*s.components:][:s.components]) {
				changed++
			}
		}
		if changed <= s.size/50 {
			break
		}
		copy(previous, s.orders)
		s.team.each(s.features, func(worker, feature int) {
			spreads := make([]float64, s.components)
			for k := range spreads {
				p.centre[k*s.features+feature], spreads[k] = s.locate(worker, func(i int) float64 { return s.aligned(i, k, feature) })
			}
			p.setSpreads(feature, spreads)
		})
	}
	return p
}

// start returns the most typical of a few points as a pivot. Its spreads are those of each
// feature's values sorted within a draw, which do not depend on the labels.
func (s *sample) start() *pivot {
	size := s.components * s.features
	p := &pivot{s.components, s.features, make([]float64, size), make([]float64, size)}
	s.team.each(s.features, func(worker, feature int) {
		ranked := make([]float64, s.size*s.components)
		for at := range ranked {
			ranked[at] = s.points[at*s.features+feature]
		}
		for values := range slices.Chunk(ranked, s.components) {
			slices.Sort(values)
		}
		spreads := make([]float64, s.components)
		for k := range spreads {
			p.centre[k*s.features+feature], spreads[k] = s.locate(worker, func(i int) float64 { return ranked[i*s.components+k] })
		}
		p.setSpreads(feature, slices.Repeat([]float64{median(spreads)}, s.components))
	})
	best, least := 0, int64(math.MaxInt64)
	for try := range pivotStarts {
		candidate := (2*try + 1) * s.size / (2 * pivotStarts)
		copy(p.centre, s.point(candidate))
		if cost := s.matchAll(p, 1+s.size/64); cost < least {
			best, least = candidate, cost
		}
	}
	copy(p.centre, s.point(best))
	return p
}

// matchAll orders every step-th point, and returns their total cost.
func (s *sample) matchAll(p *pivot, step int) (total int64) {
	clear(s.costs)
	s.team.spans(s.size, 16*step, func(worker, from, to int) {
		for i := from; i < to; i += step {
			s.costs[i] = s.workers[worker].match(s.order(i), p, s.point(i))
		}
	})
	for _, cost := range s.costs {
		total += cost
	}
	return total
}

// locate returns the centre and spread of the finite values that the points give.
func (s *sample) locate(worker int, value func(i int) float64) (centre, spread float64) {
	w := &s.workers[worker]
	values := w.values[:0]
	for i := range s.size {
		if x := value(i); finite.Is(x) {
			values = append(values, x)
		}
	}
	if len(values) == 0 {
		return 0, 0
	}
	sorted := w.sorted[:len(values)]
	w.sorter.Sort(sorted, w.order[:len(values)], values)
	centre, spread = medianAndMAD(sorted)
	if spread == 0 { // most values are tied, as those of a count or a stuck chain are
		for _, x := range sorted {
			spread += math.Abs(x-centre) / float64(len(sorted))
		}
	}
	return centre, spread
}

// setSpreads sets the spreads. If a component does not vary in a feature, it gets a spread that is small
// beside the distances between the components.
func (p *pivot) setSpreads(feature int, spreads []float64) {
	extent := 0.0
	for k, spread := range spreads {
		extent = max(extent, spread, math.Abs(p.centre[k*p.features+feature]-p.centre[feature]))
	}
	for k, spread := range spreads {
		if spread == 0 {
			spread = extent / 1000
		}
		p.sharpness[k*p.features+feature] = 0
		if spread > 0 {
			p.sharpness[k*p.features+feature] = min(1/spread/quadraticWithin, math.MaxFloat64)
		}
	}
}
