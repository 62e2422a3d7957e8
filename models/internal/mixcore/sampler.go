package mixcore

import (
	"errors"
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/prepare"
)

const (
	// A chain spends up to half of its warm-up on at most mostTries wild starts of its own.
	mostTries, sweepsPerTry = 3, 64
	// warmupCycles limits a step's cycles in the warm-up, which starts in the modes and needs few.
	warmupCycles = 4
)

var errOverflow = errors.New("the likelihood is not finite, because a prior is far from the scale of the data; check the priors")

// Sampler moves one chain. It first follows wild starts of its own by Gibbs sweeps, in case they lead
// to a mode that the search missed. If one does, the chain stays there, and the verdict sees that the
// chains disagree. Otherwise it goes on from one of the modes that the search found.
type Sampler struct {
	_ pad.Line
	*walker
	shared        *preparation
	index, warmup int

	steps int
	// tries is the number of starts left, each of tryLength sweeps.
	tries, tryLength int
	// Over the later half of a try, scores sums the scores, and unexplained counts the draws that no known mode explains.
	scores      float64
	unexplained int
	placed      bool
	_           pad.Line
}

// Start returns a chain at a wild start. The first call in a run prepares for all its chains.
func (p *Posterior) Start(chain engine.Chain) (engine.Sampler, error) {
	ctx := chain.Context()
	shared, err := prepare.Once(ctx, p, func(setup prepare.Setup) (*preparation, *prepare.Report, error) {
		return p.prepare(ctx, setup)
	})
	if err != nil {
		return nil, err
	}
	s := &Sampler{walker: p.newWalker(chain.Rand), shared: shared, index: chain.Index, warmup: chain.Warmup}
	if chain.Warmup > 0 && len(shared.starts)+len(shared.startPoints) > 0 {
		s.tryLength = min(sweepsPerTry, (chain.Warmup+1)/2)
		s.tries = min(mostTries, max(1, chain.Warmup/4/sweepsPerTry))
	}
	s.scatterWildly()
	return s, nil
}

// Step implements engine.Sampler.
func (s *Sampler) Step() error {
	s.steps++
	if s.tries > 0 {
		s.tryStep()
	} else {
		s.planStep(&s.shared.plan)
	}
	if !finite.Is(s.logLikelihood) {
		return errOverflow
	}
	return nil
}

func (s *Sampler) planStep(moves *plan) {
	cycles := moves.cycles
	if s.steps <= s.warmup {
		cycles = min(cycles, warmupCycles)
	}
	sweeps := s.steps%moves.sweepEvery == 0
	for cycle := range cycles {
		if sweeps {
			s.sweep(moves)
		}
		if moves.proposal != nil && (cycle == 0 || !moves.fewJumps) {
			s.tryJump(moves, sweeps)
		}
	}
}

// chainMargin is how far a chain's score may lie below the best for the chain to stay where it is.
func (p *Posterior) chainMargin() float64 { return 6 + float64(p.dimension())/8 }

func (s *Sampler) tryStep() {
	s.gibbs(true)
	left, judged := (s.tryLength-s.steps%s.tryLength)%s.tryLength, (s.tryLength+3)/4
	if left >= judged {
		return
	}
	s.scores += s.score()
	if !s.shared.known.explains(s.walker) {
		s.unexplained++
	}
	if left > 0 {
		return
	}
	stays := s.isWorthStaying(s.scores/float64(judged), 2*s.unexplained > judged)
	s.tries, s.scores, s.unexplained = s.tries-1, 0, 0
	switch {
	case stays:
		s.tries = 0
		s.evaluate()
	case s.tries > 0:
		s.scatterWildly()
	default:
		s.startInMode()
	}
}

// isWorthStaying judges the end of a try. The first chain does not stay in a new mode unless that is far
// heavier than the known ones, since all the chains might find it, and would then agree.
func (s *Sampler) isWorthStaying(score float64, isNew bool) bool {
	lead, margin := score-s.shared.bestScore, s.posterior.chainMargin()
	switch {
	case isNew && s.index == 0:
		return lead > margin
	case isNew:
		return lead > -margin
	}
	return s.placed && s.shared.heavy.explains(s.walker)
}

// startInMode gives the chains the modes in turn, with the components in random order.
func (s *Sampler) startInMode() {
	if starts := s.shared.starts; len(starts) > 0 {
		s.startNear(starts[s.index%len(starts)])
	} else {
		copy(s.current.values, s.shared.startPoints[s.index%len(s.shared.startPoints)].values)
	}
	for k := range s.posterior.Components {
		s.current.swap(k, s.rand.IntN(k+1))
	}
	s.evaluate()
}

// startNear draws a point from a part, but none that the posterior all but rules out, from which a sweep
// could lead anywhere.
func (s *Sampler) startNear(t *part) {
	const attempts = 8
	s.moveTo(t.example)
	least := s.logTarget() - 4*math.Sqrt(float64(len(t.centre)))
	for range attempts {
		if !s.drawFrom(t) {
			continue
		}
		s.evaluate()
		if s.logTarget() > least {
			return
		}
	}
	s.moveTo(t.example)
}

// Record implements engine.Sampler.
func (s *Sampler) Record(draw []float64) { s.record(draw) }

// Place implements engine.Placeable. The draw takes the place of the chain's wild starts.
func (s *Sampler) Place(draw []float64) error {
	s.read(draw)
	s.evaluate()
	s.tries, s.placed = min(s.tries, 1), true
	if !finite.Is(s.logLikelihood) {
		return errOverflow
	}
	return nil
}

// Persist implements engine.Savable. What the chains share is prepared again from the seed.
func (s *Sampler) Persist(state *engine.State) {
	state.Revision("mixtures", 1)
	state.Int(&s.steps, &s.tries, &s.unexplained)
	persistFlags(state, &s.ahead, &s.placed)
	state.Float(&s.logLikelihood, &s.scores)
	state.Floats(s.current.values, s.next.values)
	state.Uint64s(s.allocator.Generator())
	s.locatedBy = nil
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
