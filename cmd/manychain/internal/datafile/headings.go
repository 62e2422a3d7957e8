package datafile

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"unicode"

	"github.com/manychain/manychain/internal/text/textfile"
)

// mostTitles is how far down a header with numbers in it is looked for.
const mostTitles = 100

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
			switch cell := r.cell(column); {
			case isMissing(cell):
			case column > 0 && isText(r.cells[0]) && isDate(cell) && !mostly(sample[i+1:], column, isDate):
				words++ // such as a release date above a column of numbers
			case isValue(cell) || isSpoiled(cell, belowText):
				values++
			default:
				words++
			}
		}
		isWidest := i < mostTitles && !slices.ContainsFunc(sample[:i], func(above row) bool { return above.filled() >= r.filled() })
		switch {
		case isWidest && (hasPandasHeadings(r) || hasTimeHeadings(r, sample[i+1:], t.width)):
			start = i + 1
		case values > 0 && words == 0 && (2*len(r.cells) > t.width || start > 0 && sample[start-1].filled() >= t.width):
			return start
		case values == 0 && (words > 0 || start == i && (isRule(r) || i > 0 && isDashes(r) || r.filled() == 1 && t.width > 1 && isText(r.cells[0]))):
			start = i + 1
		case words > 0 && i == 0 && len(sample) > 1 && sample[1].line > r.line+1:
			start = 1 // a title with a number in it, set off by an empty line
		case i == 0 && t.width > 4 && len(r.cells) == 2 && countCells(r.cells, isYearCell) == 2:
			start = 1 // the first and the last year, as climate indices give them
		case words > 0 && i < mostTitles && hasNumberAsHeading(r, sample[i+1:], valued, isWidest):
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
		return !isMissing(cell)
	}
	if !bytes.ContainsFunc(cell, unicode.IsDigit) {
		return false
	}
	words := bytes.Fields(cell)
	return !bytes.ContainsFunc(cell, unicode.IsLetter) && !textfile.IsRowLabelHeading(string(cell)) && !bytes.HasSuffix(cell, []byte("=100")) ||
		belowText && len(words) == 2 && slices.ContainsFunc(words, textfile.IsNumber)
}

// hasPandasHeadings knows the header ",0,1" of a frame whose columns have no names.
func hasPandasHeadings(r row) bool {
	for k, cell := range r.cells[1:] {
		if string(cell) != strconv.Itoa(k) {
			return false
		}
	}
	return len(r.cells) > 1 && len(r.cells[0]) == 0
}

func isYearCell(cell []byte) bool {
	year, ok := yearIn(cell)
	return ok && year >= 1700 && year <= 2100
}

// hasTimeHeadings knows a header such as "region,2023,2024". All its values are years or dates, and
// either they are evenly spaced and those of the next row are not, or nothing below is like them.
func hasTimeHeadings(r row, below []row, width int) bool {
	isTime := func(cell []byte) bool { return isYearCell(cell) || isDate(cell) }
	times := countCells(r.cells, isTime)
	if times == 0 || times != countCells(r.cells, isValue) || len(below) == 0 || 2*r.filled() <= width {
		return false
	}
	if times >= 3 && hasEvenYears(r) {
		return !hasEvenYears(below[0])
	}
	for column, cell := range r.cells {
		if isTime(cell) && !standsOut(cell, below, column, countCells(r.cells, isText) > 0) {
			return false
		}
	}
	return slices.ContainsFunc(below, func(b row) bool { return countCells(b.cells, isNumber) > 0 }) && len(below) > 1
}

// standsOut reports whether a year or a date is unlike the cells below it. Beside a word, a year is a
// heading unless it stands above other years. In a row of nothing else, it must lie far from all below.
func standsOut(cell []byte, below []row, column int, besideWord bool) bool {
	const far = 8
	year, isYear := yearIn(cell)
	near := 0
	for _, r := range below {
		other := r.cell(column)
		x, ok := eitherNumber(other)
		if isDate(other) || isFiscalYear(other) || !besideWord && ok && isYear && x > float64(year)/far && x < far*float64(year) {
			return false
		}
		if ok && isYear && math.Abs(x-float64(year)) < 120 {
			near++
		}
	}
	return 2*near < len(below) && (!isYear || year >= 1900)
}

// hasEvenYears reports whether a row has three years or more, evenly spaced.
func hasEvenYears(r row) bool {
	var years progression
	for _, cell := range r.cells {
		if year, ok := yearIn(cell); ok {
			years.add(float64(year))
		}
	}
	return years.length >= 3 && len(years.runs) == 1 && years.runs[0].step != 0 && math.Abs(years.runs[0].step) <= 10
}

// hasNumberAsHeading knows a header such as "date,7203" by a word above the first column or a column of
// dates. Under another header it would be a row with a fault, unless the word is a heading for times.
func hasNumberAsHeading(r row, below []row, valued []int, isWidest bool) bool {
	return slices.ContainsFunc(valued, func(column int) bool {
		cell := r.cell(column)
		if !isText(cell) || hasDigit(cell) {
			return false
		}
		return slices.Contains(timeHeadings, fold(textfile.Text(cell))) || isWidest && (column == 0 || mostly(below, column, isDate))
	})
}

// findHeader takes the lowest of the widest rows above the data, passing over rules and a row of units.
func (t *table) findHeader() {
	for _, r := range t.above {
		if r.line == t.above[0].line && r.line+1 < t.rows[0].line && r.filled() > t.width {
			continue // a title with the separator in it
		}
		if min(r.filled(), t.width) >= min(t.header.filled(), t.width) && !isRule(r) && (t.header.line == 0 || !isUnits(r) && !isDashes(r) && !t.keepsHeader(r)) {
			t.header = r
		}
	}
	// R prints no heading over the times of a ts, which may take two columns, as Jan 1969 does.
	if last := len(t.above) - 1; last >= 0 && t.isIndented(t.above[last]) && (t.header.line == t.above[last].line || bytes.HasPrefix(t.header.text, []byte("Frequency = "))) {
		t.header = t.above[last]
		t.header.cells = append(make([][]byte, t.width-len(t.header.cells)), t.header.cells...)
	}
	if string(t.header.cell(0)) == "%" && t.separator == textfile.Spaces {
		t.header = row{} // a comment, as MATLAB writes it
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

// isIndented reports whether a header leaves the first column or two without a heading.
func (t *table) isIndented(r row) bool {
	lacking := t.width - len(r.cells)
	return t.separator == textfile.Spaces && lacking >= 1 && lacking <= 2 && bytes.HasPrefix(r.text, []byte("     "))
}

// keepsHeader reports whether the header found so far names the columns better than a row below it,
// which is so above a row that repeats one ticker, and for the "Title" among a series' other details.
func (t *table) keepsHeader(below row) bool {
	repeats := func(r row) bool {
		return len(r.cells) > 2 && len(r.cells[1]) > 0 && bytes.Equal(r.cells[1], r.cells[2])
	}
	if slices.Contains(timeHeadings, fold(textfile.Text(below.cell(0)))) {
		return false
	}
	return t.header.filled() >= t.width && (repeats(below) && !repeats(t.header) || string(t.header.cell(0)) == "Title" && len(t.above) > 3)
}

// isRule knows a line that underlines the header, such as "----  -----" or "|---|--:|".
func isRule(r row) bool {
	return bytes.Count(r.text, []byte("-"))+bytes.Count(r.text, []byte("=")) > 2 && len(bytes.Trim(r.text, "-=+|: \t")) == 0
}

// isDashes knows a row of units in which no column has one.
func isDashes(r row) bool {
	return r.filled() > 1 && countCells(r.cells, func(cell []byte) bool { return string(cell) == "-" }) == r.filled()
}

// isUnits knows a row such as "-,(kg),[m/s]", and the widths and types "5s 20d 14n" of the USGS.
func isUnits(r row) bool {
	isFormat := func(cell []byte) bool {
		width, rest := cutDigits(cell)
		return width.digits > 0 && len(rest) == 1 && bytes.ContainsAny(rest, "sdn")
	}
	if len(r.cells) > 2 && countCells(r.cells, isFormat) == len(r.cells) {
		return true
	}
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
