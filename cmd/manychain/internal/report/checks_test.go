package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/predict"
	"github.com/manychain/manychain/models/series"
)

func checkedPage(t *testing.T, observed []float64, draws int, value func(z float64) float64) string {
	t.Helper()
	names := append(wording.Elements("y_rep", len(observed)), "mu")
	input := inputOf(t, noise(t, names, 2, draws, func(_ string, _, _ int, z float64) float64 { return value(z) }))
	input.Checks = []Check{{Data: "y", Replicate: "y_rep", Observed: observed}}
	return pageOf(t, input)
}

func TestChecksSuitTheKindOfOutcome(t *testing.T) {
	requireInOrder(t, checkedPage(t, []float64{0, 1.5, -2.5, math.NaN(), 7}, 500, func(z float64) float64 { return z }),
		"Density of the data", "intervals: 2 of 4", "Mean", "100% of the replicates lie below the data (black), and 0% above")
	requireInOrder(t, checkedPage(t, []float64{0, 1, 2, 9}, 100, func(z float64) float64 { return math.Round(z * z) }), "How often each value occurs", "intervals: 1 of 4", "Number of zeros")
	requireInOrder(t, checkedPage(t, slices.Repeat([]float64{0, 1}, 30), 20, func(z float64) float64 { return max(0, math.Copysign(1, z)) }), "Share of ones, in groups of about 15")
	requireInOrder(t, checkedPage(t, []float64{1, 2}, 20, func(float64) float64 { return math.NaN() }), "no draw has a finite replicate")
}

func TestAwkwardReplicatesGiveSoundPlots(t *testing.T) {
	for name, value := range map[string]func(float64) float64{
		"constant": func(float64) float64 { return 2.5 },
		"zero":     func(float64) float64 { return 0 },
		"heavy":    func(z float64) float64 { return math.Pow(z, -40) },
		"counts":   func(z float64) float64 { return math.Round(1e9 + z) },
	} {
		for _, observed := range [][]float64{{2.5}, {0, 0}, {-1e300, 3, 1e300}} {
			if broken := regexp.MustCompile(`<(path|text)[^>]*>?[^<]*(NaN|Inf)|could not be drawn.*`).FindString(checkedPage(t, observed, 3, value)); broken != "" {
				t.Errorf("%s replicates of %v: %s", name, observed, broken)
			}
		}
	}
}

func TestIntervalsAreTheNormalQuantiles(t *testing.T) {
	got := newSample(noise(t, []string{"z"}, 1, sampleSize, func(_ string, _, _ int, z float64) float64 { return z }).Chain(0, 0)).interval()
	for p, value := range map[float64]float64{0.025: got.low, 0.25: got.lowerQuartile, 0.5: got.median, 0.75: got.upperQuartile, 0.975: got.high} {
		if math.Abs(distuv.UnitNormal.CDF(value)-p) > 4*math.Sqrt(p*(1-p)/sampleSize) {
			t.Errorf("the %g quantile is %g", p, value)
		}
	}
}

func TestOnlyAWidePositiveVariableGetsALogAxis(t *testing.T) {
	for _, c := range []struct {
		draws []float64
		log   bool
	}{{[]float64{0.01, 1.5, 30}, true}, {[]float64{5.1, 6}, false}, {[]float64{0, 0.5, 30}, false}, {[]float64{1, 2, 30}, false}} {
		if axis := pairAxis("tau", [][]float64{c.draws}); axis.Log != c.log || axis.Min > c.draws[0] || axis.Max < slices.Max(c.draws) {
			t.Errorf("the axis for %v is %+v", c.draws, axis)
		}
	}
}

func TestOneChainIsRankedByQuarters(t *testing.T) {
	drifting := [][]float64{counting(400)}
	panel := highlightChains(drifting, nil, 8).ranks(drifting, newSample(drifting...))
	first := panel.Layers[0].(figure.Bars)
	if len(panel.Layers) != 2*quarters || first.Y[0] == first.Base || first.Y[len(first.Y)-1] != first.Base {
		t.Errorf("the first quarter of a rising chain has the bars %v, in %d layers", first.Y, len(panel.Layers))
	}
}

func TestAnOpeningBandDoesNotFlattenTheData(t *testing.T) {
	bands := append([]predict.Band{{Q025: -1e4, Q975: 1e4}}, slices.Repeat([]predict.Band{{Q025: -2, Q975: 2}}, 5)...)
	axis := Series{Prepared: new(series.Prepared)}.valueAxis(figure.Axis{}, []float64{-1, 3}, bands, nil)
	if axis.Min > -2 || axis.Min < -3 || axis.Max < 3 || axis.Max > 4 {
		t.Errorf("the axis runs from %g to %g", axis.Min, axis.Max)
	}
}

func TestResidualsAreOnTheScaleOfTheModel(t *testing.T) {
	logged := Series{Prepared: &series.Prepared{Preparation: series.Preparation{Log: true}}}
	point := predict.Point{Observed: math.Exp(4), Band: predict.Band{Median: math.Exp(1), Q025: math.Exp(1 - 3.92), Q975: math.Exp(1 + 3.92)}}
	if got := logged.residuals([]predict.Point{point})[0]; math.Abs(got-1.5) > 1e-9 {
		t.Errorf("3 above the median, with an sd of 2, gives the residual %g", got)
	}
}

func TestModesAreShownWithTheirDensities(t *testing.T) {
	for model, level := range map[string]string{"mixture": "mu", "mixar": "intercept"} {
		input := fittedInput(t, model)
		input.Summary.Modes = nil
		for i, mass := range []float64{0.7, 0.3} {
			mode := diag.Mode{Mass: mass, Share: 0.5, Variables: []string{level + "[2]"}}
			for name, value := range map[string]float64{"w[1]": 0.4, "w[2]": 0.6, level + "[1]": 6, level + "[2]": 8 + float64(i), "sigma2": 4} {
				mode.Values = append(mode.Values, diag.ModeValue{Name: name, Value: value})
			}
			input.Summary.Modes = append(input.Summary.Modes, mode)
		}
		page := pageOf(t, input)
		requireInOrder(t, page, "The posterior has 2 modes", "0.700", "0.500", fmt.Sprintf("%s[2] = 9", level), "Mode 1: 70% of the mass", "Mode 2: 30% of the mass")
		if strings.Contains(page, "could not be drawn") {
			t.Errorf("a plot of %s failed", model)
		}
	}
}

func TestResidualHistogramHasTheNoiseOfAnAutoregression(t *testing.T) {
	y := noise(t, []string{"z"}, 1, 5000, func(_ string, _, _ int, z float64) float64 { return z }).Chain(0, 0)
	for i := 1; i < len(y); i++ {
		y[i] += 3 + 0.9*y[i-1]
	}
	bars := residualHistogram([]weightedNormal{{weight: 1, level: 3, sd: 1, phi: []float64{0.9}}}, y)
	var square float64
	for i, x := range bars.X {
		square += x * x * bars.Y[i] * bars.Width
	}
	if math.Abs(square-1) > 4*math.Sqrt(2.0/5000) {
		t.Errorf("the residuals' mean square is %g, want 1", square)
	}
}
