package timeindex

import (
	"slices"
	"time"
)

const secondsPerDay = 24 * 60 * 60

var instantLayouts = []string{"2006-01-02T15:04:05.999999", time.RFC3339Nano}

func parseTimes(labels []string, layout string) []time.Time {
	return parseAll(labels, func(label string) (time.Time, error) { return time.Parse(layout, label) })
}

func instants(labels []string) continuation {
	for _, layout := range instantLayouts {
		times := parseTimes(labels, layout)
		if times == nil {
			continue
		}
		last, step := times[len(times)-1], usualStep(times, time.Time.UnixMicro)
		after := func(steps int) time.Time {
			return time.UnixMicro(last.UnixMicro() + int64(steps)*step).In(last.Location())
		}
		if step%(1e6*secondsPerDay) == 0 {
			after = byCalendar(times)
		}
		return func(steps int) string { return after(steps).Format(layout) }
	}
	return nil
}

func dates(labels []string) continuation {
	days := parseTimes(labels, time.DateOnly)
	if days == nil {
		return nil
	}
	after := byCalendar(days)
	return func(steps int) string { return after(steps).Format(time.DateOnly) }
}

// byCalendar continues times that lie whole days apart.
func byCalendar(days []time.Time) func(steps int) time.Time {
	last := days[len(days)-1]
	step := int(usualStep(days, func(day time.Time) int64 { return day.Unix() / secondsPerDay }))
	if place := placeInMonth(days); step >= 28 && place != nil {
		months := int(usualStep(days, func(day time.Time) int64 { return int64(12*day.Year() + int(day.Month())) }))
		return func(steps int) time.Time { return place(monthStart(last).AddDate(0, steps*months, 0)) }
	}
	if step == 1 && skipsWeekends(days) {
		return func(steps int) time.Time {
			weekday := int(last.Weekday()-time.Monday) + steps
			return last.AddDate(0, 0, steps+weekday/5*2)
		}
	}
	return func(steps int) time.Time { return last.AddDate(0, 0, steps*step) }
}

// placeInMonth returns the rule that takes a month's first day to the day that is observed. It is
// the one that fits most days, as holidays move some, or nil if none fits over half.
func placeInMonth(days []time.Time) func(first time.Time) time.Time {
	monthEnd := func(first time.Time) time.Time { return first.AddDate(0, 1, -1) }
	sameDayAs := func(day time.Time) func(time.Time) time.Time {
		return func(first time.Time) time.Time { return first.AddDate(0, 0, min(day.Day(), monthEnd(first).Day())-1) }
	}
	rules := []func(time.Time) time.Time{
		monthEnd,
		sameDayAs(days[len(days)-1]),
		sameDayAs(days[max(0, len(days)-2)]),
		func(first time.Time) time.Time { return nearestWeekday(monthEnd(first), -1) },
		func(first time.Time) time.Time { return nearestWeekday(first, 1) },
	}
	var best func(time.Time) time.Time
	most := len(days) / 2
	for _, rule := range rules {
		fits := 0
		for _, day := range days {
			if rule(monthStart(day)).Equal(day) {
				fits++
			}
		}
		if fits > most {
			best, most = rule, fits
		}
	}
	return best
}

func monthStart(day time.Time) time.Time { return day.AddDate(0, 0, 1-day.Day()) }

func isWeekend(day time.Time) bool {
	return day.Weekday() == time.Saturday || day.Weekday() == time.Sunday
}

func nearestWeekday(day time.Time, direction int) time.Time {
	for isWeekend(day) {
		day = day.AddDate(0, 0, direction)
	}
	return day
}

// skipsWeekends needs the days to span a weekend: one week's Monday to Friday shows nothing.
func skipsWeekends(days []time.Time) bool {
	firstSaturday := days[0].AddDate(0, 0, int(time.Saturday-days[0].Weekday()))
	return days[len(days)-1].After(firstSaturday) && !slices.ContainsFunc(days, isWeekend)
}
