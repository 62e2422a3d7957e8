package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/numeric/finite"
)

const (
	growthID       = "growth"
	leastForGrowth = 20 // draws a chain
)

// prefixes returns rising numbers of draws that end at n. They shrink geometrically, so that all
// together cost a few times the last; the more draws there are, the faster.
func prefixes(n, chainCount int) []float64 {
	ratio := 0.72
	if n*chainCount > 500_000 {
		ratio = 0.4
	}
	var lengths []float64
	for length := float64(n); length >= max(leastForGrowth/2, float64(n)/30); length *= ratio {
		lengths = append(lengths, math.Floor(length))
	}
	slices.Reverse(lengths)
	return lengths
}

func (b *builder) draftGrowth(s *section) {
	if len(b.plotted) == 0 || b.draws.Len() < leastForGrowth || b.Summary.Superchains > 0 { // these figures do not judge many short chains
		return
	}
	worst := b.plotted[:min(len(b.plotted), 6)]
	s.draft(plate{ID: growthID, Title: "R-hat and ESS against the number of draws", Caption: fmt.Sprintf(
		"R-hat should settle below %g, and ESS grow in a straight line past %.0f. Where they level off instead, more draws will not help.", diag.MaxRhat, b.Summary.MinESS)},
		func(ctx context.Context) (figure.Figure, error) { return b.growth(ctx, worst) })
}

func (b *builder) growth(ctx context.Context, variables []variable) (figure.Figure, error) {
	d, minESS := b.draws, b.Summary.MinESS
	lengths := prefixes(d.Len(), d.Chains())
	chosen := d.Select(func(name string) bool {
		return slices.ContainsFunc(variables, func(v variable) bool { return v.Name == name })
	})
	chosen.Labels = nil // they are aligned already
	history := map[string][]diag.Variable{}
	for _, length := range lengths[:len(lengths)-1] {
		summary, err := diag.Summarize(ctx, chosen.Window(0, int(length)), diag.Options{Workers: b.Workers})
		if err != nil {
			return figure.Figure{}, err
		}
		for _, v := range summary.Variables {
			history[v.Name] = append(history[v.Name], v)
		}
	}
	var f figure.Figure
	for i, v := range variables {
		f.Legend = append(f.Legend, figure.Key{Label: v.Name, Color: figure.Hue(i), Mark: figure.LineMark})
	}
	panel := func(title string, floor, threshold float64, measure func(diag.Variable) float64) figure.Panel {
		layers := []figure.Layer{figure.Rule{At: floor}, figure.Rule{At: threshold, Pen: figure.Guide}}
		for i, v := range slices.Backward(variables) {
			values := append(each(history[v.Name], measure), measure(*v.Variable))
			layers = append(layers, figure.Line{X: lengths, Y: values, Pen: figure.Pen{Color: figure.Hue(i), Width: 1.4}})
		}
		return figure.Panel{Title: title, Width: rowWidth / 3, Height: 230, Layers: layers,
			X: figure.Axis{Label: "draws a chain", Max: float64(d.Len()), Whole: true}}
	}
	f.Panels = []figure.Panel{
		panel("R-hat", 1, diag.MaxRhat, func(v diag.Variable) float64 { return v.Rhat }),
		panel("Bulk ESS", 0, minESS, func(v diag.Variable) float64 { return v.ESSBulk }),
		panel("Tail ESS", 0, minESS, func(v diag.Variable) float64 { return v.ESSTail }),
	}
	// The first few draws can give an R-hat so high that the end would not show.
	_, last := extremes(each(variables, func(v variable) float64 { return v.Rhat }))
	if top := 1 + max(0.05, 6*(last-1)); finite.Is(top) {
		f.Panels[0].Y = figure.Axis{Min: 1 - (top-1)/12, Max: top}
	}
	return f, nil
}
