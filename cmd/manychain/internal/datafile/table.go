package datafile

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/manychain/manychain/internal/text/textfile"
)

// The layout of a table is told from its first rows.
const (
	sampleRows  = 1000
	sampleBytes = 4 << 20
)

type row struct {
	line    int
	text    []byte
	cells   [][]byte
	comment []byte // the last one since the row before
}

// cell returns nothing for a column that the row stops short of.
func (r row) cell(column int) []byte {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return nil
}

// filled returns the row's width without the empty cells at its end.
func (r row) filled() int {
	n := len(r.cells)
	for n > 0 && len(r.cells[n-1]) == 0 {
		n--
	}
	return n
}

// table is the layout of a file.
type table struct {
	source    *textfile.Source
	separator textfile.Separator
	width     int
	above     []row // titles and headings
	header    row   // one of them, or empty
	rows      []row // the first rows of data
	workers   int   // for a bare column of numbers; with none it is read row by row
}

func findTable(source *textfile.Source, wanted string) (*table, error) {
	sample, err := readSample(source)
	if err != nil {
		return nil, err
	}
	var lines [][]byte
	for _, r := range body(sample) {
		lines = append(lines, r.text)
	}
	t, err := newTable(source, sample, textfile.Sniff(lines, isValue))
	if err != nil {
		return nil, err
	}
	if split, err := t.splitsNumbers(wanted); err != nil {
		return nil, err
	} else if split {
		return newTable(source, sample, textfile.OneColumn)
	}
	if len(t.above) == 0 {
		t.header.cells = t.separator.CommentedHeader(t.rows[0].comment, t.width)
	}
	return t, nil
}

func readSample(source *textfile.Source) ([]row, error) {
	r, err := source.Read()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var sample []row
	var comment []byte
	for size := 0; len(sample) < sampleRows && (size < sampleBytes || len(sample) < 10); {
		text, ok := r.Record()
		if !ok {
			break
		}
		switch {
		case textfile.IsComment(text):
			comment = bytes.Clone(text)
		case !textfile.IsEmpty(text):
			sample = append(sample, row{line: r.Line, text: bytes.Clone(text), comment: comment})
			size, comment = size+len(text), nil
		}
	}
	if r.Err() == nil && len(sample) == 0 {
		return nil, fmt.Errorf("%s is empty; it should hold a column of numbers", source.Name)
	}
	return sample, r.Err()
}

// body returns the later half of a sample, which is past any titles.
func body(sample []row) []row { return sample[len(sample)/2:] }

func isValue(cell []byte) bool { return textfile.IsNumber(cell) || isDate(cell) }

func isText(cell []byte) bool { return !textfile.IsMissing(cell) && !isValue(cell) }

// mostly reports whether a column has cells that pass the test, and no more that fail it. Missing cells do not count.
func mostly(rows []row, column int, test func(cell []byte) bool) bool {
	passed, failed := 0, 0
	for _, r := range rows {
		switch cell := r.cell(column); {
		case textfile.IsMissing(cell):
		case test(cell):
			passed++
		default:
			failed++
		}
	}
	return passed > 0 && passed >= failed
}

func newTable(source *textfile.Source, sample []row, separator textfile.Separator) (*table, error) {
	t := &table{source: source, separator: separator}
	sample = slices.Clone(sample)
	for i := range sample {
		sample[i].cells = separator.Split(nil, sample[i].text)
	}
	var widths []int
	for _, r := range body(sample) {
		widths = append(widths, len(r.cells))
	}
	slices.Sort(widths)
	t.width = widths[len(widths)/2]

	var valued []int
	for column := range t.width {
		if mostly(body(sample), column, isValue) || mostly(sample, column, isValue) {
			valued = append(valued, column)
		}
	}
	start := t.dataStart(sample, valued)
	if len(sample) == 1 && len(valued) == 0 {
		return nil, fmt.Errorf("%s has only the line %s; it should hold a column of numbers", source.Name, textfile.Quote(bytes.TrimSpace(sample[0].text)))
	}
	if len(valued) == 0 || start == len(sample) {
		last := sample[len(sample)-1]
		return nil, fmt.Errorf("%s has no column of numbers (line %d is %s); give one number to a cell, without units", source.Name, last.line, textfile.Quote(last.text))
	}
	t.above, t.rows = sample[:start], sample[start:]
	t.findHeader()
	return t, nil
}

// splitsNumbers reports whether the separator is really part of the numbers of a single column, as
// in 12,5 or 1 234. The rows "1845,30" and "1846,45" read either way.
func (t *table) splitsNumbers(wanted string) (bool, error) {
	if t.separator != ',' && t.separator != textfile.Spaces || t.header.filled() > 1 {
		return false, nil
	}
	whole, apart, onlyOneColumnFits := 0, 0, false
	for _, r := range t.rows {
		if second := r.cell(1); textfile.IsNumber(bytes.TrimSpace(r.text)) {
			whole++
			onlyOneColumnFits = onlyOneColumnFits || len(r.cells) != t.width || len(second) > 1 && second[0] == '0' || string(r.cells[0]) == "-0"
		} else if len(r.cells) > 1 {
			apart++
		}
	}
	first := t.spacing(0)
	switch {
	case whole <= 9*apart, first.years() && first.ordered:
		return false, nil
	case onlyOneColumnFits:
		return true, nil
	case first.counts() && (len(t.above) == 0 || bytes.ContainsRune(t.above[len(t.above)-1].text, ' ')):
		return false, nil
	case len(t.above) > 0:
		return true, nil
	case wanted != "":
		return false, nil
	}
	return false, fmt.Errorf("%s, line %d: %s may be one number or %d columns; add a header row, or choose a column with --column",
		t.source.Name, t.rows[0].line, textfile.Quote(t.rows[0].text), t.width)
}
