package datafile

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/manychain/manychain/internal/text/textfile"
)

// dateSpelling is a way of writing dates that one cell cannot prove, since 12-Jan may be a day and
// 1995:2 a ratio. It is believed only if it makes a series of a whole column.
type dateSpelling struct {
	pattern *regexp.Regexp
	// strict is for a spelling whose cells are also dates in another order. It must put every row in order.
	strict bool
}

var dateSpellings = sync.OnceValue(func() []dateSpelling {
	const (
		year, shortYear = `(?P<year>\d{4})`, `(?P<year>\d\d)`
		month, name     = `(?P<month>\d\d?)`, `(?P<name>\pL{3,})\.?`
		roman           = `(?P<roman>IV|I{1,3})`
	)
	spelling := func(pattern string) *regexp.Regexp { return regexp.MustCompile(`^` + pattern + `$`) }
	return []dateSpelling{
		{pattern: spelling(`(?P<year>\d\d?)[-/ ]?` + name)},
		{pattern: spelling(name + `[ '’]+` + shortYear)},
		{pattern: spelling(shortYear + `[-: ]?[Qq](?P<quarter>\d)`)},
		{pattern: spelling(shortYear + `[Mm]` + month)},
		{pattern: spelling(year + `[: ](?P<quarter>[1-4])`)},
		{pattern: spelling(year + `[:_ ]` + month)},
		{pattern: spelling(month + `[. ]` + year)},
		{pattern: spelling(month + `/` + shortYear)},
		{pattern: spelling(year + `[-:./ ]+` + roman)},
		{pattern: spelling(roman + `[-./ ]+` + year)},
		{pattern: spelling(`(?i:week|wk|w) ?(?P<week>\d\d?)[-,/ ]+` + year)},
		{pattern: spelling(`\pL{3} ` + name + ` +(?P<day>\d\d?) (?P<clock>[\d:]{8}(?: \S+)?) ` + year)},
		{pattern: spelling(shortYear + `[-/]` + month + `[-/](?P<day>\d\d)`), strict: true},
	}
})

// parse falls back on the usual spellings, since a spreadsheet turns one column into both Dec-00 and 1-Jan.
func (s dateSpelling) parse(cell []byte) (d date, ok bool) {
	match := s.pattern.FindSubmatch(cell)
	if match == nil {
		return parseDate(cell)
	}
	part := func(name string) []byte {
		if i := s.pattern.SubexpIndex(name); i >= 0 {
			return match[i]
		}
		return nil
	}
	year := calendarPart(part("year"))
	switch {
	case part("week") != nil:
		d, ok = isoWeek(year, calendarPart(part("week")))
	case part("quarter") != nil:
		d, ok = startOfPeriod(year, calendarPart(part("quarter")), 4)
	case part("roman") != nil:
		d, ok = startOfPeriod(year, 1+slices.Index([]string{"I", "II", "III", "IV"}, string(part("roman"))), 4)
	default:
		d, ok = startOfPeriod(year, cmp.Or(calendarPart(part("month")), monthNamed(part("name"))), 12)
	}
	if day := part("day"); day != nil {
		d.day, d.precision = calendarPart(day), toDay
	}
	if clock := part("clock"); clock != nil && !d.setClock(clock) {
		return d, false
	}
	d.shortYear = len(part("year")) <= 2
	return d, ok && d.valid() && (d.shortYear || isYear(float64(year)))
}

// spelledDates returns the times of a column in one of the dateSpellings, or nil.
func (t *table) spelledDates(column int) *timeColumns {
	if len(t.rows) < 3 {
		return nil
	}
	probes := [][]byte{t.rows[0].cell(column), t.rows[len(t.rows)/2].cell(column), t.rows[len(t.rows)-1].cell(column)}
	if !slices.ContainsFunc(probes, hasDigit) || slices.ContainsFunc(probes, textfile.IsNumber) && !t.isHeaded(column, timeHeadings) {
		return nil
	}
	for _, s := range dateSpellings() {
		if slices.ContainsFunc(probes, s.pattern.Match) && t.fitsSpelling(column, s) {
			return datesIn(column, s.parse)
		}
	}
	return nil
}

// fitsSpelling wants most steps to go one way by less than a year. Days that are mistaken for years do not.
func (t *table) fitsSpelling(column int, s dateSpelling) bool {
	const nearlyAYear = 360 * 24 * 3600
	monthFirst := func(cell []byte) (date, bool) {
		d, ok := parseDate(cell)
		return *d.swapped(), ok
	}
	steps := t.dateSteps(column, s.parse)
	if s.strict && (!runsOneWay(steps) || runsOneWay(t.dateSteps(column, parseDate)) || runsOneWay(t.dateSteps(column, monthFirst))) {
		return false
	}
	rising, falling := 0, 0
	for _, step := range steps {
		if step > 0 && step < nearlyAYear {
			rising++
		} else if step < 0 && step > -nearlyAYear {
			falling++
		}
	}
	return len(steps) > 0 && 3*max(rising, falling) >= 2*len(steps)
}

func runsOneWay(steps []float64) bool {
	return len(steps) > 0 && (slices.Min(steps) > 0 || slices.Max(steps) < 0)
}

// dateSteps returns the seconds from each of the first rows to the next, or nil if over a tenth have no date.
func (t *table) dateSteps(column int, parse func(cell []byte) (date, bool)) (steps []float64) {
	var last date
	undated := 0
	for _, r := range t.rows {
		d, ok := parse(r.cell(column))
		if !ok {
			if hasDigit(r.cell(column)) {
				undated++
			}
			continue
		}
		d.pickCentury(last.year)
		if last.year != 0 {
			steps = append(steps, d.unix()-last.unix())
		}
		last = d
	}
	if 10*undated > len(t.rows) {
		return nil
	}
	return steps
}

var yearInLabel = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?:^|\D)((?:1[6-9]|20)\d\d)(?:\D|$)|FY ?(\d\d)\b`) })

// yearsFall reports whether labels that are no dates, such as "Spring 2020", each name a year, and these only fall.
func (t *table) yearsFall(column int) bool {
	var years []int
	for _, r := range t.rows {
		match := yearInLabel().FindStringSubmatch(string(r.cell(column)))
		if match == nil {
			return false
		}
		d := date{shortYear: match[1] == ""}
		d.year, _ = strconv.Atoi(match[1] + match[2]) // the pattern admits only digits
		if len(years) == 0 {
			d.pickCentury(0)
		} else {
			d.pickCentury(years[len(years)-1])
		}
		years = append(years, d.year)
	}
	slices.Reverse(years)
	return slices.IsSorted(years) && years[0] < years[len(years)-1]
}
