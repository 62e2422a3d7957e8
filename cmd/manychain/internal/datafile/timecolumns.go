package datafile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
)

// The kinds of time index, from the least telling to the most.
const (
	noIndex = iota
	rowCounter
	numberedTimes
	dates
)

// timeColumns are the columns that give a row its time: one, or the parts of a date.
type timeColumns struct {
	columns []int
	rank    int
	fiscal  bool
	// read gives a date in the year 0 for a row that leaves its year to the row above.
	read func(r row) (date, bool)
}

// timeRequest is what the user said about the time index.
type timeRequest struct {
	columns []int
	// The word none keeps the rows in the file's order, and reverse turns them round. Neither reads any times.
	none, reverse bool
	// The words day-first and month-first settle 01/02/2024.
	dayFirst, monthFirst bool
	// The words years, quarters and months choose among the frequencies of a file that has several.
	frequency precision
}

var frequencyNames = map[precision]string{toYear: "years", toHalfYear: "half-years", toQuarter: "quarters", toMonth: "months"}

func (t *table) parseTimeRequest(text string) (request timeRequest, err error) {
	if strings.TrimSpace(text) == "" {
		return request, nil
	}
	items := strings.Split(text, ",")
	if t.has(text) {
		items = []string{text}
	}
	switches := map[string]*bool{"none": &request.none, "reverse": &request.reverse, "day-first": &request.dayFirst, "month-first": &request.monthFirst}
	frequencies := map[string]precision{"years": toYear, "quarters": toQuarter, "months": toMonth}
	for _, item := range items {
		column, err := t.named(item)
		switch word := fold(item); {
		case err == nil && t.reshaped == nil:
			request.columns = append(request.columns, column)
		case switches[word] != nil:
			*switches[word] = true
		case frequencies[word] != toNumber:
			request.frequency = frequencies[word]
		case t.reshaped != nil:
			t.note("The layout of the table gives the times, so --time %s has no effect.", item)
		default:
			return request, fmt.Errorf("%s has no single column %q; give --time one of %s, or none to keep the file's order", t.source.Name, item, t.list(t.used()))
		}
	}
	return request, nil
}

// findIndex returns the time index that was asked for, or else the most telling one that does not
// use the column being read. It is nil if there is none.
func (t *table) findIndex(values int) (*timeColumns, error) {
	switch {
	case t.time.none || t.time.reverse:
		return nil, nil
	case t.time.columns != nil:
		return t.askedTimes(t.time.columns)
	case t.reshaped != nil:
		return t.askedTimes([]int{0})
	}
	candidates := []*timeColumns{t.findDateParts()}
	for column := range t.width {
		candidates = append(candidates, t.withClock(t.timesIn(column)))
	}
	var best *timeColumns
	bestScore := 0
	for _, candidate := range candidates {
		if candidate == nil || slices.Contains(candidate.columns, values) {
			continue
		}
		if score := t.score(candidate); score > bestScore {
			best, bestScore = candidate, score
		}
	}
	return best, nil
}

// distinct counts the different times in the first rows.
func (t *table) distinct(times *timeColumns) int {
	seen := map[date]bool{}
	lastYear := 0
	for _, r := range t.rows {
		if d, ok := times.read(r); ok {
			d.year = cmp.Or(d.year, lastYear)
			seen[d], lastYear = true, d.year
		}
	}
	return len(seen)
}

// score prefers times that tell the rows apart, then dates to numbers, then a heading such as "date".
func (t *table) score(times *timeColumns) int {
	column, distinct := times.columns[0], t.distinct(times)
	switch {
	case distinct < min(2, len(t.rows)):
		return 0 // such as the day of the download
	case times.rank == rowCounter && t.hasRowLabels(column) && !t.spacing(column).ordered:
		return 0
	}
	score := 2 * times.rank
	if times.rank > rowCounter && 3*distinct > 2*len(t.rows) {
		score += 8
	}
	if t.isHeaded(column, timeHeadings) {
		score++
	}
	return score
}

// timesIn returns the times in a column, or nil if it does not look like a time index.
func (t *table) timesIn(column int) *timeColumns {
	if times := t.writtenDates(column); times != nil {
		return times
	}
	if !mostly(t.rows, column, func(cell []byte) bool { _, ok := timeNumber(cell); return ok }) {
		return nil
	}
	s, headed := t.spacing(column), t.isHeaded(column, timeHeadings)
	unheaded := t.heading(column) == ""
	switch {
	case (headed || s.ordered && s.low > 1e7 && len(t.rows) > 2 || unheaded && column == 0 && (len(t.rows) > 4 || s.step == 1)) && t.hasCompactDates(column):
		return datesIn(column, parseCompactDate)
	case s.years(), t.isHeaded(column, yearHeadings) && isYear(s.low) && isYear(s.high):
		return numbersIn(column, numberedTimes)
	case headed && s.ordered && (!s.counts() || s.low != 1), unheaded && s.decimalYears():
		return numbersIn(column, numberedTimes)
	case s.counts(), s.whole && t.hasRowLabels(column):
		return numbersIn(column, rowCounter)
	}
	return nil
}

// hasCompactDates allows for a few rows of another kind, but not for a count that only starts like 200001.
func (t *table) hasCompactDates(column int) bool {
	others := countRows(t.rows, func(r row) bool {
		_, isDate := parseCompactDate(r.cell(column))
		return !isDate && len(r.cell(column)) >= 6 && textfile.IsNumber(r.cell(column))
	})
	return 20*others <= len(t.rows) && mostly(t.rows, column, func(cell []byte) bool { _, ok := parseCompactDate(cell); return ok })
}

// writtenDates returns the times in a column of dates or fiscal years, which cannot be taken for numbers.
func (t *table) writtenDates(column int) *timeColumns {
	if times := t.spelledDates(column); times != nil {
		return times
	}
	count := func(test func(cell []byte) bool) int {
		return countRows(t.rows, func(r row) bool { return test(r.cell(column)) })
	}
	fiscal, dated := count(isFiscalYear), count(isDate)
	// 2009-10 is October in a column that has other months as well.
	if fiscal > 0 && mostly(t.rows, column, isFiscalYear) && count(func(cell []byte) bool { return isDate(cell) && !isFiscalYear(cell) }) == 0 {
		return &timeColumns{columns: []int{column}, rank: numberedTimes, fiscal: true, read: func(r row) (date, bool) {
			year, ok := yearIn(r.cell(column))
			return date{number: float64(year)}, ok
		}}
	}
	periods := count(func(cell []byte) bool { d, ok := parseDate(cell); return ok && d.precision <= toMonth })
	switch {
	case periods > 1 && mostly(t.rows, column, func(cell []byte) bool { _, ok := parseDateOrYear(cell); return ok }):
		return datesIn(column, parseDateOrYear)
	case dated > 0 && mostly(t.rows, column, isDate):
		return datesIn(column, parseAnyDate)
	}
	return nil
}

func datesIn(column int, parse func(cell []byte) (date, bool)) *timeColumns {
	return &timeColumns{columns: []int{column}, rank: dates, read: func(r row) (date, bool) { return parse(r.cell(column)) }}
}

func numbersIn(column, rank int) *timeColumns {
	return &timeColumns{columns: []int{column}, rank: rank, read: func(r row) (date, bool) {
		x, ok := timeNumber(r.cell(column))
		return date{number: x}, ok
	}}
}

// askedTimes reads the columns that the user named as times, however they are headed and spaced.
func (t *table) askedTimes(columns []int) (*timeColumns, error) {
	first := columns[0]
	times := t.writtenDates(first)
	if times == nil && t.hasCompactDates(first) {
		times = datesIn(first, parseCompactDate)
	}
	switch {
	case times != nil && len(columns) == 1:
		return times, nil
	case times != nil && times.rank == dates && len(columns) == 2:
		return addClock(times, columns[1]), nil
	case len(columns) > 1 && len(columns) <= 5 && t.holdsYears(first):
		return t.dateParts(columns), nil
	case len(columns) > 1:
		return nil, fmt.Errorf("%s: --time takes a date and a time of day, or the year, month, day, hour and minute in this order, but %s holds neither dates nor years",
			t.source.Name, t.label(first))
	case t.reshaped != nil && !t.spacing(0).years() && t.spacing(0).low == 1:
		return numbersIn(first, rowCounter), nil
	case mostly(t.rows, first, textfile.IsNumber):
		return numbersIn(first, numberedTimes), nil
	}
	return nil, fmt.Errorf("%s, line %d, %s: %s is not understood as a time; write times like 2024-01-31, or use --time none if the rows run oldest first and --time reverse if newest first",
		t.source.Name, t.rows[0].line, t.label(first), textfile.Quote(t.rows[0].cell(first)))
}

// unreadTimes returns a column that seems to hold times though none could be read from it, or -1.
func (t *table) unreadTimes(values int) int {
	columns := t.columns(func(column int) bool {
		labels := map[string]bool{}
		for _, r := range t.rows {
			labels[string(r.cell(column))] = true
		}
		if column == values || len(labels) < 2 || t.hasRowLabels(column) && mostly(t.rows, column, func(cell []byte) bool { return cell[0] == '[' }) {
			return false
		}
		headed := t.isHeaded(column, timeHeadings)
		return mostly(t.rows, column, func(cell []byte) bool {
			return headed && hasNoResult(cell) || !isNumber(cell) && (headed || monthNamed(cell) > 0 || hasDigit(cell) && (column == 0 || 2*len(labels) > len(t.rows)))
		})
	})
	if len(columns) == 0 {
		return -1
	}
	return columns[0]
}
