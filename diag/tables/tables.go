// Package tables prints a [diag.Summary]: a table of the variables, then the verdict and its reasons.
package tables

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/summary/summaryview"
	"github.com/manychain/manychain/internal/text/table"
)

// A model of more than wide variables shows only an excerpt of them.
const (
	wide    = 50
	excerpt = 20
)

// Options adjusts [Write]. The zero value prints for a terminal, without colour.
type Options struct {
	// Format is "table" (the default), "markdown", "latex", "csv" or "json". The last two hold every
	// variable in full precision, and CSV has no verdict.
	Format string
	// All lists every variable of a model with more than 50, rather than 20 of them. Those are the
	// worst if any fails, and otherwise the scalars and the shortest vectors.
	All bool
	// Color allows terminal colours in the "table" format.
	Color bool
}

// Write prints a summary. Numbers are rounded to what their Monte Carlo error supports, and those
// that fail the verdict are marked. The "table" format follows the width of w if that is a terminal.
func Write(w io.Writer, s *diag.Summary, options Options) error {
	style := table.Style{Format: cmp.Or(options.Format, table.Terminal), Color: options.Color}
	if err := table.CheckFormat(style.Format); err != nil {
		return err
	}
	if s == nil {
		return errors.New("there is no summary to print")
	}
	if style.Format == table.JSON {
		return table.WriteJSON(w, s)
	}
	view := summaryview.New(s)
	if style.Format == table.CSV {
		return table.Document{Table: view.CSV()}.Write(w, style)
	}
	if !options.All && len(s.Variables) > wide {
		view = view.Excerpt(excerpt)
	}
	document := table.Document{Before: []table.Paragraph{view.Heading()}, Table: view.Table()}
	if style.Format == table.Terminal {
		document.Table = view.NarrowTable(table.WidthOf(w))
	}
	var further []table.Document
	if s.MPSRF != nil {
		further = append(further, table.Document{Table: view.ClassicTable()})
	}
	if len(s.Modes) > 0 {
		further = append(further, view.Modes())
	}
	for _, next := range further {
		if err := document.Write(w, style); err != nil {
			return err
		}
		if _, err := fmt.Fprintln(w); err != nil {
			return err
		}
		document = next
	}
	document.After = view.Footnotes(style.Format)
	if document.After != nil && style.Format == table.Terminal {
		document.After = append(document.After, table.Paragraph{}) // a blank line
	}
	document.After = append(document.After, verdict(view))
	document.After = append(document.After, reasons(s)...)
	return document.Write(w, style)
}

func verdict(view *summaryview.View) table.Paragraph {
	title, meaning, tone := view.Verdict()
	return table.Paragraph{Text: "Verdict: " + title + ". " + meaning, Tone: tone}
}

func reasons(s *diag.Summary) (bullets []table.Paragraph) {
	for _, reason := range s.Reasons {
		label := string(reason.Code)
		if !reason.Code.Fails() {
			label += " (note)"
		}
		bullets = append(bullets, table.Paragraph{Text: label + ": " + reason.Message, Bullet: true})
	}
	return bullets
}
