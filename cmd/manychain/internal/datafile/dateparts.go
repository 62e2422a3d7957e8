package datafile

import (
	"slices"
	"time"
)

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
		isYearly := (perYear == 4 || perYear == 12) && number == perYear+1 || number == 0 && (isSummaryLabel(period) || isOneOf([]string{"A01", "annual", "year"}, period))
		if isYearly && len(columns) == 2 {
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
