package mixar

import (
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/prior"
	"github.com/manychain/manychain/internal/vec"
)

const (
	pilotRows   = 2048
	pilotSweeps = 300
	// pilotBudget is the most components × columns³ at which a pilot chain takes no time to speak of.
	pilotBudget = 1e6
	// headroom is the most times a component's variance that the default priors may be scaled by.
	headroom = 30
)

// noise returns the variance that scales the default priors. It is that of least squares, unless
// regimes lie so far apart, or differ so in spread, that this would swamp one. Short pilot chains
// with a fixed seed find that out: each lowers the scale, until the priors no longer hold a
// variance up. If one goes on falling, some values are fitted exactly, and tell nothing of noise.
func (m *Model) noise() float64 {
	l, leastSquares := m.posterior.Layout, m.design.ResidualVariance()
	if l.Components == 1 || float64(l.Components)*math.Pow(float64(l.Columns()), 3) > pilotBudget {
		return leastSquares
	}
	pilot, rows := *m, min(m.design.Rows, pilotRows)
	pilot.posterior.Series = vec.NewSeries(m.posterior.Series.Values()[:l.Order+rows], 0, l.Order)
	for noise := leastSquares; noise > 1e-20*leastSquares; {
		pilot.readPrior(prior.Read(nil), noise)
		lower := headroom * pilot.tightestVariance(rows)
		if lower > noise/2 {
			return noise
		}
		noise = lower
	}
	return leastSquares
}

// tightestVariance runs a pilot chain, and returns the least variance of a component that has too
// many rows to fit them by chance; infinity if there is none.
func (m *Model) tightestVariance(rows int) float64 {
	chain, tightest := engine.Chain{Rand: random.New(0, 0), Warmup: 3 * pilotSweeps}, math.Inf(1)
	sampler := m.posterior.Start(chain, m.newConditionals(chain.Rand))
	for range pilotSweeps {
		if sampler.Step() != nil {
			return tightest
		}
	}
	point := sampler.Current()
	for k, weight := range point.Weights {
		if weight*float64(rows) >= float64(10+5*m.design.Columns()) {
			tightest = min(tightest, point.Variances[point.Group(k)])
		}
	}
	return tightest
}
