package datafile

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/internal/text/wording"
)

func (t *table) note(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

// finish puts the values in order of time, and says what became of every column and row.
func (s *pass) finish(unasked bool) (*Column, error) {
	c := s.result
	if !slices.ContainsFunc(c.Values, func(x float64) bool { return !math.IsNaN(x) }) {
		return nil, fmt.Errorf("%s has no numbers in %s; choose with --column from %s", s.source.Name, s.label(s.column), s.list(s.used()))
	}
	unread := -1
	if (s.index == nil || s.index.rank == rowCounter) && !s.time.none && !s.time.reverse && s.time.columns == nil {
		unread = s.unreadTimes(s.column)
	}
	if unasked && s.reshaped == nil && len(s.used()) > 1 {
		s.note("Using %s of %s.", s.label(s.column), s.source.Name)
		s.notePassedOver(slices.DeleteFunc(s.used(), func(column int) bool {
			return column == s.column || column == unread || s.index != nil && slices.Contains(s.index.columns, column)
		}))
	}
	c.Notes = slices.Concat(s.notes, s.titleNote())
	s.noteSkippedRows()
	s.noteSpellings()
	s.replaceCodes()
	if unread >= 0 && s.yearsFall(unread) {
		c.note("No times were understood in %s, but the years in it run newest first, so the rows were turned round; to keep the file's order, add --time none.", s.label(unread))
		c.reverse()
		return c, nil
	}
	if unread >= 0 {
		s.noteUnreadTimes(unread)
	}
	if s.time.reverse {
		c.reverse()
	}
	if s.index == nil {
		return c, nil
	}
	if last := c.Line(len(c.Values) - 1); s.index.untimed == last {
		return nil, s.errorAt(last, s.index.columns[0], "the last row has no time, as if it held totals; remove it, or add --time none to keep it")
	}
	if err := s.index.finish(c); err != nil {
		return nil, err
	}
	return c, nil
}

func (s *pass) noteUnreadTimes(column int) {
	cell := s.rows[len(s.rows)/2].cell(column)
	content := "such as " + textfile.Quote(cell)
	if hasNoResult(cell) {
		content = "its formulas were saved without their results"
	}
	s.result.note("No times were understood in %s (%s), so the rows are taken in the file's order; if they run newest first, add --time reverse.", s.label(column), content)
}

func (t *table) notePassedOver(columns []int) {
	if len(columns) > 0 {
		t.note("Passed over the %s %s.", wording.Agree(len(columns), "column", "columns"), t.list(columns))
	}
}

// titleNote says which rows above the header were skipped, and whether a number was taken for a heading.
func (t *table) titleNote() []string {
	var titles example
	for _, r := range t.above {
		if r.line != t.header.line && !isRule(r) {
			titles.see(bytes.TrimSpace(r.text), r.line)
		}
	}
	notes := titles.skippedNote("title row")
	if i := slices.IndexFunc(t.header.cells, textfile.IsNumber); i >= 0 && t.timeHeaded() == nil && string(t.header.cells[i]) != "0" {
		notes = append(notes, fmt.Sprintf("Took line %d for the header, though %s is a number; if it is data, put a header above it.", t.header.line, textfile.Text(t.header.cells[i])))
	}
	return notes
}

func (s *pass) noteSkippedRows() {
	c := s.result
	c.Notes = slices.Concat(c.Notes, s.captions.skippedNote("row of text"), s.comments.skippedNote("comment"))
	if s.headers.count > 0 {
		c.note("Skipped %s on line %d.", s.headers.phrase("repeated header"), s.headers.first)
	}
	if f := s.footer; f.count > 0 {
		c.note("Skipped the totals or remarks from line %d on (%s, starting with %s).", f.first, wording.Count(f.count, "row"), textfile.Quote(f.cell))
	}
	if e := s.closingWords; e.count > 0 {
		c.note("Passed over the words after the last column in %s on line %d: %s.", e.phrase("row"), e.first, textfile.Quote(e.cell))
	}
	if s.empty.count > 0 && len(s.used()) == 1 {
		c.note("Skipped %s at line %d; write NA there if a value is missing.", s.empty.phrase("empty line"), s.empty.first)
	}
	if len(s.above) == 0 && len(s.rows) > 1 && s.index == nil && isYearCell(s.rows[0].cell(s.column)) && c.Values[0] >= 1950 && !isYearCell(s.rows[1].cell(s.column)) {
		c.note("Took the %v on line %d for a value; if it is a heading, put a word before it, as in y%[1]v.", c.Values[0], s.rows[0].line)
	}
	if s.width == 1 && len(s.above) == 0 && string(s.rows[0].cells[0]) == "0" && bytes.ContainsRune(s.rows[len(s.rows)-1].text, '.') {
		c.note("Took the 0 on line %d for a value; if it is the heading that pandas gives an unnamed series, remove it.", s.rows[0].line)
	}
}

// noteSpellings says how cells other than plain numbers were read.
func (s *pass) noteSpellings() {
	s.noteMark()
	s.noteAffixes()
	if e := s.marked; e.count > 0 {
		s.result.note("Took %s for a missing value (%s on line %d).", textfile.Quote(e.cell), e.phrase("cell"), e.first)
	}
}
