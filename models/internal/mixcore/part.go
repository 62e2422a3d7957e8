package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/vec"
)

const (
	degreesOfFreedom = 10
	// reach is how far a component may lie from its place, in squared sds, beyond 10 for each coordinate.
	// A part's density is 0 further out, so that checking one component rules out most parts.
	reach = 300
)

// part is a t distribution in free coordinates: each component's own parameters in turn, then a shared
// log variance, then the log odds of each later weight against the first. It has a place for each
// component. A point's components are matched to the places afresh each time, whatever their labels, so
// that one part stands for all K! labellings. A part never changes once it is made.
type part struct {
	Layout
	centre, scale   []float64
	factor, inverse []float64 // the scale's Cholesky factor and its inverse, by rows
	precisions      []float64 // of each coordinate alone
	logHeight       float64   // of the density at the centre, up to a constant that all parts share

	// support is the number of draws that the fit rests on, and example is one of them.
	support float64
	example *Point
}

// located is a point in the coordinates of one part.
type located struct {
	// order[i] is the component in place i.
	order []int
	x     []float64
	// distance is the squared distance of x from the centre, in sds.
	distance float64
	// An approximation also notes which of its parts this is, or -1, and its whole log density.
	part       int
	logDensity float64
}

func newLocated(l Layout) *located {
	return &located{order: pad.Slice[int](l.Components), x: pad.Slice[float64](l.dimension())}
}

// newPart returns nil unless the scale, of which it reads the lower triangle, is positive definite.
func newPart(centre, scale []float64, support float64, example *Point) *part {
	d := len(centre)
	t := &part{
		Layout: example.layout, centre: centre, scale: scale, support: support, example: example,
		factor: slices.Clone(scale), inverse: make([]float64, d*d), precisions: make([]float64, d),
	}
	if !vec.Cholesky(t.factor, d) {
		return nil
	}
	for i := range d {
		pivot, row := t.factor[i*d+i], t.inverse[i*d:][:i+1]
		t.precisions[i] = 1 / scale[i*d+i]
		t.logHeight -= elementary.Log(pivot)
		row[i] = 1 / pivot
		for k := range i {
			multiple := t.factor[i*d+k] / pivot
			for j, above := range t.inverse[k*d:][:k+1] {
				row[j] -= multiple * above
			}
		}
	}
	return t
}

// match gives each place in turn the nearest component that is left, and reports whether each lies
// within limit. The result depends on the components' values and not on their labels, which is enough for
// the jumps to be exact.
func (t *part) match(p *Point, order []int, limit float64) bool {
	own := t.own()
	for k := range order {
		order[k] = k
	}
	for place := range order {
		centre, precisions := t.centre[place*own:][:own], t.precisions[place*own:][:own]
		least, nearest := math.Inf(1), place
		for i, k := range order[place:] {
			distance := 0.0
			for j, value := range p.Component(k) {
				distance += (value - centre[j]) * (value - centre[j]) * precisions[j]
			}
			if t.Separate {
				gap := p.freeLogVariance(k) - centre[own-1]
				distance += gap * gap * precisions[own-1]
			}
			if distance < least {
				least, nearest = distance, place+i
			}
		}
		if least > limit {
			return false
		}
		order[place], order[nearest] = order[nearest], order[place]
	}
	return true
}

func (t *part) limit() float64 { return float64(reach + 10*t.own()) }

// locate returns the log density at p. It fills at, unless the density is 0.
func (t *part) locate(p *Point, at *located) float64 {
	if !t.match(p, at.order, t.limit()) {
		return math.Inf(-1)
	}
	t.measure(p, at)
	if !(at.distance <= math.MaxFloat64) {
		return math.Inf(-1)
	}
	return t.logHeight - float64(degreesOfFreedom+len(at.x))/2*elementary.Log(1+at.distance/degreesOfFreedom)
}

// measure fills in the coordinates and the distance of a point that has been matched.
func (t *part) measure(p *Point, at *located) {
	p.coordinates(at.order, at.x)
	d, sum := len(at.x), 0.0
	for i := range d {
		z := 0.0
		x, centre := at.x[:i+1], t.centre[:i+1]
		for j, entry := range t.inverse[i*d:][:i+1] {
			z += entry * (x[j] - centre[j])
		}
		sum += z * z
	}
	at.distance = sum
}

// coordinates writes the free coordinates of the point, with its components in this order.
func (p *Point) coordinates(order []int, x []float64) {
	own, odds := p.layout.own(), x[len(x)-len(order):]
	for place, k := range order {
		odds[place] = p.logWeights[k] - p.logWeights[order[0]]
	}
	// The first place has no odds. Its cell is the last log variance's, whether separate or shared.
	odds[0] = p.freeLogVariance(0)
	for place, k := range order {
		copy(x[place*own:], p.Component(k))
		if p.layout.Separate {
			x[place*own+own-1] = p.freeLogVariance(k)
		}
	}
}

// setCoordinates undoes coordinates. It leaves the extras as they are.
func (p *Point) setCoordinates(order []int, x []float64) {
	own, odds := p.layout.own(), x[len(x)-len(order):]
	p.LogVariances[0] = odds[0]
	for place, k := range order {
		copy(p.Component(k), x[place*own:])
		if p.layout.Separate {
			p.LogVariances[k] = x[place*own+own-1]
		}
		p.logWeights[k] = odds[place]
	}
	p.logWeights[order[0]] = 0
	for group, logVariance := range p.LogVariances {
		p.Variances[group], p.beyondCap[group] = elementary.Exp(logVariance), 0
	}
	p.normalize()
}

// draw fills x from the t distribution.
func (t *part) draw(s *random.Stream, x []float64) {
	t.drawNormal(s, InverseGamma(s, degreesOfFreedom/2, degreesOfFreedom/2), x)
}

// drawNormal fills x from the normal distribution whose covariance is the scale times this variance.
func (t *part) drawNormal(s *random.Stream, variance float64, x []float64) {
	s.Normals(x)
	sd, d := math.Sqrt(variance), len(x)
	for i := d - 1; i >= 0; i-- {
		x[i] = t.centre[i] + sd*vec.Dot(t.factor[i*d:][:i+1], x)
	}
}

// drawOpposite fills x by a reversible move that keeps the t distribution, and whose correlation with
// the point left is −recoil.
func (t *part) drawOpposite(s *random.Stream, from *located, recoil float64, x []float64) {
	// A t is a normal with a random variance, which is drawn here given the point left.
	variance := InverseGamma(s, float64(degreesOfFreedom+len(x))/2, (degreesOfFreedom+from.distance)/2)
	t.drawNormal(s, (1-recoil*recoil)*variance, x)
	for i, centre := range t.centre {
		x[i] -= recoil * (from.x[i] - centre)
	}
}
