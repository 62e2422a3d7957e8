package ar1noise

import (
	"github.com/manychain/manychain/models/internal/kalman"
	"github.com/manychain/manychain/models/internal/prior"
)

// priors are in the model's own units.
type priors struct {
	x0, alpha, beta kalman.Normal
	omega2, sigma2  inverseGamma
	// offset is the series' centre where alpha's prior is on the uncentred series, and else 0.
	offset float64
}

type inverseGamma struct {
	shape, scale float64
}

func (m *Model) readPriors(r *prior.Reader) priors {
	variance, squared := m.variance, m.scale*m.scale
	p := priors{
		alpha:  kalman.Normal{Mean: r.Real("alpha.mean", 0) / m.scale, Var: r.Positive("alpha.var", 10*variance) / squared},
		beta:   kalman.Normal{Mean: r.Real("beta.mean", 0), Var: r.Positive("beta.var", 1)},
		omega2: inverseGamma{r.Positive("omega2.shape", 1), r.Positive("omega2.scale", 0.1*squared) / squared},
		sigma2: inverseGamma{r.Positive("sigma2.shape", 1), r.Positive("sigma2.scale", 0.1*squared) / squared},
		x0:     kalman.Normal{Mean: (r.Real("x0.mean", m.centre) - m.centre) / m.scale, Var: r.Positive("x0.var", 10*variance) / squared},
	}
	if r.Given("alpha.mean") || r.Given("alpha.var") {
		p.offset = m.centre / m.scale
	}
	return p
}

// alphaMean is the prior mean of the centred series' alpha.
func (p *priors) alphaMean(beta float64) float64 { return p.alpha.Mean - p.offset*(1-beta) }

// logDensity leaves out a constant. Its callers have the variances' logarithms at hand.
func (p *priors) logDensity(s kalman.System, logOmega2, logSigma2 float64) float64 {
	alpha, beta := s.Alpha-p.alphaMean(s.Beta), s.Beta-p.beta.Mean
	return -(alpha*alpha/p.alpha.Var+beta*beta/p.beta.Var)/2 -
		(p.omega2.shape+1)*logOmega2 - p.omega2.scale/s.Omega2 -
		(p.sigma2.shape+1)*logSigma2 - p.sigma2.scale/s.Sigma2
}
