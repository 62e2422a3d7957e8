package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
)

// intervals returns the replicates' interval for each observation.
func (r replicated) intervals() []interval {
	intervals := make([]interval, len(r.observed))
	for i := range intervals {
		intervals[i] = newSample(each(r.sets, func(set []float64) float64 { return set[i] })).interval()
	}
	return intervals
}

func (i interval) excludes(x float64) bool { return x < i.low || x > i.high }

// layers draws each observation as a dot on its interval.
func (r replicated) layers(intervals []interval) []figure.Layer {
	width := min(14, 0.7*rowWidth/2/float64(len(intervals)))
	radius := max(1.3, min(3, width/2))
	outside := slices.Clone(r.observed)
	for i, x := range r.observed {
		if !intervals[i].excludes(x) {
			outside[i] = math.NaN()
		}
	}
	return append(intervalLayers(r.numbers, intervals, false, figure.Pen{Color: outerBand, Width: width}, figure.Pen{Color: innerBand, Width: width}),
		figure.Dots{X: r.numbers, Y: r.observed, Color: figure.Ink, Radius: radius},
		figure.Dots{X: r.numbers, Y: outside, Color: figure.Red, Radius: radius + 0.3})
}

// places lists the observations in their own order, or in that of their replicates' means.
func (r replicated) places(sorted bool) []int {
	places, totals := make([]int, len(r.observed)), make([]float64, len(r.observed))
	for i := range places {
		places[i] = i
	}
	if !sorted {
		return places
	}
	for _, set := range r.sets {
		for i, x := range set {
			totals[i] += x
		}
	}
	slices.SortStableFunc(places, func(i, j int) int { return cmp.Compare(totals[i], totals[j]) })
	return places
}

// pointwise shows the observations, or an even selection of them, within their intervals.
func (r replicated) pointwise(pooled sample, all []interval, sorted bool) figure.Panel {
	const most = 600
	var shown replicated
	var intervals []interval
	for _, i := range thin(r.places(sorted), most) {
		shown.observed, shown.numbers, intervals = append(shown.observed, r.observed[i]), append(shown.numbers, r.numbers[i]), append(intervals, all[i])
	}
	outside := 0
	for i, x := range r.observed {
		if all[i].excludes(x) {
			outside++
		}
	}
	panel := checkPanel(fmt.Sprintf("Observations outside their 95%% intervals: %d of %d", outside, len(all)))
	panel.X = figure.Axis{Label: "observation", Whole: true, Min: 0.3, Max: slices.Max(r.numbers) + 0.7}
	if sorted {
		shown.numbers = thin(counting(len(r.observed)), most)
		panel.Title, panel.X.Label = "In the order of the model's predictions", "observation, from the lowest predicted mean to the highest"
	}
	if len(intervals) < len(all) {
		panel.Title += fmt.Sprintf(" (%d are shown, evenly spaced)", len(intervals))
	}
	low, high := extremes(shown.observed, each(intervals, func(i interval) float64 { return i.low }), each(intervals, func(i interval) float64 { return i.high }))
	panel.Y, panel.Layers = pooled.axis(r.name, low, high), shown.layers(intervals)
	return panel
}

// calibration is for outcomes of 0 or 1, whose own intervals say nothing. It shows the share of ones
// in groups of observations to which the model gives much the same probability.
func (r replicated) calibration() figure.Panel {
	places := r.places(true)
	count := max(1, min(len(places)/15, 12))
	groupShares := func(values []float64) []float64 {
		shares := make([]float64, count)
		for g := range shares {
			shares[g] = stat.Mean(each(places[g*len(places)/count:(g+1)*len(places)/count], func(i int) float64 { return values[i] }), nil)
		}
		return shares
	}
	groups := replicated{observed: groupShares(r.observed), numbers: counting(count)}
	for _, set := range r.sets {
		groups.sets = append(groups.sets, groupShares(set))
	}
	panel := checkPanel(fmt.Sprintf("Share of ones, in groups of about %d observations", len(places)/count))
	panel.X = figure.Axis{Label: "group, from the lowest predicted probability to the highest", Every: true, Whole: true, Min: 0.4, Max: float64(count) + 0.6}
	panel.Y, panel.Layers = figure.Axis{Label: r.name, Min: -0.04, Max: 1.04}, groups.layers(groups.intervals())
	return panel
}
