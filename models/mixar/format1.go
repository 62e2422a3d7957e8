package mixar

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/models/internal/format1"
	"github.com/manychain/manychain/models/internal/prior"
)

type format1Recovery = store.Format1Recovery

// format1Priors returns the priors of a run that release 0.1.0 stored, given
// some chains' last draws and states, or false if these do not tell them.
func (m *Model) format1Priors(draws [][]float64, states [][]byte) (map[string][]float64, bool) {
	const noiseShare, pilotBudget = 0.01, 1e6
	r, l, leastSquares := prior.Read(m.given), m.posterior.Layout, m.design.ResidualVariance()
	old := format1.Posterior{Series: m.posterior.Series.Values(), Order: l.Order, Intercept: l.Intercept, Guess: leastSquares,
		Alpha: r.Positive("w.alpha", 1), Shape: r.Positive("sigma2.shape", 1)}
	old.Penalty = func(p *format1.Point, noise float64) (sum float64) {
		under := m.design.ReadPrior(prior.Read(m.given), noise, noiseShare)
		for k := range p.Weights {
			coefficients, variance := p.Component(k)
			sum += (float64(len(coefficients))*math.Log(variance) + under.Penalty(coefficients)/variance) / 2
		}
		for _, variance := range p.Variances {
			sum += under.Scale / variance
		}
		return sum
	}

	noise, known := leastSquares, true
	matters := !r.Given("sigma2.scale") || !r.Given("coef.var") && l.Columns() > 0
	if matters && l.Components > 1 && float64(l.Components)*elementary.Pow(float64(l.Columns()), 3) <= pilotBudget {
		noise, known = old.Noise(m.format1Points(draws), states)
	}
	if !known {
		return nil, false
	}
	m.design.ReadPrior(r, noise, noiseShare)
	return r.Resolved(), true
}

// format1Points reads draws of w[k], intercept[k], phi[k,j], the variances and lp__.
func (m *Model) format1Points(draws [][]float64) []format1.Point {
	l := m.posterior.Layout
	firstSlope, firstVariance := l.Components*(1+l.Columns()-l.Order), l.Components*(1+l.Columns())
	points := make([]format1.Point, len(draws))
	for i, draw := range draws {
		p := format1.Point{Weights: draw[:l.Components], Variances: draw[firstVariance : len(draw)-1], LP: draw[len(draw)-1]}
		for k := range l.Components {
			slopes := draw[firstSlope+k*l.Order:][:l.Order]
			if l.Intercept {
				p.Coefficients = append(p.Coefficients, draw[l.Components+k]-m.design.Shift*(1-floats.Sum(slopes)))
			}
			p.Coefficients = append(p.Coefficients, slopes...)
		}
		points[i] = p
	}
	return points
}
