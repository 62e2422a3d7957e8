package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
	"pgregory.net/rapid"

	"github.com/manychain/manychain/internal/testkit/rapidtest"
)

// drawn returns the points of a layer's paths, in a frame of 100 by 100 points that shows x from 0
// to n and y from -1 to 1.
func drawn(layer Layer, n int) (points []vg.Point, pieces int) {
	chart := plot.New()
	chart.X.Min, chart.X.Max, chart.Y.Min, chart.Y.Max = 0, float64(n), -1, 1
	var canvas recorder.Canvas
	layer.draw(frame{draw.NewCanvas(&canvas, 100, 100), chart})
	for _, action := range canvas.Actions {
		var path vg.Path
		switch action := action.(type) {
		case *recorder.Stroke:
			path = action.Path
		case *recorder.Fill:
			path = action.Path
		}
		for _, step := range path {
			points = append(points, step.Pos)
			if step.Type == vg.MoveComp {
				pieces++
			}
		}
	}
	return points, pieces
}

func TestReductionKeepsEverySpike(t *testing.T) {
	rapidtest.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(3, 20_000).Draw(t, "n")
		up := rapid.IntRange(0, n-1).Draw(t, "up")
		down := (up + rapid.IntRange(1, n-1).Draw(t, "distance")) % n
		y := make([]float64, n)
		y[up], y[down] = 0.8, -0.6
		for _, layer := range []Layer{
			Line{Y: y, Pen: Guide}, Band{Low: y, High: y}, Crowd{Series: [][]float64{make([]float64, n), y}},
		} {
			points, _ := drawn(layer, n)
			for at, height := range map[int]vg.Length{up: 90, down: 20} {
				x := vg.Length(100 * float64(at+1) / float64(n))
				if !slices.ContainsFunc(points, func(p vg.Point) bool { return math.Abs(float64(p.Y-height)) <= 0.5 && math.Abs(float64(p.X-x)) <= 1.1 }) {
					t.Fatalf("%T lost the spike at %d", layer, at)
				}
			}
			if len(points) > 1000 {
				t.Fatalf("%T takes %d points for 100 columns", layer, len(points))
			}
		}
	})
}

func TestLineBreaksAtMissingValues(t *testing.T) {
	if _, pieces := drawn(Line{Y: []float64{0, 0.5, math.NaN(), 0.2, math.Inf(1), 0, 0.1}, Pen: Guide}, 8); pieces != 3 {
		t.Errorf("got %d pieces, want 3", pieces)
	}
}

func TestCrowdLeavesSpaceBetweenModes(t *testing.T) {
	points, pieces := drawn(Crowd{Series: [][]float64{{0.8, 0.9}, {-0.9, -0.8}, {0.85, 0.95}}}, 2)
	if pieces != 4 || slices.ContainsFunc(points, func(p vg.Point) bool { return p.Y > 11 && p.Y < 89 }) {
		t.Errorf("got %d pieces with corners %v, want two at each of two columns", pieces, points)
	}
}

// Whatever the scale and the offset, a reader must be able to get a tick's value from its label.
func TestTickLabelsTellTheirValues(t *testing.T) {
	rapidtest.Check(t, func(t *rapid.T) {
		width := rapid.Float64Range(1, 10).Draw(t, "width") * math.Pow10(rapid.IntRange(-200, 200).Draw(t, "scale"))
		low := width * rapid.Float64Range(-10, 10).Draw(t, "low") * math.Pow10(rapid.IntRange(0, 11).Draw(t, "offset"))
		ticks, offset := Axis{}.ticks(span{low, low + width}, rapid.IntRange(3, 12).Draw(t, "count"))
		if len(ticks) == 0 {
			t.Fatal("no ticks")
		}
		for _, tick := range ticks {
			read, err := strconv.ParseFloat(tick.Label, 64)
			if err != nil || math.Abs(read+offset-tick.Value) > width/200 || len(tick.Label) > 14 {
				t.Fatalf("the tick at %v reads %q, to which %v is added", tick.Value, tick.Label, offset)
			}
		}
	})
}

func TestAnyValuesGiveAPicture(t *testing.T) {
	extreme := rapid.SampledFrom([]float64{0, 1, 1 + 1e-15, 1e9, 1e9 + 1e-6, 5e-324, math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1)})
	rapidtest.Check(t, func(t *rapid.T) {
		y := rapid.SliceOfN(rapid.OneOf(extreme, rapid.Float64()), 0, 4).Draw(t, "y")
		panel := Panel{Width: 200, Height: 150, Layers: []Layer{Line{Y: y, Pen: Guide}, Dots{X: y, Y: y, Radius: 2}, Band{High: y}}}
		if rapid.Bool().Draw(t, "squeeze") {
			panel.Y.Squeeze = &Squeeze{Center: 1, Unit: 0.5}
		}
		picture, err := panel.Inline()
		if err != nil || strings.Contains(string(picture), "NaN") || strings.Contains(string(picture), "Inf") {
			t.Fatalf("got %v and %s", err, picture)
		}
	})
}

func TestFormats(t *testing.T) {
	const name = "</text><script>μ&\x1b\uffff\xff"
	f := Figure{Legend: []Key{Guide.Key(name)}, Panels: []Panel{
		{Title: name, Width: 400, Height: 200, X: Axis{Label: name}, Layers: []Layer{Line{Y: []float64{1, 3, 2}, Pen: Guide}}},
	}}
	render := func(format Format) []byte {
		picture, err := f.Render(format)
		if err != nil {
			t.Fatal(err)
		}
		return picture
	}
	if size, err := png.DecodeConfig(bytes.NewReader(render(PNG))); err != nil || size.Width != 400*printDPI/72 {
		t.Errorf("the PNG is %d pixels wide, with error %v", size.Width, err)
	}
	if !bytes.HasPrefix(render(PDF), []byte("%PDF-")) {
		t.Error("the PDF is none")
	}
	svg, asText := render(SVG), 0
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatalf("the SVG is not XML: %v", err)
		}
		if text, ok := token.(xml.CharData); ok && bytes.HasPrefix(text, []byte("</text><script>μ&")) {
			asText++
		}
	}
	if asText != 3 || bytes.Count(svg, []byte("font-family")) != 1 {
		t.Errorf("the name is text %d times, want 3, and the font named once:\n%s", asText, svg)
	}
}

func TestFormatOf(t *testing.T) {
	if format, err := FormatOf("out.d/Fan.PDF"); format != PDF || err != nil {
		t.Errorf("got %q and %v", format, err)
	}
	for _, path := range []string{"fan.jpg", "svg", "out.svg/fan"} {
		if _, err := FormatOf(path); err == nil {
			t.Errorf("%s was accepted", path)
		}
	}
}
