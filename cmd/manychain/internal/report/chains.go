package report

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"
	"sort"
	"strconv"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/wording"
)

// The sizes of panels, in points. A row of the page is rowWidth wide.
const (
	rowWidth    = 1140
	smallWidth  = 220
	smallHeight = 190
)

func (b *builder) chainsSection() section {
	s := section{ID: "chains", Title: "Chains", Legend: b.highlighted.legend(), Remarks: b.remarks}
	if len(b.plotted) == 0 {
		s.Legend = nil
		return s
	}
	s.Lead = "The variables with the worst R-hat or ESS come first. Chains that agree have overlapping traces and densities. " +
		"A rank histogram shows where one chain's draws fall among those of all the chains, and should be flat. Autocorrelations should soon fall to zero."
	if b.draws.Chains() == 1 {
		s.Lead = "The variables with the worst R-hat or ESS come first. The trace should look alike from start to end. With one chain, the rank histograms show " +
			"where the draws of each quarter of it fall among all its draws; each should be flat. The autocorrelation should soon fall to zero."
	}
	if b.draws.Chains() > len(b.highlighted.chains) {
		s.Lead += " Chains that stand out have a colour, and so do a few typical ones. In the ranks, red marks more draws than a chain's share and blue fewer."
	}
	var marks []figure.Key
	if len(b.divergent) > 0 {
		s.Lead += " Red marks on and under a trace show where a chain diverged."
		marks = []figure.Key{divergenceKey}
		s.Legend = append(s.Legend, marks...)
	}
	if b.draws.Labels != nil {
		s.Lead += " Components are shown after relabelling."
	}
	if rest := len(b.ranked) - len(b.plotted) - b.unusable; rest > 0 {
		s.Lead += fmt.Sprintf(" This section shows %d, with %s left out; choose others with --variables.", len(b.plotted), wording.Count(rest, "variable"))
	}
	for _, v := range b.plotted {
		s.draft(plate{ID: v.anchor(), Name: v.Name, Title: v.label(), Facts: b.facts(v)}, func(context.Context) (figure.Figure, error) {
			series := byChain(b.draws, v.column)
			pooled, highlighted := newSample(series...), b.highlighted.blaming(v.Name, b.Summary.Reasons)
			trace := highlighted.trace("Trace of "+v.label(), series, rowWidth-3*smallWidth)
			trace.Layers = append(trace.Layers, divergenceMarks(b.divergent, series)...)
			return figure.Figure{Legend: append(highlighted.legend(), marks...), Panels: []figure.Panel{
				trace,
				highlighted.ranks(series, pooled),
				highlighted.densities(series, pooled),
				highlighted.autocorrelations(series, v.ESSBulk),
			}}, nil
		})
	}
	return s
}

func (c highlightedChains) trace(title string, series [][]float64, width float64) figure.Panel {
	low, high := extremes(series...)
	stroke, opacity := 0.6, 0.6
	if len(series)*len(series[0]) <= 1000 { // too little ink to hide anything
		stroke, opacity = 0.9, 0.85
	}
	return figure.Panel{
		Title: title, Width: width, Height: smallHeight,
		X:      drawAxis(len(series[0])),
		Y:      newSample(series...).axis("", low, high),
		Layers: c.lines(nil, series, stroke, opacity),
	}
}

func drawAxis(draws int) figure.Axis {
	return figure.Axis{Label: "draw", Max: float64(draws), Whole: true}
}

// stripAxis labels the rows of a strip that has one for each chain, with the first on top.
func stripAxis(shown []int) figure.Axis {
	rows := len(shown)
	return figure.Axis{Label: "chain", Min: 0.5 - float64(rows), Max: 0.5, Every: rows <= len(figure.Palette),
		Names: func(i int) string { return strconv.Itoa(shown[-i] + 1) }}
}

// rankShares returns each bin's count of the draws' ranks over what an even spread would give.
func rankShares(draws []float64, pooled sample, bins int) []float64 {
	heights := make([]float64, bins)
	for i, x := range draws {
		below := sort.SearchFloat64s(pooled, x)
		tied := 0
		if below < len(pooled) && pooled[below] == x {
			tied = sort.Search(len(pooled)-below, func(j int) bool { return pooled[below+j] > x })
		}
		// Ties are spread evenly over the ranks that they share, so that a discrete variable looks flat too.
		_, part := math.Modf(float64(i) * math.Phi)
		rank := (float64(below) + part*float64(tied)) / float64(len(pooled))
		heights[min(int(rank*float64(bins)), bins-1)] += float64(bins) / float64(len(draws))
	}
	return heights
}

// ranks draws a histogram for each chain, or where they are many a row of colours.
func (c highlightedChains) ranks(series [][]float64, pooled sample) figure.Panel {
	panel := figure.Panel{Title: "Ranks", Width: smallWidth, Height: smallHeight, X: figure.Axis{Label: "rank among all draws, %", Max: 100}}
	if len(series) > len(c.chains) {
		shown := c.shown()
		cells := figure.Cells{Colors: figure.Diverging, To: 100, Height: 1}
		for _, chain := range shown {
			var row []int
			for _, height := range rankShares(thin(series[chain], 1000), pooled, 10) {
				row = append(row, sort.SearchFloat64s([]float64{0.35, 0.7, 1.3, 1.7, 3}, height))
			}
			cells.Rows = append(cells.Rows, row)
		}
		if len(shown) < len(series) {
			panel.Title = fmt.Sprintf("Ranks of %d of the chains", len(shown))
		}
		panel.Y, panel.Layers = stripAxis(shown), []figure.Layer{cells}
		return panel
	}
	if n := len(series[0]); len(series) == 1 && n >= quarters {
		panel.Layers = rankHistograms(slices.Collect(slices.Chunk(series[0][n%quarters:], n/quarters)), pooled, func(int) color.NRGBA { return c.color(0) })
		panel.Y = stripAxis([]int{0, 1, 2, 3})
		panel.Y.Label = "quarter of the chain"
		return panel
	}
	panel.Y, panel.Layers = stripAxis(c.chains), rankHistograms(series, pooled, c.color)
	return panel
}

// quarters stand in for chains where there is only one, whose ranks among its own draws are always flat.
const quarters = 4

func rankHistograms(series [][]float64, pooled sample, ink func(row int) color.NRGBA) (layers []figure.Layer) {
	bins := max(4, min(20, len(series[0])/10))
	heights := make([][]float64, len(series))
	for chain := range series {
		heights[chain] = rankShares(thin(series[chain], 5000), pooled, bins)
	}
	_, tallest := extremes(heights...)
	unit, width := 0.85/max(tallest, 1.4), 100/float64(bins)
	for chain, bars := range heights {
		base := -float64(chain) - 0.4
		for i := range bars {
			bars[i] = base + unit*bars[i]
		}
		layers = append(layers,
			figure.Bars{X: grid(width/2, 100-width/2, bins), Y: bars, Base: base, Width: width, Color: figure.Fade(ink(chain), 0.75)},
			figure.Rule{At: base + unit, Pen: figure.Pen{Color: figure.Fade(figure.Ink, 0.5), Width: 0.4}})
	}
	return layers
}

func (c highlightedChains) densities(series [][]float64, pooled sample) figure.Panel {
	panel := figure.Panel{Title: "Density", Width: smallWidth, Height: smallHeight, X: figure.Axis{Label: "value"}, Y: figure.Axis{Hidden: true}}
	low, high := pooled.bulk()
	for _, chain := range c.chains { // a chain on its own elsewhere is no tail
		own := newSample(thin(series[chain], 500))
		low, high = min(low, own.quantile(0.1)-own.width(0.5)), max(high, own.quantile(0.9)+own.width(0.5))
	}
	least, most := extremes(series...)
	low, high = max(low, least), min(high, most)
	if low == high { // it moves so rarely that the sample missed it
		low, high = least, most
	}
	if width := most - least; pooled.whole() && width == math.Round(width) && width <= 30 {
		return c.shares(series, grid(least, most, int(width)+1))
	}
	points := grid(low, high, 96)
	var curves [][]float64
	panel.Layers, curves = c.curves(points, series, func(draws []float64) []float64 { return newSample(draws).smoothed(points) })
	var peaks []float64
	for _, curve := range curves {
		if curve != nil {
			peaks = append(peaks, slices.Max(curve))
		}
	}
	// A stuck chain's spike runs off the top rather than flatten the others.
	panel.Y.Max = 1.05 * min(slices.Max(peaks), 3*newSample(peaks).quantile(0.49))
	return panel
}

// shares replaces the density plot for a variable that takes a few whole values.
func (c highlightedChains) shares(series [][]float64, values []float64) figure.Panel {
	panel := figure.Panel{Title: "Share of each value", Width: smallWidth, Height: smallHeight, X: figure.Axis{Label: "value", Whole: true}}
	width := 0.8 / float64(len(c.chains))
	for i, chain := range c.chains {
		places := each(values, func(value float64) float64 { return value - 0.4 + (float64(i)+0.5)*width })
		panel.Layers = append(panel.Layers, figure.Bars{X: places, Y: shares(series[chain], values), Width: width, Color: figure.Fade(figure.Hue(i), 0.75)})
	}
	return panel
}

func (c highlightedChains) autocorrelations(series [][]float64, ess float64) figure.Panel {
	const longest = 1 << 15 // draws enough to show the shape
	n := min(len(series[0]), longest)
	lags := 20
	if reach := 2.5 * float64(len(series)*len(series[0])) / ess; reach > 20 {
		lags = int(min(reach, 200))
	}
	lags = max(1, min(lags, n/2))
	layers, curves := c.curves(grid(0, float64(lags), lags+1), series, func(draws []float64) []float64 {
		correlations := make([]float64, lags+1)
		diag.Autocorrelation(correlations, draws[len(draws)-n:])
		return correlations
	})
	return figure.Panel{
		Title: "Autocorrelation", Width: smallWidth, Height: smallHeight,
		X:      figure.Axis{Label: "lag", Max: float64(lags), Whole: true},
		Y:      figure.Axis{Min: min(-0.1, newSample(slices.Concat(curves...)).quantile(0)-0.03), Max: 1.02},
		Layers: append([]figure.Layer{figure.Rule{Pen: figure.Guide}}, layers...),
	}
}
