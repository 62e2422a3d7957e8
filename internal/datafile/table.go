package datafile

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"unicode"

	"github.com/manychain/manychain/internal/textfile"
)

// The layout of a table is told from its first rows.
const (
	sampleRows  = 1000
	sampleBytes = 4 << 20
)

type row struct {
	line  int
	text  []byte
	cells [][]byte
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
	return t, nil
}

func readSample(source *textfile.Source) ([]row, error) {
	r, err := source.Read()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var sample []row
	for size := 0; len(sample) < sampleRows && (size < sampleBytes || len(sample) < 10); {
		text, ok := r.Record()
		if !ok {
			break
		}
		if !textfile.IsEmpty(text) && !textfile.IsComment(text) {
			sample = append(sample, row{line: r.Line, text: bytes.Clone(text)})
			size += len(text)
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

// dataStart returns the first row of data, given the columns that hold values. It is the one after
// the last heading, so that a fault in the first rows is an error, and never taken for a title.
func (t *table) dataStart(sample []row, valued []int) int {
	start := 0
	for i, r := range sample {
		values, words := 0, 0
		// With one column of values, text in the first row of data looks just like a heading.
		belowText := i > 0 && len(valued) == 1 && r.line == sample[i-1].line+1
		if belowText && start == i && t.isPlainHeader(sample[i-1]) && !isUnits(r) {
			return start
		}
		for _, column := range valued {
			if cell := r.cell(column); isValue(cell) || isSpoiled(cell, belowText) {
				values++
			} else if !textfile.IsMissing(cell) {
				words++
			}
		}
		switch {
		case start == i && hasNumberedHeadings(sample, i, valued):
			return i + 1
		case values > 0 && words == 0 && (2*len(r.cells) > t.width || start > 0 && sample[start-1].filled() >= t.width):
			return start
		case values == 0 && (words > 0 || start == i && r.filled() == 1 && t.width > 1 && isText(r.cells[0])):
			start = i + 1
		}
	}
	return start
}

// isPlainHeader reports whether a row of text has a different heading for every column, and is no title of several words.
func (t *table) isPlainHeader(r row) bool {
	if t.width == 1 {
		return !bytes.ContainsRune(r.cells[0], ' ')
	}
	return r.filled() == t.width && !slices.ContainsFunc(r.cells[1:t.width], func(cell []byte) bool { return len(cell) == 0 || bytes.Equal(cell, r.cells[0]) })
}

// isSpoiled tells a mistyped number from a heading: "12..5" anywhere, and "about 30" or "30 kg" where a heading could stand above it.
func isSpoiled(cell []byte, belowText bool) bool {
	if textfile.IsSpreadsheetError(cell) {
		return !textfile.IsMissing(cell)
	}
	if !bytes.ContainsFunc(cell, unicode.IsDigit) {
		return false
	}
	words := bytes.Fields(cell)
	return !bytes.ContainsFunc(cell, unicode.IsLetter) && !textfile.IsRowLabelHeading(string(cell)) ||
		belowText && len(words) == 2 && slices.ContainsFunc(words, textfile.IsNumber)
}

// hasNumberedHeadings knows pandas' ",0,1" and a header of years such as "region,2023,2024".
func hasNumberedHeadings(sample []row, i int, valued []int) bool {
	r := sample[i]
	if len(r.cells) < 2 || isValue(r.cells[0]) || slices.ContainsFunc(sample[:i], func(a row) bool { return a.filled() >= r.filled() }) {
		return false
	}
	first, _ := textfile.Number(r.cells[1], '.')
	for k, cell := range r.cells[1:] {
		if x, ok := textfile.Number(cell, '.'); !ok || x != first+float64(k) {
			return false
		}
	}
	if len(r.cells[0]) == 0 && first == 0 {
		return true
	}
	likeTheRest := slices.ContainsFunc(sample[i+1:], func(below row) bool {
		x, ok := textfile.Number(below.cell(1), '.')
		return ok && x == math.Trunc(x) && x > first/2
	})
	return first >= 1900 && isYear(first) && first == math.Trunc(first) && (len(r.cells) > 2 || slices.Contains(valued, 0) || !likeTheRest)
}

// findHeader takes the lowest of the widest rows above the data, passing over a row of units.
func (t *table) findHeader() {
	for _, r := range t.above {
		if min(r.filled(), t.width) >= min(t.header.filled(), t.width) && (t.header.line == 0 || !isUnits(r)) {
			t.header = r
		}
	}
	switch n := len(t.header.cells); {
	case n == t.width-1 && n > 0 && t.hasRowNames():
		t.header.cells = append([][]byte{nil}, t.header.cells...)
	case n > t.width && t.separator == textfile.Spaces, n == 1 && t.width > 1:
		// Headings with spaces in them cannot be matched with columns, and one cell is a title.
		t.header = row{}
	case n > 0:
		t.width = n
	}
	if t.header.line == 0 {
		t.width = max(t.width, t.rows[0].filled())
	}
}

// isUnits knows a row such as "-,(kg),[m/s]".
func isUnits(r row) bool {
	found := false
	for _, cell := range r.cells {
		if len(cell) > 0 && (cell[0] == '(' || cell[0] == '[') && !isSpoiled(cell, false) {
			found = true
		} else if len(cell) > 1 {
			return false
		}
	}
	return found
}

// hasRowNames knows R's write.table, which gives row names no heading. With commas they must be in
// quotes, since a number with a comma in it makes a row one cell too wide as well.
func (t *table) hasRowNames() bool {
	if t.rows[0].text[0] == '"' {
		return true
	}
	return t.separator != ',' && (mostly(t.rows, 0, isText) || t.spacing(0).counts())
}

// splitsNumbers reports whether the separator is really part of the numbers of a single column, as
// in 12,5 or 1 234. The rows "1845,30" and "1846,45" read either way.
func (t *table) splitsNumbers(wanted string) (bool, error) {
	if t.separator != ',' && t.separator != textfile.Spaces || t.header.filled() > 1 {
		return false, nil
	}
	whole, onlyOneColumnFits := 0, false
	for _, r := range t.rows {
		if !textfile.IsNumber(bytes.TrimSpace(r.text)) {
			continue
		}
		whole++
		second := r.cell(1)
		onlyOneColumnFits = onlyOneColumnFits || len(r.cells) != t.width || len(second) > 1 && second[0] == '0' || string(r.cells[0]) == "-0"
	}
	switch {
	case 10*whole < 9*t.present():
		return false, nil
	case onlyOneColumnFits:
		return true, nil
	case t.spacing(0).looksLikeIndex():
		return false, nil
	case len(t.above) > 0:
		return true, nil
	case wanted != "":
		return false, nil
	}
	return false, fmt.Errorf("%s, line %d: %s may be one number or %d columns; add a header row, or choose a column with --column",
		t.source.Name, t.rows[0].line, textfile.Quote(t.rows[0].text), t.width)
}

// present counts the sampled rows that are more than a missing value.
func (t *table) present() (n int) {
	for _, r := range t.rows {
		if !textfile.IsMissing(r.text) {
			n++
		}
	}
	return n
}
