package datafile

import (
	"slices"
)

// findDateParts returns the columns of a date that is written in parts, or nil: a year with a part of
// the year, and after a month perhaps the day, the hour and the minute.
func (t *table) findDateParts() *timeColumns {
	years := t.columns(func(column int) bool { return t.isHeaded(column, yearHeadings) && t.holdsYears(column) })
	if years == nil {
		years = t.columns(func(column int) bool {
			return t.heading(column) == "" && column < 4 && mostly(t.rows, column, func(cell []byte) bool { _, ok := yearIn(cell); return ok })
		})
	}
	if years == nil {
		return nil
	}
	if times := t.findYearLast(years[0]); times != nil {
		return times
	}
	parts := years[:1:1]
	period := t.findPeriod(parts[0])
	if period < 0 {
		return nil
	}
	parts = append(parts, period)
	if t.periodsPerYear(parts[0], period) == 12 {
		for _, next := range []struct {
			headings    []string
			least, most int
		}{{dayHeadings, 1, 31}, {hourHeadings, 0, 24}, {minuteHeadings, 0, 59}} {
			column := t.findPart(parts, next.headings, next.least, next.most)
			if column < 0 {
				break
			}
			parts = append(parts, column)
		}
	}
	times := t.withClock(t.dateParts(parts))
	// Without headings, only a date that tells the rows apart shows that these columns are one.
	if t.heading(period) == "" && 3*t.distinct(times) <= 2*len(t.rows) {
		return nil
	}
	return times
}

// findYearLast knows a date without headings whose month, or whose day and month in either order, come before its year.
func (t *table) findYearLast(year int) *timeColumns {
	if year == 0 || year > 2 || year+1 == t.width || t.heading(year) != "" {
		return nil
	}
	parts := []int{year, 0}
	if year == 2 {
		// The month is the one that changes less often.
		parts = []int{year, 0, 1}
		if t.changes(1) < t.changes(0) {
			parts = []int{year, 1, 0}
		}
		if !t.holdsWholeNumbers(parts[2], 1, 31) || !t.countsWithin(parts[:2], parts[2]) {
			return nil
		}
	}
	if !t.holdsWholeNumbers(parts[1], 1, 12) || !t.countsWithin(parts[:1], parts[1]) {
		return nil
	}
	if times := t.dateParts(parts); t.distinct(times) == len(t.rows) {
		return times
	}
	return nil
}

// changes counts the first rows whose cell differs from the one above.
func (t *table) changes(column int) (n int) {
	for i, r := range t.rows[1:] {
		if string(r.cell(column)) != string(t.rows[i].cell(column)) {
			n++
		}
	}
	return n
}

func (t *table) holdsYears(column int) bool {
	return mostly(t.rows, column, func(cell []byte) bool { return calendarPart(cell) > 0 })
}

func (t *table) holdsWholeNumbers(column, least, most int) bool {
	return mostly(t.rows, column, isNumber) && !slices.ContainsFunc(t.rows, func(r row) bool {
		x, ok := timeNumber(r.cell(column))
		return ok && isNumber(r.cell(0)) == isNumber(t.rows[0].cell(0)) && (x != float64(int(x)) || x < float64(least) || x > float64(most))
	})
}

// findPeriod returns the column that divides the year, or -1. A heading that is surely a period's
// comes first, then cells that name a period, then numbers that count up or down within each year.
func (t *table) findPeriod(year int) int {
	isNamed := func(column int) bool {
		return mostly(t.rows, column, func(cell []byte) bool { _, perYear := periodNamed(cell); return perYear > 0 })
	}
	headed := func(headings []string, most int) func(int) bool {
		return func(column int) bool {
			return t.isHeaded(column, headings) && (isNamed(column) || mostly(t.rows, column, func(cell []byte) bool { n := calendarPart(cell); return n >= 1 && n <= most }))
		}
	}
	for _, test := range []func(column int) bool{
		headed(monthHeadings, 12), headed(quarterHeadings, 4), headed(weekHeadings, weeksPerYear), headed(dayOfYearHeadings, daysPerYear),
		func(column int) bool {
			// Under another heading, S1 and S2 are more likely sites than half-years.
			return isNamed(column) && (t.heading(column) == "" || t.isHeaded(column, periodHeadings) || t.periodsPerYear(year, column) > 2 && t.countsWithin([]int{year}, column))
		},
		func(column int) bool {
			mayBe := t.isHeaded(column, periodHeadings) || t.heading(column) == "" && column == year+1 && column+1 < t.width
			return mayBe && t.holdsWholeNumbers(column, 1, daysPerYear) && t.countsWithin([]int{year}, column)
		},
	} {
		if found := t.columns(test); found != nil {
			return found[0]
		}
	}
	return -1
}

// findPart returns the next part of a date, by its heading or else by its place and its numbers, or -1.
func (t *table) findPart(parts []int, headings []string, least, most int) int {
	found := t.columns(func(column int) bool {
		unheaded := t.heading(column) == "" && column == parts[len(parts)-1]+1 && column+1 < t.width
		return !slices.Contains(parts, column) && (t.isHeaded(column, headings) || unheaded && t.countsWithin(parts, column)) && t.holdsWholeNumbers(column, least, most)
	})
	if found == nil {
		return -1
	}
	return found[0]
}

// partIn reads a part of a date, whether it is a number or a name.
func partIn(cell []byte) int {
	if n := calendarPart(cell); n > 0 {
		return n
	}
	n, _ := periodNamed(cell)
	return n
}

// countsWithin reports whether rows often agree in the outer columns, and the column then moves one way only.
func (t *table) countsWithin(outer []int, column int) bool {
	pairs, rises, falls := 0, 0, 0
	for i, r := range t.rows[1:] {
		above := t.rows[i]
		if slices.ContainsFunc(outer, func(c int) bool { return len(r.cell(c)) > 0 && string(r.cell(c)) != string(above.cell(c)) }) {
			continue
		}
		pairs++
		if step := partIn(r.cell(column)) - partIn(above.cell(column)); step > 0 {
			rises++
		} else if step < 0 {
			falls++
		}
	}
	return pairs > 0 && 3*pairs >= len(t.rows)-1 && 20*min(rises, falls) <= max(rises, falls)
}

// periodsPerYear tells what the plain numbers of a period's column count.
func (t *table) periodsPerYear(year, column int) int {
	for perYear, headings := range map[int][]string{4: quarterHeadings, 12: monthHeadings, weeksPerYear: weekHeadings, daysPerYear: dayOfYearHeadings} {
		if t.isHeaded(column, headings) {
			return perYear
		}
	}
	named := 0
	for _, r := range t.rows {
		_, perYear := periodNamed(r.cell(column))
		named = max(named, perYear)
	}
	highest, years := t.spacing(column).high, t.spacing(year)
	switch {
	case named > 0:
		return named
	case (highest == 2 || highest == 4) && years.low < years.high:
		return int(highest)
	case highest <= 13:
		return 12
	case highest <= weeksPerYear:
		return weeksPerYear
	}
	return daysPerYear
}
