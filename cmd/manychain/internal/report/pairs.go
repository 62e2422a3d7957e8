package report

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/text/wording"
)

const (
	pairsID       = "pairs"
	hamiltonianID = "hamiltonian"
	maxDots       = 2400
)

// position is a draw of a chain.
type position struct{ chain, draw int }

// divergences returns an even selection of the divergent transitions, and how many there are.
func (b *builder) divergences() (selected []position, total int) {
	column := b.draws.Index("divergent__")
	if column < 0 {
		return nil, 0
	}
	var all []position
	for chain, flags := range byChain(b.draws, column) {
		for draw, flag := range flags {
			if flag > 0 {
				all = append(all, position{chain, draw})
			}
		}
	}
	return thin(all, maxDots/4), len(all)
}

func (b *builder) draftPairs(s *section) {
	worst := b.plotted[:min(len(b.plotted), 4)]
	if len(worst) < 2 {
		return
	}
	divergent, total := b.divergences()
	caption := "The worst variables against each other. Narrow ridges, funnels and separate islands are what chains find hard."
	legend := b.highlighted.legend()
	for i := range legend {
		legend[i].Mark = figure.DotMark
	}
	if total > 0 {
		marked := "the " + wording.Count(total, "divergence")
		if len(divergent) < total {
			marked = fmt.Sprint(len(divergent), " of ", marked)
		}
		caption += " Red marks " + marked + ", where the sampler could not follow the posterior."
		legend = []figure.Key{{Label: "draws", Color: figure.Fade(figure.Grey, 0.6), Mark: figure.DotMark}, {Label: "divergences", Color: figure.Red, Mark: figure.DotMark}}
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
				panel.Width, panel.Height = rowWidth/4, 200
				f.Panels = append(f.Panels, panel)
			}
		}
		return f, nil
	})
}

func marginal(axis figure.Axis, series [][]float64) figure.Panel {
	pooled := newSample(series...)
	low, high := pooled.bulk()
	if axis.Squeeze == nil {
		low, high = axis.Min, axis.Max
	}
	return figure.Panel{X: figure.Axis{Label: axis.Label, Min: low, Max: high}, Y: figure.Axis{Label: "density", Hidden: true},
		Layers: []figure.Layer{histogram(pooled, low, high, 36)}}
}

// pairAxis spans all the draws, so that it is the same in every panel of a variable.
func pairAxis(name string, series [][]float64) figure.Axis {
	low, high := extremes(series...)
	axis := newSample(series...).axis(name, low, high)
	axis.Min, axis.Max = low, high
	if room := high/30 - low/30; axis.Squeeze == nil && finite.Is(low-room) && finite.Is(high+room) {
		axis.Min, axis.Max = low-room, high+room
	}
	return axis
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
	at := func(series [][]float64) []float64 {
		return each(divergent, func(p position) float64 { return series[p.chain][p.draw] })
	}
	panel.Layers = append(panel.Layers, figure.Dots{X: at(xs), Y: at(ys), Color: figure.Red, Radius: 2.2})
	return panel
}

// draftHamiltonian shows what lies behind a low E-BFMI and a tree depth at its limit.
func (b *builder) draftHamiltonian(s *section) {
	usable := func(name string) [][]float64 {
		if column := b.draws.Index(name); column >= 0 && b.draws.Len() > 1 {
			return byChain(b.draws, column)
		}
		return nil
	}
	energy, depth := usable("energy__"), usable("treedepth__")
	if energy == nil || whyNoPlot("", energy) != "" {
		return
	}
	s.draft(plate{ID: hamiltonianID, Title: "Hamiltonian sampler", Caption: "Changes of energy much narrower than the energy itself mean that the " +
		"sampler is slow to reach the tails. Trees that pile up at their greatest depth were cut short."}, func(context.Context) (figure.Figure, error) {
		f := figure.Figure{Panels: []figure.Panel{energyPanel(energy)}, Legend: []figure.Key{
			figure.AreaKey("energy, less its chain's mean", figure.Pale),
			{Label: "change from one draw to the next", Color: figure.Blue, Mark: figure.LineMark},
		}}
		if _, deepest := extremes(depth...); deepest >= 0 && deepest < 64 {
			depths := grid(0, float64(int(deepest)+1), int(deepest)+2)
			f.Panels = append(f.Panels, figure.Panel{Title: "Tree depth", Width: rowWidth / 2, Height: 220,
				X: figure.Axis{Label: "depth", Whole: true}, Y: figure.Axis{Label: "share of draws"},
				Layers: []figure.Layer{figure.Bars{X: depths, Y: shares(pool(depth, 1<<20), depths), Width: 0.7, Color: figure.Fade(figure.Grey, 0.6)}}})
		}
		return f, nil
	})
}

func energyPanel(energy [][]float64) figure.Panel {
	var levels, changes [][]float64
	for _, chain := range energy {
		level := slices.Clone(chain)
		floats.AddConst(-stat.Mean(chain, nil), level)
		levels = append(levels, level)
		changes = append(changes, floats.SubTo(make([]float64, len(chain)-1), chain[1:], chain[:len(chain)-1]))
	}
	level, change := newSample(levels...), newSample(changes...)
	low, high := newSample(level, change).bulk()
	points := grid(low, high, 128)
	return figure.Panel{Title: "Energy", Width: rowWidth / 2, Height: 220, X: figure.Axis{Label: "energy"}, Y: figure.Axis{Hidden: true}, Layers: []figure.Layer{
		figure.Band{X: points, High: level.smoothed(points), Color: figure.Pale},
		figure.Line{X: points, Y: change.smoothed(points), Pen: figure.Pen{Color: figure.Blue, Width: 1.5}},
	}}
}
