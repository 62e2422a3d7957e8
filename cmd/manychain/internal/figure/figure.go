// Package figure draws plots with gonum/plot, as SVG, PNG or PDF. A Figure is a description on plain
// slices; what it costs to store depends on its size in points, not on how much data it shows.
package figure

import (
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/manychain/manychain/internal/text/table"
)

// Figure is a grid of panels under one legend.
type Figure struct {
	Panels  []Panel
	Columns int // panels in a row; 0 puts all in one
	Legend  []Key
}

// Panel is one pair of axes. Without layers it is a gap in the grid.
type Panel struct {
	Title         string
	Width, Height float64 // in points
	X, Y          Axis
	Layers        []Layer // drawn in order
	EqualScales   bool    // widen X so that a circle comes out round
}

// Key is one entry of a legend.
type Key struct {
	Label string
	Color color.NRGBA
	Mark  Mark
}

// Mark is the shape that stands for a layer in a legend.
type Mark string

// The marks.
const (
	LineMark   Mark = "line"
	DashedMark Mark = "dashed"
	AreaMark   Mark = "area"
	DotMark    Mark = "dot"
)

const (
	margin       = 8
	gutter       = 42 // for a labelled y axis, so that panels above one another line up
	titleHeight  = 19
	labelHeight  = 14
	legendHeight = 16
	markWidth    = 14
)

func textStyle(size vg.Length, ink color.Color) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// Shorten returns text as one line of at most limit characters, with nothing that a terminal or an
// XML parser would act on or refuse.
func Shorten(text string, limit int) string {
	letters := []rune(strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`).Replace(table.Printable(text)))
	if len(letters) <= limit {
		return string(letters)
	}
	// Names tend to differ at their end, in an index.
	tail := limit / 3
	return string(letters[:limit-tail-1]) + "…" + string(letters[len(letters)-tail:])
}

// fit shortens a label until it is no wider than width.
func fit(label string, style text.Style, width vg.Length) string {
	for limit := 120; ; limit = limit * 9 / 10 {
		if short := Shorten(label, limit); limit < 6 || style.Width(short) <= width {
			return short
		}
	}
}

// Rows returns the panels row by row.
func (f Figure) Rows() [][]Panel {
	if f.Columns == 0 {
		return [][]Panel{f.Panels}
	}
	var rows [][]Panel
	for from := 0; from < len(f.Panels); from += f.Columns {
		rows = append(rows, f.Panels[from:min(from+f.Columns, len(f.Panels))])
	}
	return rows
}

// layout places the legend's keys and the panels, measuring y downwards from the top.
func (f Figure) layout() (keys, panels []vg.Point, size vg.Point) {
	for _, row := range f.Rows() {
		var x, height vg.Length
		for _, p := range row {
			panels = append(panels, vg.Point{X: x, Y: size.Y})
			x += vg.Length(p.Width)
			height = max(height, vg.Length(p.Height))
		}
		size = vg.Point{X: max(size.X, x), Y: size.Y + height}
	}
	if len(f.Legend) == 0 {
		return nil, panels, size
	}
	at := vg.Point{X: margin, Y: size.Y + legendHeight/2}
	for _, key := range f.Legend {
		width := markWidth + 18 + keyStyle().Width(key.text())
		if at.X > margin && at.X+width > size.X {
			at = vg.Point{X: margin, Y: at.Y + legendHeight}
		}
		keys = append(keys, at)
		at.X += width
	}
	size.Y = at.Y + legendHeight/2 + margin
	return keys, panels, size
}

func (f Figure) draw(c draw.Canvas) {
	keys, panels, _ := f.layout()
	for i, p := range f.Panels {
		topLeft := vg.Point{X: panels[i].X, Y: c.Max.Y - panels[i].Y}
		p.draw(draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{
			Min: topLeft.Sub(vg.Point{Y: vg.Length(p.Height)}),
			Max: topLeft.Add(vg.Point{X: vg.Length(p.Width)}),
		}})
	}
	for i, key := range f.Legend {
		key.draw(c, vg.Point{X: keys[i].X, Y: c.Max.Y - keys[i].Y})
	}
}

func keyStyle() text.Style { return textStyle(10, Ink) }

func (k Key) text() string { return Shorten(k.Label, 60) }

func (k Key) draw(c draw.Canvas, at vg.Point) {
	pen := Pen{Color: k.Color, Width: 1.6, Dashed: k.Mark == DashedMark}
	if k.Mark == AreaMark {
		pen.Width = 8
	}
	if k.Mark == DotMark {
		c.DrawGlyphNoClip(draw.GlyphStyle{Color: k.Color, Radius: 2.5, Shape: draw.CircleGlyph{}}, at.Add(vg.Point{X: markWidth / 2}))
	} else {
		c.StrokeLine2(pen.style(), at.X, at.Y, at.X+markWidth, at.Y)
	}
	c.FillText(keyStyle(), at.Add(vg.Point{X: markWidth + 4, Y: -4.5}), k.text())
}

func (p Panel) draw(c draw.Canvas) {
	if len(p.Layers) == 0 {
		return
	}
	c = draw.Crop(c, margin, -margin, margin, -margin)
	if p.Title != "" {
		style := textStyle(11, Ink)
		c.FillText(style, vg.Point{X: c.Min.X, Y: c.Max.Y - 11}, fit(p.Title, style, c.Size().X))
		c.Max.Y -= titleHeight
	}
	x, y := emptySpan(), emptySpan()
	for _, layer := range p.Layers {
		layer.extend(&x, &y)
	}
	spacing := vg.Length(62)
	if p.X.Names != nil && !x.empty() {
		spacing = max(spacing, 1.8*keyStyle().Width(p.X.Names(int(x.high))))
	}
	chart := plot.New()
	chart.BackgroundColor = nil
	yLabel := p.Y.apply(&chart.Y, y, int(c.Size().Y/34))
	xLabel := p.X.apply(&chart.X, x, int(c.Size().X/spacing))
	c = drawLabels(c, chart, xLabel, yLabel)
	if p.EqualScales {
		area := chart.DataCanvas(c).Size()
		middle, half := (chart.X.Min+chart.X.Max)/2, (chart.Y.Max-chart.Y.Min)/2*float64(area.X/area.Y)
		p.X.Min, p.X.Max = middle-half, middle+half
		p.X.apply(&chart.X, x, int(area.X/spacing))
	}
	chart.Add(layers{list: p.Layers, grid: p.Y.Names == nil})
	chart.Draw(c)
}

// drawLabels writes the axes' labels, and returns the room left for the chart. gonum's own labels
// would cost an axis that is not linear a part of its length.
func drawLabels(c draw.Canvas, chart *plot.Plot, x, y string) draw.Canvas {
	style, rest := textStyle(10, Grey), c
	style.XAlign = draw.XCenter
	if x != "" {
		rest.Min.Y += labelHeight
	}
	if y != "" {
		rest.Min.X += max(labelHeight, gutter-(chart.DataCanvas(c).Min.X-c.Min.X))
	}
	middle := chart.DataCanvas(rest)
	c.FillText(style, vg.Point{X: middle.Center().X, Y: c.Min.Y}, fit(x, style, middle.Size().X))
	y = fit(y, style, middle.Size().Y+2*margin)
	style.Rotation = math.Pi / 2
	c.FillText(style, vg.Point{X: c.Min.X + 8, Y: middle.Center().Y}, y)
	return rest
}

// layers is a panel's content, as gonum/plot wants it.
type layers struct {
	list []Layer
	grid bool
}

func (l layers) Plot(c draw.Canvas, chart *plot.Plot) {
	f := frame{c, chart}
	if l.grid {
		for _, tick := range chart.Y.Tick.Marker.Ticks(chart.Y.Min, chart.Y.Max) {
			Rule{At: tick.Value, Pen: Pen{Color: gridColor, Width: 0.6}}.draw(f)
		}
	}
	for _, layer := range l.list {
		layer.draw(f)
	}
}
