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
	"github.com/manychain/manychain/internal/text/wording"
)

// pass is one reading of a table's rows, with one decimal mark.
type pass struct {
	*table
	column  int
	result  *Column
	index   *index
	marks   marks
	affixes affixTally
	footer  footer

	// The rest is what the notes will say was skipped or taken as missing.
	empty, emptyBefore tally // empty lines between values, and those since the last value
	headers            tally
	comments, captions example
	closingWords       example
	marked             example
}

func (t *table) read(wanted string) (*Column, error) {
	column, err := t.choose(wanted)
	if err != nil {
		if t.otherSheets != "" {
			err = fmt.Errorf("%w; or %s", err, t.otherSheets)
		}
		return nil, err
	}
	times, err := t.findIndex(column)
	if err != nil {
		return nil, err
	}
	lines, err := t.countLines()
	if err != nil {
		return nil, err
	}
	values := hugepage.Floats(lines)[:0]
	s, err := settleMark(func(point byte) (*pass, error) {
		s := t.newPass(column, point, values)
		if times != nil {
			s.index = &index{table: t, timeColumns: times}
		}
		return s, s.readRows()
	})
	if err != nil {
		return nil, err
	}
	return s.finish(wanted == "")
}

func (t *table) newPass(column int, point byte, values []float64) *pass {
	name := t.heading(column)
	if name == "" {
		name = "column " + strconv.Itoa(column+1)
	}
	return &pass{table: t, column: column, marks: marks{point: point}, result: &Column{Source: t.source.Name, Name: name, Values: values}}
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
	if t.reshaped != nil {
		return len(t.reshaped), nil
	}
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

func (s *pass) readRows() error {
	if s.reshaped != nil {
		return s.eachRow(math.MaxInt, s.add)
	}
	reader, err := s.source.Read()
	if err != nil {
		return err
	}
	defer reader.Close()
	var r row
	bare := s.workers > 0 && s.separator == textfile.OneColumn && s.index == nil
	for {
		text, ok := reader.Record()
		switch {
		case !ok:
			return reader.Err()
		case reader.Line < s.rows[0].line:
		case textfile.IsComment(text):
			s.comments.see(text, reader.Line)
		case textfile.IsEmpty(text):
			s.emptyBefore.add(reader.Line)
		default:
			r.line, r.text, r.cells = reader.Line, text, s.missing.split(r.cells, text, s.separator)
			if err := s.add(r); err != nil {
				return err
			}
			if bare && s.marks.settledAt > 0 && s.footer.count == 0 && s.affixes.unit == "" && s.missing.numbers == nil && len(s.result.Values) >= sampleRows {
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
	if s.reshaped != nil {
		return fmt.Errorf("%s, line %d: %w", s.source.Name, line, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s, line %d, %s: %w", s.source.Name, line, s.label(column), fmt.Errorf(format, args...))
}

// add takes a row as data, or sets it aside as a header, a total or a remark.
func (s *pass) add(r row) error {
	var when date
	timed := false
	if s.index != nil {
		when, timed = s.index.timeOf(r)
	}
	if s.repeatsHeader(r) && !isValue(r.cells[0]) {
		s.headers.add(r.line)
		return nil
	}
	if timed && isCorporateAction(r) {
		s.captions.see(r.text, r.line)
		return nil
	}
	if problem := s.summaryIn(r, timed); problem != nil {
		s.footer.add(r, problem)
		return nil
	}
	x, problem := s.check(r, timed)
	if (problem != nil || !timed && math.IsNaN(x)) && s.reshaped == nil && s.isRemark(r, timed) {
		s.skipRemark(r)
		return nil
	}
	if problem != nil && s.footer.count > 0 && s.index != nil && !timed {
		s.footer.add(r, problem) // Below a remark, anything may follow that has no time like the table's.
		return nil
	}
	if s.footer.problem != nil {
		return s.footer.problem
	}
	if problem != nil {
		return problem
	}
	if s.index != nil {
		s.index.add(when, timed, r.line)
	}
	s.keep(x, r.line)
	return nil
}

// check returns a row's value, or what is wrong with the row.
func (s *pass) check(r row, timed bool) (float64, error) {
	if err := s.checkWidth(r); err != nil {
		if !s.endsInWords(r) {
			return 0, err
		}
		s.closingWords.see(r.cells[s.width], r.line)
	}
	if s.index != nil && !timed && !s.index.isBlank(r) {
		return 0, s.errorAt(r.line, s.index.columns[0], "%s is not a time like those around it; correct it, or add --time none to read no times", s.index.quote(r))
	}
	return s.value(r)
}

func (s *pass) keep(x float64, line int) {
	s.result.Values = append(s.result.Values, x)
	s.result.lines.add(float64(line))
	if s.emptyBefore.count > 0 {
		s.empty.join(s.emptyBefore)
		s.emptyBefore = tally{}
	}
	if s.footer.count > 0 {
		if s.captions.count == 0 {
			s.captions.cell = s.footer.cell
		}
		s.captions.join(s.footer.tally)
		s.footer = footer{}
	}
}

func (t *table) checkWidth(r row) error {
	if len(r.cells) != t.width && (r.filled() > t.width || t.separator == textfile.Spaces) {
		return fmt.Errorf("%s, line %d has %s where the table has %d columns; fill empty cells with NA, and quote any cell with the separator in it",
			t.source.Name, r.line, wording.Count(r.filled(), "cell"), t.width)
	}
	return nil
}

// endsInWords knows a row of numbers, set apart by spaces, with a remark such as "Provisional" after it.
func (t *table) endsInWords(r row) bool {
	return t.separator == textfile.Spaces && t.width > 2 && len(r.cells) > t.width && !slices.ContainsFunc(r.cells[:t.width], isText) && len(r.cells[t.width]) > 3 && isText(r.cells[t.width]) && !hasDigit(r.cells[t.width])
}
