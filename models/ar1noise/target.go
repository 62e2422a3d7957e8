package ar1noise

import (
	"context"
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/prepare"
	"github.com/manychain/manychain/models/internal/kalman"
)

// target is the posterior as the chains of a run share it.
type target struct {
	*Model
	stretches []stretch
	// modes has a part for each mode that matters, the heaviest first.
	modes []part
}

// prepared sums the lags and searches for the modes, once in a run.
func (m *Model) prepared(ctx context.Context) (*target, error) {
	return prepare.Once(ctx, m, func(setup prepare.Setup) (*target, *prepare.Report, error) {
		t := &target{Model: m, stretches: split(ctx, setup.Workers, m.y, m.line)}
		t.modes = t.findModes(ctx, setup.Workers)
		report := t.report(ctx, setup)
		return t, report, ctx.Err()
	})
}

// evaluation is what the posterior says of a point.
type evaluation struct {
	system       kalman.System // with alpha at its conditional mean
	alphaSD      float64
	logPosterior float64 // of system
	logTarget    float64 // of the point, with alpha summed out; -Inf if it cannot be computed
}

// logDensity returns the log target density as a function, which is -Inf and quick once the context has ended.
func (t *target) logDensity(ctx context.Context) func(point) float64 {
	return func(at point) float64 {
		if ctx.Err() != nil {
			return math.Inf(-1)
		}
		var e evaluation
		t.evaluate(&e, at)
		return e.logTarget
	}
}

func (t *target) evaluate(e *evaluation, at point) {
	odds, total, ratio := elementary.Exp(at[0]), elementary.Exp(at[1]), elementary.Exp(at[2])
	perOdds, sigma2 := 1/(1+odds), total/(1+ratio)
	logSigma2 := at[1] - elementary.Log(1+ratio)
	logOmega2 := logSigma2 + at[2]
	p := &t.prior
	s := kalman.System{Alpha: t.line.intercept, Beta: 1 - 2*perOdds, Omega2: ratio * sigma2, Sigma2: sigma2}
	e.logTarget = math.Inf(-1)
	if !(math.Abs(s.Beta) < 1) {
		return
	}

	q := likelihood(t.stretches, s, p.x0)
	alphaVar := p.alpha.Var / (1 + q.curvature*p.alpha.Var)
	shift := alphaVar * (q.slope + (p.alphaMean(s.Beta)-s.Alpha)/p.alpha.Var)
	s.Alpha += shift
	e.system, e.alphaSD = s, math.Sqrt(alphaVar)
	e.logPosterior = p.logDensity(s, logOmega2, logSigma2) - (q.level-shift*(2*q.slope-shift*q.curvature))/2
	// The Jacobian is proportional to (1 - beta²) omega2 sigma2.
	if logTarget := e.logPosterior + logOmega2 + logSigma2 + elementary.Log(odds*perOdds*perOdds*e.alphaSD); finite.Is(logTarget) {
		e.logTarget = logTarget
	}
}
