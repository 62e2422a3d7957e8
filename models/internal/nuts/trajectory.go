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
}

// stretch is the sum of the momenta along a part of a trajectory, which points the way that it went.
type stretch struct {
	sum     []float64
	squared float64 // the sum's length
}

// join makes s the stretch of a followed by b, and reports whether b turns away from a: whether
// the cosine between them is under the least. Hoffman and Gelman's rule looks at the two ends
// alone, so it costs more and can miss a trajectory that has come full circle.
func (s *stretch) join(a, b *stretch, leastCosine float64) (turned bool) {
	first, second := a.squared, b.squared
	s.squared = linear.AddScaledNorm(s.sum, a.sum, 1, b.sum)
	twiceProduct := s.squared - first - second
	return !(twiceProduct*math.Abs(twiceProduct) > 4*leastCosine*leastCosine*first*second)
}

// rules holds the settings of a transition.
type rules struct {
	step     float64
	maxDepth int
	// A trajectory stops growing once the cosine of the angle between its halves is under leastCosine.
	leastCosine float64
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
	// halves[i] is the last complete stretch of 2^i points that waits for the next one.
	halves []stretch
	whole  stretch

	startEnergy float64
	steps       int
	refined     bool // any of them
	last        Transition
	// plainAcceptance is last.Acceptance as it would be with each step unrefined. The step size is
	// tuned by it, since refining would make any step size look good.
	plainAcceptance float64
}

func newTrajectory(target Target, rand *random.Stream, options Options) trajectory {
	d := target.Dimension()
	t := trajectory{
		integrator: newIntegrator(target, options.Metric), rand: rand,
		halves: pad.Slice[stretch](options.MaxTreeDepth), whole: stretch{sum: linear.NewVector(d)},
	}
	for i := range t.points {
		t.points[i] = newPoint(d)
	}
	for i := range t.ends {
		t.ends[i].momentum = linear.NewVector(d)
	}
	for i := range t.halves {
		t.halves[i].sum = linear.NewVector(d)
	}
	return t
}

func (t *trajectory) current() *point { return &t.points[t.drawn] }

// spare returns a point that nothing refers to.
func (t *trajectory) spare() int {
	return bits.TrailingZeros(^(1<<(t.drawn&7) | 1<<(t.candidate&7) | 1<<(t.ends[0].point&7) | 1<<(t.ends[1].point&7)))
}

// launch puts both ends at the current point, and returns the fresh momentum that it gives the first.
func (t *trajectory) launch() stretch {
	momentum, p := t.ends[0].momentum, t.current()
	t.rand.Normals(momentum[:t.dimension])
	clear(momentum[t.dimension:]) // a rejected point leaves NaNs in the padding too
	squared := linear.Dot(momentum, momentum)
	t.ends[0].point, t.ends[1].point, t.candidate = t.drawn, t.drawn, t.drawn
	p.energy = squared/2 - p.logDensity
	t.startEnergy = p.energy
	return stretch{momentum, squared}
}

// transition doubles a trajectory in random directions until it turns back on itself.
func (t *trajectory) transition(r rules) {
	t.last, t.rules = Transition{StepSize: r.step}, r
	t.gradients, t.steps, t.refined, t.plainAcceptance = 0, 0, false, 0
	weight := t.begin(r.step)
	sides := t.rand.Uint64()
	for depth := 1; weight > 0 && depth < r.maxDepth; depth++ {
		side := int(sides >> depth & 1)
		added := t.extend(&t.ends[side], depth, float64(2*side-1)*r.step)
		if added < 0 {
			break
		}
		t.prefer(added, weight)
		if t.whole.join(&t.whole, &t.halves[depth], r.leastCosine) {
			break
		}
		weight += added
	}
	t.last.Acceptance /= float64(t.steps)
	t.plainAcceptance /= float64(t.steps)
	t.last.Leapfrogs, t.last.Energy = t.gradients, t.current().energy
}

// begin makes the first doubling, and returns the weight of its two points, or 0 if it fails. A
// momentum is as likely as its opposite, so this one can always go forwards.
func (t *trajectory) begin(step float64) float64 {
	start, e := t.launch(), &t.ends[1]
	squared, weight := t.advance(e, e.momentum, start.sum, step)
	if weight < 0 {
		return 0
	}
	t.candidate = e.point
	t.prefer(weight, 1)
	t.whole.join(&start, &stretch{e.momentum, squared}, 0) // one step is too short to turn
	return 1 + weight
}

// prefer ends a doubling. Favouring the new half over the old moves further, and is still reversible.
func (t *trajectory) prefer(added, old float64) {
	t.last.Depth++
	t.drawn = choose(t.rand.Uniform()*old < added, t.candidate, t.drawn)
}

// choose compiles without a branch, which could not be predicted.
func choose(first bool, a, b int) int {
	if first {
		b = a
	}
	return b
}

// extend adds 2^depth points at one end, draws the candidate from among them, and leaves their
// stretch in halves[depth]. It returns the sum of their weights, or −1 if they cannot be used.
func (t *trajectory) extend(e *end, depth int, step float64) (weight float64) {
	for pairs := uint(1); pairs <= 1<<(depth-1); pairs++ {
		// The first of a pair keeps its momentum apart, so that the two can be added.
		first, second := &t.halves[0], stretch{sum: e.momentum}
		var own float64
		first.squared, own = t.advance(e, first.sum, second.sum, step)
		if own < 0 {
			return -1
		}
		weight = t.offer(e.point, own, weight)
		second.squared, own = t.advance(e, second.sum, first.sum, step)
		if own < 0 {
			return -1
		}
		weight = t.offer(e.point, own, weight)
		// The pair completes a stretch of each length that divides the count of points so far.
		longest := 1 + bits.TrailingZeros(pairs)
		joined := &t.halves[longest]
		joined.join(first, &second, 0)
		for i := 1; i < longest; i++ {
			if joined.join(&t.halves[i], joined, t.rules.leastCosine) {
				return -1
			}
		}
	}
	return weight
}

// offer makes a point the candidate, with probability equal to its share of the weight so far. It returns
// the new total weight.
func (t *trajectory) offer(point int, own, earlier float64) float64 {
	t.candidate = choose(t.rand.Uniform()*(earlier+own) <= own, point, t.candidate)
	return earlier + own
}

// advance moves an end, whose momentum is from, by one step. It returns the squared length of the
// new momentum and the new point's weight, which is −1 if the step cannot be used.
func (t *trajectory) advance(e *end, momentum, from []float64, step float64) (squared, weight float64) {
	next := t.spare()
	old, p := phase{&t.points[e.point], from}, phase{&t.points[next], momentum}
	e.point, squared = next, t.leapfrog(p, old, step)
	t.steps++
	weight = t.weigh(p.point)
	t.plainAcceptance += min(1, weight)
	if math.Abs(p.energy-old.energy) > stepTolerance && t.rules.refine {
		var reversible bool
		t.refined = true
		squared, reversible = t.refine(p, old, step)
		if !reversible {
			return 0, -1
		}
		weight = t.weigh(p.point)
	}
	if p.energy-t.startEnergy > divergence {
		t.last.Divergent = true
		return 0, -1
	}
	t.last.Acceptance += min(1, weight)
	return squared, weight
}

func (t *trajectory) weigh(p *point) float64 {
	return elementary.Exp(min(t.startEnergy-p.energy, maxLogWeight))
}

// trial returns the energy that one step from the current point loses, with a fresh momentum.
func (t *trajectory) trial(step float64) float64 {
	t.launch()
	p := phase{&t.points[t.spare()], t.ends[1].momentum}
	t.leapfrog(p, phase{t.current(), t.ends[0].momentum}, step)
	return t.startEnergy - p.energy
}
