package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/manychain/manychain/bench"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
)

func machineTitle(m bench.Machine) string {
	return fmt.Sprintf("%s, %s kernels", m.CPU, m.Instructions)
}

func markedLine(x, y []float64, pen figure.Pen) []figure.Layer {
	return []figure.Layer{figure.Line{X: x, Y: y, Pen: pen}, figure.Dots{X: x, Y: y, Color: pen.Color, Radius: 2.2}}
}

// BenchMVN shows the time of a multivariate normal draw against its dimension, for each method.
func BenchMVN(result *bench.Result[bench.MVNRow]) figure.Figure {
	panel := figure.Panel{Title: machineTitle(result.Machine), Width: paperWidth, Height: 300,
		X: figure.Axis{Label: "dimension", Log: true}, Y: figure.Axis{Label: "nanoseconds a draw", Log: true}}
	var f figure.Figure
	for rest := result.Rows; len(rest) > 0; {
		method := rest[0].Method
		rows := slices.DeleteFunc(slices.Clone(rest), func(r bench.MVNRow) bool { return r.Method != method })
		rest = slices.DeleteFunc(slices.Clone(rest), func(r bench.MVNRow) bool { return r.Method == method })
		pen := figure.Pen{Color: figure.Hue(len(f.Legend)), Width: 1.4}
		panel.Layers = append(panel.Layers, markedLine(
			each(rows, func(r bench.MVNRow) float64 { return float64(r.Dimension) }),
			each(rows, func(r bench.MVNRow) float64 { return r.NsPerDraw }), pen)...)
		f.Legend = append(f.Legend, pen.Key(method))
	}
	f.Panels = []figure.Panel{panel}
	return f
}

// BenchScaling shows the speed-up against the number of workers.
func BenchScaling(result *bench.Result[bench.ScalingRow]) figure.Figure {
	workers := each(result.Rows, func(r bench.ScalingRow) float64 { return float64(r.Workers) })
	speedups := each(result.Rows, func(r bench.ScalingRow) float64 { return r.Speedup })
	return figure.Figure{Legend: []figure.Key{posteriorPen.Key("measured"), figure.Guide.Key("ideal")}, Panels: []figure.Panel{{
		Title: machineTitle(result.Machine), Width: 0.7 * paperWidth, Height: 270,
		X: figure.Axis{Label: "workers", Whole: true}, Y: figure.Axis{Label: "speed-up"},
		Layers: append([]figure.Layer{figure.Rule{}, figure.Line{X: workers, Y: workers, Pen: figure.Guide}}, markedLine(workers, speedups, posteriorPen)...),
	}}}
}

// BenchModels shows each model's sweeps and effective draws a second.
func BenchModels(result *bench.Result[bench.ModelRow]) figure.Figure {
	panel := rowPanel(result, func(r bench.ModelRow) string { return r.Model + ", " + r.Setting })
	panel.X = figure.Axis{Label: "a second, on one core", Log: true}
	panel.Layers = append(panel.Layers,
		rowDots(each(result.Rows, func(r bench.ModelRow) float64 { return r.SweepsPerSecond }), figure.Dots{Color: figure.Orange, Radius: 4}),
		rowDots(each(result.Rows, func(r bench.ModelRow) float64 { return r.ESSPerSecond }), figure.Dots{Color: figure.Blue, Radius: 2.8}))
	return figure.Figure{Panels: []figure.Panel{panel}, Legend: []figure.Key{
		{Label: "sweeps", Color: figure.Orange, Mark: figure.DotMark}, {Label: "effective draws", Color: figure.Blue, Mark: figure.DotMark},
	}}
}

// BenchDiag shows the time that the diagnostics take for each value, by the shape of the draws.
func BenchDiag(result *bench.Result[bench.DiagRow]) figure.Figure {
	panel := rowPanel(result, func(r bench.DiagRow) string {
		return fmt.Sprintf("%d × %d × %d, %s, ρ %s", r.Variables, r.Chains, r.Draws, r.Source, strconv.FormatFloat(r.Autocorrelation, 'g', 3, 64))
	})
	panel.X.Label, panel.Y.Label = "nanoseconds a value", "variables × chains × draws"
	panel.Layers = append(panel.Layers, figure.Rule{Vertical: true},
		rowDots(each(result.Rows, func(r bench.DiagRow) float64 { return r.NsPerValue }), figure.Dots{Color: figure.Blue, Radius: 3}))
	return figure.Figure{Panels: []figure.Panel{panel}}
}

// rowPanel has a named line for each row of a benchmark, with the first on top.
func rowPanel[Row any](result *bench.Result[Row], name func(Row) string) figure.Panel {
	rows := result.Rows
	panel := figure.Panel{Title: machineTitle(result.Machine), Width: paperWidth, Height: float64(max(200, 70+20*len(rows))),
		Y: figure.Axis{Min: 0.5 - float64(len(rows)), Max: 0.5, Every: true, Names: func(i int) string { return name(rows[-i]) }}}
	for i := range rows {
		panel.Layers = append(panel.Layers, figure.Rule{At: -float64(i), Pen: figure.Pen{Color: figure.Pale, Width: 0.5}})
	}
	return panel
}

func rowDots(values []float64, dots figure.Dots) figure.Dots {
	for i, value := range values {
		dots.X, dots.Y = append(dots.X, value), append(dots.Y, -float64(i))
	}
	return dots
}
