package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/text/textfile"
)

var summaryLabels = [][]byte{
	[]byte("total"), []byte("totals"), []byte("grand total"), []byte("subtotal"), []byte("sum"), []byte("summe"), []byte("gesamt"), []byte("mean"), []byte("average"),
}

// pass is one reading of a table's rows, with one decimal mark.
type pass struct {
	*table
	column int
	result *Column
	index  *index
	marks  marks

	empty       tally // empty lines between values
	emptyBefore tally // and those since the last value
	footer      error // what is wrong with a row of totals or remarks, should data follow it
	footerLine  int
}

func (t *table) read(wanted string) (*Column, error) {
	column, err := t.choose(wanted)
	if err != nil {
		return nil, err
	}
	lines, err := t.countLines()
	if err != nil {
		return nil, err
	}
	values := hugepage.Floats(lines)[:0]
	s, err := settleMark(func(point byte) (*pass, error) { return t.readWith(column, point, values) })
	if err != nil {
		return nil, err
	}
	return s.finish(wanted == "")
}

// settleMark reads a column with a decimal point, and again with a comma if it needs one.
func settleMark(read func(point byte) (*pass, error)) (*pass, error) {
	s, err := read('.')
	misfit, comma := errors.AsType[*otherMarkError](err)
	if err == nil {
		comma, err = s.needsComma()
	}
	if comma && (misfit == nil || misfit.settledAt == 0) {
		return read(',')
	}
	return s, err
}

// countLines bounds the number of values far faster than they can be read.
func (t *table) countLines() (int, error) {
	r, err := t.source.Read()
	if err != nil {
		return 0, err
	}
	defer r.Close()
	lines := 2 - t.rows[0].line
	var block []byte
	for last := false; !last; {
		block, last = r.Block(block, 256<<10)
		if last {
			block = bytes.TrimRight(block, "\n")
		}
		lines += bytes.Count(block, []byte{'\n'})
		if lines > limits.Observations {
			return 0, fmt.Errorf("%s has more rows than the limit of %d million observations; use a part of it, or average neighbouring values",
				t.source.Name, limits.Observations/1_000_000)
		}
	}
	return max(lines, 0), r.Err()
}

func (t *table) readWith(column int, point byte, values []float64) (*pass, error) {
	reader, err := t.source.Read()
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	s := &pass{table: t, column: column, index: t.findIndex(column), marks: marks{point: point},
		result: &Column{Source: t.source.Name, Name: t.heading(column), Values: values}}
	if s.result.Name == "" {
		s.result.Name = "column " + strconv.Itoa(column+1)
	}
	var r row
	bare := t.workers > 0 && t.separator == textfile.OneColumn && s.index == nil
	for {
		text, ok := reader.Record()
		switch {
		case !ok:
			return s, reader.Err()
		case reader.Line < t.rows[0].line || textfile.IsComment(text):
		case textfile.IsEmpty(text):
			s.emptyBefore.add(reader.Line)
		default:
			r.line, r.text, r.cells = reader.Line, text, t.separator.Split(r.cells, text)
			if err := s.add(r); err != nil {
				return nil, err
			}
			if bare && s.marks.settledAt > 0 && s.footer == nil && len(s.result.Values) >= sampleRows {
				s.addPlainLines(reader)
				bare = false
			}
		}
	}
}

// addPlainLines takes the numbers ahead in bulk. Once the decimal mark is settled, they have nothing else to tell.
func (s *pass) addPlainLines(reader *textfile.Reader) {
	c, last := s.result, reader.Lines()
	n := reader.PlainLines(c.Values[len(c.Values):cap(c.Values)], s.marks.point, s.workers)
	c.Values = c.Values[:len(c.Values)+n]
	c.lines.countOn(last, n)
}

func (s *pass) errorAt(line, column int, format string, args ...any) error {
	return fmt.Errorf("%s, line %d, %s: %w", s.source.Name, line, s.label(column), fmt.Errorf(format, args...))
}

func (s *pass) add(r row) error {
	if problem := s.asFooter(r); problem != nil {
		if s.footer == nil {
			s.footer, s.footerLine = problem, r.line
		}
		return nil
	}
	if s.footer != nil {
		return s.footer
	}
	if err := s.checkWidth(r); err != nil {
		return err
	}
	x, err := s.value(r)
	if err != nil {
		return err
	}
	if s.index != nil && !s.index.add(r) {
		column := s.index.columns[0]
		return s.errorAt(r.line, column, "%s is not a time like those around it; correct it, or remove the row", textfile.Quote(r.cell(column)))
	}
	s.result.Values = append(s.result.Values, x)
	s.result.lines.add(float64(r.line))
	if s.emptyBefore.count > 0 {
		if s.empty.count == 0 {
			s.empty.first = s.emptyBefore.first
		}
		s.empty.count, s.emptyBefore = s.empty.count+s.emptyBefore.count, tally{}
	}
	return nil
}

func (t *table) checkWidth(r row) error {
	if len(r.cells) != t.width && (r.filled() > t.width || t.separator == textfile.Spaces) {
		return fmt.Errorf("%s, line %d has %d cells where the table has %d columns; fill empty cells with NA, and quote any cell with the separator in it",
			t.source.Name, r.line, r.filled(), t.width)
	}
	return nil
}

func isSummaryLabel(cell []byte) bool {
	label := bytes.TrimSuffix(cell, []byte(":"))
	return slices.ContainsFunc(summaryLabels, func(word []byte) bool { return bytes.EqualFold(label, word) })
}

// asFooter knows the totals and remarks that may close a table, and returns the error that they are anywhere else.
func (s *pass) asFooter(r row) error {
	for column, cell := range r.cells {
		if len(cell) < 3 || isDigit(cell[0]) || column == s.column || s.index != nil && column != s.index.columns[0] && s.hasTime(r) {
			continue
		}
		if isSummaryLabel(cell) {
			return s.errorAt(r.line, column, "%s marks a summary among the data; remove the row", textfile.Quote(cell))
		}
	}
	if s.index != nil && s.column > 0 && r.filled() == 1 && isText(r.cells[0]) {
		return s.errorAt(r.line, 0, "%s is text among the data; remove the row, or start it with #", textfile.Quote(r.cells[0]))
	}
	return nil
}

func (s *pass) hasTime(r row) bool { return len(r.cell(s.index.columns[0])) > 0 }

func (s *pass) value(r row) (float64, error) {
	cell := r.cell(s.column)
	x, ok := textfile.Number(cell, s.marks.point)
	switch {
	case ok && math.IsInf(x, 0):
		return 0, s.errorAt(r.line, s.column, "%s is infinite; correct it, or write NA if the value is missing", textfile.Quote(cell))
	case ok:
		s.marks.see(cell, r.line)
		return x, nil
	case textfile.IsMissing(cell):
		return math.NaN(), nil
	case textfile.IsNumber(cell):
		return 0, s.errorAt(r.line, s.column, "%w", &otherMarkError{textfile.Quote(cell), s.marks.settledAt})
	}
	return 0, s.errorAt(r.line, s.column, "%s is not a number; correct it, or write NA if the value is missing", textfile.Quote(cell))
}

func (s *pass) finish(unasked bool) (*Column, error) {
	c := s.result
	if !slices.ContainsFunc(c.Values, func(x float64) bool { return !math.IsNaN(x) }) {
		return nil, fmt.Errorf("%s has no numbers in %s; choose with --column from %s", s.source.Name, s.label(s.column), s.list(s.used()))
	}
	oneColumn := len(s.used()) == 1
	if unasked && !oneColumn {
		c.note("Using %s of %s.", s.label(s.column), s.source.Name)
	}
	c.Notes = append(c.Notes, s.titleNote()...)
	if s.footer != nil {
		c.note("Skipped the totals or remarks from line %d on.", s.footerLine)
	}
	if oneColumn && s.empty.count > 0 {
		c.note("Skipped %s at line %d; write NA there if a value is missing.", s.empty.phrase("empty line"), s.empty.first)
	}
	if s.width == 1 && len(s.above) == 0 && string(s.rows[0].cells[0]) == "0" && bytes.ContainsRune(s.rows[len(s.rows)-1].text, '.') {
		c.note("Took the 0 on line %d for a value; if it is the heading that pandas gives an unnamed series, remove it.", s.rows[0].line)
	}
	s.noteMark()
	if s.index != nil {
		if last := c.Line(len(c.Values) - 1); s.index.untimed == last {
			return nil, s.errorAt(last, s.index.columns[0], "the last row has no time, as if it held totals; give it one, or remove it")
		}
		if err := s.index.finish(c); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// titleNote says which rows above the header were skipped, if any were.
func (t *table) titleNote() []string {
	skipped := slices.DeleteFunc(slices.Clone(t.above), func(r row) bool { return r.line == t.header.line || isRule(r) })
	if len(skipped) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Skipped %s on line %d: %s.", tally{count: len(skipped)}.phrase("title row"), skipped[0].line, textfile.Quote(skipped[0].text))}
}
