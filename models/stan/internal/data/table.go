package data

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
)

// Column is a column of a table. It has either Numbers, in which NaN is a missing value, or Text.
type Column struct {
	Name    string
	Numbers []float64
	Text    []string
}

// FromColumns returns a table's columns as variables. source is what messages call the table.
func FromColumns(source string, columns []Column) *Set {
	set := &Set{source: source, isTable: true}
	for _, column := range columns {
		a := vector(column.Numbers)
		if column.Text != nil {
			a = textColumn(column.Text)
		} else if i := slices.IndexFunc(column.Numbers, math.IsNaN); i >= 0 {
			a.gap = &gap{i, "is missing" + missingRemedy}
		}
		if set.Has(column.Name) {
			a.spoil("is the name of two columns; rename one")
		}
		set.add(column.Name, a)
	}
	return set
}

// textColumn reads cells that are not all numbers. TRUE and FALSE are 1 and 0. A column that is mostly numbers is
// taken as numbers with a mistake, since codes for it would be silently wrong.
func textColumn(cells []string) *array {
	a := &array{}
	numbers, words := 0, 0
	for _, cell := range cells {
		x, isNumber := textfile.Number([]byte(cell), '.')
		switch {
		case strings.EqualFold(cell, "true"):
			x, isNumber = 1, true
		case strings.EqualFold(cell, "false"):
			x, isNumber = 0, true
		}
		switch {
		case isNumber:
			a.number(x, 1)
			numbers++
		case cell == "" || cell == "NA" || numbers > words && textfile.IsMissing([]byte(cell)):
			a.missing("is missing"+missingRemedy, 1)
		default:
			a.missing(fmt.Sprintf("is the text %q, in a column of numbers", clip(cell)), 1)
			words++
		}
	}
	a.endList(len(cells), 0)
	if words > numbers {
		a.text = cells
	}
	return a
}
