package report

import (
	"context"
	"math"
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

func (b *builder) fitSection() section {
	s := section{ID: "fit", Title: "Fit"}
	if b.Fit == nil || b.draws.Len() == 0 {
		return s
	}
	if !b.Summary.Verdict.Passes() {
		s.Lead = "The verdict does not pass, so do not rely on what these figures take from the draws."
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
	var once sync.Once
	var outlook *predict.Outlook
	var outlookErr error
	forecast := func(ctx context.Context) (*predict.Outlook, error) {
		once.Do(func() {
			horizon := min(max(len(shown.Holdout), 5, min(n/8, 24)), 1000)
			outlook, outlookErr = predict.Forecast(ctx, b.Fit.Fit, predict.ForecastOptions{Horizon: horizon, Seed: b.seed(), Workers: b.Workers})
		})
		return outlook, outlookErr
	}
	s.draft(plate{ID: "series", Title: "The series and its fit", Caption: "About one point in twenty should lie outside its band."},
		func(ctx context.Context) (figure.Figure, error) {
			fitted, err := predict.Fitted(ctx, b.Fit.Fit, predict.FittedOptions{Workers: b.Workers})
			if err != nil {
				return figure.Figure{}, err
			}
			outlook, _ := forecast(ctx) // without one the fit still shows, and the next plate says why
			return acrossPage(shown.Fitted(fitted, outlook)), nil
		})
	s.draft(plate{ID: "forecast", Title: "Forecast", Caption: "The end of the series, close up. The fan carries the uncertainty of the parameters as well as the noise."},
		func(ctx context.Context) (figure.Figure, error) {
			outlook, err := forecast(ctx)
			if err != nil {
				return figure.Figure{}, err
			}
			return acrossPage(shown.Forecast(outlook)), nil
		})
	s.draft(plate{ID: "acf", Title: "ACF and PACF of the series", Caption: "Both are of the series as modelled. An autoregression's PACF falls inside the band after its order."},
		func(context.Context) (figure.Figure, error) {
			correlogram, err := series.ACF(shown.Values, min(n-1, 40, max(10, int(10*math.Log10(float64(n))))))
			if err != nil {
				return figure.Figure{}, err
			}
			return acrossPage(Correlogram(correlogram)), nil
		})
}

// acrossPage widens a figure made for paper to the width of the page.
func acrossPage(f figure.Figure) figure.Figure {
	for i := range f.Panels {
		f.Panels[i].Width *= float64(rowWidth) / paperWidth
	}
	return f
}
