package datafile

import (
	"bytes"
	"math"
	"slices"
	"unicode"

	"github.com/manychain/manychain/internal/text/textfile"
)

// dataStart returns the first row of data, given the columns that hold values. It is the one after
// the last heading, so that a fault in the first rows is an error, and never taken for a title.
func (t *table) dataStart(sample []row, valued []int) int {
	start := 0
	for i, r := range sample {
		values, words := 0, 0
		// With one column of values, text in the first row of data looks just like a heading.
		belowText := i > 0 && len(valued) == 1 && r.line == sample[i-1].line+1
		if belowText && start == i && t.isPlainHeader(sample[i-1]) && !isUnits(r) && !isRule(r) && !isRule(sample[i-1]) {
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
		case words > 0 && i == 0 && len(sample) > 1 && sample[1].line > r.line+1:
			start = 1 // a title with a number in it, set off by an empty line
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

// findHeader takes the lowest of the widest rows above the data, passing over rules and a row of units.
func (t *table) findHeader() {
	for _, r := range t.above {
		if r.line == t.above[0].line && r.line+1 < t.rows[0].line && r.filled() > t.width {
			continue // a title with the separator in it
		}
		if min(r.filled(), t.width) >= min(t.header.filled(), t.width) && !isRule(r) && (t.header.line == 0 || !isUnits(r)) {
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

// isRule knows a line that underlines the header, such as "----  -----" or "|---|--:|".
func isRule(r row) bool {
	return bytes.Count(r.text, []byte("-"))+bytes.Count(r.text, []byte("=")) > 2 && len(bytes.Trim(r.text, "-=+|: \t")) == 0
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
// quotes, or count rows with decimal points: a decimal comma makes a row one cell too wide as well.
func (t *table) hasRowNames() bool {
	if t.rows[0].text[0] == '"' {
		return true
	}
	first := t.spacing(0)
	if t.separator == ',' {
		return t.width > 2 && first.counts() && first.low == 1 && t.hasDecimalPoints()
	}
	return mostly(t.rows, 0, isText) || first.counts()
}

func (t *table) hasDecimalPoints() bool {
	return slices.ContainsFunc(t.rows, func(r row) bool {
		return slices.ContainsFunc(r.cells[1:], func(cell []byte) bool { return bytes.ContainsRune(cell, '.') && textfile.IsNumber(cell) })
	})
}
