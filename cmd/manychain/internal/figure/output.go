package figure

import (
	"bytes"
	"fmt"
	"html/template"
	"image/color"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Format is a kind of picture file, spelt as its extension.
type Format string

// The formats.
const (
	SVG Format = "svg"
	PNG Format = "png"
	PDF Format = "pdf"
)

const printDPI = 216

// ParseFormat accepts svg, png and pdf, in either case.
func ParseFormat(name string) (Format, error) {
	switch format := Format(strings.ToLower(name)); format {
	case SVG, PNG, PDF:
		return format, nil
	}
	return "", fmt.Errorf("%q is not a picture format; use svg, png or pdf", name)
}

// FormatOf tells a file's format from its name.
func FormatOf(path string) (Format, error) {
	format, err := ParseFormat(strings.TrimPrefix(filepath.Ext(path), "."))
	if err != nil {
		return "", fmt.Errorf("the name %q does not tell the picture's format; end it in .svg, .png or .pdf", path)
	}
	return format, nil
}

// Save writes the figure in the format that the file's name tells.
func (f Figure) Save(path string) error {
	format, err := FormatOf(path)
	if err != nil {
		return err
	}
	picture, err := f.Render(format)
	if err != nil {
		return err
	}
	return os.WriteFile(path, picture, 0o666)
}

// Render returns the figure as the content of a file.
func (f Figure) Render(format Format) ([]byte, error) {
	_, _, size := f.layout()
	var canvas vg.CanvasWriterTo
	switch format {
	case PNG:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(printDPI))}
	case PDF:
		canvas = pdfCanvas{vgpdf.New(size.X, size.Y)}
	default:
		canvas = vgsvg.New(size.X, size.Y)
	}
	c := draw.New(canvas)
	c.SetColor(color.White)
	c.Fill(c.Path())
	f.draw(c)
	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return nil, fmt.Errorf("drawing a figure as %s: %w", format, err)
	}
	if format == SVG {
		return []byte(portableSVG().Replace(picture.String())), nil
	}
	return picture.Bytes(), nil
}

// portableSVG names the font once, with stand-ins of the same metrics for readers who lack it, and
// rounds the joins of lines, whose mitres would overshoot every spike.
func portableSVG() *strings.Replacer {
	return strings.NewReplacer(
		`style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`, `style="`,
		`<svg `, `<svg font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round" `,
	)
}

// Inline returns the panel as an svg element for an HTML page. All text in it is escaped.
func (p Panel) Inline() (template.HTML, error) {
	picture, err := Figure{Panels: []Panel{p}}.Render(SVG)
	if err != nil {
		return "", err
	}
	_, element, _ := strings.Cut(string(picture), "<svg") // without the XML prologue
	return template.HTML("<svg" + element), nil
}

// Description says what the panel shows, for those who cannot see it.
func (p Panel) Description() string {
	switch {
	case p.Title != "":
		return p.Title
	case p.Y.Label != "":
		return p.Y.Label + " against " + p.X.Label
	}
	return p.X.Label
}
