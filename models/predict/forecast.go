package predict

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/quantile"
	"github.com/manychain/manychain/internal/text/timeindex"
	"github.com/manychain/manychain/models/series"
)

// MaxHorizon is the most steps that a forecast may have.
const MaxHorizon = 10_000

const (
	// This many futures are simulated, or fewer if they would hold more than mostValues values in all.
	mostPaths, mostValues = 100_000, 20_000_000
	pathsPerStream        = 500
)

// ForecastOptions adjusts [Forecast].
type ForecastOptions struct {
	// Horizon is the number of steps, from 1 to [MaxHorizon]. It has no default.
	Horizon int
	// ModelScale leaves the values as modelled, rather than in the data's own units.
	ModelScale bool
	// Seed fixes the simulated futures.
	Seed uint64
	// Interval, if it lies between 0 and 1, adds a central interval of that probability.
	Interval float64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
}

// Outlook is the predictive distribution of the values after the fitted ones.
type Outlook struct {
	Steps []Step `json:"steps"`
	// Paths is the number of simulated futures that the steps summarise.
	Paths int `json:"paths"`
	// MeanMayNotExist says that the tails may be too heavy for a mean, so that the steps' means,
	// which are those of the simulated futures, should not be relied on.
	MeanMayNotExist bool `json:"mean_may_not_exist"`
	// Holdout is nil unless some step has a held-out value.
	Holdout *Accuracy `json:"holdout"`
	Notes   []string  `json:"notes"`
}

// Step is the forecast of one value.
type Step struct {
	// Step counts from 1, and Index is the value's place in the raw series, from 0.
	Step  int `json:"step"`
	Index int `json:"-"`
	// Time continues the fit's times at their usual step.
	Time series.Time `json:"time"`
	Band
	// Q25 and Q75 bound the central 50% interval.
	Q25 float64 `json:"q25"`
	Q75 float64 `json:"q75"`
	// Interval is nil without [ForecastOptions.Interval].
	Interval *[2]float64 `json:"interval,omitempty"`
	// Mean is that of the simulated futures; see [Outlook.MeanMayNotExist].
	Mean float64 `json:"mean"`
	// Observed is the held-out value, and Error is that less the median. Both are NaN if there is none.
	Observed float64 `json:"observed"`
	Error    float64 `json:"error"`
}

// Accuracy judges a forecast by the held-out values.
type Accuracy struct {
	// N is the number of held-out values within the horizon.
	N int `json:"n"`
	// MAE and RMSE are the mean absolute and the root mean square error of the medians.
	MAE  float64 `json:"mae"`
	RMSE float64 `json:"rmse"`
	// Coverage50 and Coverage95 are the shares of the values within the central intervals.
	Coverage50 float64 `json:"coverage50"`
	Coverage95 float64 `json:"coverage95"`
}

// Forecast simulates futures of an ar, mixar or ar1noise fit. Each future has its own draw of the
// parameters, so that the intervals carry their uncertainty.
func Forecast(ctx context.Context, fit Fit, options ForecastOptions) (*Outlook, error) {
	if err := options.validate(fit); err != nil {
		return nil, err
	}
	t := task{budget: math.Inf(1), workers: options.Workers}
	if fit.traits().hiddenState { // the only one that has to pass over the series
		t.budget, t.leastDraws = 2e8, 100
	}
	p, err := fit.posterior(ctx, t)
	if err != nil {
		return nil, err
	}
	futures, err := simulate(ctx, fit, p, options)
	if err != nil {
		return nil, err
	}

	outlook := &Outlook{Steps: make([]Step, options.Horizon), Paths: len(futures[0]), Notes: thinningNote(fit.Draws, min(p.draws(), len(futures[0])))}
	times := timeindex.New(fit.Times)
	err = inParallel(ctx, options.Workers, options.Horizon, func(i int) {
		step, point := summarize(futures[i]), len(fit.Series.Values)+i
		if level := options.Interval; isLevel(level) {
			step.Interval = &[2]float64{quantile.Sorted(futures[i], (1-level)/2), quantile.Sorted(futures[i], (1+level)/2)}
		}
		step.Step, step.Index, step.Observed = i+1, fit.Series.Start+point, fit.Series.Observed(point)
		if options.ModelScale && i < len(fit.Series.Holdout) {
			step.Observed = fit.Series.Holdout[i]
		}
		step.Time, step.Error = series.Time(times.Label(step.Index)), step.Observed-step.Median
		outlook.Steps[i] = step
	})
	if err != nil {
		return nil, err
	}
	outlook.Holdout = accuracy(outlook.Steps)
	if reason := options.doubtOfMean(fit, p); reason != "" {
		outlook.MeanMayNotExist = true
		outlook.Notes = append(outlook.Notes, "Go by the median: the mean may not exist, since "+reason+".")
	}
	return outlook, nil
}

func (o ForecastOptions) validate(fit Fit) error {
	if err := fit.validate(); err != nil {
		return err
	}
	if fit.traits().unordered {
		return errors.New("a mixture takes no account of time, so it has no forecast; fit ar, mixar or ar1noise instead")
	}
	if o.Horizon < 1 || o.Horizon > MaxHorizon {
		return fmt.Errorf("the horizon is %d; give a number of steps from 1 to %d", o.Horizon, MaxHorizon)
	}
	if !o.ModelScale && math.IsNaN(fit.Series.Restore(len(fit.Series.Values), 0)) {
		return errors.New("the series was differenced and ends in a missing value, so there is no level to go on from; " +
			"forecast on the model's scale, or drop the missing values at the end")
	}
	return nil
}

// doubtOfMean gives the reason that a forecast may have no mean, if there is one.
func (o ForecastOptions) doubtOfMean(fit Fit, p posterior) string {
	switch {
	case fit.Series.Preparation.Log && !o.ModelScale:
		return "undoing the logarithm makes the upper tail very heavy"
	case fit.traits().components:
		return "a nearly empty component follows its heavy-tailed prior"
	case !fit.traits().hiddenState && p.first() > 0 && 2*o.Horizon >= len(fit.Series.Values):
		return "the horizon is long beside the series, and uncertain coefficients compound"
	}
	return ""
}

// simulate returns a slice for each step, with an entry for each future.
func simulate(ctx context.Context, fit Fit, p posterior, options ForecastOptions) ([][]float64, error) {
	streams := min(mostPaths, mostValues/options.Horizon) / pathsPerStream
	paths := streams * pathsPerStream
	futures := make([][]float64, options.Horizon)
	for step := range futures {
		futures[step] = make([]float64, paths)
	}
	return futures, inParallel(ctx, options.Workers, streams, func(stream int) {
		s := random.New(options.Seed, limits.Chains+stream) // past the chains' own streams
		fill, path := p.simulator(options.Horizon), make([]float64, options.Horizon)
		for i := stream * pathsPerStream; i < (stream+1)*pathsPerStream; i++ {
			fill(s, i*p.draws()/paths, path)
			if !options.ModelScale {
				fit.Series.RestorePath(path)
			}
			for step, value := range path {
				futures[step][i] = value
			}
		}
	})
}

// summarize sorts values.
func summarize(values []float64) Step {
	slices.Sort(values)
	at := func(p float64) float64 { return quantile.Sorted(values, p) }
	return Step{Band: Band{at(0.5), at(0.025), at(0.975)}, Q25: at(0.25), Q75: at(0.75), Mean: mean(values)}
}

func accuracy(steps []Step) *Accuracy {
	var a Accuracy
	for _, s := range steps {
		if math.IsNaN(s.Observed) {
			continue
		}
		a.N++
		a.MAE += math.Abs(s.Error)
		a.RMSE += s.Error * s.Error
		if s.Q25 <= s.Observed && s.Observed <= s.Q75 {
			a.Coverage50++
		}
		if s.Q025 <= s.Observed && s.Observed <= s.Q975 {
			a.Coverage95++
		}
	}
	if a.N == 0 {
		return nil
	}
	n := float64(a.N)
	return &Accuracy{a.N, a.MAE / n, math.Sqrt(a.RMSE / n), a.Coverage50 / n, a.Coverage95 / n}
}
