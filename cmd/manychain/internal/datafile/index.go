package datafile

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/manychain/manychain/internal/text/textfile"
)

// index collects the time of each row.
type index struct {
	table   *table
	columns []int // one, or the parts of a date
	rank    int
	// readings has the times with the day first and with the month first, for dates that allow both.
	// Other times have only the first. They are numbers as written, or seconds since 1970.
	readings [2]reading
	form     date // the finest precision met, and whether any date was zoned, short or in either order
	lastYear int
	untimed  int // the first line without a time
}

type reading struct {
	times    progression
	ruledOut int // the first line that cannot be read this way
}

// findIndex returns the most telling time index other than the column being read, or nil.
func (t *table) findIndex(values int) *index {
	x := &index{table: t}
	for column := range t.width {
		if rank := t.indexRank(column); column != values && (rank > x.rank || rank == x.rank && rank > noIndex && t.isHeaded(column, timeHeadings) && !t.isHeaded(x.columns[0], timeHeadings)) {
			x.columns, x.rank = []int{column}, rank
		}
	}
	if parts := t.calendarColumns(); x.rank < dates && parts != nil {
		x.columns, x.rank = parts, dates
	}
	// Row labels that do not count the rows say nothing about time.
	if x.rank == noIndex || x.rank == rowCounter && t.hasRowLabels(x.columns[0]) && !t.spacing(0).ordered {
		return nil
	}
	return x
}

func (x *index) label() string { return x.table.label(x.columns[0]) }

// add records a row's time, and reports false if what stands there is none.
func (x *index) add(r row) bool {
	cell := r.cell(x.columns[0])
	if textfile.IsMissing(cell) {
		if x.untimed == 0 {
			x.untimed = r.line
		}
		return true
	}
	if x.rank != dates {
		number, ok := timeNumber(cell)
		if ok {
			x.readings[0].times.add(number)
		}
		return ok
	}
	d, ok := x.date(r)
	if !ok {
		return false
	}
	if d.shortYear {
		// The century is the one that keeps the series together; finish puts the series in the past.
		d.year += 2000
		if x.lastYear != 0 {
			d.year += 100 * int(math.Round(float64(x.lastYear-d.year)/100))
		}
	}
	x.lastYear = d.year
	x.form.precision = max(x.form.precision, d.precision)
	x.form.zoned = x.form.zoned || d.zoned
	x.form.shortYear = x.form.shortYear || d.shortYear
	if d.eitherOrder && d.day != d.month && !x.form.eitherOrder {
		// The two readings part here.
		x.form.eitherOrder = true
		x.readings[1].times = progression{slices.Clone(x.readings[0].times.runs), x.readings[0].times.length}
	}
	x.readings[0].add(&d, r.line)
	if d.eitherOrder {
		d = *d.swapped()
	}
	if x.form.eitherOrder {
		x.readings[1].add(&d, r.line)
	}
	return true
}

func (r *reading) add(d *date, line int) {
	switch {
	case r.ruledOut > 0:
	case d.valid():
		r.times.add(d.unix())
	default:
		r.ruledOut = line
	}
}

func (x *index) date(r row) (date, bool) {
	first := r.cell(x.columns[0])
	if len(x.columns) == 1 {
		if d, ok := parseDate(first); ok {
			return d, true
		}
		return parseCompactDate(first)
	}
	d := date{year: calendarPart(first), month: calendarPart(r.cell(x.columns[1])), day: 1, precision: toMonth}
	if len(x.columns) == 3 {
		d.day, d.precision = calendarPart(r.cell(x.columns[2])), toDay
	} else if x.table.isHeaded(x.columns[1], quarterHeadings) {
		d.month, d.precision = 3*d.month-2, toQuarter
	}
	return d, d.year > 0 && d.valid()
}

// finish gives the column its times, oldest first, and notes what is irregular about them.
func (x *index) finish(c *Column) error {
	if x.untimed > 0 {
		c.note("Line %d has no time in %s, so the rows are taken in the file's order, without times.", x.untimed, x.label())
		return nil
	}
	times, err := x.chooseReading(c)
	if err != nil {
		return err
	}
	s := measure(times)
	if s.rising.count > 0 && s.falling.count > 0 {
		odd := s.falling
		if s.rising.count < odd.count {
			odd = s.rising
		}
		c.note("The times in %s are out of order at line %d, so the rows are taken in the file's order, without times. Sort them if this is a time series.", x.label(), c.Line(odd.first))
		return nil
	}
	spell := x.speller(c, times)
	at := func(i int) []byte { return spell(nil, times.at(i)) }
	if i := s.gaps.first; s.gaps.count > 0 {
		c.note("The times in %s have %s between %s and %s (line %d); the values are taken as evenly spaced.", x.label(), s.gaps.phrase("gap"), at(i-1), at(i), c.Line(i))
	}
	if i := s.repeats.first; s.repeats.count > 0 {
		c.note("The times in %s have %s at %s (line %d); every row is kept.", x.label(), s.repeats.phrase("repeat"), at(i), c.Line(i))
	}
	if x.rank != rowCounter {
		c.Times = spellAll(times, spell)
	}
	if s.falling.count > 0 {
		c.note("The times in %s run newest first, so the rows were turned round.", x.label())
		c.reverse()
	}
	return nil
}

// chooseReading settles whether 01/02/2024 has the day or the month first.
func (x *index) chooseReading(c *Column) (*progression, error) {
	dayFirst, monthFirst := &x.readings[0], &x.readings[1]
	switch {
	case dayFirst.ruledOut > 0 && !x.form.eitherOrder:
		return nil, fmt.Errorf("%s, line %d, %s: there is no such day in that century; write the year with four digits", x.table.source.Name, dayFirst.ruledOut, x.label())
	case dayFirst.ruledOut > 0 && monthFirst.ruledOut > 0:
		return nil, fmt.Errorf("%s, %s: the date on line %d has the month first, and that on line %d the day; write all dates like 2024-01-31",
			x.table.source.Name, x.label(), dayFirst.ruledOut, monthFirst.ruledOut)
	case dayFirst.ruledOut > 0:
		return &monthFirst.times, nil
	case monthFirst.ruledOut > 0 || !x.form.eitherOrder:
		return &dayFirst.times, nil
	}
	const chosen = "The dates in %s were read with the %s first, which spaces them more evenly."
	switch byDay, byMonth := measure(&dayFirst.times).faults(), measure(&monthFirst.times).faults(); {
	case byDay < byMonth:
		c.note(chosen, x.label(), "day")
		return &dayFirst.times, nil
	case byMonth < byDay:
		c.note(chosen, x.label(), "month")
		return &monthFirst.times, nil
	}
	for i, seconds := range dayFirst.times.all() {
		if other := monthFirst.times.at(i); other != seconds {
			return nil, fmt.Errorf("%s, line %d, %s: the date is ambiguous, %s or %s, and the other rows do not settle it; write the dates like 2024-01-31",
				x.table.source.Name, c.Line(i), x.label(), instant(seconds).Format("2 January"), instant(other).Format("2 January"))
		}
	}
	return &dayFirst.times, nil
}

func instant(seconds float64) time.Time {
	whole := math.Floor(seconds)
	return time.Unix(int64(whole), int64(math.Round((seconds-whole)*1e6))*1e3).UTC()
}

// speller returns the function that appends a time in the form that Column.Times promises.
func (x *index) speller(c *Column, times *progression) func([]byte, float64) []byte {
	if x.form.precision == toNumber {
		return func(dst []byte, number float64) []byte { return strconv.AppendFloat(dst, number, 'f', -1, 64) }
	}
	yearsBack := 0
	if x.form.shortYear {
		latest := instant(max(times.at(0), times.at(times.length-1))).Year()
		for latest-yearsBack > time.Now().Year()+10 {
			yearsBack += 100
		}
		c.note("The years in %s have two digits, and were taken to end in %d.", x.label(), latest-yearsBack)
	}
	return func(dst []byte, seconds float64) []byte {
		t := instant(seconds)
		if yearsBack > 0 {
			t = t.AddDate(-yearsBack, 0, 0)
		}
		// Every form but the quarter is a start of RFC 3339, the one layout that package time writes fast.
		start := len(dst)
		dst = t.AppendFormat(dst, time.RFC3339Nano)
		switch {
		case x.form.precision == toQuarter:
			return append(dst[:start+len("2024-")], 'Q', '1'+byte(t.Month()-1)/3)
		case x.form.precision == toMonth:
			return dst[:start+len("2024-01")]
		case x.form.precision == toDay:
			return dst[:start+len("2024-01-31")]
		case x.form.zoned:
			return dst
		}
		return dst[:len(dst)-1]
	}
}

// spellAll lets the strings share their storage, a few thousand to a block.
func spellAll(times *progression, spell func([]byte, float64) []byte) []string {
	spelled := make([]string, times.length)
	var block strings.Builder
	var one []byte
	for i, t := range times.all() {
		one = spell(one[:0], t)
		if block.Cap()-block.Len() < len(one) {
			block.Reset()
			block.Grow(min(4096, times.length-i) * len(one))
		}
		block.Write(one)
		spelled[i] = block.String()[block.Len()-len(one):]
	}
	return spelled
}
