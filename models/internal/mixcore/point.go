package mixcore

import (
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// Point is one value of a mixture's parameters. Logarithms are kept beside their numbers, since a
// sweep needs both, and since a weight may round to 0.
type Point struct {
	Weights, Variances, LogVariances, Extras []float64
	// Coefficients holds the components' one after another, on the centred series.
	Coefficients []float64

	logWeights []float64
	// beyondCap is how far each log variance would exceed the cap at which it was stopped, or else 0.
	beyondCap []float64
	values    []float64 // all of the above
	layout    Layout
	columns   int
}

func newPoint(l Layout) *Point {
	p := &Point{layout: l, columns: l.Columns()}
	p.values = pad.Slice[float64](l.Components*(2+p.columns) + 3*l.variances() + l.Extras)
	rest := p.values
	take := func(n int) (part []float64) {
		part, rest = rest[:n:n], rest[n:]
		return part
	}
	p.Weights, p.logWeights = take(l.Components), take(l.Components)
	p.Variances, p.LogVariances, p.beyondCap = take(l.variances()), take(l.variances()), take(l.variances())
	p.Coefficients, p.Extras = take(l.Components*p.columns), take(l.Extras)
	return p
}

func (p *Point) clone() *Point {
	other := newPoint(p.layout)
	copy(other.values, p.values)
	return other
}

// swap exchanges the labels of two components.
func (p *Point) swap(a, b int) {
	p.Weights[a], p.Weights[b] = p.Weights[b], p.Weights[a]
	p.logWeights[a], p.logWeights[b] = p.logWeights[b], p.logWeights[a]
	for i, value := range p.Component(a) {
		p.Component(a)[i], p.Component(b)[i] = p.Component(b)[i], value
	}
	a, b = p.Group(a), p.Group(b)
	p.Variances[a], p.Variances[b] = p.Variances[b], p.Variances[a]
	p.LogVariances[a], p.LogVariances[b] = p.LogVariances[b], p.LogVariances[a]
	p.beyondCap[a], p.beyondCap[b] = p.beyondCap[b], p.beyondCap[a]
}

// takeLogarithms completes a point that was read from a draw, in which a weight may have rounded to 0.
func (p *Point) takeLogarithms() {
	for k, weight := range p.Weights {
		p.logWeights[k] = elementary.Log(max(weight, 1e-300))
	}
	for group, variance := range p.Variances {
		p.SetVariance(group, variance)
	}
}

// Component returns the coefficients of component k.
func (p *Point) Component(k int) []float64 { return p.Coefficients[k*p.columns:][:p.columns] }

// Group returns the index of component k's variance.
func (p *Point) Group(k int) int { return min(k, len(p.Variances)-1) }

// SetVariance sets one variance and its logarithm.
func (p *Point) SetVariance(group int, variance float64) {
	p.Variances[group], p.LogVariances[group], p.beyondCap[group] = variance, elementary.Log(variance), 0
}

// freeLogVariance is a log variance as it would be with no cap.
func (p *Point) freeLogVariance(group int) float64 { return p.LogVariances[group] + p.beyondCap[group] }

// normalize makes weights that sum to 1 from log weights that may be off by a constant.
func (p *Point) normalize() {
	top := 0
	for k, logWeight := range p.logWeights {
		if logWeight > p.logWeights[top] {
			top = k
		}
	}
	largest, total := p.logWeights[top], 0.0
	for k := range p.Weights {
		p.logWeights[k] -= largest
		p.Weights[k] = 1
		if k != top {
			p.Weights[k] = elementary.Exp(p.logWeights[k])
		}
		total += p.Weights[k]
	}
	logTotal := elementary.Log(total)
	for k := range p.Weights {
		p.Weights[k] /= total
		p.logWeights[k] -= logTotal
	}
}
