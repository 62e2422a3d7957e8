package predict

import (
	"context"
	"math"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/timeindex"
	"github.com/manychain/manychain/models/series"
)

// FittedOptions adjusts [Fitted]. Its zero value gives the defaults.
type FittedOptions struct {
	// ModelScale leaves the values as modelled, rather than in the data's own units.
	ModelScale bool
	// Interval, if it lies between 0 and 1, adds a central interval of that probability.
	Interval float64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
}

// InSample is what a model makes of the points that it was fitted to.
type InSample struct {
	Points []Point `json:"points"`
	// Coverage is the share of the observed points that lie within their bands.
	Coverage float64  `json:"coverage"`
	Notes    []string `json:"notes"`
}

// Point is one fitted point.
type Point struct {
	// Index is the point's place in the raw series, from 0, and Time is its label.
	Index int         `json:"-"`
	Time  series.Time `json:"time"`
	// Observed is NaN for a missing value.
	Observed float64 `json:"observed"`
	// Band predicts the point from those before it, with the parameters as fitted to all of them.
	Band
	// State is ar1noise's hidden state, given the whole series; nil for other models.
	State *Band `json:"state,omitempty"`
	// Interval and StateInterval go with Band and State. They are nil without [FittedOptions.Interval].
	Interval      *[2]float64 `json:"interval,omitempty"`
	StateInterval *[2]float64 `json:"state_interval,omitempty"`
	// Membership is the probability that each component of a mixture gave the observed value, with
	// the components numbered as in [diag.Summarize]; nil for other models.
	Membership []float64 `json:"membership,omitempty"`
}

// Fitted returns a band for each point, from the first that has all its lags.
func Fitted(ctx context.Context, fit Fit, options FittedOptions) (*InSample, error) {
	if err := fit.validate(); err != nil {
		return nil, err
	}
	var err error
	if fit.Draws, err = diag.Relabel(ctx, fit.Draws); err != nil {
		return nil, err
	}
	p, err := fit.posterior(ctx, task{budget: 5e7, leastDraws: 100, smooth: true, workers: options.Workers})
	if err != nil {
		return nil, err
	}

	y, hasMembership, unordered := fit.Series.Values, fit.traits().components, fit.traits().unordered
	result := &InSample{Points: make([]Point, len(y)-p.first()), Notes: thinningNote(fit.Draws, p.draws())}
	times := timeindex.New(fit.Times)
	err = inParallel(ctx, options.Workers, blockCount(len(y), p.draws()), func(block int) {
		var band Band
		var interval *[2]float64
		p.eachPoint(block, func(t int, predictive, state *normals) {
			if !unordered || band == (Band{}) { // a mixture's is the same at every point
				band, interval = predictive.band(), predictive.interval(options.Interval)
			}
			point := Point{Index: fit.Series.Start + t, Time: series.Time(times.Label(fit.Series.Start + t)), Observed: y[t], Band: band, Interval: interval}
			if state != nil {
				point.State, point.StateInterval = new(state.band()), state.interval(options.Interval)
			}
			if hasMembership && !math.IsNaN(y[t]) {
				point.Membership = predictive.membership(y[t])
			}
			if !options.ModelScale {
				point.restore(fit.Series, t)
			}
			result.Points[t-p.first()] = point
		})
	})
	if err != nil {
		return nil, err
	}
	result.Coverage = coverage(result.Points)
	return result, nil
}

func (p *Point) restore(prepared *series.Prepared, t int) {
	restore := func(value float64) float64 { return prepared.Restore(t, value) }
	p.Observed, p.Band = prepared.Observed(t), p.mapped(restore)
	if p.State != nil {
		*p.State = p.State.mapped(restore)
	}
	for _, interval := range []**[2]float64{&p.Interval, &p.StateInterval} {
		if ends := *interval; ends != nil {
			*interval = &[2]float64{restore(ends[0]), restore(ends[1])}
		}
	}
}

func coverage(points []Point) float64 {
	var within, judged float64
	for _, p := range points {
		if !math.IsNaN(p.Observed + p.Median) {
			judged++
		}
		if p.Q025 <= p.Observed && p.Observed <= p.Q975 {
			within++
		}
	}
	return within / judged
}
