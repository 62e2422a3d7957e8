package datafile

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/manychain/manychain/internal/text/textfile"
)

// anySeparator lists what may divide the cells of a text file.
var anySeparator = []textfile.Separator{',', '\t', ';', '|', textfile.Spaces}

// input is a text file or a sheet, and how to cut it into cells.
type input struct {
	source     *textfile.Source
	separators []textfile.Separator
	missing    missingMarks
}

func (in input) splitRows(rows []row, separator textfile.Separator) []row {
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].cells = in.missing.split(nil, rows[i].text, separator)
	}
	return rows
}

// table is the layout of a file.
type table struct {
	input
	separator   textfile.Separator
	width       int
	above       []row // titles and headings
	header      row   // one of them, or empty
	rows        []row // the first rows of data
	reshaped    []row // all the rows, if they are not the file's own
	time        timeRequest
	notes       []string
	otherSheets string // how to choose another sheet, if the workbook has any
	workers     int    // for a bare column of numbers; with none it is read row by row
}

func findTable(in input, sample []row, wanted string) (*table, error) {
	if len(in.separators) == 1 {
		return newTable(in, sample, in.separators[0])
	}
	var lines [][]byte
	for _, r := range body(sample) {
		lines = append(lines, r.text)
	}
	t, err := newTable(in, sample, textfile.Sniff(lines, func(cell []byte) bool { return isValue(cell) || in.missing.hasWord(cell) }))
	if err != nil {
		return nil, err
	}
	if split, err := t.splitsNumbers(wanted); err != nil {
		return nil, err
	} else if split {
		return newTable(in, sample, textfile.OneColumn)
	}
	if len(t.above) == 0 {
		t.header.cells = t.separator.CommentedHeader(t.rows[0].comment, t.width)
	}
	return t, nil
}

func newTable(in input, sample []row, separator textfile.Separator) (*table, error) {
	t, source := &table{input: in, separator: separator}, in.source
	sample = in.splitRows(sample, separator)
	later := body(sample)
	var widths []int
	for _, r := range later {
		widths = append(widths, len(r.cells))
	}
	slices.Sort(widths)
	t.width = widths[len(widths)/2]

	var valued []int
	for column := range t.width {
		if mostly(later, column, isValue) || mostly(sample, column, isValue) {
			valued = append(valued, column)
		}
	}
	start := t.dataStart(sample, valued)
	if len(sample) == 1 && len(valued) == 0 {
		return nil, fmt.Errorf("%s has only the line %s; it should hold a column of numbers", source.Name, textfile.Quote(bytes.TrimSpace(sample[0].text)))
	}
	if len(valued) == 0 || start == len(sample) {
		last := sample[len(sample)-1]
		return nil, fmt.Errorf("%s has no column of numbers (line %d is %s); give one number to a cell, without units, and name any mark for missing values with --missing", source.Name, last.line, textfile.Quote(last.text))
	}
	t.above, t.rows = sample[:start], sample[start:]
	// Footnotes would sway what the columns are taken for, so they are left for the reading itself.
	for len(t.rows) > 1 && isFootnote(t.rows[len(t.rows)-1], valued) {
		t.rows = t.rows[:len(t.rows)-1]
	}
	t.findHeader()
	return t, nil
}

func isFootnote(r row, valued []int) bool {
	hasWords := func(column int) bool { return isText(r.cell(column)) && !isSpoiled(r.cell(column), false) }
	return slices.ContainsFunc(valued, hasWords) || r.filled() == 1 && isSentence(r.cells[0])
}

// splitsNumbers reports whether the separator is really part of the numbers of a single column, as
// in 12,5 or 1 234. The rows "1845,30" and "1846,45" read either way.
func (t *table) splitsNumbers(wanted string) (bool, error) {
	if t.separator != ',' && t.separator != textfile.Spaces || t.header.filled() > 1 {
		return false, nil
	}
	whole, apart, onlyOneColumnFits := 0, 0, false
	for _, r := range t.rows {
		if second := r.cell(1); isNumber(bytes.TrimSpace(r.text)) {
			whole++
			onlyOneColumnFits = onlyOneColumnFits || len(r.cells) != t.width || len(second) > 1 && second[0] == '0' || string(r.cells[0]) == "-0"
		} else if len(r.cells) > 1 {
			apart++
		}
	}
	// A sign before the first part or after the last belongs to the whole, as in $1,200 or 5,2 %.
	_, around, _ := cutAffixes(bytes.TrimSpace(t.rows[0].text))
	onlyOneColumnFits = onlyOneColumnFits || around.unit != "" && (t.separator == textfile.Spaces || !isShare(around.unit))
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
