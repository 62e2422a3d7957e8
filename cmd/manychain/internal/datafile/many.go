package datafile

import (
	"bytes"
	"cmp"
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
// rows stay in their order, no column is taken for a time index, and by default no number may be missing.
// Of the options, only Sheet, Missing and AllowMissing apply.
func ReadFields(source *textfile.Source, names []string, options Options) (fields []Field, notes []string, err error) {
	t, err := locate(source, options.Sheet, names, func(source *textfile.Source, separators []textfile.Separator) (*table, error) {
		sample, err := readSample(source)
		if err != nil {
			return nil, err
		}
		in := input{source, separators, parseMissing(options.Missing)}
		t, err := findTable(in, sample, "")
		if err != nil {
			return textTable(in, sample, names, err)
		}
		return t, nil
	})
	if err != nil {
		return nil, nil, err
	}
	if t.header.filled() == 0 {
		return nil, nil, fmt.Errorf("%s has no header row; name its columns as the program's data block does", source.Name)
	}
	if _, err := t.countLines(); err != nil {
		return nil, nil, err
	}
	g := grid{table: t, allowMissing: options.AllowMissing}
	wanted := t.columns(func(column int) bool { return t.isWanted(column, names) })
	if err := g.measure(wanted); err != nil {
		return nil, nil, err
	}
	for _, column := range t.used() {
		field := Field{Name: t.heading(column)}
		switch {
		case !slices.Contains(wanted, column):
		case mostly(t.rows, column, isNumber):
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
func textTable(in input, sample []row, names []string, problem error) (*table, error) {
	if len(sample) < 2 {
		return nil, problem
	}
	for _, separator := range in.separators {
		rows := in.splitRows(sample, separator)
		t := &table{input: in, separator: separator, width: len(rows[0].cells), header: rows[0], above: rows[:1], rows: rows[1:]}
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
	allowMissing bool
	length       int // the rows of data, without closing totals and remarks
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
	if countCells(r.cells, func(cell []byte) bool { return len(cell) > 0 }) == 1 {
		only := r.cells[r.filled()-1]
		if g.width > 1 && isText(only) && (r.filled() == 1 || isSentence(only)) || isSentence(only) && mostly(g.rows, 0, isNumber) {
			return true
		}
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
		if hasNoResult(r.cell(column)) {
			return g.newPass(column, '.', nil).notANumber(r.cell(column), r.line)
		}
		cells = append(cells, textfile.Text(r.cell(column)))
		return g.checkWidth(r)
	})
	return cells, err
}

func (g *grid) numbers(column int) ([]float64, error) {
	p, err := settleMark(func(point byte) (*pass, error) {
		p := g.newPass(column, point, make([]float64, 0, g.length))
		return p, g.eachRow(g.length, func(r row) error { return p.addField(r, g.allowMissing) })
	})
	if err != nil {
		return nil, err
	}
	p.noteSpellings()
	// A program may expect such a code, so it is never taken as missing unasked.
	for _, code := range findCodes(p.result.Values) {
		if code.far && !g.missing.keepCodes {
			p.result.note("The program gets %s in %s as a number, though it looks like a code for a missing value; if it is one, remove those rows, and if not, add --missing none.", code.spelled(), g.label(column))
		}
	}
	g.notes = append(g.notes, p.result.Notes...)
	return p.result.Values, nil
}

func (s *pass) addField(r row, allowMissing bool) error {
	if err := s.checkWidth(r); err != nil {
		return err
	}
	x, err := s.value(r)
	if err == nil && math.IsNaN(x) && !allowMissing {
		return s.errorAt(r.line, s.column, "a value is missing, which Stan's data cannot be; remove the row, or fill it in")
	}
	s.result.Values = append(s.result.Values, x)
	return err
}
