package chains

import (
	"bytes"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/textfile"
)

// A long table has a row for each variable of each draw, as ggmcmc, tidybayes and pandas' melt write it.
var (
	variableHeadings = []string{".variable", "parameter", "parameters", "variable", "name", "key", "term", "param", "par", "var"}
	valueHeadings    = []string{".value", "value"}
)

// longLayout says which cells of a long table name the variable, and which hold values.
type longLayout struct {
	variable, value int
	indices         []int // further cells of the name, as tidybayes's i in theta[i]
	perDraw         []int // a sampler's records and weights, which each row of a draw repeats
}

// findLong returns nil unless the table is long. rows has the cells of its first rows.
func (l *layout) findLong(rows [][][]byte) *longLayout {
	first := rows[0]
	find := func(headings []string) int {
		for _, heading := range headings {
			if cell := slices.IndexFunc(l.headings, func(h string) bool { return strings.EqualFold(h, heading) }); cell >= 0 {
				return cell
			}
		}
		return -1
	}
	long := &longLayout{variable: find(variableHeadings), value: find(valueHeadings)}
	if long.variable < 0 && len(l.textCells) == 1 && len(l.kept()) == 1 {
		long.variable = l.textCells[0]
	}
	if long.value < 0 || long.variable < 0 || long.variable == l.chain || long.variable >= len(first) {
		return nil
	}
	if _, isDraw := parseDraw(first[long.variable], l.point); isDraw {
		return nil
	}
	var repeated []string
	for cell, name := range l.names {
		switch {
		case cell == long.variable || cell == long.value || name == "" && l.text[cell] == nil:
		case slices.Contains(l.spare, name) || l.headings[cell] == "ParameterOriginal":
			repeated = append(repeated, l.headings[cell])
		case name == "lp__" || !IsVariable(name) || name == l.tool.warmup && name != "":
			long.perDraw = append(long.perDraw, cell)
		case l.holdsDraws(rows, cell, long.variable):
			return nil
		default:
			long.indices = append(long.indices, cell)
		}
	}
	l.repeated = append(l.repeated, repeated...)
	return long
}

// holdsDraws reports whether a column has fractions that change in every row while the name stays the
// same. The name is then a model's, in a table that happens to have a variable called "value".
func (l *layout) holdsDraws(rows [][][]byte, cell, name int) bool {
	fractions := false
	for i, row := range rows {
		if max(cell, name) >= len(row) {
			break
		}
		x, ok := textfile.Number(row[cell], l.point)
		if !ok || i > 0 && (!bytes.Equal(row[name], rows[0][name]) || bytes.Equal(row[cell], rows[i-1][cell])) {
			return false
		}
		fractions = fractions || i > 0 && !isWhole(x)
	}
	return fractions
}

// name spells a row's variable with those of its indices that it has.
func (l *longLayout) name(cells [][]byte) string {
	var indices []string
	for _, cell := range l.indices {
		if !textfile.IsMissing(cells[cell]) {
			indices = append(indices, textfile.Text(cells[cell]))
		}
	}
	name := textfile.Text(cells[l.variable])
	if indices == nil {
		return name
	}
	return name + "[" + strings.Join(indices, ",") + "]"
}
