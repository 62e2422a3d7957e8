package datafile

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/manychain/manychain/internal/text/textfile"
)

// precision is how much of a time is written.
type precision int

const (
	toNumber precision = iota // a year, or any other number
	toQuarter
	toMonth
	toDay
	toSecond
)

// date is a calendar time as a cell spells it.
type date struct {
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

// token is a run of digits in a date. A word has no digits, and is a month's name or the letter of 2024Q1, 2024M01 or 2024-W05.
type token struct {
	value, digits int
	word          byte // B for a month, whose number is the value; Q; M; W; or ? for any other
}

func wordToken(word []byte) token {
	if len(word) == 1 && bytes.ContainsAny(word, "QqMmWw") {
		return token{word: word[0] &^ 0x20}
	}
	if month := monthNamed(word); month > 0 {
		return token{word: 'B', value: month}
	}
	return token{word: '?'}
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
	d, rest, ok := cutISODay(cell)
	if !ok {
		d, rest, ok = cutDay(cell)
	}
	if ok && len(rest) > 0 {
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

// cutDay reads the part of a date that comes before any time of day.
func cutDay(cell []byte) (d date, rest []byte, ok bool) {
	var storage [3]token
	tokens, rest := storage[:0], cell
	dots := 0
	for len(rest) > 0 && len(tokens) < len(storage) {
		var t token
		switch b := rest[0]; {
		case isDigit(b):
			t, rest = cutDigits(rest)
		case isLetter(b):
			n := 1
			for n < len(rest) && isLetter(rest[n]) {
				n++
			}
			t, rest = wordToken(rest[:n]), rest[n:]
		case len(tokens) > 0 && (b == '-' || b == '/' || b == '.' || b == ' ' || b == ','):
			if b != '-' && b != '/' {
				dots++
			}
			rest = rest[1:]
			continue
		default:
			return d, nil, false
		}
		tokens = append(tokens, t)
	}
	d, ok = assemble(tokens, dots, cell)
	return d, rest, ok
}

// assemble reads a date's tokens by their shape: Y is four digits, 9 one or two, and B a month's name.
// loose counts the separators other than - and /, which between numbers must be the two dots of 31.01.2024.
func assemble(tokens []token, loose int, cell []byte) (d date, ok bool) {
	var shape [3]byte
	var v [3]int
	for i, t := range tokens {
		shape[i], v[i] = t.shape(), t.value
	}
	dotted := loose == 2 && bytes.Count(cell[:min(len(cell), 10)], []byte(".")) == 2
	switch string(shape[:len(tokens)]) {
	case "Y99":
		d, ok = date{year: v[0], month: v[1], day: v[2], precision: toDay}, loose == 0 || dotted
	case "99Y", "999":
		d = date{year: v[2], month: v[1], day: v[0], precision: toDay, eitherOrder: !dotted, shortYear: shape[2] == '9'}
		ok = (loose == 0 || dotted) && tokens[2].digits > 1
	case "9BY", "9B9":
		d, ok = date{year: v[2], month: v[1], day: v[0], precision: toDay, shortYear: shape[2] == '9'}, true
	case "B9Y":
		d, ok = date{year: v[2], month: v[0], day: v[1], precision: toDay}, true
	case "YB9":
		d, ok = date{year: v[0], month: v[1], day: v[2], precision: toDay}, true
	case "Y9", "YB":
		d, ok = date{year: v[0], month: v[1], day: 1, precision: toMonth}, loose == 0 || shape[1] == 'B'
	case "9Y", "BY", "B9":
		d = date{year: v[1], month: v[0], day: 1, precision: toMonth, shortYear: shape[1] == '9'}
		ok = loose == 0 || shape[0] == 'B' && shape[1] == 'Y'
	case "YM9":
		d, ok = date{year: v[0], month: v[2], day: 1, precision: toMonth}, true
	case "YW9":
		d, ok = isoWeek(v[0], v[2])
	case "YQ9":
		d, ok = date{year: v[0], month: 3*v[2] - 2, day: 1, precision: toQuarter}, true
	case "Q9Y":
		d, ok = date{year: v[2], month: 3*v[1] - 2, day: 1, precision: toQuarter}, true
	}
	return d, ok
}

// isoWeek returns a week's Monday. The first week of a year is the one with 4 January.
func isoWeek(year, week int) (date, bool) {
	day := time.Date(year, time.January, 4+7*(week-1), 0, 0, 0, 0, time.UTC)
	monday := day.AddDate(0, 0, -(int(day.Weekday())+6)%7)
	_, found := monday.ISOWeek()
	return date{year: monday.Year(), month: int(monday.Month()), day: monday.Day(), precision: toDay}, found == week
}

func (t token) shape() byte {
	switch t.digits {
	case 0:
		return t.word
	case 1, 2:
		return '9'
	case 4:
		return 'Y'
	}
	return '?'
}

// monthNamed returns the month whose English name starts with word, or 0.
func monthNamed(word []byte) int {
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		if name := month.String(); len(word) <= len(name) && strings.EqualFold(name[:len(word)], string(word)) {
			return int(month)
		}
	}
	return 0
}

// setClock reads 10:30, 10:30:15.25 or 10:30 PM, and then any zone.
func (d *date) setClock(text []byte) bool {
	hour, text := cutDigits(text)
	if hour.digits == 0 || hour.value > 24 || len(text) == 0 || text[0] != ':' {
		return false
	}
	minute, text := cutDigits(text[1:])
	var second, fraction token
	if len(text) > 0 && text[0] == ':' {
		second, text = cutDigits(text[1:])
		if len(text) > 0 && text[0] == '.' {
			fraction, text = cutDigits(text[1:])
		}
	}
	text = skipSpaces(text)
	if len(text) >= 2 && text[1]|0x20 == 'm' && (text[0]|0x20 == 'a' || text[0]|0x20 == 'p') {
		hour.value %= 12
		if text[0]|0x20 == 'p' {
			hour.value += 12
		}
		text = skipSpaces(text[2:])
	}
	offset, ok := zoneOffset(text)
	d.precision, d.zoned = toSecond, len(text) > 0
	d.seconds = float64(3600*hour.value+60*minute.value+second.value-offset) + float64(fraction.value)/math.Pow10(fraction.digits)
	return ok && minute.digits == 2 && minute.value < 60 && second.value <= 60
}

// zoneOffset reads nothing, Z, UTC, +01, +0100 or +01:00, as seconds east of Greenwich.
func zoneOffset(zone []byte) (seconds int, ok bool) {
	if len(zone) == 0 || zone[0] != '+' && zone[0] != '-' {
		return 0, slices.Contains([]string{"", "Z", "UTC", "GMT"}, string(zone))
	}
	hours, rest := cutDigits(zone[1:])
	minutes, rest := cutDigits(bytes.TrimPrefix(rest, []byte(":")))
	if hours.digits == 4 {
		hours.value, minutes.value = hours.value/100, hours.value%100
	}
	seconds = 3600*hours.value + 60*minutes.value
	if zone[0] == '-' {
		seconds = -seconds
	}
	return seconds, hours.digits > 0 && hours.value < 24 && len(rest) == 0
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

// calendarPart reads a year, quarter, month or day from a column of its own: 2024, Q1, 3, March. It is 0 for anything else.
func calendarPart(cell []byte) int {
	if x, ok := timeNumber(bytes.TrimLeft(cell, "QqM")); ok && x == math.Trunc(x) && x >= 0 && x <= 9999 {
		return int(x)
	}
	return monthNamed(cell)
}

// timeNumber reads a numbered time, such as 1845 or 1949.25, with either decimal mark.
func timeNumber(cell []byte) (float64, bool) {
	x, ok := textfile.Number(cell, '.')
	if !ok {
		x, ok = textfile.Number(cell, ',')
	}
	return x, ok && math.Abs(x) < 1e20
}
