package report

import (
	"context"
	"sync"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/predict"
	"github.com/manychain/manychain/models/series"
)

// Fit is the built-in model behind a set of draws, with its data.
type Fit struct {
	predict.Fit
	Column         string    // the name of the data's values
	Unordered      bool      // the model takes no account of time
	Autoregression *ar.Model // nil for other models
}

func (b *builder) seed() uint64 {
	if b.Summary.Seed == nil {
		return 0
	}
	return *b.Summary.Seed
}

// doubt is the warning at the head of a section that treats the draws as the posterior.
func (b *builder) doubt() string {
	if b.Summary.Verdict.Passes() {
		return ""
	}
	return "The verdict does not pass, so do not rely on these plots yet."
}

func (b *builder) fitSection() section {
	s := section{ID: "fit", Title: "Fit", Lead: b.doubt()}
	if b.draws.Len() == 0 {
		return s
	}
	b.draftChecks(&s)
	if b.Fit == nil {
		return s
	}
	if b.Fit.Unordered {
		b.draftMixture(&s, b.Fit.Series.Values)
		return s
	}
	b.draftSeries(&s)
	if b.Fit.Autoregression != nil {
		b.draftAutoregression(&s, b.Fit.Autoregression)
	}
	return s
}

func (b *builder) draftSeries(s *section) {
	shown := Series{Prepared: b.Fit.Series, Name: b.Fit.Column, Times: b.Fit.Times}
	n := len(shown.Values)
	forecast := shared(func(ctx context.Context) (*predict.Outlook, error) {
		horizon := min(max(len(shown.Holdout), 5, min(n/8, 24)), 1000)
		return predict.Forecast(ctx, b.Fit.Fit, predict.ForecastOptions{Horizon: horizon, Seed: b.seed(), Workers: b.Workers})
	})
	inSample := shared(func(ctx context.Context) (*predict.InSample, error) {
		return predict.Fitted(ctx, b.Fit.Fit, predict.FittedOptions{Workers: b.Workers})
	})
	s.draft(plate{ID: "series", Title: "The series and its fit", Caption: "The band is a 95% predictive interval, so about one point in twenty should lie outside it."},
		func(ctx context.Context) (figure.Figure, error) {
			fitted, err := inSample(ctx)
			if err != nil {
				return figure.Figure{}, err
			}
			outlook, _ := forecast(ctx) // without one the fit still shows, and the forecast's plate says why
			return acrossPage(shown.Fitted(fitted, outlook)), nil
		})
	s.draft(plate{ID: "residuals", Title: "Residuals", Caption: "A residual is a point's distance from its predicted median, as modelled, in predictive standard deviations. " +
		"Autocorrelations outside the grey band are a pattern that the model has missed. In the squares, they mean that the variance changes over time."},
		func(ctx context.Context) (figure.Figure, error) {
			fitted, err := inSample(ctx)
			if err != nil {
				return figure.Figure{}, err
			}
			return shown.residualPlots(fitted)
		})
	s.draft(plate{ID: "forecast", Title: "Forecast", Caption: "The end of the series, close up. The intervals include the uncertainty about the parameters as well as the noise."},
		func(ctx context.Context) (figure.Figure, error) {
			outlook, err := forecast(ctx)
			if err != nil {
				return figure.Figure{}, err
			}
			return acrossPage(shown.Forecast(outlook)), nil
		})
	s.draft(plate{ID: "acf", Title: "ACF and PACF of the series", Caption: "Both are of the series as modelled. For an autoregression of order P, the PACF lies inside the grey band after lag P."},
		func(context.Context) (figure.Figure, error) {
			correlogram, err := series.ACF(shown.Values, usualLags(n))
			if err != nil {
				return figure.Figure{}, err
			}
			return acrossPage(Correlogram(correlogram)), nil
		})
}

// shared lets several plates use one result, which the first to ask computes.
func shared[T any](compute func(context.Context) (T, error)) func(context.Context) (T, error) {
	var once sync.Once
	var result T
	var err error
	return func(ctx context.Context) (T, error) {
		once.Do(func() { result, err = compute(ctx) })
		return result, err
	}
}

// acrossPage widens a figure made for paper to the width of the page.
func acrossPage(f figure.Figure) figure.Figure {
	for i := range f.Panels {
		f.Panels[i].Width *= float64(rowWidth) / paperWidth
	}
	return f
}
