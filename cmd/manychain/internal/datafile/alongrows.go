package datafile

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/internal/text/wording"
)

// headingTime returns the time in a heading, as in 2001, 2001-Q1, R's X2001 or the World Bank's "2001 [YR2001]".
func headingTime(heading []byte) (string, bool) {
	heading, _, _ = bytes.Cut(heading, []byte(" [YR"))
	if year, ok := yearIn(bytes.TrimLeft(heading, "XYRF")); ok && !isDate(heading) {
		return strconv.Itoa(year), true
	}
	return string(heading), isDate(heading)
}

// timeHeaded lists the columns whose headings are times, if there are enough for a series.
func (t *table) timeHeaded() []int {
	columns := t.columns(func(column int) bool { _, ok := headingTime(t.header.cell(column)); return ok })
	if len(columns) < 3 {
		return nil
	}
	return columns
}

// alongRows reshapes a table whose headings are times, unless one of its columns is wanted. The series is
// then its only row, the row that is wanted by its label, or all its rows if they are months or quarters.
func (t *table) alongRows(wanted string) (*table, error) {
	columns := t.timeHeaded()
	if columns == nil || wanted != "" && t.has(wanted) {
		return t, nil
	}
	if wanted == "" && t.hasPeriodRows() {
		return t.periodsByYears(columns)
	}
	found, others, err := t.findRow(columns, wanted)
	if err != nil {
		return nil, err
	}
	if err := t.checkWidth(found); err != nil {
		return nil, err
	}
	var points []row
	for _, column := range columns {
		time, _ := headingTime(t.header.cell(column))
		points = append(points, point(found.line, time, found.cell(column)))
	}
	name := wanted
	if name == "" {
		name = rowLabel(found)
	}
	t.note("Read line %d of %s as the series, with the headings as its times.", found.line, t.source.Name)
	if others > 0 {
		t.note("Passed over the %s.", wording.Count(others, "other row"))
	}
	t.notePassedOver(slices.DeleteFunc(t.used(), func(column int) bool { return slices.Contains(columns, column) || isText(found.cell(column)) }))
	t.notes = append(t.notes, t.titleNote()...)
	return t.reshape(t, name, points)
}

func rowLabel(r row) string {
	if i := slices.IndexFunc(r.cells, isText); i >= 0 {
		return textfile.Text(r.cells[i])
	}
	return "line " + strconv.Itoa(r.line)
}

// hasLabel reports whether a cell of the row is the label, or has it as a part, as Eurostat's "A,PC,DE" has DE.
func hasLabel(r row, label string) bool {
	isLabel := func(text []byte) bool { return fold(textfile.Text(text)) == label }
	return slices.ContainsFunc(r.cells, func(cell []byte) bool {
		return isText(cell) && (isLabel(cell) || !bytes.Contains(cell, []byte(" ")) && slices.ContainsFunc(bytes.Split(cell, []byte(",")), isLabel))
	})
}

// findRow returns the one row with the label, or the one row with numbers if the label is empty, and counts the others.
func (t *table) findRow(columns []int, label string) (found row, others int, err error) {
	var matches []string
	folded := fold(label)
	err = t.eachRow(math.MaxInt, func(r row) error {
		others++
		hasNumbers := slices.ContainsFunc(columns, func(column int) bool { return isNumber(r.cell(column)) })
		if (label == "" && hasNumbers && !isSummaryLabel(r.cells[0]) || label != "" && hasLabel(r, folded)) && len(matches) < 2 {
			found = row{line: r.line, cells: t.missing.split(nil, bytes.Clone(r.text), t.separator)}
			matches = append(matches, strconv.Itoa(r.line))
		}
		return nil
	})
	const choices = "give --column the label of a row, such as %q, or one of the columns %s"
	switch {
	case err != nil || len(matches) == 1:
	case label == "":
		err = fmt.Errorf("%s has times as headings, and no single row of numbers; "+choices, t.source.Name, rowLabel(t.rows[0]), t.list(columns))
	case len(matches) == 0:
		err = fmt.Errorf("%s has no column or row %q; "+choices, t.source.Name, label, rowLabel(t.rows[0]), t.list(columns))
	default:
		err = fmt.Errorf("%s has %q on lines %s; give --column a label that only one row has, or remove the other rows", t.source.Name, label, wording.List(matches))
	}
	return found, others - 1, err
}

// hasPeriodRows reports whether the first rows are the months or quarters of a year.
func (t *table) hasPeriodRows() bool {
	_, perYear := periodNamed(t.rows[0].cell(0))
	if perYear != 4 && perYear != 12 || len(t.rows) < perYear || len(t.rows) == sampleRows {
		return false
	}
	for i, r := range t.rows {
		number, of := periodNamed(r.cell(0))
		if i < perYear && (number != i+1 || of != perYear) || i >= perYear && of != 0 {
			return false
		}
	}
	return true
}

// periodsByYears reads a table with a row for each month or quarter and a column for each year.
func (t *table) periodsByYears(columns []int) (*table, error) {
	_, perYear := periodNamed(t.rows[0].cell(0))
	columns = slices.DeleteFunc(columns, func(column int) bool { return isDate(t.header.cell(column)) })
	var points []row
	for _, column := range columns {
		year, _ := headingTime(t.header.cell(column))
		for i, r := range t.rows[:perYear] {
			if err := t.checkWidth(r); err != nil {
				return nil, err
			}
			points = append(points, point(r.line, spellPeriod(calendarPart([]byte(year)), i+1, perYear), r.cell(column)))
		}
	}
	slices.SortStableFunc(points, func(a, b row) int { return bytes.Compare(a.cells[0], b.cells[0]) })
	var skipped example
	err := t.eachRow(math.MaxInt, func(r row) error {
		if r.line > t.rows[perYear-1].line {
			skipped.see(r.text, r.line)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	t.note("Read %s as one series from a table with a column for each year; for a single column, use --column.", t.source.Name)
	t.notePassedOver(slices.DeleteFunc(t.used(), func(column int) bool { return column == 0 || slices.Contains(columns, column) }))
	t.notes = slices.Concat(t.notes, t.titleNote(), skipped.skippedNote("closing row"))
	return t.reshape(t, "value", points)
}
