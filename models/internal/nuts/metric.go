package nuts

import (
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

const (
	rankLimit = 96
	// numberLimit bounds the size of each matrix in high dimensions.
	numberLimit = 1 << 21
	// smallDimension is the largest at which any rank is quicker applied as a whole matrix.
	smallDimension  = 16
	cachedDimension = 40
)

// metric is a factor A of the posterior's covariance AAᵀ. From the whitened coordinates, it boosts
// the slowest, stretches a few orthonormal directions u, and scales each coordinate:
//
//	A = diag(scales)·(I + Σ stretch·uuᵀ)·diag(boosts)
//
// Any A gives exact draws. A good one gives them sooner.
type metric struct {
	dimension                 int
	scales, stretches, boosts []float64
	directions                linear.Matrix
	// columns holds those of A, if the rank is high enough for that to be quicker. Else it has no rows.
	columns linear.Matrix
	// rows is the transpose of columns. Using both is quicker, as long as they fit in the first-level cache.
	rows linear.Matrix

	along, scratch []float64
}

// maxRank returns the most directions that a kind of metric stretches.
func maxRank(d int, kind Metric) int {
	switch kind {
	case Diagonal:
		return 0
	case Dense:
		return d
	case LowRank:
		return min(d, rankLimit/4, max(2*linear.RowGroup, numberLimit/d))
	}
	return min(d, rankLimit, max(2*linear.RowGroup, numberLimit/d))
}

func wholeIsQuicker(d, rank int) bool { return rank > 0 && d <= 2*rank+smallDimension }

// products returns the number of products that a leapfrog step spends on the directions.
func products(d, rank int) int {
	if wholeIsQuicker(d, rank) {
		return 2 * d * linear.Padded(d)
	}
	return 4 * rank * linear.Padded(d)
}

func newMetric(d int, kind Metric) metric {
	rank, vector := maxRank(d, kind), linear.NewVector
	m := metric{
		dimension: d, scales: vector(d), stretches: vector(rank), boosts: vector(d), directions: linear.NewMatrix(rank, d),
		along: vector(rank), scratch: vector(d),
	}
	if wholeIsQuicker(d, rank) {
		m.columns = linear.NewMatrix(d, d)
	}
	if wholeIsQuicker(d, rank) && d <= cachedDimension {
		m.rows = linear.NewMatrix(d, d)
	}
	m.directions.Rows, m.columns.Rows, m.rows.Rows = 0, 0, 0
	for i := range d {
		m.scales[i], m.boosts[i] = 1, 1
	}
	return m
}

// drift makes the first part of a leapfrog step: half the change in momentum, and all the change in position.
func (m *metric) drift(to, from phase, step float64) {
	if m.columns.Rows > 0 {
		m.columns.Drift(to.position, from.position, step, to.momentum, from.momentum, from.force)
		return
	}
	linear.AddScaled(to.momentum, from.momentum, step/2, from.force)
	velocity := to.momentum
	if m.directions.Rows > 0 {
		velocity = m.scratch
		linear.Multiply(velocity, m.boosts, to.momentum)
		m.stretch(velocity, m.stretches)
	}
	linear.AddProduct(to.position, from.position, step, m.scales, velocity)
}

// kick ends a leapfrog step, once the gradient is known. It returns the momentum's squared length.
func (m *metric) kick(p phase, step float64) float64 {
	if m.rows.Rows > 0 {
		return m.rows.Kick(p.force, p.momentum, step/2, p.gradient)
	}
	m.whiten(p.point)
	return linear.AddScaledNorm(p.momentum, p.momentum, step/2, p.force)
}

// whiten sets a point's force to Aᵀ·gradient.
func (m *metric) whiten(p *point) {
	dst, gradient := p.force, p.gradient
	if m.columns.Rows > 0 {
		m.columns.Dots(dst, gradient)
		return
	}
	linear.Multiply(dst, m.scales, gradient)
	if m.directions.Rows > 0 {
		m.stretch(dst, m.stretches)
		linear.Multiply(dst, m.boosts, dst)
	}
}

// stretch adds to v so many times its part along each direction.
func (m *metric) stretch(v, by []float64) {
	along := m.along[:linear.Padded(m.directions.Rows)]
	m.directions.Dots(along, v)
	linear.Multiply(along, along, by)
	m.directions.Combine(v, v, 1, along)
}

// keepScales drops all else.
func (m *metric) keepScales() {
	clear(m.directions.Values())
	clear(m.stretches)
	m.directions.Rows, m.columns.Rows, m.rows.Rows = 0, 0, 0
	for i := range m.dimension {
		m.boosts[i] = 1
	}
}

// addDirection returns the row to fill with a direction along which the scaled posterior has this variance.
func (m *metric) addDirection(variance float64) []float64 {
	m.stretches[m.directions.Rows] = math.Sqrt(variance) - 1
	m.directions.Rows++
	return m.directions.Row(m.directions.Rows - 1)
}

// assemble follows every change of the metric's parts.
func (m *metric) assemble() {
	if m.directions.Rows == 0 {
		linear.Multiply(m.scales, m.scales, m.boosts)
		m.keepScales()
	}
	if !wholeIsQuicker(m.dimension, m.directions.Rows) {
		return
	}
	m.columns.Reset(m.dimension, m.dimension)
	for i := range m.dimension {
		column := m.columns.Row(i)
		column[i] = m.boosts[i]
		m.stretch(column, m.stretches)
		linear.Multiply(column, column, m.scales)
	}
	if m.dimension > cachedDimension {
		return
	}
	m.rows.Rows = m.dimension
	for i := range m.dimension {
		for j := range m.dimension {
			m.rows.Row(i)[j] = m.columns.Row(j)[i]
		}
	}
}

func (m *metric) persist(state *engine.State) {
	state.Floats(m.scales, m.stretches, m.boosts)
	for _, matrix := range [...]*linear.Matrix{&m.directions, &m.columns, &m.rows} {
		persistCount(state, &matrix.Rows, matrix.Capacity())
		state.Floats(matrix.Values())
	}
}

// persistCount keeps a count within its limit, even if the state is another sampler's.
func persistCount(state *engine.State, count *int, limit int) {
	state.Int(count)
	*count = max(0, min(*count, limit))
}
