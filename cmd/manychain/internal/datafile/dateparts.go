package datafile

import (
	"slices"
	"time"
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
			return isNamed(column) && (t.heading(column) == "" || t.isHeaded(column, periodHeadings) || t.countsWithin([]int{year}, column))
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

// dateParts reads a year, a period, and perhaps a day, an hour and a minute from these columns.
func (t *table) dateParts(columns []int) *timeColumns {
	usual := t.periodsPerYear(columns[0], columns[1])
	if len(columns) > 2 {
		usual = 12
	}
	return &timeColumns{columns: columns, rank: dates, read: func(r row) (date, bool) {
		year, period := calendarPart(r.cell(columns[0])), r.cell(columns[1])
		number, perYear := calendarPart(period), usual
		if number == 0 {
			number, perYear = periodNamed(period)
		}
		d, ok := startOfPeriod(year, number, perYear)
		// Official tables give a year's average as one more period, such as M13.
		if isYearly := perYear <= 12 && number == perYear+1 || slices.Contains([]string{"A01", "Annual"}, string(period)); isYearly && len(columns) == 2 {
			d, ok = date{year: year, month: 1, day: 1, precision: toYear}, true
		}
		for i, column := range columns[2:] {
			x, isNumber := timeNumber(r.cell(column))
			ok = ok && isNumber && x >= 0 && x < 60
			if i == 0 {
				d.day, d.precision = int(x), toDay
			} else {
				d.seconds, d.precision = d.seconds+x*[]float64{3600, 60}[i-1], toSecond
			}
		}
		return d, ok && d.valid() && (year > 0 || len(r.cell(columns[0])) == 0 && perYear <= 12)
	}}
}

// startOfPeriod returns the first day of a half-year, quarter, month, week or day of the year.
func startOfPeriod(year, number, perYear int) (date, bool) {
	d := date{year: year, day: 1, precision: toMonth}
	switch perYear {
	case 0:
		return d, false
	case weeksPerYear:
		d, _ = isoWeek(year, number) // Other calendars have their week 53 in other years.
	case daysPerYear:
		day := time.Date(year, time.January, number, 0, 0, 0, 0, time.UTC)
		d = date{year: day.Year(), month: int(day.Month()), day: day.Day(), precision: toDay}
	default:
		d.month = 1 + (number-1)*12/perYear
		d.precision = map[int]precision{2: toHalfYear, 4: toQuarter, 12: toMonth}[perYear]
	}
	return d, number >= 1 && number <= perYear
}

// withClock joins days that repeat to a column with the time of day, if there is one.
func (t *table) withClock(days *timeColumns) *timeColumns {
	if days == nil || days.rank != dates || len(days.columns) > 3 || t.distinct(days) == len(t.rows) {
		return days
	}
	for column := range t.width {
		isClock := mostly(t.rows, column, func(cell []byte) bool { return new(date).setClock(cell) })
		if !isClock && (!t.isHeaded(column, hourHeadings) || !t.holdsWholeNumbers(column, 0, 24)) {
			continue
		}
		if joined := addClock(days, column); 3*t.distinct(joined) > 2*len(t.rows) {
			return joined
		}
	}
	return days
}

// addClock adds a column of times such as 10:30, or of hours, to one of days.
func addClock(days *timeColumns, column int) *timeColumns {
	return &timeColumns{columns: append(slices.Clone(days.columns), column), rank: dates, read: func(r row) (date, bool) {
		d, ok := days.read(r)
		if !ok || d.precision != toDay {
			return d, false
		}
		if hour, isNumber := timeNumber(r.cell(column)); isNumber {
			d.seconds, d.precision = 3600*hour, toSecond
			return d, hour >= 0 && hour <= 24
		}
		ok = d.setClock(r.cell(column))
		return d, ok
	}}
}
