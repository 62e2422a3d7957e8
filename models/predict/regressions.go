package predict

import (
	"errors"
	"math"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/text/wording"
)

// regressions is the posterior of a mixture of autoregressions. An ar is one with a single
// component, and a normal mixture is one of order 0.
type regressions struct {
	y     []float64
	order int
	// shape has the intercepts for its means.
	shape normals
	// phi has a slice for each lag, laid out as shape's are.
	phi [][]float64
}

func newRegressions(f Fit, t task) (*regressions, error) {
	components := max(1, countElements(f.Draws, "w"))
	r := &regressions{y: f.Series.Values, order: order(f.Draws)}
	if r.order >= len(r.y) || r.order > 0 && slices.ContainsFunc(r.y, math.IsNaN) {
		return nil, errors.New("the series is too short for the draws' order, or has missing values, so it is not the one that was fitted")
	}
	const lagsPerDensity = 16 // that cost as much as one
	count := t.draws(f.Draws, float64(len(r.y))*float64(components)*(1+float64(r.order)/lagsPerDensity))
	read := familyReader{draws: f.Draws, count: count, components: components, mixture: f.traits().components}

	n := &r.shape
	n.components, n.weight, n.mean = components, read.constant(1), read.constant(0)
	if read.mixture {
		n.weight = read.family("w")
	}
	if f.traits().unordered {
		n.mean = read.family("mu")
	} else if f.Draws.Index(read.name("intercept", 1)) >= 0 {
		n.mean = read.family("intercept")
	}
	for lag := 1; lag <= r.order; lag++ {
		r.phi = append(r.phi, read.family("phi", lag))
	}
	for i, variance := range read.family("sigma2") {
		n.perSD = append(n.perSD, 1/math.Sqrt(variance))
		n.logHeight = append(n.logHeight, math.Log(n.weight[i]*n.perSD[i]))
	}
	return r, read.err
}

func order(d *chains.Draws) int { return countElements(d, "phi") + countElements(d, "phi", 1) }

// countElements returns how far a family's last index runs, after the leading ones.
func countElements(d *chains.Draws, family string, leading ...int) (count int) {
	for d.Index(wording.Element(family, append(leading, count+1)...)) >= 0 {
		count++
	}
	return count
}

// familyReader reads variables that have a value for each component, and keeps the first error.
type familyReader struct {
	draws             *chains.Draws
	count, components int
	mixture           bool
	err               error
}

func (r *familyReader) name(family string, component int, lag ...int) string {
	switch {
	case len(lag) > 0 && r.mixture:
		return wording.Element(family, component, lag[0])
	case len(lag) > 0:
		return wording.Element(family, lag[0])
	case r.mixture && r.draws.Index(family) < 0:
		return wording.Element(family, component)
	}
	return family // the components share it
}

func (r *familyReader) constant(value float64) []float64 {
	return slices.Repeat([]float64{value}, r.count*r.components)
}

func (r *familyReader) family(family string, lag ...int) []float64 {
	values := r.constant(0)
	for k := 0; k < r.components && r.err == nil; k++ {
		var column []float64
		column, r.err = thinned(r.draws, r.name(family, k+1, lag...), r.count)
		for draw, value := range column {
			values[draw*r.components+k] = value
		}
	}
	return values
}

func (r *regressions) draws() int { return r.shape.draws() }
func (r *regressions) first() int { return r.order }

func (r *regressions) eachPoint(block int, visit func(t int, predictive, state *normals)) {
	length, n := blockLength(r.draws()), r.shape
	n.mean, n.contribution = slices.Clone(n.mean), make([]float64, n.components)
	for t := max(block*length, r.order); t < min((block+1)*length, len(r.y)); t++ {
		copy(n.mean, r.shape.mean)
		for lag, phi := range r.phi {
			past, mean := r.y[t-lag-1], n.mean[:len(phi)]
			for i := range phi {
				mean[i] += phi[i] * past
			}
		}
		visit(t, &n, nil)
	}
}

func (r *regressions) simulator(horizon int) func(s *random.Stream, draw int, path []float64) {
	n, history := &r.shape, slices.Concat(r.y[len(r.y)-r.order:], make([]float64, horizon))
	return func(s *random.Stream, draw int, path []float64) {
		for t := r.order; t < len(history); t++ {
			i := draw * n.components
			if n.components > 1 {
				i += max(0, s.Categorical(n.weight[i:i+n.components]))
			}
			value := n.mean[i] + s.Normal()/n.perSD[i]
			for lag, phi := range r.phi {
				value += phi[i] * history[t-lag-1]
			}
			// An explosive draw stops short of infinity, whose sums would be NaN.
			const ceiling = 1e200
			history[t] = max(-ceiling, min(ceiling, value))
		}
		copy(path, history[r.order:])
	}
}
