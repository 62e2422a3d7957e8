package nuts

import (
	"math"
	"math/bits"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

// maxLogWeight keeps the sum of a trajectory's weights finite. Only a chain that is still falling
// towards the posterior can reach it.
const maxLogWeight = 600

// end is one end of a trajectory.
type end struct {
	point    int
	momentum []float64
	squared  float64 // the momentum's length
}

// level holds what is needed of the stretches of trajectory that have one length, a power of two.
type level struct {
	first        []float64 // the momentum that begins the open one
	firstSquared float64
	sum          []float64 // of the momenta of the last complete one
}

// rules are what a transition is made with.
type rules struct {
	step     float64
	maxDepth int
	// turn is a cosine. A stretch of trajectory has turned once the momentum at one of its ends is
	// no better aligned than this with the sum of its momenta. Hoffman and Gelman's rule is 0.
	turn float64
	// refine allows an inaccurate step to be made again in shorter parts.
	refine bool
}

// trajectory makes the transitions of the No-U-Turn sampler (Hoffman and Gelman, 2014) with
// multinomial sampling (Betancourt, 2017). It copies no vector: each leapfrog step writes to
// storage that nothing refers to any more.
type trajectory struct {
	integrator
	rand  *random.Stream
	rules rules

	// points has room for the two ends, the draw, the new half's candidate for it, and the next point.
	points           [5]point
	drawn, candidate int
	ends             [2]end
	levels           []level   // for 2, 4, 8 and more points
	sum              []float64 // of all the momenta

	startEnergy float64
	steps       int
	last        Transition
	// plainAcceptance is last.Acceptance as it would be with each step unrefined. The step size is
	// tuned by it, since refining would make any step size look good.
	plainAcceptance float64
}

func newTrajectory(target Target, rand *random.Stream, options Options) trajectory {
	d := target.Dimension()
	t := trajectory{
		integrator: newIntegrator(target, options.Metric), rand: rand,
		levels: pad.Slice[level](options.MaxTreeDepth), sum: linear.NewVector(d),
	}
	for i := range t.points {
		t.points[i] = newPoint(d)
	}
	for i := range t.ends {
		t.ends[i].momentum = linear.NewVector(d)
	}
	for i := range t.levels {
		t.levels[i] = level{first: linear.NewVector(d), sum: linear.NewVector(d)}
	}
	return t
}

func (t *trajectory) current() *point { return &t.points[t.drawn] }

// spare returns a point that nothing refers to.
func (t *trajectory) spare() int {
	return bits.TrailingZeros(^(1<<(t.drawn&7) | 1<<(t.candidate&7) | 1<<(t.ends[0].point&7) | 1<<(t.ends[1].point&7)))
}

// launch puts both ends at the current point, and gives the first a fresh momentum.
func (t *trajectory) launch() {
	start, p := &t.ends[0], t.current()
	t.rand.Normals(start.momentum[:t.dimension])
	start.squared = linear.Dot(start.momentum, start.momentum)
	start.point, t.ends[1].point, t.candidate = t.drawn, t.drawn, t.drawn
	p.energy = start.squared/2 - p.logDensity
	t.startEnergy = p.energy
}

// transition doubles a trajectory in random directions until it turns back on itself.
func (t *trajectory) transition(r rules) {
	t.launch()
	t.rules, t.last = r, Transition{StepSize: r.step}
	t.gradients, t.steps, t.plainAcceptance = 0, 0, 0
	// A momentum is as likely as its opposite, so the first doubling can always go forwards.
	sides := t.rand.Uint64() | 1
	sum, weight := t.ends[0].momentum, 1.0
	for depth := range r.maxDepth {
		side := int(sides >> depth & 1)
		near, far := &t.ends[side], &t.ends[1-side]
		newSum, newWeight := t.extend(near, depth, float64(2*side-1)*r.step)
		if newSum == nil {
			break
		}
		t.last.Depth++
		// Favouring the new half over the old moves further, and is still reversible.
		t.drawn = choose(t.rand.Uniform()*weight < newWeight, t.candidate, t.drawn)
		alongFar, alongNear, squared := linear.Join(t.sum, sum, newSum, far.momentum, near.momentum)
		if t.turned(alongFar, far.squared, squared) || t.turned(alongNear, near.squared, squared) {
			break
		}
		sum, weight = t.sum, weight+newWeight
	}
	t.last.Acceptance /= float64(t.steps)
	t.plainAcceptance /= float64(t.steps)
	t.last.Leapfrogs, t.last.Energy = t.gradients, t.current().energy
}

// choose compiles without a branch, which could not be predicted.
func choose(first bool, a, b int) int {
	if first {
		b = a
	}
	return b
}

func (t *trajectory) turned(product, endSquared, sumSquared float64) bool {
	return !(product*math.Abs(product) > t.rules.turn*t.rules.turn*endSquared*sumSquared)
}

// extend adds 2^depth points at one end, and draws the candidate from among them. It returns the
// sums of their momenta and of their weights, or nil if the points cannot be used.
func (t *trajectory) extend(e *end, depth int, step float64) (sum []float64, weight float64) {
	from := e.momentum
	if depth == 0 {
		from = t.ends[0].momentum
	}
	for place := range uint(1) << depth {
		begun := t.begunAt(place, depth)
		momentum := e.momentum
		if begun != nil {
			momentum = begun.first
		}
		own, usable := t.advance(e, momentum, from, step)
		if !usable {
			return nil, 0
		}
		weight += own
		t.candidate = choose(t.rand.Uniform()*weight <= own, e.point, t.candidate)
		from = momentum
		if begun != nil {
			begun.firstSquared = e.squared
			continue
		}
		sum = t.join(e, place, depth)
		if sum == nil {
			return nil, 0
		}
	}
	return sum, weight
}

// begunAt returns the level of the longest stretch that begins at a place, or nil if none does.
func (t *trajectory) begunAt(place uint, depth int) *level {
	if i := bits.TrailingZeros(place | 1<<depth); i > 0 {
		return &t.levels[i-1]
	}
	return nil
}

// advance moves an end, whose momentum is from, by one step, and returns the new point's weight.
func (t *trajectory) advance(e *end, momentum, from []float64, step float64) (weight float64, usable bool) {
	next := t.spare()
	old, p := phase{&t.points[e.point], from}, phase{&t.points[next], momentum}
	e.point, e.squared = next, t.leapfrog(p, old, step)
	t.steps++
	weight = t.weigh(p.point)
	t.plainAcceptance += min(1, weight)
	if math.Abs(p.energy-old.energy) > stepTolerance && t.rules.refine {
		e.squared, usable = t.refine(p, old, step)
		if !usable {
			return 0, false
		}
		weight = t.weigh(p.point)
	}
	t.last.Acceptance += min(1, weight)
	t.last.Divergent = p.energy-t.startEnergy > divergence
	return weight, !t.last.Divergent
}

func (t *trajectory) weigh(p *point) float64 {
	return elementary.Exp(min(t.startEnergy-p.energy, maxLogWeight))
}

// join completes every stretch that ends at a place. It returns the sum of the longest one's
// momenta, or nil if one of them has turned.
func (t *trajectory) join(e *end, place uint, depth int) []float64 {
	sum, count := e.momentum, bits.TrailingZeros(place+1)
	for i := range count {
		start := t.begunAt(place+1-2<<i, depth)
		earlier, joined := start.first, t.levels[count-1].sum
		if i > 0 {
			earlier = t.levels[i-1].sum
		}
		alongFirst, alongLast, squared := linear.Join(joined, earlier, sum, start.first, e.momentum)
		if t.turned(alongFirst, start.firstSquared, squared) || t.turned(alongLast, e.squared, squared) {
			return nil
		}
		sum = joined
	}
	return sum
}

// trial returns the energy that one step from the current point loses, with a fresh momentum.
func (t *trajectory) trial(step float64) float64 {
	t.launch()
	p := phase{&t.points[t.spare()], t.ends[1].momentum}
	t.leapfrog(p, phase{t.current(), t.ends[0].momentum}, step)
	return t.startEnergy - p.energy
}
