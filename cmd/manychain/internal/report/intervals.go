package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/text/family"
	"github.com/manychain/manychain/internal/text/wording"
)

const (
	mostNamedIntervals = 30
	mostIntervals      = 300
	mostVectors        = 9
)

// interval is a median within its central 50% and 95% intervals.
type interval struct{ low, lowerQuartile, median, upperQuartile, high float64 }

func (s sample) interval() interval {
	return interval{s.quantile(0.025), s.quantile(0.25), s.quantile(0.5), s.quantile(0.75), s.quantile(0.975)}
}

// intervalLayers draws the 95% and the 50% interval at each place.
func intervalLayers(at []float64, intervals []interval, level bool, outer, inner figure.Pen) []figure.Layer {
	return []figure.Layer{
		figure.Intervals{At: at, Level: level, Pen: outer,
			Low: each(intervals, func(i interval) float64 { return i.low }), High: each(intervals, func(i interval) float64 { return i.high })},
		figure.Intervals{At: at, Level: level, Pen: inner,
			Low: each(intervals, func(i interval) float64 { return i.lowerQuartile }), High: each(intervals, func(i interval) float64 { return i.upperQuartile })},
	}
}

// counting returns 1, 2 … n.
func counting(n int) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = float64(i + 1)
	}
	return numbers
}

// vector is a family of variables, by their columns.
type vector struct {
	name    string
	columns []int
}

// vectors returns the first few families among the summary's variables, and how many more there are.
// Generated quantities come last, and those that have a value for each observation are left out.
func (b *builder) vectors() (shown []vector, rest int) {
	variables := slices.Clone(b.ranked)
	slices.SortFunc(variables, func(v, w variable) int { return v.row - w.row })
	var parameters, generated []string
	members := map[string][]variable{}
	for _, v := range variables {
		name := family.Of(v.Name)
		if members[name] == nil && v.Generated {
			generated = append(generated, name)
		} else if members[name] == nil {
			parameters = append(parameters, name)
		}
		members[name] = append(members[name], v)
	}
	for _, name := range slices.Concat(parameters, generated) {
		switch {
		case len(members[name]) < 2 || b.isPerObservation(name) || !slices.ContainsFunc(members[name], variable.varies):
		case len(shown) == mostVectors:
			rest++
		default:
			shown = append(shown, vectorOf(name, members[name]))
		}
	}
	return shown, rest
}

func vectorOf(name string, members []variable) vector {
	names := make([]string, len(members))
	for i, v := range members {
		names[i] = v.Name
	}
	v := vector{name: name}
	for _, place := range family.Elements(names, name) {
		v.columns = append(v.columns, members[place].column)
	}
	return v
}

func (b *builder) isPerObservation(name string) bool {
	return name == "log_lik" || slices.ContainsFunc(b.Checks, func(c Check) bool { return c.Replicate == name })
}

func (b *builder) intervalsSection() section {
	s := section{ID: "intervals", Title: "Intervals", Lead: b.doubt()}
	vectors, rest := b.vectors()
	if len(vectors) == 0 {
		return s
	}
	caption := "The posterior of each element, from all the chains together."
	if rest > 0 {
		caption += fmt.Sprintf(" This leaves out %s; choose with --variables.", wording.Count(rest, "more vector"))
	}
	s.draft(plate{ID: "vectors", Title: "Vectors and arrays", Caption: caption}, func(context.Context) (figure.Figure, error) {
		f := figure.Figure{Columns: 3, Legend: []figure.Key{
			{Label: "median", Color: figure.Ink, Mark: figure.DotMark}, figure.AreaKey("50% interval", figure.Blue), medianPen.Key("95% interval")}}
		longest := len(slices.MaxFunc(vectors, func(v, w vector) int { return len(v.columns) - len(w.columns) }).columns)
		if longest > mostNamedIntervals {
			f.Columns = min(2, len(vectors))
		} else if len(vectors) < 3 || len(vectors) == 4 {
			f.Columns = 2
		}
		for row := range slices.Chunk(vectors, f.Columns) {
			var height float64
			for _, v := range row {
				panel := b.vectorPanel(v, rowWidth/float64(f.Columns))
				f.Panels, height = append(f.Panels, panel), max(height, panel.Height)
			}
			for i := range row {
				f.Panels[len(f.Panels)-1-i].Height = height
			}
		}
		return f, nil
	})
	return s
}

// vectorPanel names the elements of a short vector, and sets those of a long one side by side.
func (b *builder) vectorPanel(v vector, width float64) figure.Panel {
	columns, at := thin(v.columns, mostIntervals), thin(counting(len(v.columns)), mostIntervals)
	intervals := make([]interval, len(columns))
	for i, column := range columns {
		intervals[i] = newSample(byChain(b.draws, column)...).interval()
	}
	medians := each(intervals, func(i interval) float64 { return i.median })
	panel := figure.Panel{Title: v.name, Width: width, Height: 240}
	if len(v.columns) > mostNamedIntervals {
		if len(columns) < len(v.columns) {
			panel.Title = fmt.Sprintf("%s: %d of its %d elements, evenly spaced", v.name, len(columns), len(v.columns))
		}
		thick := min(3.5, 0.7*width/float64(len(columns)))
		panel.X = figure.Axis{Label: "element", Whole: true, Max: float64(len(v.columns) + 1)}
		panel.Layers = append(intervalLayers(at, intervals, false, figure.Pen{Color: figure.Fade(figure.Blue, 0.5), Width: thick / 2}, figure.Pen{Color: figure.Blue, Width: thick}),
			figure.Dots{X: at, Y: medians, Color: figure.Ink, Radius: max(1, thick*0.6)})
		return panel
	}
	at = each(at, func(place float64) float64 { return 1 - place })
	panel.Height = float64(70 + 17*len(columns))
	panel.Y = figure.Axis{Min: 0.4 - float64(len(columns)), Max: 0.6, Every: true, Names: func(i int) string { return figure.Shorten(b.draws.Names[columns[-i]], 28) }}
	if low, high := extremes(each(intervals, func(i interval) float64 { return i.low }), each(intervals, func(i interval) float64 { return i.high })); low < 0 && high > 0 {
		panel.Layers = []figure.Layer{figure.Rule{Vertical: true, Pen: figure.Guide}}
	}
	panel.Layers = append(append(panel.Layers, intervalLayers(at, intervals, true, medianPen, figure.Pen{Color: figure.Blue, Width: 4.5})...),
		figure.Dots{X: medians, Y: at, Color: figure.Ink, Radius: 3})
	return panel
}
