package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
)

const (
	growthID       = "growth"
	leastForGrowth = 20 // draws a chain
)

// prefixes returns rising numbers of draws that end at n. They shrink geometrically, so that all
// together cost a few times the last; the more draws there are, the faster. The earliest
// draws are left out, since their R-hat is so noisy that it would hide the rest.
func prefixes(n, chainCount int) []float64 {
	ratio := 0.8
	if n*chainCount > 500_000 {
		ratio = 0.5
	}
	var lengths []float64
	for length := float64(n); length >= max(leastForGrowth/2, float64(n)/8.5); length *= ratio {
		lengths = append(lengths, math.Floor(length))
	}
	slices.Reverse(lengths)
	return lengths
}

func (b *builder) draftGrowth(s *section) {
	if len(b.plotted) == 0 || b.draws.Len() < leastForGrowth || b.Summary.Superchains > 0 { // R-hat and ESS do not judge many short chains
		return
	}
	worst := b.plotted[:min(len(b.plotted), 4)]
	s.draft(plate{ID: growthID, Title: "R-hat and ESS against the number of draws", Caption: fmt.Sprintf(
		"The worst variables, as if the chains had stopped early. R-hat should fall below %g, and ESS should rise steadily past %.0f. "+
			"If they level off before those dashed lines, more draws are unlikely to help.", diag.MaxRhat, b.Summary.MinESS)},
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
			X: figure.Axis{Label: "draws in each chain", Max: float64(d.Len()), Whole: true}}
	}
	f.Panels = []figure.Panel{
		panel("R-hat", 1, diag.MaxRhat, func(v diag.Variable) float64 { return v.Rhat }),
		panel("Bulk ESS", 0, minESS, func(v diag.Variable) float64 { return v.ESSBulk }),
		panel("Tail ESS", 0, minESS, func(v diag.Variable) float64 { return v.ESSTail }),
	}
	// One early spike must not flatten the approach to the threshold.
	var rhats []float64
	for _, v := range variables {
		rhats = append(append(rhats, v.Rhat), each(history[v.Name], func(v diag.Variable) float64 { return v.Rhat })...)
	}
	if seen := newSample(rhats); seen.quantile(1) > 1.2 {
		f.Panels[0].Y = figure.Axis{Label: "R-hat", Min: min(0.997, seen[0]), Max: 1.03 * seen.quantile(1),
			Squeeze: &figure.Squeeze{Center: 1, Unit: diag.MaxRhat - 1, Remark: "log scale above 1.01"}}
	}
	return f, nil
}
