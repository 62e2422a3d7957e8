package ar1noise

import (
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/models/internal/kalman"
)

// gibbs draws the states by forward filtering and backward sampling (Carter and Kohn, 1994;
// Frühwirth-Schnatter, 1994), and then each parameter given them.
type gibbs struct {
	_        pad.Line
	model    *Model
	rand     *random.Stream
	system   kalman.System
	filtered []kalman.Normal // scratch, for x[0] to x[n]
	_        pad.Line
}

// pathSums is all that the conditionals need of a path. With u the state before and r the state's
// noise under the current alpha and beta, it holds sums of these and their products.
type pathSums struct {
	u, r, uu, ur, rr float64
	noise            float64 // the sum of (y - x)²
}

// newGibbs starts one of the first chains near each mode. A Gibbs chain cannot cross between distant modes, so
// without this all the chains might agree on a minor one.
func newGibbs(m *target, chain engine.Chain) *gibbs {
	s := chain.Rand
	start := kalman.System{Alpha: s.Normal(), Beta: 2*s.Uniform() - 1, Omega2: elementary.Exp(s.Normal()), Sigma2: elementary.Exp(s.Normal())}
	if chain.Index < len(m.modes) {
		const widening = 2
		var e evaluation
		mode := &m.modes[chain.Index]
		m.evaluate(&e, mode.around(s, mode.centre, widening))
		if !math.IsInf(e.logTarget, -1) {
			start = e.system
		}
	}
	return &gibbs{model: m.Model, rand: s, system: start, filtered: pad.Slice[kalman.Normal](len(m.y) + 1)}
}

func (g *gibbs) Step() error {
	sums, p := g.drawPath(), &g.model.prior
	stateNoise := g.drawCoefficients(sums)
	g.system.Omega2 = (p.omega2.scale + stateNoise/2) / g.rand.Gamma(p.omega2.shape+float64(len(g.model.y))/2)
	g.system.Sigma2 = (p.sigma2.scale + sums.noise/2) / g.rand.Gamma(p.sigma2.shape+float64(g.model.observed)/2)
	return nil
}

func (g *gibbs) drawPath() (sums pathSums) {
	s, y, x := g.system, g.model.y, g.model.prior.x0
	for t, value := range y {
		g.filtered[t] = x
		x = s.Update(s.Predict(x), value)
	}
	next := g.draw(x)
	for t := len(y) - 1; t >= 0; t-- {
		if noise := y[t] - next; !math.IsNaN(noise) {
			sums.noise += noise * noise
		}
		u := g.draw(s.Backward(g.filtered[t], next))
		r := next - s.Alpha - s.Beta*u
		sums.u += u
		sums.r += r
		sums.uu += u * u
		sums.ur += u * r
		sums.rr += r * r
		next = u
	}
	return sums
}

func (g *gibbs) draw(x kalman.Normal) float64 { return x.Mean + math.Sqrt(x.Var)*g.rand.Normal() }

// drawCoefficients draws beta with alpha summed out, then alpha, and returns the sum of the
// squared state noise under the new pair. It works in changes from the old pair, which keeps digits.
func (g *gibbs) drawCoefficients(sums pathSums) float64 {
	s, p, n := &g.system, &g.model.prior, float64(len(g.model.y))
	meanU, meanR := sums.u/n, sums.r/n
	uu, ur, rr := sums.uu-n*meanU*meanU, sums.ur-n*meanU*meanR, sums.rr-n*meanR*meanR

	// The path's own estimate of alpha misses the prior's mean by miss - lever × the change in beta.
	miss, lever := s.Alpha+meanR-p.alphaMean(s.Beta), meanU+p.offset
	missVar := p.alpha.Var + s.Omega2/n
	precision := 1/p.beta.Var + uu/s.Omega2 + lever*lever/missVar
	mean := s.Beta + ((p.beta.Mean-s.Beta)/p.beta.Var+ur/s.Omega2+lever*miss/missVar)/precision
	sd := 1 / math.Sqrt(precision)
	const inside = 1 - 0x1p-53 // rounding must not put beta on a bound
	beta := max(-inside, min(inside, mean+sd*g.rand.TruncatedNormal((-1-mean)/sd, (1-mean)/sd)))
	change := beta - s.Beta

	pull := s.Omega2 / n / missVar
	gap := g.draw(kalman.Normal{Mean: -pull * (miss - lever*change), Var: pull * p.alpha.Var})
	s.Alpha, s.Beta = s.Alpha+meanR-change*meanU+gap, beta
	return max(0, rr-change*(2*ur-change*uu)) + n*gap*gap
}

func (g *gibbs) Record(draw []float64) {
	m, s := g.model, g.system
	logPrior := m.prior.logDensity(s, elementary.Log(s.Omega2), elementary.Log(s.Sigma2))
	m.record(draw, s, logPrior-likelihood([]stretch{{y: m.y}}, s, m.prior.x0).level/2)
}

func (g *gibbs) Persist(state *engine.State) { persistSystem(state, &g.system) }
