package datafile

import (
	"cmp"
	"fmt"
	"slices"
)

// keepOneFrequency drops the yearly and quarterly figures that official tables stack with the monthly ones.
func (x *index) keepOneFrequency(c *Column, times *progression) (*progression, error) {
	places := map[precision][]int{}
	asked, finest := x.table.time.frequency, min(x.form.precision, toMonth)
	if len(x.frequencies.runs) <= 1 && x.frequencies.at(0) == x.frequencies.at(times.length-1) && (asked == toNumber || asked == finest || x.rank != dates) {
		return times, nil
	}
	for i, frequency := range x.frequencies.all() {
		places[precision(frequency)] = append(places[precision(frequency)], i)
	}
	kept := cmp.Or(asked, finest)
	if places[kept] == nil {
		return nil, fmt.Errorf("%s has no rows for %s in %s; leave that word out of --time", x.table.source.Name, frequencyNames[kept], x.label())
	}
	if asked != toNumber && asked < toMonth {
		x.form.precision = asked
	}
	other := toYear
	for other < toMonth && (other == kept || places[other] == nil || other == toHalfYear) {
		other++
	}
	way := ""
	if asked == toNumber && other != kept {
		way = fmt.Sprintf("; for another frequency, add a flag such as --time %s", frequencyNames[other])
	}
	c.note("The times in %s are of several frequencies. Kept the %d rows for %s, and skipped the other %d%s.",
		x.label(), len(places[kept]), frequencyNames[kept], times.length-len(places[kept]), way)
	return c.pick(places[kept], times), nil
}

// sort puts rows that run both ways in order, if their times leave no doubt about it. Otherwise it returns nil.
// A mistyped year would move its value far away, so the times must fill a series without gaps, or
// else run through each year one way and from year to year the other.
func (x *index) sort(c *Column, times *progression, s steps) *progression {
	odd := s.falling
	if s.rising.count < odd.count {
		odd = s.rising
	}
	places := make([]int, times.length)
	at := make([]float64, times.length)
	for i, t := range times.all() {
		places[i], at[i] = i, t
	}
	slices.SortFunc(places, func(a, b int) int { return cmp.Compare(at[a], at[b]) })
	sorted, line := measure(times.pick(places)), c.Line(odd.first)
	switch {
	case x.rank != rowCounter && sorted.repeats.count == 0 && (sorted.gaps.count == 0 || x.rank == dates && runsByYears(at)):
		c.note("The times in %s are out of order at line %d, so the rows were sorted by time; to keep the file's order, add --time none.", x.label(), line)
		return c.pick(places, times)
	case 2*sorted.repeats.count >= times.length-1 && 4*odd.count <= times.length:
		c.note("The times in %s are out of order: they start again at line %d, so the file may hold several series. All rows are taken in the file's order, without times; for one series, keep only its rows.", x.label(), line)
	default:
		c.note("The times in %s are out of order at line %d, so the rows are taken in the file's order, without times. Sort them if this is a time series.", x.label(), line)
	}
	return nil
}

// runsByYears reports whether all steps within a year go one way, and all steps between years the other.
func runsByYears(seconds []float64) bool {
	directions := map[bool]bool{}
	for i, t := range seconds[1:] {
		sameYear := instant(t).Year() == instant(seconds[i]).Year()
		directions[sameYear == (t > seconds[i])] = true
	}
	return len(directions) == 1
}
