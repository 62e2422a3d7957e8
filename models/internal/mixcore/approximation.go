package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
)

const degreesOfFreedom = 8

// approximation is a t distribution fitted to a chain's warm-up, in free coordinates: each
// component's own parameters in turn, then a shared log variance, then the log odds of each later
// weight against the first. Its places are not labels: a point's components are matched to them
// afresh each time, so that it stays of use when labels switch.
type approximation struct {
	Layout
	own int // a component's coefficients, and its log variance if that is separate

	fitted             bool
	centre, covariance []float64
	distribution       *random.Multivariate
	precisions         []float64 // of each coordinate alone

	// The running moments of what has been observed, by Welford's updates.
	count          float64
	mean, products []float64

	scratch []float64
}

// located is a point as the approximation sees it.
type located struct {
	// order[i] is the component in place i.
	order []int
	x     []float64
	// distance is the square of x's from the centre, in sds.
	distance float64
}

func (l Layout) dimension() int { return l.Components*(l.Columns()+1) + l.variances() - 1 }

func newLocated(l Layout) *located {
	return &located{order: pad.Slice[int](l.Components), x: pad.Slice[float64](l.dimension())}
}

func newApproximation(l Layout) *approximation {
	d, floats := l.dimension(), pad.Slice[float64]
	a := &approximation{
		Layout: l, own: l.Columns(), centre: floats(d), covariance: floats(d * d), precisions: floats(d),
		mean: floats(d), products: floats(d * d), scratch: floats(d),
	}
	if l.Separate {
		a.own++
	}
	for i := range d {
		a.covariance[i*d+i] = 1
	}
	// The identity always factors.
	a.distribution, _ = random.NewMultivariate(a.centre, a.covariance)
	return a
}

// match gives each place in turn the nearest component that is left. The result depends on the
// components alone, not on their labels, which is all that exactness asks of it.
func (a *approximation) match(p *Point, order []int) {
	for k := range order {
		order[k] = k
	}
	for place := 0; a.fitted && place < len(order)-1; place++ {
		centre, precisions := a.centre[place*a.own:][:a.own], a.precisions[place*a.own:][:a.own]
		least := math.Inf(1)
		for i := place; i < len(order); i++ {
			distance := 0.0
			for j, value := range p.Component(order[i]) {
				distance += (value - centre[j]) * (value - centre[j]) * precisions[j]
			}
			if a.Separate {
				gap := p.LogVariances[order[i]] - centre[a.own-1]
				distance += gap * gap * precisions[a.own-1]
			}
			if distance < least {
				least, order[place], order[i] = distance, order[i], order[place]
			}
		}
	}
}

func (a *approximation) locate(p *Point, at *located) {
	a.match(p, at.order)
	odds := at.x[len(at.x)-a.Components:]
	for place, k := range at.order {
		odds[place] = p.logWeights[k] - p.logWeights[at.order[0]]
	}
	// The first place has no odds. Its cell is the last log variance's, whether separate or shared.
	odds[0] = p.LogVariances[0]
	for place, k := range at.order {
		own := at.x[place*a.own:][:a.own]
		if copy(own, p.Component(k)); a.Separate {
			own[a.own-1] = p.LogVariances[k]
		}
	}
	at.distance = a.distribution.SquaredDistance(at.x, a.scratch)
}

// step fills x by a reversible move that keeps the t distribution, and whose correlation with the
// point left is −recoil.
func (a *approximation) step(s *random.Stream, from *located, recoil float64, x []float64) {
	if recoil == 0 {
		a.distribution.StudentT(s, degreesOfFreedom, x)
		return
	}
	// A t is a normal with a random variance, which is drawn here given the point left.
	variance := InverseGamma(s, (degreesOfFreedom+float64(len(x)))/2, (degreesOfFreedom+from.distance)/2)
	spread := math.Sqrt((1 - recoil*recoil) * variance)
	a.distribution.Normal(s, x)
	for i, centre := range a.centre {
		x[i] = centre + spread*(x[i]-centre) - recoil*(from.x[i]-centre)
	}
}

// unlocate fills p, but for its extras, from at.x, with components that take the places in this order.
// It returns false if they would be matched otherwise, and so are no proposal that could be undone.
func (a *approximation) unlocate(order []int, at *located, p *Point) bool {
	odds := at.x[len(at.x)-a.Components:]
	p.LogVariances[0] = odds[0]
	for place, k := range order {
		own := at.x[place*a.own:][:a.own]
		if copy(p.Component(k), own); a.Separate {
			p.LogVariances[k] = own[a.own-1]
		}
		p.logWeights[k] = odds[place]
	}
	p.logWeights[order[0]] = 0
	for group, logVariance := range p.LogVariances {
		p.Variances[group] = math.Exp(logVariance)
	}
	p.normalize()
	at.distance = a.distribution.SquaredDistance(at.x, a.scratch)
	a.match(p, at.order)
	return slices.Equal(at.order, order)
}

// logRatio is the log of the density at one point over that at another.
func (a *approximation) logRatio(at, other *located) float64 {
	return (degreesOfFreedom + float64(len(at.x))) / 2 * math.Log((degreesOfFreedom+other.distance)/(degreesOfFreedom+at.distance))
}

// outlying reports whether a point lies where a normal posterior would seldom be.
func (at *located) outlying() bool { return at.distance > float64(2*len(at.x)+8) }

func (a *approximation) observe(x []float64) {
	a.count++
	for i, value := range x {
		change := value - a.mean[i]
		a.mean[i] += change / a.count
		for j, other := range x[:i+1] {
			a.products[i*len(x)+j] += change * (other - a.mean[j])
		}
	}
}

func (a *approximation) forget() {
	a.count = 0
	clear(a.mean)
	clear(a.products)
}

func (a *approximation) variance(i int) float64 { return a.products[i*len(a.mean)+i] / a.count }

// fit takes the moments observed, with the correlations shrunk as far as they are few. If they are
// degenerate, the approximation is left unfitted.
func (a *approximation) fit() {
	d := len(a.mean)
	copy(a.centre, a.mean)
	for i, product := range a.products {
		a.covariance[i] = product / (a.count + float64(d)/2)
	}
	for i := range d {
		a.covariance[i*d+i] = a.variance(i)
	}
	a.factor()
}

func (a *approximation) factor() {
	a.fitted = a.distribution.Set(a.centre, a.covariance) == nil
	for i := range a.precisions {
		a.precisions[i] = 1 / a.covariance[i*len(a.centre)+i]
	}
}

func (a *approximation) persist(state *engine.State) {
	state.Float(&a.count)
	state.Floats(a.centre, a.covariance, a.mean, a.products)
	if persistFlags(state, &a.fitted); a.fitted {
		a.factor()
	}
}
