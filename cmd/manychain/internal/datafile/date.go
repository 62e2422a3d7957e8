package datafile

import (
	"math"
	"time"

	"github.com/manychain/manychain/internal/text/textfile"
)

// precision is how much of a time is written.
type precision int

const (
	toNumber precision = iota // a year, or any other number
	toYear                    // among finer dates
	toHalfYear
	toQuarter
	toMonth
	toDay
	toSecond
)

// date is a calendar time as a cell spells it.
type date struct {
	number           float64 // all there is of a numbered time
	year, month, day int
	seconds          float64 // since midnight, less the zone's offset
	precision        precision
	zoned            bool
	shortYear        bool // written with two digits
	eitherOrder      bool // read day first, but 01/02/2024 may have the month first
}

func (d *date) swapped() *date {
	other := *d
	other.month, other.day = d.day, d.month
	return &other
}

// pickCentury puts a year of two digits nearest to the one before, which is 0 in the first row.
// The whole series is moved into the past when its times are spelled.
func (d *date) pickCentury(lastYear int) {
	if !d.shortYear {
		return
	}
	d.year += 2000
	if lastYear != 0 {
		d.year += 100 * int(math.Round(float64(lastYear-d.year)/100))
	}
}

func (d *date) valid() bool {
	return d.month >= 1 && d.month <= 12 && d.day >= 1 && (d.day <= 28 || d.midnight().Day() == d.day)
}

func (d *date) midnight() time.Time {
	return time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
}

func (d *date) unix() float64 { return float64(d.midnight().Unix()) + d.seconds }

func isDate(cell []byte) bool {
	_, ok := parseDate(cell)
	return ok
}

func isDigit(b byte) bool { return b-'0' < 10 }

func isLetter(b byte) bool { return (b|0x20)-'a' < 26 }

func cutDigits(text []byte) (t token, rest []byte) {
	for t.digits < len(text) && t.digits < 9 && isDigit(text[t.digits]) {
		t.value = 10*t.value + int(text[t.digits]-'0')
		t.digits++
	}
	return t, text[t.digits:]
}

// parseDate reads a quarter, a month, a week, or a day with or without a time, in any usual spelling.
func parseDate(cell []byte) (date, bool) {
	const longest = 64
	if len(cell) > longest || !hasDigit(cell) {
		return date{}, false
	}
	d, ok := parseBareDate(cell)
	if !ok && !isDigit(cell[len(cell)-1]) {
		if text, found := cutFootnote(textfile.Text(cell)); found {
			return parseBareDate([]byte(text))
		}
	}
	return d, ok
}

// parseAnyDate is for a column that is known to hold dates, where 20240131 is one too.
func parseAnyDate(cell []byte) (date, bool) {
	if d, ok := parseDate(cell); ok {
		return d, true
	}
	return parseCompactDate(cell)
}

// parseDateOrYear is for a column of months or quarters, among which a year labels a yearly figure.
func parseDateOrYear(cell []byte) (date, bool) {
	if d, ok := parseAnyDate(cell); ok {
		return d, true
	}
	year := calendarPart(cell)
	return date{year: year, month: 1, day: 1, precision: toYear}, isYear(float64(year))
}

func parseBareDate(cell []byte) (date, bool) {
	d, rest, ok := cutISODay(cell)
	if !ok {
		d, rest, ok = cutDay(cell)
	}
	if ok && len(rest) > 0 && string(rest) != "日" && string(rest) != "." {
		ok = d.precision == toDay && (rest[0] == 'T' || rest[0] == ' ' || rest[0] == ',') && d.setClock(skipSpaces(rest[1:]))
	}
	return d, ok && (d.valid() || d.eitherOrder && d.swapped().valid())
}

// cutISODay is a short cut for the spelling that long files have.
func cutISODay(cell []byte) (d date, rest []byte, ok bool) {
	if len(cell) < len("2024-01-31") || cell[4] != '-' || cell[7] != '-' {
		return d, nil, false
	}
	year, _ := cutDigits(cell)
	month, _ := cutDigits(cell[5:])
	day, rest := cutDigits(cell[8:])
	return date{year: year.value, month: month.value, day: day.value, precision: toDay}, rest, year.digits == 4 && month.digits == 2 && day.digits == 2
}

func skipSpaces(text []byte) []byte {
	for len(text) > 0 && text[0] == ' ' {
		text = text[1:]
	}
	return text
}

// parseCompactDate reads 20240131 and 202401, which are dates only if their column says so.
func parseCompactDate(cell []byte) (date, bool) {
	t, rest := cutDigits(cell)
	d := date{year: t.value / 100, month: t.value % 100, day: 1, precision: toMonth}
	if t.digits == 8 {
		d = date{year: t.value / 10000, month: t.value / 100 % 100, day: t.value % 100, precision: toDay}
	}
	return d, len(rest) == 0 && isYear(float64(d.year)) && d.valid()
}
