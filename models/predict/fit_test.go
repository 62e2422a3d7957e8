package predict

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/text/nulljson"
	"github.com/manychain/manychain/models/series"
)

// variables gives each variable as a function of the draw's number.
type variables map[string]func(draw int) float64

func always(value float64) func(int) float64 { return func(int) float64 { return value } }

func alternately(even, odd float64) func(int) float64 {
	return func(draw int) float64 { return [2]float64{even, odd}[draw%2] }
}

// madeUp returns a fit whose two chains hold the given draws between them.
func madeUp(tb testing.TB, model string, raw []float64, steps series.Preparation, count int, values variables) Fit {
	tb.Helper()
	var schema chains.Schema
	for name := range values {
		schema.Names = append(schema.Names, name)
	}
	draws, err := chains.New(schema, 2, count/2)
	if err != nil {
		tb.Fatal(err)
	}
	for column, name := range schema.Names {
		for i := range count {
			draws.Chain(column, i/draws.Len())[i%draws.Len()] = values[name](i)
		}
	}
	prepared, err := series.Prepare(raw, steps)
	if err != nil {
		tb.Fatal(err)
	}
	return Fit{Name: model, Model: model, Draws: draws, Series: prepared}
}

func noise(n int) []float64 {
	y := make([]float64, n)
	random.New(1, n).Normals(y)
	return y
}

// scattered varies about centre, differently for each centre.
func scattered(centre float64, count int) func(int) float64 {
	z := make([]float64, count)
	random.New(math.Float64bits(centre), 0).Normals(z)
	return func(draw int) float64 { return centre * (1 + 0.05*z[draw]) }
}

func timeSeriesFits(tb testing.TB, y []float64, count int) []Fit {
	about := func(centre float64) func(int) float64 { return scattered(centre, count) }
	return []Fit{
		madeUp(tb, "ar", y, series.Preparation{}, count, variables{"intercept": about(0.1), "phi[1]": about(0.3), "phi[2]": about(-0.2), "sigma2": about(1)}),
		madeUp(tb, "ar1noise", y, series.Preparation{}, count, variables{"alpha": about(0.1), "beta": about(0.6), "omega2": about(0.2), "sigma2": about(0.8)}),
		madeUp(tb, "mixar", y, series.Preparation{}, count, variables{"w[1]": always(0.3), "w[2]": always(0.7), "phi[1,1]": about(0.5), "phi[2,1]": about(-0.1), "sigma2": about(0.9)}),
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g ± %.2g", what, got, want, tolerance)
	}
}

func refused(t *testing.T, err error, word string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), word) {
		t.Errorf("got the error %v, want one that mentions %q", err, word)
	}
}

func TestResultsDoNotDependOnTheWorkers(t *testing.T) {
	fits := timeSeriesFits(t, noise(700), 400)
	everything := func(workers int) string {
		var results struct {
			Outlooks   [3]*Outlook
			InSamples  [3]*InSample
			Comparison *Comparison
		}
		var errs [8]error
		for i, fit := range fits {
			results.Outlooks[i], errs[i] = Forecast(t.Context(), fit, ForecastOptions{Horizon: 2, Workers: workers})
			results.InSamples[i], errs[3+i] = Fitted(t.Context(), fit, FittedOptions{Workers: workers})
		}
		results.Comparison, errs[6] = Compare(t.Context(), fits, CompareOptions{Workers: workers})
		var text []byte
		text, errs[7] = nulljson.Marshal(results)
		if err := errors.Join(errs[:]...); err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	if everything(1) != everything(5) {
		t.Error("one worker and five give different results")
	}
}

func TestThinningSpansAllChainsAndIsNoted(t *testing.T) {
	fit := madeUp(t, "ar", noise(1000), series.Preparation{}, 800, variables{"intercept": func(draw int) float64 { return float64(draw) }, "sigma2": always(1)})
	r, err := newRegressions(fit, task{budget: 8000, leastDraws: 4})
	if err != nil {
		t.Fatal(err)
	}
	if r.draws() != 8 || r.shape.mean[1] != 100 || r.shape.mean[7] != 700 {
		t.Errorf("the draws used are %v, want every hundredth", r.shape.mean)
	}
	if notes := thinningNote(fit.Draws, r.draws()); len(notes) != 1 || !strings.Contains(notes[0], "8 of the 800") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestCancellationStopsEveryQuestion(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	fits := timeSeriesFits(t, noise(50), 100)
	_, forecast := Forecast(ctx, fits[0], ForecastOptions{Horizon: 1})
	_, fitted := Fitted(ctx, fits[1], FittedOptions{})
	_, compare := Compare(ctx, fits, CompareOptions{})
	for _, err := range []error{forecast, fitted, compare} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want a cancellation", err)
		}
	}
}

func TestBadFitsAreRefused(t *testing.T) {
	good := timeSeriesFits(t, noise(50), 100)[0]
	for word, fit := range map[string]Fit{
		"no model":          {Model: "arima", Draws: good.Draws, Series: good.Series},
		"no series":         {Model: "ar", Draws: good.Draws},
		"no draws":          {Model: "ar", Draws: good.Draws.Window(0, 0), Series: good.Series},
		"no variable alpha": {Model: "ar1noise", Draws: good.Draws, Series: good.Series},
		"not finite":        madeUp(t, "ar", noise(9), series.Preparation{}, 4, variables{"sigma2": alternately(1, math.Inf(1))}),
		"missing values":    madeUp(t, "ar", []float64{1, math.NaN(), 2}, series.Preparation{}, 4, variables{"sigma2": always(1), "phi[1]": always(0)}),
	} {
		_, err := Fitted(t.Context(), fit, FittedOptions{})
		refused(t, err, word)
	}
}

func BenchmarkLongSeries(b *testing.B) {
	for _, fit := range timeSeriesFits(b, noise(1_000_000), 8000) {
		b.Run("fitted/"+fit.Model, func(b *testing.B) {
			for b.Loop() {
				if _, err := Fitted(b.Context(), fit, FittedOptions{}); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run("score/"+fit.Model, func(b *testing.B) {
			for b.Loop() {
				if _, err := scoreFit(b.Context(), fit, sharedSpan([]Fit{fit}), 0); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
