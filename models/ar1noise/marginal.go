package ar1noise

import (
	"context"
	"errors"
	"math"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/kalman"
	"github.com/manychain/manychain/models/internal/moves"
)

const (
	// Tuning ends after nearRounds rounds that needed no tempering, or after maxRounds in all.
	nearRounds, maxRounds = 4, 100
	// coverFrom is the round from which missed modes are added to a proposal, even if it is still far from the
	// target.
	coverFrom = 20
	// walkEvery is the number of sweeps between random-walk steps. They free a chain that is stuck where the
	// proposal has little density.
	walkEvery = 8
)

// marginal moves beta and the variances with the states and alpha summed out, mostly by independence
// steps, and then draws alpha. Each chain tunes a proposal of its own from its own dispersed start,
// and adds any of the model's modes that it missed.
type marginal struct {
	_      pad.Line
	model  *target
	ctx    context.Context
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

func newMarginal(m *target, chain engine.Chain) (*marginal, error) {
	c := &marginal{model: m, ctx: chain.Context(), rand: chain.Rand, warmup: chain.Warmup}
	c.target = func(x []float64) float64 { return c.try(point(x)) }
	c.at, c.proposal = dispersedPoint(c.rand), dispersedProposal(c.rand)
	c.walkShape = moves.NewShape(c.at[:], 0, true)
	c.walk = moves.NewMetropolis(c.walkShape)
	if !finite.Is(c.try(c.at)) {
		return nil, errors.New("the posterior density cannot be computed; check that the prior is on the scale of the series")
	}
	c.current = c.tried
	if c.warmup == 0 {
		return c, c.tune(maxRounds)
	}
	return c, nil
}

func (c *marginal) tuned() bool { return c.near >= nearRounds || c.rounds >= maxRounds }

// tune improves the proposal for at most this many rounds, and gives the random walk the mean scale of the
// proposal's parts. A round takes long on a long series with gaps, so tune stops if the context ends.
func (c *marginal) tune(rounds int) error {
	try := func(at point) float64 {
		if c.ctx.Err() != nil {
			return math.Inf(-1)
		}
		return c.try(at)
	}
	for ; rounds > 0 && !c.tuned(); rounds-- {
		c.rounds++
		near := c.proposal.tuneOnce(c.rand, try, c.model.modes, c.rounds)
		if err := c.ctx.Err(); err != nil {
			return err
		}
		if near {
			c.near++
		}
	}
	c.density = c.proposal.density(&c.at)
	covariance := c.proposal.meanScale()
	c.walkShape.Guess(c.at[:], covariance[:])
	return nil
}

func (c *marginal) Step() error {
	c.sweeps++
	if !c.tuned() {
		rounds := 1
		if c.sweeps >= c.warmup {
			rounds = maxRounds
		}
		if err := c.tune(rounds); err != nil {
			return err
		}
	}
	if c.sweeps%walkEvery == 0 {
		_, accepted := c.walk.Walk(c.rand, c.at[:], c.current.logTarget, c.target)
		if accepted {
			c.current, c.density = c.tried, c.proposal.density(&c.at)
		}
	}
	next := c.proposal.draw(c.rand)
	density := c.proposal.density(&next)
	if c.rand.Uniform()*density < c.density*elementary.Exp(c.try(next)-c.current.logTarget) {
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
