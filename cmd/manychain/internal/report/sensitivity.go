package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/models/ar"
)

// Sensitivity shows the joint density of two coefficients under each prior, side by side: the first
// two lags, or in a smaller model its first two parameters.
func Sensitivity(s *ar.Sensitivity) figure.Figure {
	variables := s.Priors[0].Variables
	if len(variables) < 2 {
		return varianceSensitivity(s)
	}
	i := max(0, slices.IndexFunc(variables, func(v ar.Variable) bool { return v.Name == "phi[2]" })-1)
	levels := []float64{0.05, 0.2, 0.5}
	f := figure.Figure{Columns: 3}
	if len(s.Priors) == 4 {
		f.Columns = 2
	}
	for k, level := range levels {
		f.Legend = append(f.Legend, figure.Key{Label: fmt.Sprintf("over %g%% of the peak", 100*level), Mark: figure.AreaMark,
			Color: figure.Fade(figure.Blue, 1-math.Pow(0.72, float64(k+1)))})
	}
	base := contour(s.Priors[0].Posterior, i, i+1, levels[0])
	base.Pen = leastSquaresPen
	f.Legend = append(f.Legend, base.Pen.Key("base prior, 5%"))
	var xs, ys []float64
	for _, fit := range s.Priors {
		panel := figure.Panel{Title: fit.Prior, Width: 215, Height: 205}
		for _, level := range levels {
			shape := contour(fit.Posterior, i, i+1, level)
			shape.Fill = figure.Fade(figure.Blue, 0.28)
			panel.Layers, xs, ys = append(panel.Layers, shape), append(xs, shape.X...), append(ys, shape.Y...)
		}
		panel.Layers = append(panel.Layers, base)
		f.Panels = append(f.Panels, panel)
	}
	shared := func(name string, values []float64) figure.Axis {
		low, high := extremes(values)
		return figure.Axis{Label: name, Min: low - (high-low)/12, Max: high + (high-low)/12}
	}
	for k := range f.Panels {
		f.Panels[k].X, f.Panels[k].Y = shared(variables[i].Name, xs), shared(variables[i+1].Name, ys)
	}
	return f
}

// contour outlines where the joint density of variables i and j is a given share of its peak. The
// density falls along every ray from the peak, so each crossing is found by bisection.
func contour(d *ar.Distribution, i, j int, share float64) figure.Shape {
	x0, y0 := d.Quantile(i, 0.5), d.Quantile(j, 0.5)
	for _, p := range grid(0.02, 0.5, 49) { // the peak of sigma2 lies below its median
		if y := d.Quantile(j, p); d.JointDensity(i, j, x0, y) > d.JointDensity(i, j, x0, y0) {
			y0 = y
		}
	}
	// In units of the two spreads, a long thin contour has its tips on the diagonals, which are among the rays.
	xUnit, yUnit := d.Quantile(i, 0.75)-d.Quantile(i, 0.25), d.Quantile(j, 0.75)-d.Quantile(j, 0.25)
	level := share * d.JointDensity(i, j, x0, y0)
	var shape figure.Shape
	for _, angle := range grid(0, 2*math.Pi, 241) {
		dx, dy := xUnit*math.Cos(angle), yUnit*math.Sin(angle)
		inner, outer := 0.0, 32.0
		for range 20 {
			if middle := (inner + outer) / 2; d.JointDensity(i, j, x0+middle*dx, y0+middle*dy) > level {
				inner = middle
			} else {
				outer = middle
			}
		}
		shape.X, shape.Y = append(shape.X, x0+inner*dx), append(shape.Y, y0+inner*dy)
	}
	return shape
}

// varianceSensitivity serves the model that has no coefficient at all.
func varianceSensitivity(s *ar.Sensitivity) figure.Figure {
	panel := figure.Panel{Width: paperWidth, Height: 240, X: figure.Axis{Label: s.Priors[0].Variables[0].Name}, Y: figure.Axis{Hidden: true}}
	var f figure.Figure
	for k, fit := range s.Priors {
		points := grid(fit.Posterior.Quantile(0, 0.0005), fit.Posterior.Quantile(0, 0.999), 120)
		pen := figure.Pen{Color: figure.Hue(k), Width: 1.4}
		panel.Layers = append(panel.Layers, figure.Line{X: points, Y: each(points, func(x float64) float64 { return fit.Posterior.Density(0, x) }), Pen: pen})
		f.Legend = append(f.Legend, pen.Key(fit.Prior))
	}
	f.Panels = []figure.Panel{panel}
	return f
}
