package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/text/timeindex"
	"github.com/manychain/manychain/models/predict"
	"github.com/manychain/manychain/models/series"
)

// paperWidth is that of a figure across a printed page, in points.
const paperWidth = 520

// crowded is the length past which a series needs finer lines.
const crowded = 300

var (
	dataPen    = figure.Pen{Color: figure.Ink, Width: 0.9}
	medianPen  = figure.Pen{Color: figure.Blue, Width: 1.2}
	outerBand  = figure.Fade(figure.Blue, 0.18)
	innerBand  = figure.Fade(figure.Blue, 0.3)
	futurePen  = figure.Pen{Color: figure.Vermilion, Width: 1.4}
	outerFan   = figure.Fade(figure.Orange, 0.25)
	innerFan   = figure.Fade(figure.Orange, 0.45)
	heldOutKey = figure.Key{Label: "held out", Color: figure.Ink, Mark: figure.DotMark}
)

// Series is a time series, as the figures of its fit show it.
type Series struct {
	*series.Prepared
	Name       string   // of its values
	Times      []string // of the raw series; nil if it has none
	ModelScale bool     // the results to be shown are as modelled, not in the data's units
}

// timeline returns the time axis, and the x of raw index 0. Years count as themselves, so that
// ticks fall on round ones.
func (s Series) timeline() (axis figure.Axis, origin float64) {
	axis = figure.Axis{Label: "time", Whole: true}
	if len(s.Times) == 0 {
		return axis, 1
	}
	first, firstErr := strconv.Atoi(s.Times[0])
	last, lastErr := strconv.Atoi(s.Times[len(s.Times)-1])
	if firstErr == nil && lastErr == nil && last-first == len(s.Times)-1 && first < 1e5 {
		return axis, float64(first)
	}
	index := timeindex.New(s.Times)
	axis.Names = func(i int) string {
		if i < 0 {
			return ""
		}
		return index.Label(i)
	}
	return axis, 0
}

func (s Series) panel(title string, layers ...figure.Layer) figure.Panel {
	axis, _ := s.timeline()
	label := s.Name
	if s.ModelScale {
		label += " as modelled"
	}
	return figure.Panel{Title: title, Width: paperWidth, Height: 250, X: axis, Y: figure.Axis{Label: label}, Layers: layers}
}

// data is the line of the last n fitted values.
func (s Series) data(n int) figure.Line {
	_, origin := s.timeline()
	line := figure.Line{Pen: dataPen}
	for i := max(0, len(s.Values)-n); i < len(s.Values); i++ {
		value := s.Values[i]
		if !s.ModelScale {
			value = s.Observed(i)
		}
		line.X, line.Y = append(line.X, origin+float64(s.Start+i)), append(line.Y, value)
	}
	if len(line.Y) > crowded {
		line.Pen = figure.Pen{Color: figure.Fade(figure.Ink, 0.6), Width: 0.5}
	}
	return line
}

func (s Series) pointTimes(points []predict.Point) []float64 {
	_, origin := s.timeline()
	return each(points, func(p predict.Point) float64 { return origin + float64(p.Index) })
}

func bandLayers[T any](x []float64, items []T, band func(T) predict.Band) (figure.Band, figure.Line) {
	low := each(items, func(item T) float64 { return band(item).Q025 })
	high := each(items, func(item T) float64 { return band(item).Q975 })
	median := each(items, func(item T) float64 { return band(item).Median })
	line := figure.Line{X: x, Y: median, Pen: medianPen}
	if len(x) > crowded {
		line.Pen.Width = 0.7
	}
	return figure.Band{X: x, Low: low, High: high, Color: outerBand}, line
}

// fan is the forecast's layers, which open from the last fitted value.
func (s Series) fan(outlook *predict.Outlook) ([]figure.Layer, []figure.Key) {
	_, origin := s.timeline()
	last := s.data(1).Y[0]
	steps := append([]predict.Step{{Index: s.Start + len(s.Values) - 1, Band: predict.Band{Median: last, Q025: last, Q975: last},
		Q25: last, Q75: last, Observed: math.NaN()}}, outlook.Steps...)
	x := each(steps, func(step predict.Step) float64 { return origin + float64(step.Index) })
	outer, median := bandLayers(x, steps, func(step predict.Step) predict.Band { return step.Band })
	outer.Color, median.Pen = outerFan, futurePen
	inner := figure.Band{X: x, Color: innerFan,
		Low:  each(steps, func(step predict.Step) float64 { return step.Q25 }),
		High: each(steps, func(step predict.Step) float64 { return step.Q75 })}
	heldOut := figure.Dots{X: x, Y: each(steps, func(step predict.Step) float64 { return step.Observed }), Color: heldOutKey.Color, Radius: 2}
	if len(steps) > 100 {
		heldOut.Radius = 1
	}
	keys := []figure.Key{futurePen.Key("forecast median"), figure.AreaKey("50%", figure.Fade(figure.Orange, 0.6)), figure.AreaKey("95%", outerFan)}
	if outlook.Holdout != nil {
		keys = append(keys, heldOutKey)
	}
	return []figure.Layer{outer, inner, median, heldOut}, keys
}

// Forecast shows the end of the series, the forecast's fan, and any held-out values.
func (s Series) Forecast(outlook *predict.Outlook) figure.Figure {
	layers, keys := s.fan(outlook)
	data := s.data(max(40, 3*len(outlook.Steps)))
	panel := s.panel("", append(layers, data)...)
	panel.Y = s.valueAxis(panel.Y, data.Y, nil, outlook)
	return figure.Figure{Panels: []figure.Panel{panel}, Legend: append([]figure.Key{dataPen.Key("data")}, keys...)}
}

// Fitted shows the data in its predictive band and, below it, the hidden state or the memberships.
// With an outlook, the first panel goes on into the forecast.
func (s Series) Fitted(fitted *predict.InSample, outlook *predict.Outlook) figure.Figure {
	x, data := s.pointTimes(fitted.Points), s.data(len(s.Values))
	band, median := bandLayers(x, fitted.Points, func(p predict.Point) predict.Band { return p.Band })
	f := figure.Figure{Columns: 1,
		Panels: []figure.Panel{s.panel("Each point predicted from those before it", band, median, data)},
		Legend: []figure.Key{dataPen.Key("data"), medianPen.Key("median"), figure.AreaKey("95% band", outerBand)}}
	if len(x) > 10*crowded { // the data is a solid block, which would hide the rest
		data.Pen = figure.Pen{Color: figure.Pale, Width: 1}
		band.Color = innerBand
		f.Panels[0].Layers, f.Legend[0] = []figure.Layer{data, band, median}, data.Pen.Key("data")
	}
	end := data.X[len(data.X)-1]
	if outlook != nil {
		layers, keys := s.fan(outlook)
		f.Panels[0].Layers, f.Legend = append(f.Panels[0].Layers, layers...), append(f.Legend, keys...)
		end += float64(len(outlook.Steps))
	}
	f.Panels[0].Y = s.valueAxis(f.Panels[0].Y, data.Y, bandsOf(fitted.Points, func(p predict.Point) predict.Band { return p.Band }), outlook)
	if slices.ContainsFunc(fitted.Points, func(p predict.Point) bool { return p.State != nil }) {
		state := func(p predict.Point) predict.Band { return *p.State }
		band, median := bandLayers(x, fitted.Points, state)
		band.Color, data.Pen.Color = innerBand, figure.Fade(figure.Grey, 0.6)
		f.Panels = append(f.Panels, s.panel("The hidden state, given the whole series", data, band, median))
		f.Panels[1].Y = s.valueAxis(f.Panels[1].Y, data.Y, bandsOf(fitted.Points, state), nil)
	}
	if i := slices.IndexFunc(fitted.Points, func(p predict.Point) bool { return p.Membership != nil }); i >= 0 {
		components := len(fitted.Points[i].Membership)
		panel := s.panel("Which component gave each point", memberships(x, fitted.Points, components)...)
		panel.Height, panel.Y = 150, figure.Axis{Label: "probability", Max: 1}
		f.Panels, f.Legend = append(f.Panels, panel), append(f.Legend, componentKeys(components, figure.AreaMark)...)
	}
	for i := range f.Panels {
		f.Panels[i].X.Min, f.Panels[i].X.Max = data.X[0]-0.5, end+(end-data.X[0])/100+0.5
	}
	return f
}

func bandsOf(points []predict.Point, band func(predict.Point) predict.Band) []predict.Band {
	bands := make([]predict.Band, len(points))
	for i, point := range points {
		bands[i] = band(point)
	}
	return bands
}

// memberships stacks the components' probabilities, averaged over as many points as share a column.
func memberships(x []float64, points []predict.Point, components int) []figure.Layer {
	size := len(points)/(3000/components) + 1
	bands := make([]figure.Band, components)
	for from := 0; from < len(points); from += size {
		to := min(from+size, len(points))
		totals := make([]float64, components+1) // running over the components
		for _, point := range points[from:to] {
			var sum float64
			for k, probability := range point.Membership {
				sum += probability
				if !math.IsNaN(sum) {
					totals[k+1] += sum
				}
			}
		}
		for k := range bands {
			low, high := totals[k]/totals[components], totals[k+1]/totals[components]
			bands[k].X = append(bands[k].X, x[from]-0.5, x[to-1]+0.5)
			bands[k].Low, bands[k].High = append(bands[k].Low, low, low), append(bands[k].High, high, high)
		}
	}
	layers := make([]figure.Layer, components)
	for k, band := range bands {
		band.Color = figure.Fade(figure.Hue(k), 0.8)
		layers[k] = band
	}
	return layers
}

// Correlogram shows the autocorrelations and the partial ones, with the band that noise would keep to.
func Correlogram(c *series.Correlogram) figure.Figure {
	lags := each(c.Lags, func(l series.Correlation) float64 { return float64(l.Lag) })
	acf := each(c.Lags, func(l series.Correlation) float64 { return l.ACF })
	pacf := each(c.Lags, func(l series.Correlation) float64 { return l.PACF })
	low, high := extremes(slices.DeleteFunc(slices.Concat(acf, pacf), math.IsNaN))
	reach := figure.Axis{Min: 1.1 * min(low, -1.5*c.Band), Max: 1.1 * max(high, 1.5*c.Band)}
	panel := func(title string, values []float64) figure.Panel {
		var layer figure.Layer = figure.Bars{X: lags, Y: values, Width: 0.55, Color: figure.Blue}
		if len(lags) > 120 {
			layer = figure.Line{X: lags, Y: values, Pen: medianPen}
		}
		return figure.Panel{Title: title, Width: paperWidth / 2, Height: 210, Y: reach, X: figure.Axis{Label: "lag", Whole: true, Max: float64(len(lags)) + 0.8},
			Layers: []figure.Layer{
				figure.Band{X: []float64{0, float64(len(lags) + 1)}, Low: []float64{-c.Band, -c.Band}, High: []float64{c.Band, c.Band}, Color: figure.Fade(figure.Pale, 0.6)},
				figure.Rule{Pen: figure.Pen{Color: figure.Grey, Width: 0.6}}, layer,
			}}
	}
	return figure.Figure{Legend: []figure.Key{figure.AreaKey("95% band for uncorrelated noise", figure.Fade(figure.Pale, 0.6))}, Panels: []figure.Panel{
		panel("Autocorrelation (ACF)", acf),
		panel("Partial autocorrelation (PACF)", pacf),
	}}
}
