package report

import (
	"math"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/models/predict"
	"github.com/manychain/manychain/models/series"
)

// modelled maps a value in the data's units to one that is linear in the value as modelled.
func (s Series) modelled(value float64) float64 {
	if s.logScale() {
		return math.Log(value)
	}
	return value
}

func (s Series) logScale() bool { return s.Preparation.Log && !s.ModelScale }

func (s Series) bandWidth(band predict.Band) float64 {
	return s.modelled(band.Q975) - s.modelled(band.Q025)
}

// residuals are each point's distance from its median, in the sds of a normal with the same band.
func (s Series) residuals(points []predict.Point) []float64 {
	const sdsInBand = 3.92
	return each(points, func(p predict.Point) float64 {
		return sdsInBand * (s.modelled(p.Observed) - s.modelled(p.Median)) / s.bandWidth(p.Band)
	})
}

func usualLags(n int) int { return min(n-1, 40, max(10, int(10*math.Log10(float64(n))))) }

// residualPlots shows the residuals, their autocorrelations and those of their squares.
func (s Series) residualPlots(fitted *predict.InSample) (figure.Figure, error) {
	residuals := s.residuals(fitted.Points)
	pen := dataPen
	if len(residuals) > crowded {
		pen.Width = 0.5
	}
	overTime := s.panel("Residuals", figure.Rule{Pen: figure.Guide}, figure.Line{X: s.pointTimes(fitted.Points), Y: residuals, Pen: pen})
	overTime.Y = figure.Axis{Label: "standard deviations"}
	f := figure.Figure{Panels: []figure.Panel{overTime}}
	titles := []string{"Autocorrelation of the residuals", "Autocorrelation of their squares"}
	for i, values := range [][]float64{residuals, each(residuals, func(r float64) float64 { return r * r })} {
		correlogram, err := series.ACF(values, usualLags(len(values)))
		if err != nil {
			return figure.Figure{}, err
		}
		plots := Correlogram(correlogram)
		plots.Panels[0].Title = titles[i]
		f.Panels, f.Legend = append(f.Panels, plots.Panels[0]), plots.Legend
	}
	for i := range f.Panels {
		f.Panels[i].Width, f.Panels[i].Height = rowWidth/3, 210
	}
	return f, nil
}
