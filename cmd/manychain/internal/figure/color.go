package figure

import (
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// The hues stay apart under every common kind of colour blindness. Red marks trouble, and is no series's colour.
var (
	Blue      = rgb(0x0072b2)
	Orange    = rgb(0xe69f00)
	Green     = rgb(0x009e73)
	Red       = rgb(0xd7191c)
	Vermilion = rgb(0xd55e00)
	Indigo    = rgb(0x332288)
	Ink       = rgb(0x22282e)
	Grey      = rgb(0x68727c)
	Pale      = rgb(0xd0d5da)

	gridColor = rgb(0xeceff1)
	axisColor = rgb(0xaab2b9)
)

// Palette tells series apart. It is Okabe and Ito's, but their yellow and black, too faint and too
// heavy for thin lines on white, give way to Tol's indigo and wine.
var Palette = [...]color.NRGBA{Blue, Orange, Green, rgb(0xcc79a7), rgb(0x56b4e9), Vermilion, Indigo, rgb(0x882255)}

// Diverging runs from too few, through white for as expected, to too many (ColorBrewer's RdBu).
var Diverging = []color.NRGBA{rgb(0x4393c3), rgb(0xd1e5f0), rgb(0xf7f7f7), rgb(0xfddbc7), rgb(0xef8a62), rgb(0xb2182b)}

func rgb(code uint32) color.NRGBA {
	return color.NRGBA{R: uint8(code >> 16), G: uint8(code >> 8), B: uint8(code), A: 0xff}
}

// Hue returns the colour of series i; past the palette's end, colours repeat.
func Hue(i int) color.NRGBA { return Palette[i%len(Palette)] }

// Fade returns c with the given opacity.
func Fade(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// Hex spells a colour for CSS.
func Hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x%02x", c.R, c.G, c.B, c.A) }

// Pen is the look of a line.
type Pen struct {
	Color  color.NRGBA
	Width  float64
	Dashed bool
}

// Guide is the pen for thresholds and other reference lines.
var Guide = Pen{Color: Grey, Width: 0.8, Dashed: true}

func (p Pen) style() draw.LineStyle {
	style := draw.LineStyle{Color: p.Color, Width: vg.Length(p.Width)}
	if p.Dashed {
		style.Dashes = []vg.Length{4, 3}
	}
	return style
}

// Key returns the legend's entry for a line drawn with the pen.
func (p Pen) Key(label string) Key {
	if p.Dashed {
		return Key{Label: label, Color: p.Color, Mark: DashedMark}
	}
	return Key{Label: label, Color: p.Color, Mark: LineMark}
}

// AreaKey returns the legend's entry for something filled with a colour.
func AreaKey(label string, fill color.NRGBA) Key {
	return Key{Label: label, Color: fill, Mark: AreaMark}
}
