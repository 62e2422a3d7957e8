package datafile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/internal/text/wording"
)

// index collects the time of each row.
type index struct {
	table *table
	*timeColumns
	// readings has the times with the day first and with the month first, for dates that allow both.
	// Other times have only the first. They are numbers as written, or seconds since 1970.
	readings    [2]reading
	form        date        // the finest precision met, and whether any date was zoned, short or in either order
	frequencies progression // the precision of each date, with days and finer counted as months
	lastYear    int
	untimed     int // the first line without a time
}

type reading struct {
	times    progression
	ruledOut int // the first line that cannot be read this way
}

func (x *index) label() string {
	if x.table.reshaped != nil {
		return "the table"
	}
	var labels []string
	for _, column := range x.columns {
		labels = append(labels, strings.TrimPrefix(x.table.label(column), "column "))
	}
	return wording.Agree(len(labels), "column ", "columns ") + wording.List(labels)
}

// quote shows a row's time as the file has it.
func (x *index) quote(r row) string {
	var parts [][]byte
	for _, column := range x.columns {
		parts = append(parts, r.cell(column))
	}
	return textfile.Quote(bytes.Join(parts, []byte(" ")))
}

func (x *index) isBlank(r row) bool {
	return slices.ContainsFunc(x.columns, func(column int) bool { return isMissing(r.cell(column)) })
}

// timeOf reads a row's time. A year that is left blank, as under a merged cell, is that of the row above.
func (x *index) timeOf(r row) (date, bool) {
	d, ok := x.read(r)
	if len(x.columns) > 1 && d.year == 0 && !d.shortYear {
		d.year, ok = x.lastYear, ok && x.lastYear > 0
	}
	return d, ok
}

// add records the time of a row of data, or that it has none.
func (x *index) add(d date, timed bool, line int) {
	if !timed {
		x.untimed = cmp.Or(x.untimed, line)
		return
	}
	x.frequencies.add(float64(min(d.precision, toMonth)))
	if x.rank != dates {
		x.readings[0].times.add(d.number)
		return
	}
	d.pickCentury(x.lastYear)
	x.lastYear = d.year
	x.form.precision = max(x.form.precision, d.precision)
	x.form.zoned = x.form.zoned || d.zoned
	x.form.shortYear = x.form.shortYear || d.shortYear
	if d.eitherOrder && d.day != d.month && !x.form.eitherOrder {
		// The two readings part here.
		x.form.eitherOrder = true
		x.readings[1].times = progression{slices.Clone(x.readings[0].times.runs), x.readings[0].times.length}
	}
	x.readings[0].add(&d, line)
	if d.eitherOrder {
		d = *d.swapped()
	}
	if x.form.eitherOrder {
		x.readings[1].add(&d, line)
	}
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
	if times, err = x.keepOneFrequency(c, times); err != nil {
		return err
	}
	s := measure(times)
	if s.rising.count > 0 && s.falling.count > 0 {
		if times = x.sort(c, times, s); times == nil {
			return nil
		}
		s = measure(times)
	}
	if x.rank == numberedTimes && s.falling.count > 0 && s.repeats.count > s.falling.count {
		c.note("The times in %s run newest first, but repeat, so the order within each is unknown and the rows are taken in the file's order. Name all parts of the date, as in --time year,month, or turn all rows round with --time reverse.", x.label())
		return nil
	}
	if x.fiscal {
		c.note("The times in %s are fiscal years or seasons; each is labelled with the first year in its name.", x.label())
	}
	spell := x.speller(c, times)
	at := func(i int) []byte { return spell(nil, times.at(i)) }
	if i := s.gaps.first; s.gaps.count > 0 {
		earlier, later := at(i-1), at(i)
		if s.falling.count > 0 {
			earlier, later = later, earlier
		}
		c.note("The times in %s have %s between %s and %s (line %d); the values are taken as evenly spaced.", x.label(), s.gaps.phrase("gap"), earlier, later, c.Line(i))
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
	asked := x.table.time
	switch {
	case x.form.eitherOrder && asked.dayFirst && dayFirst.ruledOut == 0:
		return &dayFirst.times, nil
	case x.form.eitherOrder && asked.monthFirst && monthFirst.ruledOut == 0:
		return &monthFirst.times, nil
	case x.form.eitherOrder && (asked.dayFirst || asked.monthFirst):
		return nil, fmt.Errorf("%s, line %d, %s: the date does not have its day and month in the order that --time gives; correct one of them",
			x.table.source.Name, max(dayFirst.ruledOut, monthFirst.ruledOut), x.label())
	case dayFirst.ruledOut > 0 && !x.form.eitherOrder:
		return nil, fmt.Errorf("%s, line %d, %s: there is no such day in that century; write the year with four digits", x.table.source.Name, dayFirst.ruledOut, x.label())
	case dayFirst.ruledOut > 0 && monthFirst.ruledOut > 0:
		return nil, fmt.Errorf("%s, %s: the date on line %d has the month first, and that on line %d the day; write all dates like 2024-01-31, or add --time none",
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
			return nil, fmt.Errorf("%s, line %d, %s: the date is ambiguous, %s or %s, and the other rows do not settle it; add --time day-first or --time month-first",
				x.table.source.Name, c.Line(i), x.label(), instant(seconds).Format("2 January"), instant(other).Format("2 January"))
		}
	}
	return &dayFirst.times, nil
}
