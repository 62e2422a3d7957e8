package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
)

const (
	modesID   = "mode-shares"
	mostModes = len(figure.Palette)
)

func (b *builder) modesSection() section {
	s := section{ID: "modes", Title: "Modes"}
	modes := b.Summary.Modes
	if len(modes) < 2 {
		return s
	}
	s.Lead = fmt.Sprintf("The posterior has %s: regions of high density with valleys between them. A mean taken across them may describe none of them. "+
		"A mode's mass is its share of the posterior, worked out without the chains, and its share of the draws should be about the same.", wording.Count(len(modes), "mode"))
	list := b.view.Modes().Table
	s.Tables = []tableView{{Header: list.Header}}
	for i := range modes {
		cells := list.Row(i)
		s.Tables[0].Rows = append(s.Tables[0].Rows, rowView{Name: link{Text: cells[0].String()}, Cells: cellViews(cells[1:])})
	}
	if len(modes) > mostModes {
		modes, s.Lead = modes[:mostModes], s.Lead+fmt.Sprintf(" The plots show the heaviest %d.", mostModes)
	}
	s.draft(plate{ID: modesID, Title: "Where the modes lie", Caption: "The histograms are of the variables in which the modes differ most. A line marks each mode's typical value."},
		func(context.Context) (figure.Figure, error) { return b.modePlaces(modes), nil })
	if b.Fit != nil && normalsAt(modes[0]) != nil {
		b.draftModeFits(&s, modes)
	}
	return s
}

// valueAt returns a variable's typical value in a mode, under the first of the names that it has.
func valueAt(mode diag.Mode, names ...string) (value float64, found bool) {
	for _, name := range names {
		if at := slices.IndexFunc(mode.Values, func(v diag.ModeValue) bool { return v.Name == name }); at >= 0 {
			return mode.Values[at].Value, true
		}
	}
	return 0, false
}

func (b *builder) modePlaces(modes []diag.Mode) figure.Figure {
	f := figure.Figure{Panels: []figure.Panel{massPanel(modes)}}
	for i := range modes {
		f.Legend = append(f.Legend, figure.Key{Label: fmt.Sprint("mode ", i+1), Color: figure.Hue(i), Mark: figure.LineMark})
	}
	for _, name := range modes[0].Variables {
		column := b.draws.Index(name)
		if len(f.Panels) < 4 && column >= 0 && whyNoPlot(name, byChain(b.draws, column)) == "" {
			f.Panels = append(f.Panels, modesOf(name, byChain(b.draws, column), modes))
		}
	}
	for i := range f.Panels {
		f.Panels[i].Width, f.Panels[i].Height = rowWidth/float64(len(f.Panels)), 210
	}
	return f
}

func massPanel(modes []diag.Mode) figure.Panel {
	panel := figure.Panel{Title: "Mass (bar) and share of the draws (dot)", Y: figure.Axis{Max: 1.05},
		X: figure.Axis{Label: "mode", Whole: true, Every: true, Min: 0.4, Max: float64(len(modes)) + 0.6}}
	for i, mode := range modes {
		panel.Layers = append(panel.Layers, figure.Bars{X: []float64{float64(i + 1)}, Y: []float64{mode.Mass}, Width: 0.6, Color: figure.Fade(figure.Hue(i), 0.7)})
	}
	panel.Layers = append(panel.Layers, figure.Dots{X: counting(len(modes)), Y: each(modes, func(m diag.Mode) float64 { return m.Share }), Color: figure.Ink, Radius: 3})
	return panel
}

// modesOf marks the modes on a histogram of the draws, whose axis also reaches those that no chain visited.
func modesOf(name string, series [][]float64, modes []diag.Mode) figure.Panel {
	centres := each(modes, func(mode diag.Mode) float64 { value, _ := valueAt(mode, name); return value })
	pooled := newSample(series...)
	low, high := extremes(centres, []float64{pooled.quantile(0.001), pooled.quantile(0.999)})
	axis := paddedAxis(figure.Axis{Label: figure.Shorten(name, nameLength), Log: low > 0 && high > 20*low}, low, high)
	panel := figure.Panel{Title: "Draws of " + axis.Label, X: axis, Y: figure.Axis{Hidden: true}, Layers: []figure.Layer{histogramOn(axis, pooled, 60)}}
	for i, centre := range centres {
		panel.Layers = append(panel.Layers, figure.Rule{At: centre, Vertical: true, Pen: figure.Pen{Color: figure.Hue(i), Width: 1.5}})
	}
	return panel
}

// paddedAxis gives the axis a range that has a little room beyond low and high.
func paddedAxis(axis figure.Axis, low, high float64) figure.Axis {
	room := high/30 - low/30
	axis.Min, axis.Max = low-room, high+room
	if axis.Log {
		factor := math.Exp((math.Log(high) - math.Log(low)) / 30)
		axis.Min, axis.Max = low/factor, high*factor
	}
	if math.IsInf(axis.Min, 0) || math.IsInf(axis.Max, 0) || axis.Log && axis.Min == 0 {
		axis.Min, axis.Max = low, high
	}
	return axis
}

// histogramOn has bins that look equally wide on the axis, which must have a range.
func histogramOn(axis figure.Axis, values []float64, bins int) figure.Layer {
	if !axis.Log {
		return histogram(values, axis.Min, axis.Max, bins)
	}
	bars := histogram(each(values, math.Log), math.Log(axis.Min), math.Log(axis.Max), bins)
	steps := figure.Band{Color: bars.Color}
	for i, middle := range bars.X {
		steps.X = append(steps.X, math.Exp(middle-bars.Width/2), math.Exp(middle+bars.Width/2))
		steps.High = append(steps.High, bars.Y[i], bars.Y[i])
	}
	return steps
}
