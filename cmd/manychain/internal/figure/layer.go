package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// Layer is something drawn in a panel. Every layer skips values that are not finite.
type Layer interface {
	extend(x, y *span)
	draw(frame)
}

// frame is a panel's data area.
type frame struct {
	draw.Canvas
	chart *plot.Plot
}

// point places a pair of values, to a tenth of a point: finer would only lengthen an SVG.
func (f frame) point(x, y float64) vg.Point {
	place := func(axis *plot.Axis, value float64, from, to vg.Length) vg.Length {
		share := max(-100, min(axis.Scale.Normalize(axis.Min, axis.Max, value), 100))
		return vg.Length(math.Round(10*(float64(from)+share*float64(to-from))) / 10)
	}
	return vg.Point{X: place(&f.chart.X, x, f.Min.X, f.Max.X), Y: place(&f.chart.Y, y, f.Min.Y, f.Max.Y)}
}

// inside is point, moved to the edge of the frame if it lies beyond.
func (f frame) inside(x, y float64) vg.Point {
	return f.point(max(f.chart.X.Min, min(x, f.chart.X.Max)), max(f.chart.Y.Min, min(y, f.chart.Y.Max)))
}

func (f frame) fill(ink color.NRGBA, path vg.Path) {
	if len(path) > 0 {
		f.SetColor(ink)
		f.Fill(path)
	}
}

func (f frame) stroke(pen Pen, path vg.Path) {
	if len(path) > 0 {
		f.SetLineStyle(pen.style())
		f.Stroke(path)
	}
}

func appendLine(path vg.Path, points ...vg.Point) vg.Path {
	for i, point := range points {
		if i == 0 {
			path.Move(point)
		} else if point != points[i-1] {
			path.Line(point)
		}
	}
	return path
}

func appendBox(path vg.Path, a, b vg.Point) vg.Path {
	return appendLine(path, a, vg.Point{X: b.X, Y: a.Y}, b, vg.Point{X: a.X, Y: b.Y})
}

// Rule is a line across the whole panel: horizontal at y = At, or vertical at x = At.
type Rule struct {
	At       float64
	Vertical bool
	Pen      Pen
}

func (r Rule) extend(x, y *span) {
	if r.Vertical {
		x.add(r.At)
	} else {
		y.add(r.At)
	}
}

func (r Rule) draw(f frame) {
	x, y := &f.chart.X, &f.chart.Y
	switch {
	case r.Vertical && x.Min <= r.At && r.At <= x.Max:
		f.stroke(r.Pen, appendLine(nil, f.point(r.At, y.Min), f.point(r.At, y.Max)))
	case !r.Vertical && y.Min <= r.At && r.At <= y.Max:
		f.stroke(r.Pen, appendLine(nil, f.point(x.Min, r.At), f.point(x.Max, r.At)))
	}
}

// Dots is a scatter of points. Of those that fall on one spot, one is drawn.
type Dots struct {
	X, Y   []float64
	Color  color.NRGBA
	Radius float64
}

func (d Dots) extend(x, y *span) {
	x.add(d.X...)
	y.add(d.Y...)
}

func (d Dots) draw(f frame) {
	var path vg.Path
	radius := vg.Length(d.Radius)
	// A speck looks the same as a short stroke, which takes a third of the bytes of a circle.
	speck := radius <= 1.2
	taken := map[[2]int]bool{}
	for i, x := range d.X {
		if !(f.chart.X.Min <= x && x <= f.chart.X.Max && f.chart.Y.Min <= d.Y[i] && d.Y[i] <= f.chart.Y.Max) {
			continue
		}
		at := f.point(x, d.Y[i])
		spot := [2]int{int(at.X / radius), int(at.Y / radius)}
		if taken[spot] {
			continue
		}
		taken[spot] = true
		path.Move(at.Add(vg.Point{X: radius}))
		if speck {
			path.Line(at.Sub(vg.Point{X: radius}))
		} else {
			path.Arc(at, radius, 0, 2*math.Pi)
			path.Close()
		}
	}
	if speck {
		f.stroke(Pen{Color: d.Color, Width: 2 * d.Radius}, path)
	} else {
		f.fill(d.Color, path)
	}
}

// Bars rise from Base to Y, each centred on its X.
type Bars struct {
	X, Y        []float64
	Base, Width float64
	Color       color.NRGBA
}

func (b Bars) extend(x, y *span) {
	for _, middle := range b.X {
		x.add(middle-b.Width/2, middle+b.Width/2)
	}
	y.add(b.Base)
	y.add(b.Y...)
}

func (b Bars) draw(f frame) {
	var path vg.Path
	for i, middle := range b.X {
		if finite.Is(middle) && finite.Is(b.Y[i]) && b.Y[i] != b.Base {
			path = appendBox(path, f.inside(middle-b.Width/2, b.Base), f.inside(middle+b.Width/2, b.Y[i]))
		}
	}
	f.fill(b.Color, path)
}

// Shape is a closed outline, filled and then stroked.
type Shape struct {
	X, Y []float64
	Fill color.NRGBA
	Pen  Pen
}

func (s Shape) extend(x, y *span) {
	x.add(s.X...)
	y.add(s.Y...)
}

func (s Shape) draw(f frame) {
	var points []vg.Point
	for i, x := range s.X {
		if finite.Is(x) && finite.Is(s.Y[i]) {
			points = append(points, f.inside(x, s.Y[i]))
		}
	}
	if len(points) == 0 {
		return
	}
	path := appendLine(nil, points...)
	path.Close()
	if s.Fill.A > 0 {
		f.fill(s.Fill, path)
	}
	f.stroke(s.Pen, path)
}

// Cells is a grid of colours. Row r is centred on y = -r, so that the first is on top, and the
// columns divide the range from From to To.
type Cells struct {
	Rows     [][]int // indices into Colors
	Colors   []color.NRGBA
	From, To float64
	Height   float64 // of a row; under 1 leaves gaps
}

func (c Cells) extend(x, y *span) {
	x.add(c.From, c.To)
	y.add(0.5, 0.5-float64(len(c.Rows)))
}

func (c Cells) draw(f frame) {
	paths := make([]vg.Path, len(c.Colors))
	for r, row := range c.Rows {
		edge := func(column int) float64 { return c.From + (c.To-c.From)*float64(column)/float64(len(row)) }
		start := 0
		for column, shade := range row {
			if column+1 == len(row) || row[column+1] != shade {
				paths[shade] = appendBox(paths[shade], f.inside(edge(start), -float64(r)-c.Height/2), f.inside(edge(column+1), -float64(r)+c.Height/2))
				start = column + 1
			}
		}
	}
	for shade, path := range paths {
		f.fill(c.Colors[shade], path)
	}
}
