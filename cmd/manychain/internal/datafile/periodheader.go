package datafile

import (
	"slices"

	"github.com/manychain/manychain/internal/text/textfile"
)

// periodHeader is a header with a run of months or quarters in it.
type periodHeader struct {
	row
	first, count int // the run's columns
	firstPeriod  int // from 1
	perYear      int
}

// findPeriods returns the longest run of headings that name one month or quarter after another.
func findPeriods(r row) (h periodHeader) {
	run := periodHeader{row: r}
	for column, cell := range r.cells {
		number, perYear := periodNamed(cell)
		if len(r.cells) > 12 && isText(r.cells[0]) && len(cell) > 0 && len(cell) <= 2 && isDigit(cell[0]) {
			number, perYear = calendarPart(cell), 12
		}
		if i := slices.Index([]string{"I", "II", "III", "IV"}, string(cell)); i >= 0 && !slices.ContainsFunc(r.cells, func(cell []byte) bool { return string(cell) == "V" }) {
			number, perYear = i+1, 4
		}
		switch {
		case perYear != 12 && perYear != 4 || number < 1 || number > perYear:
			run.count = 0
		case run.count > 0 && run.count < perYear && perYear == run.perYear && number == (run.firstPeriod+run.count-1)%perYear+1:
			run.count++
		default:
			run.first, run.count, run.firstPeriod, run.perYear = column, 1, number, perYear
		}
		if run.count > h.count {
			h = run
		}
	}
	return h
}

// isPrinted reports whether the header is R's, which has nothing but periods, and wraps them if they do not fit the screen.
func (h periodHeader) isPrinted() bool {
	return h.count > 0 && h.count == len(h.cells) && h.text[0] == ' '
}

// isWhole reports whether the header has a whole year, and is not that of a survey's questions Q1, Q2 … Q5.
func (h periodHeader) isWhole() bool {
	next, perYear := periodNamed(h.cell(h.first + h.count))
	return h.count > 0 && h.count == h.perYear && (perYear != 4 || next != 5) && string(h.cell(h.first+h.count)) != "13"
}

// findYearColumn looks left of the periods. It returns -1 if no year stands there in the first row.
func findYearColumn(h periodHeader, first row) int {
	found := -1
	for column := range max(h.first, 1) {
		isHeaded := slices.Contains(yearHeadings, fold(textfile.Text(h.cell(column))))
		_, ok := yearIn(first.cell(column))
		if isHeaded && ok || found < 0 && (ok || h.isPrinted() && calendarPart(first.cell(0)) > 0) {
			found = column
		}
	}
	return found
}

// findUnheadedMonths knows the form of climate indices: no header, and a year and twelve numbers to a row.
// It returns the first such row, or -1.
func findUnheadedMonths(rows []row) int {
	const fewest = 3
	first := slices.IndexFunc(rows, func(r row) bool { return r.filled() >= 13 && !slices.ContainsFunc(r.cells, isText) })
	if first < 0 || first+fewest > len(rows) || first > 0 && rows[first-1].filled() >= 12 {
		return -1
	}
	year, ok := yearIn(rows[first].cells[0])
	for i, r := range rows[first : first+fewest] {
		ok = ok && r.filled() == 13 && calendarPart(r.cells[0]) == year+i
	}
	if !ok {
		return -1
	}
	return first
}
