package figure

import (
	"cmp"
	"image/color"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// abscissa gives the x of each value of a series: a rising slice, or 1, 2, 3… where it is nil.
type abscissa []float64

func (a abscissa) at(i int) float64 {
	if a == nil {
		return float64(i + 1)
	}
	return a[i]
}

func (a abscissa) extend(x *span, n int) {
	if n > 0 {
		x.add(a.at(0), a.at(n-1))
	}
}

// columns divides n values into the runs that share a column, one point wide, of the frame. Where
// there are no more than two values to a column, each is a run of its own.
func (a abscissa) columns(f frame, n int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		width := (f.chart.X.Max - f.chart.X.Min) / float64(f.Size().X)
		crowded := vg.Length(n) > 2*f.Size().X
		for from := 0; from < n; {
			to := from + 1
			if crowded {
				edge := f.chart.X.Min + (math.Floor((a.at(from)-f.chart.X.Min)/width)+1)*width
				for to < n && a.at(to) < edge {
					to++
				}
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// Line joins values in order, with a gap at each that is not finite. Where many fall in one column
// of pixels it keeps their extremes, so that no spike is lost.
type Line struct {
	X, Y []float64 // X rises; nil stands for 1, 2, 3…
	Pen  Pen
}

func (l Line) extend(x, y *span) {
	abscissa(l.X).extend(x, len(l.Y))
	y.add(l.Y...)
}

func (l Line) draw(f frame) {
	var path vg.Path
	var points []vg.Point
	// Rounding may put a point at the edge just outside, where clipping would cut the line.
	bounds := f.Canvas
	bounds.Min, bounds.Max = f.Min.Sub(vg.Point{X: 0.1, Y: 0.1}), f.Max.Add(vg.Point{X: 0.1, Y: 0.1})
	flush := func() {
		if len(points) == 1 { // a value between two gaps would otherwise not show
			points = append(points, points[0].Add(vg.Point{X: 1}))
			points[0].X--
		}
		for _, piece := range bounds.ClipLinesXY(points) {
			path = appendLine(path, piece...)
		}
		points = points[:0]
	}
	for from, to := range abscissa(l.X).columns(f, len(l.Y)) {
		x, extremes := abscissa(l.X).at(from), emptySpan()
		extremes.add(l.Y[from:to]...)
		switch {
		case extremes.empty():
			flush()
		case to-from == 1:
			points = append(points, f.point(x, extremes.low))
		case l.Y[from] > l.Y[to-1]:
			points = append(points, f.point(x, extremes.high), f.point(x, extremes.low))
		default:
			points = append(points, f.point(x, extremes.low), f.point(x, extremes.high))
		}
	}
	flush()
	f.stroke(l.Pen, path)
}

// Band fills the area between two series, keeping each column's extremes as a Line does.
type Band struct {
	X, Low, High []float64 // a nil Low stands for zero
	Color        color.NRGBA
}

func (b Band) extend(x, y *span) {
	abscissa(b.X).extend(x, len(b.High))
	if b.Low == nil {
		y.add(0)
	}
	y.add(b.Low...)
	y.add(b.High...)
}

func (b Band) draw(f frame) {
	var path vg.Path
	var upper, lower []vg.Point
	flush := func() {
		slices.Reverse(lower)
		path = appendLine(path, append(upper, lower...)...)
		upper, lower = upper[:0], lower[:0]
	}
	for from, to := range abscissa(b.X).columns(f, len(b.High)) {
		low, high := span{}, emptySpan()
		high.add(b.High[from:to]...)
		if b.Low != nil {
			low = emptySpan()
			low.add(b.Low[from:to]...)
		}
		if low.empty() || high.empty() {
			flush()
			continue
		}
		x := abscissa(b.X).at(from)
		upper, lower = append(upper, f.inside(x, high.high)), append(lower, f.inside(x, low.low))
	}
	flush()
	f.fill(b.Color, path)
}

// Crowd shades whatever any of many lines would cover, at a cost that does not grow with their
// number. Space between groups of lines stays clear.
type Crowd struct {
	X      []float64
	Series [][]float64 // of one length
	Color  color.NRGBA
}

func (c Crowd) extend(x, y *span) {
	for _, series := range c.Series {
		Line{X: c.X, Y: series}.extend(x, y)
	}
}

// stretch is what lines cover of one column, at its left and at its right.
type stretch struct{ left, right span }

func (s stretch) low() float64  { return min(s.left.low, s.right.low) }
func (s stretch) high() float64 { return max(s.left.high, s.right.high) }

// stretchOf covers values that reach from one column's edge to the next. In a narrow column it is
// a box, since a slope would thin a spike to nothing.
func stretchOf(values []float64, narrow bool) stretch {
	s := stretch{emptySpan(), emptySpan()}
	if narrow {
		s.left.add(values...)
		return stretch{s.left, s.left}
	}
	s.left.add(values[0])
	s.right.add(values[len(values)-1])
	return s
}

func (c Crowd) draw(f frame) {
	if len(c.Series) == 0 {
		return
	}
	const leastGap = 4 // points; narrower gaps are closed, which bounds the pieces in a column
	var path vg.Path
	var covered []stretch
	n := len(c.Series[0])
	for from, to := range abscissa(c.X).columns(f, n) {
		to = min(to, n-1) // each column reaches to the first value of the next
		covered = covered[:0]
		for _, series := range c.Series {
			if s := stretchOf(series[from:to+1], 2*vg.Length(n) > f.Size().X); !s.left.empty() && !s.right.empty() {
				covered = append(covered, s)
			}
		}
		slices.SortFunc(covered, func(a, b stretch) int { return cmp.Compare(a.low(), b.low()) })
		left, right := abscissa(c.X).at(from), abscissa(c.X).at(to)
		for i := 0; i < len(covered); {
			s := covered[i]
			for ; i < len(covered) && f.inside(left, covered[i].low()).Y <= f.inside(left, s.high()).Y+leastGap; i++ {
				s.left.add(covered[i].left.low, covered[i].left.high)
				s.right.add(covered[i].right.low, covered[i].right.high)
			}
			thickness := vg.Point{Y: 0.5} // of a line on its own
			path = appendLine(path, f.inside(left, s.left.low).Sub(thickness), f.inside(right, s.right.low).Sub(thickness),
				f.inside(right, s.right.high).Add(thickness), f.inside(left, s.left.high).Add(thickness))
		}
	}
	f.fill(c.Color, path)
}
