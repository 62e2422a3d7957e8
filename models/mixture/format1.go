package mixture

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/models/internal/format1"
	"github.com/manychain/manychain/models/internal/prior"
)

type format1Recovery = store.Format1Recovery

// format1Priors returns the priors of a run that release 0.1.0 stored, given
// some chains' last draws and states, or false if these do not tell them.
func (m *Model) format1Priors(draws [][]float64, states [][]byte) (map[string][]float64, bool) {
	r, variance := prior.Read(m.given), m.data.variance()
	mu0Mean := r.Real("mu0.mean", m.centre+m.data.mean) - m.centre
	if !r.Given("mu0.mean") {
		mu0Mean = m.data.mean
	}
	mu0Var, tauShape, tauScale := r.Positive("mu0.var", 4*variance), r.Positive("tau2.shape", 2), r.Positive("tau2.scale", 2*variance)
	old := format1.Posterior{Series: m.posterior.Series.Values(), Intercept: true, Guess: m.clustering.tightest,
		Alpha: r.Positive("w.alpha", 1), Shape: r.Positive("sigma2.shape", 2)}
	old.Penalty = func(p *format1.Point, scale float64) float64 {
		mu0, tau2 := p.Extras[0], p.Extras[1]
		sum := (tauShape+1)*math.Log(tau2) + tauScale/tau2 + (mu0-mu0Mean)*(mu0-mu0Mean)/(2*mu0Var)
		for k, mu := range p.Coefficients {
			sum += (math.Log(tau2)+(mu-mu0)*(mu-mu0)/tau2)/2 + scale/p.Variances[k]
		}
		return sum
	}

	scale, known := m.clustering.within, true
	if l := m.posterior.Layout; l.Separate && l.Components > 1 && !r.Given("sigma2.scale") {
		scale, known = old.Noise(m.format1Points(draws), states)
	}
	r.Positive("sigma2.scale", scale)
	return r.Resolved(), known
}

// format1Points reads draws of mu[k], w[k], sigma2[k], mu0, tau2 and lp__.
func (m *Model) format1Points(draws [][]float64) []format1.Point {
	k := m.posterior.Components
	points := make([]format1.Point, len(draws))
	for i, draw := range draws {
		means := slices.Clone(draw[:k])
		for j := range means {
			means[j] -= m.centre
		}
		points[i] = format1.Point{Coefficients: means, Weights: draw[k : 2*k], Variances: draw[2*k : 3*k],
			Extras: []float64{draw[3*k] - m.centre, draw[3*k+1]}, LP: draw[3*k+2]}
	}
	return points
}
