package report

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/ar"
)

var (
	posteriorPen    = figure.Pen{Color: figure.Blue, Width: 1.6}
	priorPen        = figure.Pen{Color: figure.Orange, Width: 1.6}
	leastSquaresPen = figure.Pen{Color: figure.Ink, Width: 1, Dashed: true}
)

func (b *builder) draftAutoregression(s *section, model *ar.Model) {
	const most = 16
	exact := model.Exact().Variables
	caption := "The histogram of the draws should match the exact posterior. A weak prior looks flat on this scale, and leaves the posterior centred near the least-squares estimate."
	var shown []int
	for i := range exact {
		if column := b.draws.Index(exact[i].Name); column >= 0 && (i < most-1 || i == len(exact)-1) {
			shown = append(shown, i)
		}
	}
	if rest := len(exact) - len(shown); rest > 0 {
		caption += fmt.Sprintf(" This leaves out %s.", wording.Count(rest, "parameter"))
	}
	s.draft(plate{ID: "posterior", Title: "Prior and posterior", Caption: caption}, func(context.Context) (figure.Figure, error) {
		f := figure.Figure{Columns: 4, Legend: []figure.Key{
			priorPen.Key("prior"), posteriorPen.Key("exact posterior"),
			figure.AreaKey("sampled posterior", figure.Pale), leastSquaresPen.Key("least squares"),
		}}
		for _, i := range shown {
			f.Panels = append(f.Panels, parameterPanel(model, i, exact[i], pool(byChain(b.draws, b.draws.Index(exact[i].Name)), 200_000)))
		}
		return f, nil
	})
	order := slices.IndexFunc(exact, func(v ar.Variable) bool { return v.Name == "phi[1]" })
	if order < 0 {
		return
	}
	order = len(exact) - 1 - order
	s.draft(plate{ID: "roots", Title: "Roots", Caption: "The reciprocal roots of the autoregressive polynomial, drawn from the exact posterior. " +
		"The series is stationary when all lie inside the circle; a complex pair near its edge means a cycle that dies away slowly."}, func(ctx context.Context) (figure.Figure, error) {
		// The time to find one draw's roots grows with the cube of the order.
		roots, err := model.Roots(ctx, ar.DrawOptions{Draws: max(20, min(2000, 1e7/(order*order*order))), Seed: b.seed()})
		if err != nil {
			return figure.Figure{}, err
		}
		f := Roots(roots)
		f.Columns = 0
		return f, nil
	})
}

func parameterPanel(model *ar.Model, i int, v ar.Variable, draws []float64) figure.Panel {
	prior, posterior := model.Prior(), model.Posterior()
	reach := (v.Q975 - v.Q025) / 2
	low, high := max(posterior.Quantile(i, 0.0005), v.Q025-reach), min(posterior.Quantile(i, 0.9995), v.Q975+reach)
	points := grid(low, high, 120)
	sampled := histogram(draws, low, high, 36)
	if finite.Is(v.OLS) && (v.OLS < low || v.OLS > high) {
		points = append(points, grid(min(low, v.OLS), max(high, v.OLS), 120)...)
		slices.Sort(points)
	}
	curve := func(d *ar.Distribution) []float64 {
		return each(points, func(x float64) float64 { return d.Density(i, x) })
	}
	exact := curve(posterior)
	return figure.Panel{Title: v.Name, Width: rowWidth / 4, Height: 180,
		Y: figure.Axis{Hidden: true, Max: 1.15 * slices.Max(exact)},
		Layers: []figure.Layer{
			sampled,
			figure.Line{X: points, Y: curve(prior), Pen: priorPen},
			figure.Line{X: points, Y: exact, Pen: posteriorPen},
			figure.Rule{At: v.OLS, Vertical: true, Pen: leastSquaresPen},
		}}
}

// Roots shows the reciprocal roots in the unit circle, and histograms of the largest moduli.
func Roots(roots *ar.Roots) figure.Figure {
	const size, most = rowWidth / 4, 3
	angles := grid(0, 2*math.Pi, 121)
	plane := figure.Panel{Title: "Unit circle", Width: size, Height: size, EqualScales: true,
		X: figure.Axis{Label: "real"}, Y: figure.Axis{Label: "imaginary"},
		Layers: []figure.Layer{figure.Shape{X: each(angles, math.Cos), Y: each(angles, math.Sin), Pen: figure.Pen{Color: figure.Grey, Width: 0.8}}}}
	dots := func(points []complex128, dots figure.Dots) figure.Dots {
		dots.X = each(points, func(z complex128) float64 { return real(z) })
		dots.Y = each(points, func(z complex128) float64 { return imag(z) })
		return dots
	}
	// Several translucent layers add up where the draws are dense.
	shown := thin(roots.Draws, max(20, 6000/max(1, len(roots.AtMean))))
	for batch := range slices.Chunk(shown, len(shown)/6+1) {
		plane.Layers = append(plane.Layers, dots(slices.Concat(batch...), figure.Dots{Color: figure.Fade(figure.Blue, 0.22), Radius: 0.8}))
	}
	plane.Layers = append(plane.Layers, dots(roots.AtMean, figure.Dots{Color: figure.Orange, Radius: 2.4}))
	reach := max(1, newSample(each(shown, func(draw []complex128) float64 { return cmplx.Abs(draw[0]) })).quantile(0.995))
	plane.Y.Min, plane.Y.Max = -1.08*reach, 1.08*reach

	f := figure.Figure{Panels: []figure.Panel{plane}, Legend: []figure.Key{
		figure.AreaKey("posterior draws", figure.Fade(figure.Blue, 0.55)),
		{Label: "at the mean coefficients", Color: figure.Orange, Mark: figure.DotMark}, figure.Guide.Key("modulus 1"),
	}}
	for i := 0; i < len(roots.AtMean) && len(f.Panels) <= most; i++ {
		moduli := newSample(each(roots.Draws, func(draw []complex128) float64 { return cmplx.Abs(draw[i]) }))
		bars := histogram(moduli, moduli.quantile(0), moduli.quantile(0.999), max(8, min(32, len(moduli)/10)))
		bars.Color = figure.Fade(figure.Blue, 0.55)
		panel := figure.Panel{Title: fmt.Sprint("Root ", i+1), Width: size, Height: size,
			X: figure.Axis{Label: "modulus"}, Y: figure.Axis{Hidden: true},
			Layers: []figure.Layer{bars, figure.Rule{At: 1, Vertical: true, Pen: figure.Guide}}}
		if period := roots.Roots[i].Period; period != nil && imag(roots.AtMean[i]) != 0 {
			panel.Title = fmt.Sprintf("Roots %d and %d, period %.3g", i+1, i+2, period.Median)
			i++ // its conjugate has the same modulus
		}
		f.Panels = append(f.Panels, panel)
	}
	if len(f.Panels) == 4 {
		f.Columns = 2
	}
	return f
}

// Orders shows how probable each order is, and what the information criteria make of it.
func Orders(orders *ar.Orders) figure.Figure {
	x := each(orders.Orders, func(o ar.OrderScore) float64 { return float64(o.Order) })
	axis := figure.Axis{Label: "order", Whole: true, Every: len(x) <= 13}
	probability := figure.Panel{Title: "Posterior probability", Width: paperWidth / 2, Height: 220, X: axis, Y: figure.Axis{Label: "probability"},
		Layers: []figure.Layer{figure.Bars{X: x, Y: each(orders.Orders, func(o ar.OrderScore) float64 { return o.Probability }), Width: 0.7, Color: figure.Fade(figure.Grey, 0.7)}}}
	criteria := figure.Panel{Title: "Difference from the best order (lower is better)", Width: paperWidth / 2, Height: 220, X: axis, Y: figure.Axis{Label: "difference"}}
	var f figure.Figure
	var all []float64
	add := func(name string, measure func(ar.OrderScore) float64) {
		values := each(orders.Orders, measure)
		best := newSample(values).quantile(0)
		values = each(values, func(value float64) float64 { return value - best })
		pen := figure.Pen{Color: figure.Hue(len(f.Legend)), Width: 1.3}
		criteria.Layers = append(criteria.Layers, markedLine(x, values, pen)...)
		f.Legend, all = append(f.Legend, pen.Key(name)), append(all, values...)
	}
	add("-2 log marginal likelihood", func(o ar.OrderScore) float64 { return -2 * o.LogMarginalLikelihood })
	add("AIC", func(o ar.OrderScore) float64 { return o.AIC })
	add("BIC", func(o ar.OrderScore) float64 { return o.BIC })
	if highest := newSample(all).quantile(1); highest > 60 { // differences of a few units decide, and must stay visible
		criteria.Y = figure.Axis{Label: "difference", Min: -1, Max: 1.1 * highest, Squeeze: &figure.Squeeze{Unit: 5, Remark: "log scale above 5"}}
	}
	f.Panels = []figure.Panel{probability, criteria}
	return f
}
