// Package tables prints a [diag.Summary]: a table of the variables, then the verdict and its reasons.
package tables

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/table"
)

// A model of more than wide variables shows only its worst.
const (
	wide  = 50
	worst = 20
)

// Options adjusts [Write]. The zero value prints for a terminal, without colour.
type Options struct {
	// Format is "table" (the default), "markdown", "latex", "csv" or "json". The last two hold every
	// variable in full precision, and CSV has no verdict.
	Format string
	// All lists every variable of a model with more than 50, rather than the 20 worst.
	All bool
	// Color allows terminal colours in the "table" format.
	Color bool
}

// Write prints a summary. Figures are rounded to what their Monte Carlo error supports, and those
// that fail the verdict are marked.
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
	v := newView(s)
	if style.Format == table.CSV {
		return table.Document{Table: tabulate(v.csvColumns(), v.rows)}.Write(w, style)
	}
	if !options.All && len(v.rows) > wide {
		slices.SortStableFunc(v.rows, func(a, b row) int { return cmp.Compare(v.trouble(b), v.trouble(a)) })
		v.rows = v.rows[:worst]
	}
	document := table.Document{Before: []table.Paragraph{v.heading()}, Table: tabulate(v.columns(), v.rows)}
	if s.MPSRF != nil {
		if err := document.Write(w, style); err != nil {
			return err
		}
		if _, err := fmt.Fprintln(w); err != nil {
			return err
		}
		document = table.Document{Table: tabulate(classicColumns, v.rows)}
	}
	document.After = slices.Concat(v.footnotes(style.Format), v.verdict())
	return document.Write(w, style)
}

// view is a summary with the rows to show.
type view struct {
	*diag.Summary
	rows []row
}

// row is a variable with the codes of the failing reasons that name it.
type row struct {
	*diag.Variable
	failures []diag.Code
}

func newView(s *diag.Summary) *view {
	failures := map[string][]diag.Code{}
	for _, reason := range s.Reasons {
		if reason.Code.Fails() {
			for _, name := range reason.Variables {
				failures[name] = append(failures[name], reason.Code)
			}
		}
	}
	v := &view{s, make([]row, len(s.Variables))}
	for i := range s.Variables {
		v.rows[i] = row{&s.Variables[i], failures[s.Variables[i].Name]}
	}
	return v
}

func (r row) fails(code diag.Code) bool { return slices.Contains(r.failures, code) }

// broken reports a failure that no figure shows.
func (r row) broken() bool { return r.fails(diag.CodeStuck) || r.fails(diag.CodeNonFinite) }

// trouble ranks variables: it is above 1 for one that fails.
func (v *view) trouble(r row) (most float64) {
	if r.broken() {
		return math.Inf(1)
	}
	ratios := []float64{(r.Rhat - 1) / (diag.MaxRhat - 1), v.MinESS / r.ESSBulk, v.MinESS / r.ESSTail}
	if r.RhatNested != nil {
		ratios = []float64{(*r.RhatNested - 1) / (diag.MaxRhat - 1)}
	}
	for _, ratio := range ratios {
		if ratio > most {
			most = ratio
		}
	}
	return most
}

// heavyTailed reports that a few extreme draws make up the sd, as they do when the mean does not
// exist. A normal's sd is a quarter of its 95% interval, and no two-valued variable's is over half.
func (r row) heavyTailed() bool { return r.MAD > 0 && r.SD > 0.6*(r.Q975-r.Q025) }
