package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/predict"
)

var fittedPen = figure.Pen{Color: figure.Ink, Width: 1.6}

// componentPen is dashed, so that the fitted density shows where one component makes up all of it.
func componentPen(k int) figure.Pen {
	return figure.Pen{Color: figure.Hue(k), Width: 1.4, Dashed: true}
}

// component is some draws of one normal of a mixture.
type component struct{ weight, mean, variance []float64 }

// components picks the same draws of every component.
func components(d *chains.Draws, limit int) []component {
	draws := func(names ...string) []float64 {
		for _, name := range names {
			if column := d.Index(name); column >= 0 {
				return thin(pool(byChain(d, column), limit), limit)
			}
		}
		return nil
	}
	var found []component
	for k := 1; ; k++ {
		c := component{draws(wording.Element("w", k)), draws(wording.Element("mu", k)), draws(wording.Element("sigma2", k), "sigma2")}
		if len(c.weight) == 0 || len(c.mean) == 0 || len(c.variance) == 0 {
			return found
		}
		found = append(found, c)
	}
}

func (b *builder) draftMixture(s *section, values []float64) {
	s.draft(plate{ID: "density", Title: "Fitted density", Caption: "The posterior mean density over a histogram of the data as modelled."},
		func(context.Context) (figure.Figure, error) {
			parts := components(b.draws, 400)
			if parts == nil {
				return figure.Figure{}, errors.New("the draws hold no components")
			}
			return mixtureDensity(parts, values, b.Fit.Column), nil
		})
}

func mixtureDensity(parts []component, values []float64, name string) figure.Figure {
	values = slices.DeleteFunc(thin(values, 1<<20), math.IsNaN)
	low, high := extremes(values)
	data := dataHistogram(values)
	points := grid(low-(high-low)/16, high+(high-low)/16, 400)
	for _, part := range parts { // a narrow component could fall between the points
		middle, sd := newSample(part.mean).quantile(0.5), math.Sqrt(newSample(part.variance).quantile(0.5))
		if sd < (high-low)/100 {
			points = append(points, grid(max(low, middle-4*sd), min(high, middle+4*sd), 17)...)
		}
	}
	slices.Sort(points)
	total := figure.Line{X: points, Pen: fittedPen}
	band := figure.Band{X: points, Color: figure.Fade(figure.Indigo, 0.16)}
	means := make([][]float64, len(parts))
	for _, x := range points {
		sums := make([]float64, len(parts[0].weight))
		for k, part := range parts {
			var mean float64
			for i, weight := range part.weight {
				density := weight * distuv.Normal{Mu: part.mean[i], Sigma: math.Sqrt(part.variance[i])}.Prob(x)
				sums[i] += density
				mean += density / float64(len(sums))
			}
			means[k] = append(means[k], mean)
		}
		spread := newSample(sums)
		total.Y = append(total.Y, floats.Sum(sums)/float64(len(sums)))
		band.Low, band.High = append(band.Low, spread.quantile(0.025)), append(band.High, spread.quantile(0.975))
	}
	data.Color = figure.Fade(figure.Pale, 0.6)
	panel := figure.Panel{Width: rowWidth, Height: 320, X: figure.Axis{Label: name}, Y: figure.Axis{Label: "density"}, Layers: []figure.Layer{data, band, total}}
	for k, mean := range means {
		panel.Layers = append(panel.Layers, figure.Line{X: points, Y: mean, Pen: componentPen(k)})
	}
	return figure.Figure{Panels: []figure.Panel{panel}, Legend: append([]figure.Key{
		figure.AreaKey("data", data.Color), total.Pen.Key("fitted density"),
		figure.AreaKey("95% band", band.Color),
	}, componentKeys(len(parts), figure.DashedMark)...)}
}

func componentKeys(components int, mark figure.Mark) []figure.Key {
	var keys []figure.Key
	for k := range min(components, len(figure.Palette)) {
		key := figure.Key{Label: fmt.Sprint("component ", k+1), Color: figure.Hue(k), Mark: mark}
		if next := k + len(figure.Palette); next < components {
			key.Label = fmt.Sprintf("components %d, %d…", k+1, next+1)
		}
		keys = append(keys, key)
	}
	return keys
}

// Memberships shows a mixture's data over the probability that each component gave each value.
func Memberships(fitted *predict.InSample, name string) figure.Figure {
	points := slices.DeleteFunc(thin(fitted.Points, 100_000), func(p predict.Point) bool { return math.IsNaN(p.Observed) })
	slices.SortFunc(points, func(a, b predict.Point) int { return cmp.Compare(a.Observed, b.Observed) })
	values := each(points, func(p predict.Point) float64 { return p.Observed })
	data, band := dataHistogram(values), fitted.Points[0].Band
	axis := figure.Axis{Label: name, Min: min(band.Q025, data.X[0]) - data.Width, Max: max(band.Q975, data.X[len(data.X)-1]) + data.Width}
	lower := figure.Panel{Title: "Which component gave each value", Width: paperWidth, Height: 170, X: axis, Y: figure.Axis{Label: "probability", Max: 1.03}}
	for k := range points[0].Membership {
		lower.Layers = append(lower.Layers, figure.Line{X: values, Y: each(points, func(p predict.Point) float64 { return p.Membership[k] }),
			Pen: figure.Pen{Color: figure.Hue(k), Width: 1.4}})
	}
	upper := figure.Panel{Title: "The data", Width: paperWidth, Height: 190, X: axis, Y: figure.Axis{Label: "density"}, Layers: []figure.Layer{
		data, figure.Rule{At: band.Q025, Vertical: true, Pen: figure.Guide}, figure.Rule{At: band.Q975, Vertical: true, Pen: figure.Guide},
	}}
	return figure.Figure{Columns: 1, Panels: []figure.Panel{upper, lower},
		Legend: append(componentKeys(len(lower.Layers), figure.LineMark), figure.Guide.Key("95% predictive interval"))}
}

func dataHistogram(values []float64) figure.Bars {
	low, high := extremes(values)
	return histogram(values, low, high, max(16, min(120, int(1.6*math.Sqrt(float64(len(values)))))))
}
