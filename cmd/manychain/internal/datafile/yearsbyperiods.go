package datafile

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"sync"

	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/internal/text/wording"
)

// yearsByPeriods gathers a table with a row for each year and a column for each month or quarter.
type yearsByPeriods struct {
	*table
	periods    periodHeader
	yearColumn int
	points     map[int]row // by periods since the year 0
	shortLine  int         // the last row, if it was short and taken to end early
	skipped    example
}

// fromYearsByPeriods reads such a table as one series. It returns nil for any other file.
func fromYearsByPeriods(in input, sample []row) (*table, error) {
	y := findYearsByPeriods(in, sample)
	if y == nil {
		return nil, nil
	}
	header := y.periods
	if err := y.eachRow(math.MaxInt, y.add); err != nil {
		return nil, err
	}
	y.describe(header)
	var points []row
	for _, at := range slices.Sorted(maps.Keys(y.points)) {
		points = append(points, y.points[at])
	}
	return in.reshape(y.table, "value", points)
}

func findYearsByPeriods(in input, sample []row) *yearsByPeriods {
	const widest = 2000
	start := func(separator textfile.Separator, at int, h periodHeader, yearColumn int) *yearsByPeriods {
		t := &table{input: in, separator: separator, above: sample[:at], header: h.row, rows: sample[at:]}
		return &yearsByPeriods{table: t, periods: h, yearColumn: yearColumn, points: map[int]row{}}
	}
	top := sample[:min(len(sample), mostTitles)]
	if slices.ContainsFunc(top, func(r row) bool { return len(r.text) > widest }) {
		return nil
	}
	for _, separator := range in.separators {
		rows := in.splitRows(top, separator)
		for i := 1; i < len(rows); i++ {
			h, below := findPeriods(rows[i-1]), i
			if i+1 < len(rows) && (isRule(rows[i]) || isDashes(rows[i]) || isUnits(rows[i])) {
				below++
			}
			if !h.isWhole() && !h.isPrinted() {
				continue
			}
			if column := findYearColumn(h, rows[below]); column >= 0 {
				return start(separator, below, h, column)
			}
		}
		if at := findUnheadedMonths(rows); at >= 0 {
			return start(separator, at, periodHeader{first: 1, count: 12, firstPeriod: 1, perYear: 12}, 0)
		}
	}
	return nil
}

var joinedNumbers = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(\d)(-\d+\.)`) })

func (y *yearsByPeriods) add(r row) error {
	if h := findPeriods(r); h.perYear == y.periods.perYear && (h.isPrinted() || y.repeatsHeader(r)) {
		h.text = bytes.Clone(r.text)
		h.cells, y.shortLine = y.separator.Split(nil, h.text), 0
		y.periods = h
		return nil
	}
	if y.separator == textfile.Spaces && slices.ContainsFunc(r.cells, isText) {
		// In columns of fixed width, -999.9 may leave no space before it.
		r.text = joinedNumbers().ReplaceAll(r.text, []byte("$1 $2"))
		r.cells = y.missing.split(nil, r.text, y.separator)
	}
	label := r.cell(y.yearColumn)
	year, ok := yearIn(label)
	if y.periods.isPrinted() && len(label) > 0 && isDigit(label[0]) {
		year, ok = calendarPart(label), calendarPart(label) > 0
	}
	numbers := countCells(r.cells, isNumber)
	switch {
	case ok && (numbers > 1 || countCells(r.cells, isText) < 2):
		return y.addYear(year, r)
	case 2*numbers > y.periods.count && numbers > 1 && (len(label) == 0 || isDigit(label[0]) && len(label) <= 5):
		return fmt.Errorf("%s, line %d: %s is not a year; correct it, or remove the row", y.source.Name, r.line, textfile.Quote(label))
	case !isRule(r):
		y.skipped.see(bytes.TrimSpace(r.text), r.line)
	}
	return nil
}

func (y *yearsByPeriods) addYear(year int, r row) error {
	h := y.periods
	cells, err := y.periodCells(r)
	if err != nil {
		return err
	}
	for i, cell := range cells {
		at := year*h.perYear + h.firstPeriod - 1 + i
		if earlier, found := y.points[at]; found {
			return fmt.Errorf("%s has the year %d twice, on lines %d and %d, so it holds more than one series; keep one of them, or choose a single column with --column",
				y.source.Name, year, earlier.line, r.line)
		}
		y.points[at] = point(r.line, spellPeriod(at/h.perYear, at%h.perYear+1, h.perYear), cell)
	}
	return nil
}

func spellPeriod(year, period, perYear int) string {
	if perYear == 4 {
		return fmt.Sprintf("%04d-Q%d", year, period)
	}
	return fmt.Sprintf("%04d-%02d", year, period)
}

// periodCells returns a row's cell for each period.
func (y *yearsByPeriods) periodCells(r row) ([][]byte, error) {
	h := y.periods
	cells, first := make([][]byte, h.count), max(h.first, 1)
	own := r.cells[min(first, len(r.cells)):]
	width := max(len(h.cells)+first-h.first, first+h.count)
	switch {
	case y.shortLine > 0:
		return nil, y.misfit(y.shortLine)
	case r.filled() > width && (y.separator != textfile.Spaces || first+h.count == width):
		return nil, y.misfit(r.line)
	case y.separator != textfile.Spaces || len(r.cells) >= width:
	case y.placeUnderHeadings(cells, r, first):
		return cells, nil
	case slices.ContainsFunc(own, isText):
		return nil, y.misfit(r.line)
	case len(own) >= h.count:
	case len(y.points) == 0 && len(y.rows) > 1 && first+h.count == width:
		copy(cells[h.count-len(own):], own) // the first year starts late
		return cells, nil
	default:
		y.shortLine = r.line
	}
	copy(cells, own)
	return cells, nil
}

func (y *yearsByPeriods) misfit(line int) error {
	return fmt.Errorf("%s, line %d does not have one cell under each heading; write NA where a value is missing, and put a separator between all values", y.source.Name, line)
}

// placeUnderHeadings fills cells from a short row whose numbers end where their headings do, and reports whether they do.
func (y *yearsByPeriods) placeUnderHeadings(cells [][]byte, r row, first int) bool {
	h := y.periods
	headingEnds, ends := wordEnds(h.text), wordEnds(r.text)
	if len(ends) != len(r.cells) || len(headingEnds) == 0 || h.isPrinted() && h.text[min(ends[0], len(h.text)-1)] != ' ' {
		return false
	}
	placed := make([][]byte, len(cells))
	for i := first; i < len(ends); i++ {
		column := slices.Index(headingEnds, ends[i])
		if column < h.first {
			return false
		}
		if column < h.first+h.count {
			placed[column-h.first] = r.cells[i]
		}
	}
	copy(cells, placed)
	return true
}

func wordEnds(line []byte) (ends []int) {
	for i, b := range line {
		if b > ' ' && (i+1 == len(line) || line[i+1] <= ' ') {
			ends = append(ends, i)
		}
	}
	return ends
}

func (y *yearsByPeriods) describe(h periodHeader) {
	periods := map[int]string{4: "quarters", 12: "months"}[h.perYear]
	if h.line == 0 {
		periods = "months (it has no header, but a year and twelve numbers to a row)"
	}
	y.note("Read %s as one series from a table of years by %s; for a single column, use --column.", y.source.Name, periods)
	if h.firstPeriod+h.count-1 > h.perYear {
		y.note("Each row was taken to start in the year that labels it, and to run into the next.")
	}
	var others []string
	for column, cell := range h.cells {
		inRun := column >= h.first && column < h.first+h.count
		if !inRun && column != y.yearColumn && len(cell) > 0 && !bytes.Equal(cell, h.cell(y.yearColumn)) {
			others = append(others, textfile.Quote(cell))
		}
	}
	if others != nil {
		y.note("Passed over the %s %s.", wording.Agree(len(others), "column", "columns"), listChoices(others))
	}
	y.notes = slices.Concat(y.notes, y.titleNote(), y.skipped.skippedNote("row without a year"))
}
