package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
)

// weightedNormal is one component of a mixture or of a mixture of autoregressions, at one point of the posterior.
type weightedNormal struct {
	weight, level, sd float64
	phi               []float64
}

func (n weightedNormal) density(deviation float64) float64 {
	return n.weight * distuv.Normal{Sigma: n.sd}.Prob(deviation)
}

// normalsAt returns the components at a mode's typical point; nil if the model has none.
func normalsAt(mode diag.Mode) (parts []weightedNormal) {
	for k := 1; ; k++ {
		weight, weighted := valueAt(mode, wording.Element("w", k))
		variance, spread := valueAt(mode, wording.Element("sigma2", k), "sigma2")
		if !weighted || !spread {
			return parts
		}
		part := weightedNormal{weight: weight, sd: math.Sqrt(variance)}
		part.level, _ = valueAt(mode, wording.Element("mu", k), wording.Element("intercept", k))
		for lag := 1; ; lag++ {
			phi, found := valueAt(mode, wording.Element("phi", k, lag))
			if !found {
				break
			}
			part.phi = append(part.phi, phi)
		}
		parts = append(parts, part)
	}
}

func (b *builder) draftModeFits(s *section, modes []diag.Mode) {
	caption := "The density at each mode's typical parameters, over a histogram of the data as modelled. A narrow component may run off the top."
	if !b.Fit.Unordered {
		caption = "The density of the noise at each mode's typical parameters, over a histogram of that mode's residuals. " +
			"Each point's residuals under the components are weighted by the probability that each gave it."
	}
	s.draft(plate{ID: "mode-fits", Title: "Each mode's fitted density", Caption: caption}, func(context.Context) (figure.Figure, error) {
		f := figure.Figure{Columns: 2, Legend: append([]figure.Key{figure.AreaKey("data", figure.Pale), fittedPen.Key("fitted density")},
			componentKeys(len(normalsAt(modes[0])), figure.DashedMark)...)}
		for i, mode := range modes {
			panel := b.modeFit(normalsAt(mode))
			panel.Title = fmt.Sprintf("Mode %d: %s of the mass", i+1, wording.Percent(mode.Mass))
			f.Panels = append(f.Panels, panel)
		}
		return f, nil
	})
}

func (b *builder) modeFit(parts []weightedNormal) figure.Panel {
	panel := figure.Panel{Width: rowWidth / 2, Height: 240, X: figure.Axis{Label: b.Fit.Column}, Y: figure.Axis{Label: "density"}}
	var data figure.Bars
	if b.Fit.Unordered {
		data = dataHistogram(slices.DeleteFunc(thin(b.Fit.Series.Values, 1<<20), math.IsNaN))
	} else {
		data, panel.X.Label = residualHistogram(parts, b.Fit.Series.Values), "residual"
		for k := range parts {
			parts[k].level = 0
		}
	}
	low, high := data.X[0]-2*data.Width, data.X[len(data.X)-1]+2*data.Width
	points := grid(low, high, 240)
	for _, part := range parts { // a narrow component could fall between the points
		if part.sd < (high-low)/60 {
			points = append(points, grid(max(low, part.level-4*part.sd), min(high, part.level+4*part.sd), 25)...)
		}
	}
	slices.Sort(points)
	total := make([]float64, len(points))
	panel.Layers = []figure.Layer{data, figure.Line{X: points, Y: total, Pen: fittedPen}}
	for k, part := range parts {
		curve := each(points, func(x float64) float64 { return part.density(x - part.level) })
		floats.Add(total, curve)
		panel.Layers = append(panel.Layers, figure.Line{X: points, Y: curve, Pen: componentPen(k)})
	}
	tallest := slices.Max(data.Y)
	panel.Y.Max = 1.05 * max(tallest, min(slices.Max(total), 2*tallest))
	return panel
}

// residualHistogram weighs each point's residual under a component by the probability that the component gave it.
func residualHistogram(parts []weightedNormal, y []float64) figure.Bars {
	var residuals, weights []float64
	order := len(parts[0].phi)
	for t, step := order, stride(len(y), 100_000); t < len(y); t += step {
		own, densities := make([]float64, len(parts)), make([]float64, len(parts))
		for k, part := range parts {
			own[k] = y[t] - part.level
			for lag, phi := range part.phi {
				own[k] -= phi * y[t-1-lag]
			}
			densities[k] = part.density(own[k])
		}
		total := floats.Sum(densities)
		for k, density := range densities {
			if density/total > 1e-3 { // the rest would only stretch the axis
				residuals, weights = append(residuals, own[k]), append(weights, density/total)
			}
		}
	}
	bars := dataHistogram(residuals)
	clear(bars.Y)
	total := floats.Sum(weights)
	for i, residual := range residuals {
		bin := int((residual-bars.X[0])/bars.Width + 0.5)
		bars.Y[max(0, min(bin, len(bars.Y)-1))] += weights[i] / total / bars.Width
	}
	return bars
}
