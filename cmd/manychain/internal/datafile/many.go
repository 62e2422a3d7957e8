package datafile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
)

// Field is one of several columns that are read together. It has Numbers or Text, or neither if it was not wanted.
type Field struct {
	Name    string
	Numbers []float64
	Text    []string
}

// ReadFields reads the columns of a table whose headings are among the names, whatever their case. The
// rows stay in their order, no column is taken for a time index, and no number may be missing.
func ReadFields(source *textfile.Source, names []string) (fields []Field, notes []string, err error) {
	t, err := findTable(source, "")
	if errors.Is(err, textfile.ErrWorkbook) {
		t, notes, err = findInWorkbook(source, names...)
	} else if err != nil {
		t, err = textTable(source, names, err)
	}
	if err != nil {
		return nil, nil, err
	}
	if t.header.filled() == 0 {
		return nil, nil, fmt.Errorf("%s has no header row; name its columns as the program's data block does", source.Name)
	}
	if _, err := t.countLines(); err != nil {
		return nil, nil, err
	}
	g := grid{table: t, notes: notes}
	wanted := t.columns(func(column int) bool { return t.isWanted(column, names) })
	if err := g.measure(wanted); err != nil {
		return nil, nil, err
	}
	for _, column := range t.used() {
		field := Field{Name: t.heading(column)}
		switch {
		case !slices.Contains(wanted, column):
		case mostly(t.rows, column, textfile.IsNumber):
			field.Numbers, err = g.numbers(column)
		default:
			field.Text, err = g.text(column)
		}
		if err != nil {
			return nil, nil, err
		}
		fields = append(fields, field)
	}
	return fields, g.notes, nil
}

// textTable lays out a table without a single column of numbers, whose header can be told only by a name
// in its first row. If there is none it returns the problem that the usual layout met.
func textTable(source *textfile.Source, names []string, problem error) (*table, error) {
	sample, err := readSample(source)
	if err != nil || len(sample) < 2 {
		return nil, problem
	}
	for _, separator := range []textfile.Separator{',', '\t', ';', textfile.Spaces} {
		for i := range sample {
			sample[i].cells = separator.Split(nil, sample[i].text)
		}
		t := &table{source: source, separator: separator, width: len(sample[0].cells), header: sample[0], above: sample[:1], rows: sample[1:]}
		if t.columns(func(column int) bool { return t.isWanted(column, names) }) != nil {
			return t, nil
		}
	}
	return nil, problem
}

// isWanted reports whether a column has one of the names, or another spelling of one that no column has exactly.
func (t *table) isWanted(column int, names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		isExact := func(column int) bool { return t.heading(column) == name }
		return strings.EqualFold(t.heading(column), name) && (isExact(column) || len(t.columns(isExact)) == 0)
	})
}

// grid reads whole columns of a table, one pass for each.
type grid struct {
	*table
	length int // the rows of data, without closing totals and remarks
	notes  []string
}

// eachRow visits the rows that are neither titles, comments nor empty, up to the limit.
func (t *table) eachRow(limit int, visit func(r row) error) error {
	reader, err := t.source.Read()
	if err != nil {
		return err
	}
	defer reader.Close()
	var r row
	for limit > 0 {
		text, ok := reader.Record()
		if !ok {
			break
		}
		if reader.Line < t.rows[0].line || textfile.IsComment(text) || textfile.IsEmpty(text) {
			continue
		}
		r.line, r.text, r.cells = reader.Line, text, t.separator.Split(r.cells, text)
		if err := visit(r); err != nil {
			return err
		}
		limit--
	}
	return reader.Err()
}

// measure finds where the data end, and notes what is skipped.
func (g *grid) measure(wanted []int) error {
	rows, footerLine, lastLine, emptyLine := 0, 0, 0, 0
	levels := map[string]bool{} // words such as "average" that stand among the data
	err := g.eachRow(math.MaxInt, func(r row) error {
		rows++
		if emptyLine == 0 && lastLine > 0 && r.line > lastLine+1 {
			emptyLine = lastLine + 1
		}
		lastLine = r.line
		if g.closes(r, wanted, levels) {
			footerLine = cmp.Or(footerLine, r.line)
		} else {
			g.length, footerLine = rows, 0
		}
		return nil
	})
	g.notes = append(g.notes, g.titleNote()...)
	if footerLine > 0 {
		g.notes = append(g.notes, fmt.Sprintf("Skipped the totals or remarks from line %d on.", footerLine))
	}
	if emptyLine > 0 && len(g.used()) == 1 {
		g.notes = append(g.notes, fmt.Sprintf("Skipped line %d, which holds no value.", emptyLine))
	}
	return err
}

// closes reports whether a row is a total or a remark, provided that no data follow it. In a wanted
// column of text only a total is, since "average" or "mean" may well be a level there.
func (g *grid) closes(r row, wanted []int, seen map[string]bool) bool {
	if g.width > 1 && r.filled() == 1 && isText(r.cells[0]) {
		return true
	}
	found := false
	for column, cell := range r.cells {
		if len(cell) < 3 || isDigit(cell[0]) || !isSummaryLabel(cell) {
			continue
		}
		label := string(bytes.ToLower(cell))
		mayBeLevel := slices.Contains(wanted, column) && !strings.Contains(label, "total")
		found = found || !mayBeLevel && !seen[label]
		seen[label] = true
	}
	return found
}

func (g *grid) text(column int) ([]string, error) {
	cells := make([]string, 0, g.length)
	err := g.eachRow(g.length, func(r row) error {
		cells = append(cells, textfile.Text(r.cell(column)))
		return g.checkWidth(r)
	})
	return cells, err
}

func (g *grid) numbers(column int) ([]float64, error) {
	p, err := settleMark(func(point byte) (*pass, error) {
		p := &pass{table: g.table, column: column, marks: marks{point: point}, result: &Column{Values: make([]float64, 0, g.length)}}
		return p, g.eachRow(g.length, p.addPresent)
	})
	if err != nil {
		return nil, err
	}
	p.noteMark()
	g.notes = append(g.notes, p.result.Notes...)
	return p.result.Values, nil
}

func (s *pass) addPresent(r row) error {
	if err := s.checkWidth(r); err != nil {
		return err
	}
	x, err := s.value(r)
	if err == nil && math.IsNaN(x) {
		return s.errorAt(r.line, s.column, "a value is missing, which Stan's data cannot be; remove the row, or fill it in")
	}
	s.result.Values = append(s.result.Values, x)
	return err
}
