package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/text/family"
	"github.com/manychain/manychain/internal/text/wording"
)

// Check is a posterior predictive check: a data variable, and the variable that replicates it in each draw.
type Check struct {
	Data, Replicate string
	Observed        []float64 // nil if the data is not at hand
}

// Fault says why the check cannot be made on the draws, and is empty if it can.
func (c Check) Fault(d *chains.Draws) string {
	switch elements := len(family.Elements(d.Names, c.Replicate)); {
	case elements == 0:
		return fmt.Sprintf("the draws have no vector or array named %s", c.Replicate)
	case c.Observed == nil:
		return fmt.Sprintf("no data variable named %[1]s is at hand; 'manychain report' takes a file that holds it with --data, and another name with --predictive NAME=%[2]s", c.Data, c.Replicate)
	case elements != len(c.Observed):
		return fmt.Sprintf("%s has %s and %s has %d; a replicate needs one for each observation", c.Data, wording.Count(len(c.Observed), "value"), c.Replicate, elements)
	}
	return ""
}

// replicated is some data, and data sets like it that the model simulated.
type replicated struct {
	name     string
	observed []float64
	sets     [][]float64 // one for each of some draws
	numbers  []float64   // of the observations, from 1
}

// replicate takes evenly spaced draws. It leaves out observations that are missing, and draws in
// which the generated quantities failed.
func (c Check) replicate(d *chains.Draws) (replicated, error) {
	r := replicated{name: figure.Shorten(c.Data, nameLength)}
	var columns []int
	for i, column := range family.Elements(d.Names, c.Replicate) {
		if finite.Is(c.Observed[i]) {
			columns, r.observed, r.numbers = append(columns, column), append(r.observed, c.Observed[i]), append(r.numbers, float64(i+1))
		}
	}
	total := d.Chains() * d.Len()
	for draw, step := 0, stride(total, max(200, min(4000, 4_000_000/max(1, len(columns))))); draw < total; draw += step {
		set := each(columns, func(column int) float64 { return d.Chain(column, draw/d.Len())[draw%d.Len()] })
		if low, high := extremes(set); finite.Is(low) && finite.Is(high) {
			r.sets = append(r.sets, set)
		}
	}
	if len(r.sets) == 0 {
		return r, errors.New("no draw has a finite replicate of every observation")
	}
	return r, nil
}

var (
	observedPen  = figure.Pen{Color: figure.Ink, Width: 1.8}
	replicatePen = figure.Pen{Color: figure.Fade(figure.Blue, 0.22), Width: 0.7}
)

func (b *builder) draftChecks(s *section) {
	const most = 6
	for i, c := range b.Checks {
		fault := c.Fault(b.draws)
		if fault == "" && i >= most {
			fault = fmt.Sprintf("a page has room for %d checks; name it with --predictive to put it first", most)
		}
		if fault != "" {
			s.Remarks = append(s.Remarks, remark{Text: figure.Shorten(fmt.Sprintf("%s is not compared with the data: %s.", c.Replicate, fault), textLength)})
			continue
		}
		s.draft(plate{ID: fmt.Sprint("check-", i+1), Name: "check " + c.Data, Title: figure.Shorten(fmt.Sprintf("%s against its replicates, %s", c.Data, c.Replicate), 2*nameLength),
			Caption: "Each draw simulates a new data set from the model, called a replicate. If the model fits, the data look like one more replicate: " +
				"their distribution and statistics lie among the replicates', and about one point in twenty lies outside its 95% interval."},
			func(context.Context) (figure.Figure, error) {
				r, err := c.replicate(b.draws)
				if err != nil {
					return figure.Figure{}, err
				}
				return r.figure(), nil
			})
	}
}

func (r replicated) figure() figure.Figure {
	pooled := newSample(thin(r.sets, 200)...)
	discrete := pooled.whole() && newSample(r.observed).whole()
	binary := discrete && pooled.quantile(0) >= 0 && pooled.quantile(1) <= 1
	distribution := r.densities
	if discrete && pooled.quantile(0.99)-pooled.quantile(0.01) <= 40 {
		distribution = r.frequencies
	}
	f := figure.Figure{Columns: 2, Legend: []figure.Key{
		{Label: "data", Color: figure.Ink, Mark: figure.DotMark}, figure.AreaKey("replicates (dark: 50% interval; light: 95%)", innerBand),
		{Label: "outside its 95% interval", Color: figure.Red, Mark: figure.DotMark}}}
	if binary {
		f.Panels = []figure.Panel{distribution(pooled), r.calibration()}
		return f
	}
	intervals := r.intervals()
	f.Panels = []figure.Panel{distribution(pooled), r.pointwise(pooled, intervals, false)}
	if len(r.observed) > mostNamedIntervals { // among many, a pattern shows only when they are sorted
		f.Panels = append(f.Panels, r.pointwise(pooled, intervals, true))
	} else {
		f.Panels = append(f.Panels, r.statistic("Mean", func(values []float64) float64 { return stat.Mean(values, nil) }))
	}
	lowEnd := r.statistic("Smallest value", floats.Min)
	if discrete && floats.Min(r.observed) == 0 { // what a model of counts most often gets wrong
		lowEnd = r.statistic("Number of zeros", func(values []float64) float64 {
			return float64(floats.Count(func(x float64) bool { return x == 0 }, values))
		})
	}
	f.Panels = append(f.Panels, r.statistic("Standard deviation", func(values []float64) float64 { return stat.StdDev(values, nil) }),
		lowEnd, r.statistic("Largest value", floats.Max))
	f.Panels[3].Height = f.Panels[2].Height
	return f
}

func checkPanel(title string) figure.Panel {
	return figure.Panel{Title: title, Width: rowWidth / 2, Height: 240}
}

// densities lays the data's density over those of a few dozen replicates.
func (r replicated) densities(pooled sample) figure.Panel {
	data := newSample(r.observed)
	low, high := pooled.bulk()
	dataLow, dataHigh := data.bulk()
	points := grid(min(low, dataLow), max(high, dataHigh), 128)
	panel := checkPanel("Density of the data (black) and of some replicates")
	panel.X, panel.Y = figure.Axis{Label: r.name}, figure.Axis{Hidden: true}
	var peaks []float64
	for _, set := range thin(r.sets, 50) {
		curve := newSample(set).smoothed(points)
		panel.Layers, peaks = append(panel.Layers, figure.Line{X: points, Y: curve, Pen: replicatePen}), append(peaks, slices.Max(curve))
	}
	curve := data.smoothed(points)
	panel.Layers = append(panel.Layers, figure.Line{X: points, Y: curve, Pen: observedPen})
	panel.Y.Max = 1.1 * max(slices.Max(curve), newSample(peaks).quantile(0.9))
	return panel
}

// frequencies shows how often each whole value occurs, in the data and in the replicates.
func (r replicated) frequencies(pooled sample) figure.Panel {
	const reach = 20 // how far the axis goes past the replicates to show the data
	low, high := math.Floor(pooled.quantile(0.002)), math.Ceil(pooled.quantile(0.998))
	least, most := extremes(r.observed)
	low, high = max(low-reach, min(low, least)), max(min(high+reach, max(high, most)), low+1)
	values := grid(low, high, int(high-low)+1)
	counts := func(set []float64) []float64 {
		return each(shares(set, values), func(share float64) float64 { return math.Round(share * float64(len(set))) })
	}
	frequencies := replicated{observed: counts(r.observed), numbers: values}
	for _, set := range r.sets {
		frequencies.sets = append(frequencies.sets, counts(set))
	}
	panel := checkPanel("How often each value occurs")
	panel.X = figure.Axis{Label: r.name, Whole: true, Min: low - 0.6, Max: high + 0.6}
	panel.Y = figure.Axis{Label: "observations", Whole: true}
	panel.Layers = append(frequencies.layers(frequencies.intervals()), figure.Rule{})
	return panel
}

// statistic shows where the data's value of a statistic lies among the replicates'.
func (r replicated) statistic(title string, measure func([]float64) float64) figure.Panel {
	panel, own, values := checkPanel(title), measure(r.observed), newSample(each(r.sets, measure))
	if len(values) == 0 {
		return panel
	}
	low, high := values.bulk()
	if low == high { // every replicate gives the same
		low, high = low-0.5, high+0.5
	}
	bars := histogram(values, low, high, 36)
	if values.whole() && high-low < 36 { // a bar for each whole number
		bars = histogram(values, math.Floor(low)-0.5, math.Ceil(high)+0.5, int(math.Ceil(high)-math.Floor(low))+1)
	}
	bars.Color = innerBand
	below, _ := slices.BinarySearch(values, own)
	notAbove, _ := slices.BinarySearch(values, math.Nextafter(own, math.Inf(1)))
	percent := func(count int) float64 { return 100 * float64(count) / float64(len(values)) }
	panel.Title = fmt.Sprintf("%s: %.0f%% of the replicates lie below the data (black), and %.0f%% above", title, percent(below), percent(len(values)-notAbove))
	panel.Height, panel.X, panel.Y = 170, figure.Axis{Label: strings.ToLower(title), Whole: values.whole()}, figure.Axis{Hidden: true}
	panel.Layers = []figure.Layer{bars, figure.Rule{At: own, Vertical: true, Pen: observedPen}}
	return panel
}
