package mixcore

import (
	"math"

	"github.com/manychain/manychain/internal/machine/pad"
)

// Point is one value of a mixture's parameters. Logarithms are kept beside their numbers, since a
// sweep needs both, and since a weight may round to 0.
type Point struct {
	Weights, Variances, LogVariances, Extras []float64
	// Coefficients holds the components' one after another, on the centred series.
	Coefficients []float64

	logWeights []float64
	values     []float64 // all of the above
	columns    int
}

func newPoint(l Layout) *Point {
	p := &Point{columns: l.Columns()}
	p.values = pad.Slice[float64](l.Components*(2+p.columns) + 2*l.variances() + l.Extras)
	rest := p.values
	take := func(n int) (part []float64) {
		part, rest = rest[:n:n], rest[n:]
		return part
	}
	p.Weights, p.logWeights = take(l.Components), take(l.Components)
	p.Variances, p.LogVariances = take(l.variances()), take(l.variances())
	p.Coefficients, p.Extras = take(l.Components*p.columns), take(l.Extras)
	return p
}

// Component returns the coefficients of component k.
func (p *Point) Component(k int) []float64 { return p.Coefficients[k*p.columns:][:p.columns] }

// Group returns the index of component k's variance.
func (p *Point) Group(k int) int { return min(k, len(p.Variances)-1) }

// SetVariance sets one variance and its logarithm.
func (p *Point) SetVariance(group int, variance float64) {
	p.Variances[group], p.LogVariances[group] = variance, math.Log(variance)
}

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
		if p.Weights[k] = 1; k != top {
			p.Weights[k] = math.Exp(p.logWeights[k])
		}
		total += p.Weights[k]
	}
	logTotal := math.Log(total)
	for k := range p.Weights {
		p.Weights[k] /= total
		p.logWeights[k] -= logTotal
	}
}
