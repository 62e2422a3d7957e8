// Package table prints results for a terminal, or as Markdown, LaTeX, CSV or JSON.
package table

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/nulljson"
)

// The formats, as --format spells them.
const (
	Terminal = "table"
	Markdown = "markdown"
	LaTeX    = "latex"
	CSV      = "csv"
	JSON     = "json"
)

// Formats lists them all.
var Formats = []string{Terminal, Markdown, LaTeX, CSV, JSON}

// CheckFormat refuses a name that is not among Formats.
func CheckFormat(format string) error {
	if !slices.Contains(Formats, format) {
		return fmt.Errorf("there is no format %q; choose one of %s", format, strings.Join(Formats, ", "))
	}
	return nil
}

// Table makes its rows on demand, so that a long one takes no memory.
type Table struct {
	Header []string
	Len    int
	Row    func(i int) []Cell
	// Keys counts the first columns, which name a row and lead each part of a split table. 0 means 1.
	Keys int
	// Optional names the columns that a terminal leaves out if the table then fits.
	Optional []string
}

// Of returns a table with a row for each item.
func Of[T any](header []string, items []T, row func(T) []Cell) Table {
	return Table{Header: header, Len: len(items), Row: func(i int) []Cell { return row(items[i]) }}
}

// Tone is the colour of a paragraph on a terminal.
type Tone int

// The tones.
const (
	Plain Tone = iota
	Good
	Bad
	Caution
)

// Paragraph is prose, which a terminal gets wrapped.
type Paragraph struct {
	Text string
	Tone Tone
	// Bullet makes it an item of a list.
	Bullet bool
}

// Sayf returns a plain paragraph.
func Sayf(format string, args ...any) Paragraph { return Paragraph{Text: fmt.Sprintf(format, args...)} }

// Document is a table between paragraphs. CSV holds the table alone.
type Document struct {
	Before []Paragraph
	Table  Table
	After  []Paragraph
}

// Style is a format other than JSON, and whether a terminal may get colours.
type Style struct {
	Format string
	Color  bool
}

// layout is one format's way to print the parts of a document.
type layout interface {
	paragraphs(w *bufio.Writer, paragraphs []Paragraph)
	table(w *bufio.Writer, t Table) error
}

// Write prints the document.
func (d Document) Write(w io.Writer, style Style) error {
	var format layout
	switch style.Format {
	case Terminal, "":
		format = terminal{color: style.Color, width: WidthOf(w)}
	case Markdown:
		format = markdown{}
	case LaTeX:
		format = latex{}
	case CSV:
		return writeCSV(w, d.Table)
	default:
		return fmt.Errorf("a table cannot be printed as %q", style.Format)
	}
	out := bufio.NewWriter(w)
	gap := ""
	if len(d.Before) > 0 {
		format.paragraphs(out, d.Before)
		gap = "\n"
	}
	if len(d.Table.Header) > 0 {
		fmt.Fprint(out, gap)
		if err := format.table(out, d.Table); err != nil {
			return err
		}
		gap = "\n"
	}
	if len(d.After) > 0 {
		fmt.Fprint(out, gap)
		format.paragraphs(out, d.After)
	}
	return out.Flush()
}

// WriteJSON prints a result in full precision, with null for what is undefined.
func WriteJSON[T any](w io.Writer, result T) error { return nulljson.Write(w, result) }

// numericColumns reports which columns hold a number in some row. These are aligned right.
func (t Table) numericColumns() []bool {
	numeric := make([]bool, len(t.Header))
	for i := range t.Len {
		for column, cell := range t.Row(i) {
			numeric[column] = numeric[column] || cell.numeric
		}
	}
	return numeric
}
