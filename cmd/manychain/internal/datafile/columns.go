package datafile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/manychain/manychain/internal/text/textfile"
)

// Headings that make a column of numbers a time index, or a part of one.
var (
	yearHeadings    = []string{"year", "years", "yr", "année", "annee", "jahr", "año", "ano", "anno"}
	quarterHeadings = []string{"quarter", "qtr"}
	monthHeadings   = []string{"month", "mois", "monat", "mes"}
	dayHeadings     = []string{"day", "jour", "tag", "día"}
	timeHeadings    = slices.Concat(yearHeadings, quarterHeadings, monthHeadings, dayHeadings,
		[]string{"t", "time", "date", "datum", "datetime", "timestamp", "week", "period"})
)

// fold makes headings comparable whatever their case, spaces and Unicode form.
func fold(heading string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(heading)), " "))
}

func (t *table) heading(column int) string { return textfile.Text(t.header.cell(column)) }

func (t *table) isHeaded(column int, headings []string) bool {
	return slices.Contains(headings, fold(t.heading(column)))
}

// label names a column in a message.
func (t *table) label(column int) string {
	if len(t.header.cell(column)) == 0 {
		return "column " + strconv.Itoa(column+1)
	}
	return "column " + textfile.Quote(t.header.cell(column))
}

// list names columns as choices for --column.
func (t *table) list(columns []int) string {
	const most = 20
	var choices []string
	for _, column := range columns[:min(most, len(columns))] {
		choice := strconv.Itoa(column + 1)
		if heading := t.header.cell(column); len(heading) > 0 {
			choice += " " + textfile.Quote(heading)
		}
		choices = append(choices, choice)
	}
	if len(columns) > most {
		choices = append(choices, fmt.Sprintf("and %d more", len(columns)-most))
	}
	return strings.Join(choices, ", ")
}

func (t *table) columns(test func(column int) bool) (found []int) {
	for column := range t.width {
		if test(column) {
			found = append(found, column)
		}
	}
	return found
}

// used lists the columns that have a heading or a cell with something in it.
func (t *table) used() []int {
	return t.columns(func(column int) bool {
		return len(t.header.cell(column)) > 0 || slices.ContainsFunc(t.rows, func(r row) bool { return len(r.cell(column)) > 0 })
	})
}

// choose returns the column asked for, or the only one that can be meant.
func (t *table) choose(wanted string) (int, error) {
	if strings.TrimSpace(wanted) != "" {
		return t.named(wanted)
	}
	used := t.used()
	if len(used) == 1 {
		return used[0], nil
	}
	parts := t.calendarColumns()
	holding := func(test func(cell []byte) bool) []int {
		return t.columns(func(column int) bool {
			return mostly(t.rows, column, test) && t.indexRank(column) == noIndex && !slices.Contains(parts, column)
		})
	}
	fitting := holding(textfile.IsNumber)
	if len(fitting) == 0 {
		// Reading a column such as "12 kg" gives an error that names the cell.
		fitting = holding(func(cell []byte) bool { return slices.ContainsFunc(cell, isDigit) })
	}
	if len(fitting) == 0 && slices.ContainsFunc(used, func(column int) bool { return t.isHeaded(column, timeHeadings) }) {
		// Beside a time index that is headed as one, a column that only looks like one is the data.
		fitting = t.columns(func(column int) bool {
			return mostly(t.rows, column, textfile.IsNumber) && !t.isHeaded(column, timeHeadings) && !t.hasRowLabels(column)
		})
	}
	if len(fitting) > 1 && len(t.rows) == 1 {
		return 0, fmt.Errorf("%s has all its numbers in one row; put each on a line of its own", t.source.Name)
	}
	switch len(fitting) {
	case 0:
		return 0, fmt.Errorf("%s has no column of numbers other than a time index; write plain numbers, or choose with --column from %s", t.source.Name, t.list(used))
	case 1:
		return fitting[0], nil
	}
	return 0, fmt.Errorf("%s has several columns of numbers; choose one with --column from %s", t.source.Name, t.list(fitting))
}

func (t *table) named(wanted string) (int, error) {
	folded := fold(wanted)
	found := t.columns(func(column int) bool { return fold(t.heading(column)) == folded })
	if exact := t.columns(func(column int) bool { return t.heading(column) == wanted }); len(exact) > 0 {
		found = exact
	}
	if len(found) > 1 {
		return 0, fmt.Errorf("%s has several columns named %q; give --column the number of one: %s", t.source.Name, wanted, t.list(found))
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if number, err := strconv.Atoi(folded); err == nil && number >= 1 && number <= t.width {
		return number - 1, nil
	}
	// A header of several rows may have the name in another of them.
	for _, r := range t.above {
		column := slices.IndexFunc(r.cells, func(cell []byte) bool { return fold(textfile.Text(cell)) == folded })
		if column >= 0 && len(r.cells) == t.width && r.filled() >= t.header.filled() {
			t.header = r
			return column, nil
		}
	}
	return 0, fmt.Errorf("%s has no column %q; choose with --column from %s", t.source.Name, wanted, t.list(t.used()))
}

// The kinds of time index, from the least telling to the most.
const (
	noIndex = iota
	rowCounter
	numberedTimes
	dates
)

func (t *table) indexRank(column int) int {
	if mostly(t.rows, column, isDate) {
		return dates
	}
	if !mostly(t.rows, column, textfile.IsNumber) {
		return noIndex
	}
	s := t.spacing(column)
	headed := t.isHeaded(column, timeHeadings)
	isCompactDate := func(cell []byte) bool { _, ok := parseCompactDate(cell); return ok }
	switch {
	case s.ordered && (headed || s.low > 1e7 && len(t.rows) > 2) && mostly(t.rows, column, isCompactDate):
		return dates
	case s.years(), t.isHeaded(column, yearHeadings) && isYear(s.low) && isYear(s.high):
		return numberedTimes
	case headed && s.ordered && (!s.counts() || s.low != 1):
		return numberedTimes
	case s.counts(), s.whole && t.hasRowLabels(column):
		return rowCounter
	}
	return noIndex
}

// hasRowLabels knows the first column that R and pandas add, under the headings that they give it.
func (t *table) hasRowLabels(column int) bool {
	return column == 0 && t.header.line > 0 && textfile.IsRowLabelHeading(t.heading(0))
}

// calendarColumns returns the columns of a date that is written in parts: the year with the quarter,
// or with the month and perhaps the day.
func (t *table) calendarColumns() []int {
	find := func(headings []string, most int) []int {
		found := t.columns(func(column int) bool {
			return t.isHeaded(column, headings) && mostly(t.rows, column, func(cell []byte) bool {
				n := calendarPart(cell)
				return n >= 1 && n <= most
			})
		})
		return found[:min(1, len(found))]
	}
	year, quarter, month := find(yearHeadings, 9999), find(quarterHeadings, 4), find(monthHeadings, 12)
	switch {
	case len(year) == 0 || len(quarter)+len(month) == 0:
		return nil
	case len(month) == 0:
		return slices.Concat(year, quarter)
	}
	return slices.Concat(year, month, find(dayHeadings, 31))
}

// spacing describes the numbers of a column's first rows.
type spacing struct {
	whole, ordered bool
	low, high      float64
	step           float64 // what two steps in three come to, or 0
}

func (t *table) spacing(column int) spacing {
	s := spacing{whole: true, low: math.Inf(1), high: math.Inf(-1)}
	var steps []float64
	previous := math.NaN()
	for _, r := range t.rows {
		x, ok := timeNumber(r.cell(column))
		if !ok {
			continue
		}
		if !math.IsNaN(previous) {
			steps = append(steps, x-previous)
		}
		s.whole, s.low, s.high, previous = s.whole && x == math.Trunc(x), min(s.low, x), max(s.high, x), x
	}
	if len(steps) == 0 {
		return s
	}
	slices.Sort(steps)
	s.ordered = s.low < s.high && (steps[0] >= 0 || steps[len(steps)-1] <= 0)
	usual := steps[len(steps)/2]
	if others := slices.DeleteFunc(slices.Clone(steps), func(step float64) bool { return step == usual }); 3*len(others) <= len(steps) {
		s.step = math.Abs(usual)
	}
	return s
}

func isYear(x float64) bool { return x >= 1000 && x <= 2200 }

func (s spacing) years() bool { return s.whole && s.step > 0 && isYear(s.low) && isYear(s.high) }

func (s spacing) counts() bool { return s.whole && s.step == 1 && !s.years() }
