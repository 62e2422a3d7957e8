package figure

import (
	"image/color"

	"gonum.org/v1/plot/vg"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// Intervals are strokes from Low to High, each upright at x = At, or level at y = At.
type Intervals struct {
	At, Low, High []float64
	Level         bool
	Pen           Pen
}

func (s Intervals) extend(x, y *span) {
	if s.Level {
		x, y = y, x
	}
	x.add(s.At...)
	y.add(s.Low...)
	y.add(s.High...)
}

func (s Intervals) draw(f frame) {
	var path vg.Path
	for i, at := range s.At {
		switch {
		case !finite.Is(s.Low[i]) || !finite.Is(s.High[i]):
		case s.Level:
			path = appendLine(path, f.inside(s.Low[i], at), f.inside(s.High[i], at))
		default:
			path = appendLine(path, f.inside(at, s.Low[i]), f.inside(at, s.High[i]))
		}
	}
	f.stroke(s.Pen, path)
}

// Rug is a short mark on the x axis at each value.
type Rug struct {
	X     []float64
	Color color.NRGBA
}

func (r Rug) extend(x, _ *span) { x.add(r.X...) }

func (r Rug) draw(f frame) {
	const height = 7
	var path vg.Path
	taken := map[int]bool{}
	for _, x := range r.X {
		foot := f.inside(x, f.chart.Y.Min)
		if finite.Is(x) && !taken[int(foot.X)] {
			taken[int(foot.X)] = true
			path = appendLine(path, foot, foot.Add(vg.Point{Y: height}))
		}
	}
	f.stroke(Pen{Color: r.Color, Width: 1}, path)
}
