package table

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"
	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

const (
	// Mark follows an offending cell on a terminal, so that it shows without colour too.
	Mark = "*"

	// Longer lines of prose are hard to read, however wide the terminal.
	widestProse = 120
	widestCell  = 60
	gap         = "  "
	// tablewriter takes about 10 µs and a kilobyte for each cell; past this many rows they are streamed.
	longTable = 500
)

var toneCodes = [...]string{Good: "1;32", Bad: "1;31", Caution: "33"}

// Paint colours text for a terminal.
func Paint(text string, tone Tone) string {
	if tone == Plain {
		return text
	}
	return "\x1b[" + toneCodes[tone] + "m" + text + "\x1b[0m"
}

type terminal struct {
	color bool
	width int
}

func (f terminal) paint(text string, tone Tone) string {
	if !f.color {
		return text
	}
	return Paint(text, tone)
}

func (f terminal) paragraphs(w *bufio.Writer, paragraphs []Paragraph) {
	for _, p := range paragraphs {
		lead := ""
		if p.Bullet {
			lead = "  - "
		}
		for _, line := range Wrap(Printable(p.Text), min(f.width, widestProse)-len(lead)) {
			fmt.Fprintln(w, lead+f.paint(line, p.Tone))
			lead = strings.Repeat(" ", len(lead))
		}
	}
}

type column struct {
	index, width     int
	numeric, hasMark bool
}

// shorten cuts out the middle, since long names tend to differ at their ends. It leaves a good part of
// the terminal to the other cells.
func (f terminal) shorten(text string) string {
	text = Printable(text)
	widest := min(widestCell, f.width*3/5)
	if len(text) <= widest {
		return text
	}
	if width := runewidth.StringWidth(text); width > widest {
		tail := widest / 3
		return runewidth.Truncate(text, widest-tail, "…") + runewidth.TruncateLeft(text, width-tail, "")
	}
	return text
}

func (f terminal) measure(t Table) []column {
	columns := make([]column, len(t.Header))
	for i, name := range t.Header {
		columns[i] = column{index: i, width: runewidth.StringWidth(f.shorten(name))}
	}
	for i := range t.Len {
		for j, cell := range t.Row(i) {
			c := &columns[j]
			c.width = max(c.width, runewidth.StringWidth(f.shorten(cell.String())))
			c.numeric, c.hasMark = c.numeric || cell.numeric, c.hasMark || cell.marked
		}
	}
	return columns
}

func (c column) fullWidth() int {
	if c.hasMark {
		return c.width + len(Mark)
	}
	return c.width
}

// panels returns the table's columns as one panel if they fit, with or else without the optional ones.
// Otherwise it spreads them all over several.
func (f terminal) panels(t Table) [][]column {
	columns, keys := f.measure(t), max(t.Keys, 1)
	whole := f.split(columns, keys)
	if len(whole) == 1 {
		return whole
	}
	needed := slices.DeleteFunc(columns, func(c column) bool { return slices.Contains(t.Optional, t.Header[c.index]) })
	if narrow := f.split(needed, keys); len(narrow) == 1 {
		return narrow
	}
	return whole
}

// split fills one panel after another, each led by the first columns.
func (f terminal) split(columns []column, keys int) [][]column {
	keyWidth := -len(gap)
	for _, c := range columns[:keys] {
		keyWidth += len(gap) + c.fullWidth()
	}
	split, width := [][]column{slices.Clone(columns[:keys])}, keyWidth
	for _, c := range columns[keys:] {
		width += len(gap) + c.fullWidth()
		if width > f.width && len(split[len(split)-1]) > keys {
			split, width = append(split, slices.Clone(columns[:keys])), keyWidth+len(gap)+c.fullWidth()
		}
		split[len(split)-1] = append(split[len(split)-1], c)
	}
	return split
}

// Fits reports whether a terminal of that width can show the table without splitting it into panels.
func (t Table) Fits(width int) bool { return len(terminal{width: width}.panels(t)) == 1 }

func (f terminal) spell(row []Cell, panel []column) []string {
	return each(panel, func(c column) string {
		cell := row[c.index]
		text := f.shorten(cell.String())
		padding, after := strings.Repeat(" ", c.width-runewidth.StringWidth(text)), ""
		if cell.marked {
			text = f.paint(text+Mark, Bad)
		} else if c.hasMark {
			after = " "
		}
		if c.numeric {
			return padding + text + after
		}
		return text + after + padding
	})
}

func (f terminal) table(w *bufio.Writer, t Table) error {
	header := make([]Cell, len(t.Header))
	for i, name := range t.Header {
		header[i] = Text(name)
	}
	for i, panel := range f.panels(t) {
		if i > 0 {
			fmt.Fprintln(w)
		}
		head := make([][]string, min(t.Len, longTable))
		for row := range head {
			head[row] = f.spell(t.Row(row), panel)
		}
		if err := render(w, f.spell(header, panel), head); err != nil {
			return err
		}
		for row := len(head); row < t.Len; row++ {
			fmt.Fprintln(w, strings.TrimRight(strings.Join(f.spell(t.Row(row), panel), gap), " "))
		}
	}
	return nil
}

func render(w *bufio.Writer, header []string, rows [][]string) error {
	padding := tw.CellPadding{Global: tw.Padding{Right: gap, Overwrite: true},
		PerColumn: append(slices.Repeat([]tw.Padding{{Right: gap, Overwrite: true}}, len(header)-1), tw.PaddingNone)}
	cells := tw.CellConfig{Padding: padding, Formatting: tw.CellFormatting{AutoFormat: tw.Off, AutoWrap: tw.WrapNone}, Alignment: tw.CellAlignment{Global: tw.AlignLeft}}
	var text strings.Builder
	writer := tablewriter.NewTable(&text,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{Borders: tw.BorderNone, Settings: tw.Settings{Separators: tw.Separators{BetweenColumns: tw.Off}}})),
		tablewriter.WithHeaderConfig(cells), tablewriter.WithRowConfig(cells), tablewriter.WithTrimSpace(tw.Off))
	writer.Header(header)
	if err := writer.Bulk(rows); err != nil {
		return err
	}
	if err := writer.Render(); err != nil {
		return err
	}
	for line := range strings.Lines(text.String()) {
		fmt.Fprintln(w, strings.TrimRight(line, " \n"))
	}
	return nil
}
