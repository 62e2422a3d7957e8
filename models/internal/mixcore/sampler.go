package mixcore

import (
	"errors"
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
)

var errOverflow = errors.New("the likelihood is not finite, because a prior is far from the scale of the data; check the priors")

// Sampler moves one chain by Gibbs sweeps, and by trades and jumps where the warm-up shows that they pay.
type Sampler struct {
	_         pad.Line
	posterior *Posterior
	model     Conditionals
	rand      *random.Stream
	allocator *vec.Allocator

	steps         int
	current       *Point
	logLikelihood float64
	// One pass over the data gives the current point's likelihood, and the allocation from which the
	// next point is drawn. So next is drawn a step ahead, and ahead says whether it has been.
	next  *Point
	ahead bool

	search search
	tuning tuning
	// The moves that the tuning chose, and whether the approximation is so snug that most jumps succeed.
	trades, jumps, snug bool
	approximation       *approximation
	here, there         *located // the current and the next point, within a step
	_                   pad.Line
}

// Start returns a chain at a dispersed point.
func (p *Posterior) Start(chain engine.Chain, model Conditionals) *Sampler {
	s := &Sampler{
		posterior: p, model: model, rand: chain.Rand,
		allocator: vec.NewAllocator(p.Series, p.Components, chain.Rand.Uint64),
		current:   newPoint(p.Layout), next: newPoint(p.Layout),
		search: newSearch(p.Layout, chain.Warmup),
	}
	s.scatter(s.current, 0)
	s.prepareTuning(chain.Warmup - s.search.length())
	return s
}

// Step implements engine.Sampler.
func (s *Sampler) Step() error {
	switch {
	case s.steps < s.search.length():
		s.searchStep()
	case s.tuning.active():
		s.tuningStep()
	case s.jumps:
		s.jumpStep(s.sweepIsDue())
	case s.trades:
		s.sweep()
	default:
		s.gibbs(true)
	}
	s.steps++
	if !finite.Is(s.logLikelihood) {
		return errOverflow
	}
	return nil
}

// gibbs makes one Gibbs sweep. If the next move will be another, it starts on that too.
func (s *Sampler) gibbs(again bool) {
	if !s.ahead {
		s.drawNext()
	}
	s.current, s.next, s.ahead = s.next, s.current, again
	if again {
		s.drawNext()
	} else {
		s.logLikelihood = s.likelihoodAt(s.current)
	}
}

// sweep makes a Gibbs sweep, and then a trade and a handover if those pay.
func (s *Sampler) sweep() {
	if s.gibbs(false); s.trades {
		s.metropolis(s.proposeTrade())
		s.handOver()
	}
}

// metropolis accepts or rejects s.next, given the log of the odds of proposing the way back.
func (s *Sampler) metropolis(logBackwards float64) (accepted bool) {
	logLikelihood := s.likelihoodAt(s.next)
	logRatio := logLikelihood - s.logLikelihood + s.logPrior(s.next, 1) - s.logPrior(s.current, 1) + logBackwards
	if !finite.Is(logRatio) || (logRatio < 0 && s.rand.Uniform() >= math.Exp(logRatio)) {
		return false
	}
	s.current, s.next, s.logLikelihood = s.next, s.current, logLikelihood
	return true
}

func (s *Sampler) likelihoodAt(p *Point) float64 {
	s.load(p)
	return s.allocator.LogLikelihood()
}

// drawNext allocates the data at the current point, and draws the next from the conditionals.
func (s *Sampler) drawNext() {
	s.load(s.current)
	s.logLikelihood = s.allocator.Allocate()
	copy(s.next.values, s.current.values)
	for k := range s.next.logWeights {
		count, _, _ := s.allocator.Residuals(k)
		s.next.logWeights[k] = s.rand.LogGamma(s.posterior.Alpha + count)
	}
	s.next.normalize()
	s.model.Update(s.next, s.allocator)
	s.model.UpdateExtras(s.next)
}

// load hands a point to the allocator.
func (s *Sampler) load(p *Point) {
	for k, logWeight := range p.logWeights {
		mean, slopes, group := 0.0, p.Component(k), p.Group(k)
		if s.posterior.Intercept {
			mean, slopes = slopes[0], slopes[1:]
		}
		s.allocator.Set(k, logWeight-p.LogVariances[group]/2, 1/p.Variances[group], mean, slopes)
	}
}

// logPrior is the log prior density of a point. With jacobian 1 it is that of the free coordinates,
// and with 0 that of the variables as recorded.
func (s *Sampler) logPrior(p *Point, jacobian float64) float64 {
	sum := s.model.LogPrior(p)
	for _, logWeight := range p.logWeights {
		sum += (s.posterior.Alpha + (jacobian - 1)) * logWeight
	}
	for group, variance := range p.Variances {
		sum -= (s.posterior.Shape+(1-jacobian))*p.LogVariances[group] + s.posterior.Scale/variance
	}
	return sum
}

// Record implements engine.Sampler.
func (s *Sampler) Record(draw []float64) {
	s.model.Record(s.current, draw)
	draw[len(draw)-1] = s.logLikelihood + s.logPrior(s.current, 0)
}

// Persist implements engine.Savable.
func (s *Sampler) Persist(state *engine.State) {
	state.Int(&s.steps)
	persistFlags(state, &s.ahead, &s.trades, &s.jumps, &s.snug)
	state.Float(&s.logLikelihood)
	state.Floats(s.current.values, s.next.values)
	state.Uint64s(s.allocator.Generator())
	s.search.persist(state)
	s.tuning.persist(state)
	if s.approximation != nil {
		s.approximation.persist(state)
	}
}

func persistFlags(state *engine.State, flags ...*bool) {
	for _, flag := range flags {
		value := 0
		if *flag {
			value = 1
		}
		state.Int(&value)
		*flag = value == 1
	}
}
