package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/family"
	"github.com/manychain/manychain/internal/text/wording"
)

const (
	pairsID = "pairs"
	maxDots = 2400
)

// paired picks four variables: those in which the divergences gather, and then the worst. It takes a second
// element of one vector only if there is nothing else, since a funnel shows between a vector and its scale.
func (b *builder) paired() []variable {
	const wanted = 4
	var chosen []variable
	taken := map[string]int{}
	take := func(v variable, mostOfFamily int) {
		name := family.Of(v.Name)
		if len(chosen) < wanted && taken[name] < mostOfFamily && v.varies() &&
			!slices.ContainsFunc(chosen, func(other variable) bool { return b.sameInformation(v, other) }) {
			chosen = append(chosen, v)
			taken[name]++
		}
	}
	for _, reason := range b.Summary.Reasons {
		for _, v := range b.ranked {
			if reason.Code == diag.CodeDivergences && slices.Contains(reason.Variables, v.Name) {
				take(v, 1)
			}
		}
	}
	for _, v := range b.worthTracing() {
		if !v.Generated {
			take(v, 1)
		}
	}
	for _, v := range b.plotted {
		take(v, wanted)
	}
	return chosen
}

// sameInformation reports whether one element of a family fixes the other, as with the two weights of a mixture.
func (b *builder) sameInformation(v, other variable) bool {
	if family.Of(v.Name) != family.Of(other.Name) {
		return false
	}
	correlation := stat.Correlation(pool(byChain(b.draws, v.column), maxDots), pool(byChain(b.draws, other.column), maxDots), nil)
	return v == other || math.Abs(correlation) > 1-1e-9
}

func (b *builder) draftPairs(s *section) {
	worst := b.paired()
	if len(worst) < 2 {
		return
	}
	divergent, total := thin(b.divergent, maxDots/4), len(b.divergent)
	caption := "The worst variables against each other. Chains find it hard to explore narrow ridges, funnels and separate clusters."
	legend := b.highlighted.legend()
	for i := range legend {
		legend[i].Mark = figure.DotMark
	}
	if total > 0 {
		marked := "the " + wording.Count(total, "divergence")
		if len(divergent) < total {
			marked = fmt.Sprint(len(divergent), " of ", marked)
		}
		caption += " Red marks " + marked + ", where the sampler could not follow the posterior. If they gather in one place, that region is poorly explored."
		legend = []figure.Key{{Label: "draws", Color: figure.Fade(figure.Grey, 0.6), Mark: figure.DotMark}, divergenceKey}
	}
	s.draft(plate{ID: pairsID, Title: "Pairs", Caption: caption}, func(context.Context) (figure.Figure, error) {
		f := figure.Figure{Columns: len(worst), Legend: legend}
		axes := make([]figure.Axis, len(worst))
		for i, v := range worst {
			axes[i] = pairAxis(v.label(), byChain(b.draws, v.column))
		}
		for row, y := range worst {
			for column, x := range worst {
				var panel figure.Panel
				if column < row {
					panel = b.scatter(x, y, divergent)
					panel.X, panel.Y = axes[column], axes[row]
				} else if column == row {
					panel = marginal(axes[column], byChain(b.draws, x.column))
				}
				panel.Width, panel.Height = rowWidth/float64(max(3, len(worst))), 200
				f.Panels = append(f.Panels, panel)
			}
		}
		return f, nil
	})
}

func marginal(axis figure.Axis, series [][]float64) figure.Panel {
	pooled := newSample(series...)
	if axis.Squeeze != nil {
		axis.Min, axis.Max = pooled.bulk()
		axis.Squeeze = nil
	}
	return figure.Panel{X: axis, Y: figure.Axis{Label: "density", Hidden: true}, Layers: []figure.Layer{histogramOn(axis, pooled, 36)}}
}

// pairAxis spans all the draws, so that it is the same in every panel of a variable. A positive variable
// gets a log axis, which opens up the neck of a funnel, unless its range is too short for that to show.
func pairAxis(name string, series [][]float64) figure.Axis {
	const leastRatio = 3
	low, high := extremes(series...)
	axis := newSample(series...).axis(name, low, high)
	if low > 0 && high > leastRatio*low && !axis.Whole && name != "lp__" {
		axis = figure.Axis{Label: name, Log: true}
	}
	if axis.Squeeze != nil {
		axis.Min, axis.Max = low, high
		return axis
	}
	return paddedAxis(axis, low, high)
}

func (b *builder) scatter(x, y variable, divergent []position) figure.Panel {
	xs, ys := byChain(b.draws, x.column), byChain(b.draws, y.column)
	var panel figure.Panel
	if crowd := b.highlighted.others(xs); len(crowd) > 0 {
		panel.Layers = append(panel.Layers, figure.Dots{X: pool(crowd, maxDots/2), Y: pool(b.highlighted.others(ys), maxDots/2), Color: figure.Pale, Radius: 1})
	}
	// The chains take turns, so that none lies on top of all the others.
	const turns = 3
	for turn := range turns {
		for _, chain := range b.highlighted.chains {
			ink := b.highlighted.color(chain)
			if len(divergent) > 0 {
				ink = figure.Grey
			}
			from, to, limit := turn*b.draws.Len()/turns, (turn+1)*b.draws.Len()/turns, maxDots/turns/len(b.highlighted.chains)
			panel.Layers = append(panel.Layers, figure.Dots{X: thin(xs[chain][from:to], limit), Y: thin(ys[chain][from:to], limit), Color: figure.Fade(ink, 0.5), Radius: 1})
		}
	}
	panel.Layers = append(panel.Layers, figure.Dots{X: valuesAt(divergent, xs), Y: valuesAt(divergent, ys), Color: figure.Red, Radius: 2.2})
	return panel
}
