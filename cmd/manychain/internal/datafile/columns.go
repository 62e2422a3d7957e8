package datafile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/manychain/manychain/internal/text/textfile"
)

// Headings that make a column of numbers a time index, or a part of one.
var (
	yearHeadings      = strings.Fields("year years yr yyyy année annee jahr año ano anno jaar år")
	quarterHeadings   = strings.Fields("quarter qtr quartal trimestre")
	monthHeadings     = strings.Fields("month mois monat mes mês mese maand")
	weekHeadings      = strings.Fields("week wk semaine woche semana")
	dayOfYearHeadings = []string{"doy", "yday", "dayofyear", "day of year"}
	dayHeadings       = strings.Fields("day dd dy da jour tag día dia giorno dag")
	hourHeadings      = strings.Fields("hour hr hh heure stunde hora")
	minuteHeadings    = strings.Fields("minute min mm mn")
	// These head a part of the year only if its numbers count through each year.
	periodHeadings = strings.Fields("period periode période season seas mon mo mm mn m q half semester day")
	timeHeadings   = slices.Concat(yearHeadings, quarterHeadings, monthHeadings, weekHeadings,
		strings.Fields("day jour tag día t time date datum fecha datetime timestamp period yyyymm yyyymmdd yearmonth unix unixtime epoch"),
		[]string{"time period", "observation date", "ref date", "decimal date", "decimal year", "fiscal year", "financial year"})
)

// fold makes headings comparable whatever their case, spaces and Unicode form.
func fold(heading string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(heading)), " "))
}

func (t *table) heading(column int) string { return textfile.Text(t.header.cell(column)) }

func (t *table) isHeaded(column int, headings []string) bool {
	return slices.Contains(headings, strings.ReplaceAll(fold(t.heading(column)), "_", " "))
}

// label names a column in a message.
func (t *table) label(column int) string {
	if len(t.header.cell(column)) == 0 {
		return "column " + strconv.Itoa(column+1)
	}
	return "column " + textfile.Quote(t.header.cell(column))
}

// list names columns as choices for --column.
func (t *table) list(columns []int) string {
	var choices []string
	for _, column := range columns {
		choice := strconv.Itoa(column + 1)
		if heading := t.header.cell(column); len(heading) > 0 {
			choice += " " + textfile.Quote(heading)
		}
		choices = append(choices, choice)
	}
	return listChoices(choices)
}

func listChoices(choices []string) string {
	const most = 20
	if len(choices) > most {
		choices = append(choices[:most:most], fmt.Sprintf("and %d more", len(choices)-most))
	}
	return strings.Join(choices, ", ")
}

func (t *table) columns(test func(column int) bool) (found []int) {
	for column := range t.width {
		if test(column) {
			found = append(found, column)
		}
	}
	return found
}

// used lists the columns that have a heading or a cell with something in it.
func (t *table) used() []int {
	return t.columns(func(column int) bool {
		return len(t.header.cell(column)) > 0 || slices.ContainsFunc(t.rows, func(r row) bool { return len(r.cell(column)) > 0 })
	})
}

// choose returns the column asked for, or the only one that can be meant.
func (t *table) choose(wanted string) (int, error) {
	if t.reshaped != nil {
		return 1, nil
	}
	if wanted != "" {
		return t.named(wanted)
	}
	used := t.used()
	if len(used) == 1 {
		return used[0], nil
	}
	times := t.time.columns
	if index, _ := t.findIndex(-1); index != nil { // an error is met again once the column is chosen
		times = index.columns
	}
	if parts := t.findDateParts(); parts != nil {
		times = slices.Concat(times, parts.columns)
	}
	holding := func(test func(cell []byte) bool) []int {
		return t.columns(func(column int) bool {
			return mostly(t.rows, column, test) && t.timesIn(column) == nil && !slices.Contains(times, column)
		})
	}
	fitting := holding(isNumber)
	if len(fitting) == 0 {
		// Reading a column such as "12 kg" gives an error that names the cell.
		fitting = holding(hasDigit)
	}
	isHeadedAsTime := func(column int) bool {
		return t.isHeaded(column, timeHeadings) || slices.Contains(t.time.columns, column)
	}
	if len(fitting) == 0 && slices.ContainsFunc(used, isHeadedAsTime) {
		// Beside a time index that is headed as one, a column that only looks like one is the data.
		fitting = t.columns(func(column int) bool {
			return mostly(t.rows, column, isNumber) && !isHeadedAsTime(column) && !t.hasRowLabels(column)
		})
	}
	if len(fitting) > 1 && len(t.rows) == 1 {
		return 0, fmt.Errorf("%s has all its numbers in one row; put each on a line of its own", t.source.Name)
	}
	switch len(fitting) {
	case 0:
		return 0, fmt.Errorf("%s has no column of numbers other than a time index; write plain numbers, or choose with --column from %s", t.source.Name, t.list(used))
	case 1:
		return fitting[0], nil
	}
	return 0, fmt.Errorf("%s has several columns of numbers; choose one with --column from %s", t.source.Name, t.list(fitting))
}

func (t *table) named(wanted string) (int, error) {
	folded := fold(wanted)
	found := t.columns(func(column int) bool { return fold(t.heading(column)) == folded })
	if exact := t.columns(func(column int) bool { return t.heading(column) == wanted }); len(exact) > 0 {
		found = exact
	}
	if len(found) > 1 {
		return 0, fmt.Errorf("%s has several columns named %q; give --column the number of one: %s", t.source.Name, wanted, t.list(found))
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if number, err := strconv.Atoi(folded); err == nil && number >= 1 && number <= t.width {
		return number - 1, nil
	}
	// A header of several rows may have the name in another of them.
	for _, r := range t.above {
		column := slices.IndexFunc(r.cells, func(cell []byte) bool { return fold(textfile.Text(cell)) == folded })
		if column >= 0 && len(r.cells) == t.width && r.filled() >= t.header.filled() {
			t.header = r
			return column, nil
		}
	}
	return 0, fmt.Errorf("%s has no column %q; choose with --column from %s", t.source.Name, wanted, t.list(t.used()))
}

// hasRowLabels knows the first column that R and pandas add, under the headings that they give it.
func (t *table) hasRowLabels(column int) bool {
	return column == 0 && t.header.line > 0 && textfile.IsRowLabelHeading(t.heading(0))
}
