package mixcore

import (
	"math"
	"slices"

	"github.com/manychain/manychain/engine"
)

const (
	mostTries = 16
	// fewestSweeps lets a try settle enough to be judged.
	fewestSweeps = 20
	// A try is kept with odds exp(log likelihood / temperature). Chains thus drop a mode that is far
	// worse, but spread over modes that are nearly as good, where the diagnostics will see them.
	temperature = 2
)

// search spends the first third of the warm-up on short runs from different starts, and goes on
// from the best. Gibbs sweeps seldom leave a lesser mode by themselves.
type search struct {
	tries, sweeps int
	best          *Point
	bestScore     float64
}

func newSearch(l Layout, warmup int) search {
	sweeps := max(fewestSweeps, warmup/3/mostTries)
	tries := min(mostTries, warmup/3/sweeps)
	if tries < 2 || l.Components == 1 {
		return search{}
	}
	return search{tries: tries, sweeps: sweeps, best: newPoint(l), bestScore: math.Inf(-1)}
}

func (s *search) length() int { return s.tries * s.sweeps }

func (s *search) persist(state *engine.State) {
	if s.best != nil {
		state.Floats(s.best.values)
		state.Float(&s.bestScore)
	}
}

func (s *Sampler) searchStep() {
	search := &s.search
	if s.steps > 0 && s.steps%search.sweeps == 0 {
		s.restart(s.steps / search.sweeps)
	}
	s.gibbs(true)
	if (s.steps+1)%search.sweeps != 0 {
		return
	}
	if score := s.logLikelihood - temperature*math.Log(s.rand.Exponential()); score > search.bestScore {
		search.bestScore = score
		copy(search.best.values, s.current.values)
	}
	if s.steps+1 == search.length() {
		copy(s.current.values, search.best.values)
		s.drawNext()
	}
}

// restart begins a try. In the second half it keeps the best point but for one component, since
// with many components a fresh start seldom gets them all right.
func (s *Sampler) restart(try int) {
	s.ahead = false
	s.scatter(s.current, try)
	if 2*try < s.search.tries || s.posterior.Components == 2 {
		return
	}
	best, fresh := s.search.best, s.rand.IntN(s.posterior.Components)
	if try%2 == 0 {
		fresh = slices.Index(best.logWeights, slices.Min(best.logWeights))
	}
	for k := range s.posterior.Components {
		if k != fresh {
			copy(s.current.Component(k), best.Component(k))
			s.current.SetVariance(best.Group(k), best.Variances[best.Group(k)])
		}
	}
}

// scatter draws a start, with weights that leave no component without data.
func (s *Sampler) scatter(p *Point, try int) {
	for k := range p.logWeights {
		p.logWeights[k] = s.rand.LogGamma(4)
	}
	p.normalize()
	s.model.Scatter(p, try)
}
