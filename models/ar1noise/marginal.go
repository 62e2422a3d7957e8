package ar1noise

import (
	"errors"
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/kalman"
	"github.com/manychain/manychain/models/internal/moves"
)

const (
	// Tuning ends after nearRounds rounds that needed no tempering, or after maxRounds in all.
	nearRounds, maxRounds = 4, 100
	// coverFrom is the round from which a proposal is given the modes, even if it is not yet near.
	coverFrom = 20
	// walkEvery spaces the random-walk steps, which free a chain from where the proposal is thin.
	walkEvery = 8
)

// marginal moves beta and the variances with the states and alpha summed out, mostly by independence
// steps, and then draws alpha. Each chain tunes a proposal of its own from its own dispersed start,
// and adds any of the model's modes that it missed.
type marginal struct {
	_      pad.Line
	model  *Model
	rand   *random.Stream
	warmup int
	target moves.Target // evaluates into tried

	sweeps, rounds, near int
	proposal             proposal
	walk                 *moves.Metropolis
	walkShape            *moves.Shape

	at             point
	density        float64 // the proposal's, at the current point
	current, tried evaluation
	alphaScore     float64 // the current alpha, in sds from its conditional mean
	_              pad.Line
}

// evaluation is what the posterior says of a point.
type evaluation struct {
	system       kalman.System // with alpha at its conditional mean
	alphaSD      float64
	logPosterior float64 // of system
	logTarget    float64 // of the point, with alpha summed out; -Inf if it cannot be computed
}

func newMarginal(m *Model, chain engine.Chain) (*marginal, error) {
	c := &marginal{model: m, rand: chain.Rand, warmup: chain.Warmup}
	c.target = func(x []float64) float64 { return c.try(point(x)) }
	c.at, c.proposal = dispersedPoint(c.rand), dispersedProposal(c.rand)
	c.walkShape = moves.NewShape(c.at[:], 0, true)
	c.walk = moves.NewMetropolis(c.walkShape)
	if !finite.Is(c.try(c.at)) {
		return nil, errors.New("the posterior density cannot be computed; check that the prior is on the scale of the series")
	}
	c.current = c.tried
	if c.warmup == 0 {
		c.tune(maxRounds)
	}
	return c, nil
}

func (c *marginal) tuned() bool { return c.near >= nearRounds || c.rounds >= maxRounds }

// tune improves the proposal for at most this many rounds, and shapes the walk like its mean part.
func (c *marginal) tune(rounds int) {
	for ; rounds > 0 && !c.tuned(); rounds-- {
		c.rounds++
		near := c.proposal.improve(c.rand, c.try)
		if near || c.rounds >= coverFrom {
			near = !c.proposal.cover(c.rand, c.model.modes()) && near
		}
		if near {
			c.near++
		}
	}
	c.density = c.proposal.density(&c.at)
	covariance := c.proposal.meanScale()
	c.walkShape.Guess(c.at[:], covariance[:])
}

func (c *marginal) Step() error {
	c.sweeps++
	if !c.tuned() {
		rounds := 1
		if c.sweeps >= c.warmup {
			rounds = maxRounds
		}
		c.tune(rounds)
	}
	if c.sweeps%walkEvery == 0 {
		if _, accepted := c.walk.Walk(c.rand, c.at[:], c.current.logTarget, c.target); accepted {
			c.current, c.density = c.tried, c.proposal.density(&c.at)
		}
	}
	next := c.proposal.draw(c.rand)
	density := c.proposal.density(&next)
	if c.rand.Uniform()*density < c.density*math.Exp(c.try(next)-c.current.logTarget) {
		c.at, c.density, c.current = next, density, c.tried
	}
	c.alphaScore = c.rand.Normal()
	return nil
}

// try evaluates a point into c.tried, and returns its log target density.
func (c *marginal) try(at point) float64 {
	c.model.evaluate(&c.tried, at)
	return c.tried.logTarget
}

func (m *Model) evaluate(e *evaluation, at point) {
	odds, total, ratio := math.Exp(at[0]), math.Exp(at[1]), math.Exp(at[2])
	perOdds, sigma2 := 1/(1+odds), total/(1+ratio)
	logSigma2 := at[1] - math.Log(1+ratio)
	logOmega2 := logSigma2 + at[2]
	p := &m.prior
	s := kalman.System{Alpha: m.line.intercept, Beta: 1 - 2*perOdds, Omega2: ratio * sigma2, Sigma2: sigma2}
	e.logTarget = math.Inf(-1)
	if !(math.Abs(s.Beta) < 1) {
		return
	}

	q := likelihood(m.stretches(), s, p.x0)
	alphaVar := p.alpha.Var / (1 + q.curvature*p.alpha.Var)
	shift := alphaVar * (q.slope + (p.alphaMean(s.Beta)-s.Alpha)/p.alpha.Var)
	s.Alpha += shift
	e.system, e.alphaSD = s, math.Sqrt(alphaVar)
	e.logPosterior = p.logDensity(s, logOmega2, logSigma2) - (q.level-shift*(2*q.slope-shift*q.curvature))/2
	// The Jacobian is proportional to (1 - beta²) omega2 sigma2.
	if logTarget := e.logPosterior + logOmega2 + logSigma2 + math.Log(odds*perOdds*perOdds*e.alphaSD); finite.Is(logTarget) {
		e.logTarget = logTarget
	}
}

func (c *marginal) Record(draw []float64) {
	s := c.current.system
	s.Alpha += c.current.alphaSD * c.alphaScore
	c.model.record(draw, s, c.current.logPosterior-c.alphaScore*c.alphaScore/2)
}

func (c *marginal) Persist(state *engine.State) {
	state.Int(&c.sweeps, &c.rounds, &c.near)
	c.proposal.persist(state)
	c.walk.Persist(state)
	state.Floats(c.at[:])
	persistSystem(state, &c.current.system)
	state.Float(&c.density, &c.current.alphaSD, &c.current.logPosterior, &c.current.logTarget, &c.alphaScore)
}

func persistSystem(state *engine.State, s *kalman.System) {
	state.Float(&s.Alpha, &s.Beta, &s.Omega2, &s.Sigma2)
}
