package ar1noise

import (
	"errors"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/models/internal/kalman"
)

// systemAt undoes [Model.record].
func (m *Model) systemAt(draw []float64) kalman.System {
	beta, squared := draw[1], m.scale*m.scale
	return kalman.System{Alpha: (draw[0] - m.centre*(1-beta)) / m.scale, Beta: beta, Omega2: draw[2] / squared, Sigma2: draw[3] / squared}
}

func pointOf(s kalman.System) point {
	return point{elementary.Log((1 + s.Beta) / (1 - s.Beta)), elementary.Log(s.Omega2 + s.Sigma2), elementary.Log(s.Omega2 / s.Sigma2)}
}

// Place implements [engine.Placeable].
func (g *gibbs) Place(draw []float64) error {
	g.system = g.model.systemAt(draw)
	return nil
}

// Place implements [engine.Placeable].
func (c *marginal) Place(draw []float64) error {
	s := c.model.systemAt(draw)
	c.at = pointOf(s)
	if !finite.Is(c.try(c.at)) {
		return errors.New("the posterior density cannot be computed there")
	}
	c.current, c.density = c.tried, c.proposal.density(&c.at)
	c.alphaScore = (s.Alpha - c.current.system.Alpha) / c.current.alphaSD
	return nil
}
