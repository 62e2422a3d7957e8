package datafile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/manychain/manychain/cmd/manychain/internal/datafile/internal/xlsx"
	"github.com/manychain/manychain/internal/text/textfile"
)

// missingWords are what publishers and programs write for a missing value, besides NA and its like.
var missingWords = []string{"?", ":", "…", "–", "—", "n.a.", "n.a", "(na)", "#na", "#n/a n/a", "[x]", "none", "missing", `\n`}

// isMissing reports whether a cell is empty or holds a usual mark for a missing value.
func isMissing(cell []byte) bool {
	const longest = 12
	switch {
	case len(cell) == 0:
		return true
	case len(cell) > longest || isDigit(cell[0]) || isDigit(cell[len(cell)-1]):
		return false
	case textfile.IsMissing(cell), strings.IndexByte(".-*", cell[0]) >= 0 && bytes.Count(cell, cell[:1]) == len(cell):
		return true
	}
	// Eurostat gives the reason after its colon, as in ": c" for confidential.
	if reason, found := bytes.CutPrefix(cell, []byte(": ")); found {
		return len(reason) <= 3 && isLetter(reason[0])
	}
	return slices.Contains(missingWords, strings.ToLower(textfile.Text(cell)))
}

func hasNoResult(cell []byte) bool { return string(cell) == xlsx.NoResult }

// isNumber reports whether a cell stands for a number, which may have a currency sign or the like.
// A formula without a result counts, so that its column is refused rather than passed over.
func isNumber(cell []byte) bool {
	if textfile.IsNumber(cell) || hasNoResult(cell) {
		return true
	}
	_, _, ok := cutAffixes(cell)
	return ok
}

func isValue(cell []byte) bool { return isNumber(cell) || isDate(cell) || isFiscalYear(cell) }

func isText(cell []byte) bool { return !isMissing(cell) && !isValue(cell) }

func hasDigit(cell []byte) bool { return slices.ContainsFunc(cell, isDigit) }

// mostly reports whether a column has cells that pass the test, and no more that fail it. Missing cells do not count.
func mostly(rows []row, column int, test func(cell []byte) bool) bool {
	passed, failed := 0, 0
	for _, r := range rows {
		switch cell := r.cell(column); {
		case isMissing(cell):
		case test(cell):
			passed++
		default:
			failed++
		}
	}
	return passed > 0 && passed >= failed
}

// missingMarks are the marks for missing values that the user gave.
type missingMarks struct {
	words   []string
	numbers []float64
	// keepCodes is set if a number such as -9999 is never to be taken as missing unasked.
	keepCodes bool
}

func parseMissing(marks []string) (m missingMarks) {
	for _, mark := range marks {
		mark = strings.TrimSpace(mark)
		x, isNumber := eitherNumber([]byte(mark))
		switch {
		case isNumber:
			m.numbers = append(m.numbers, x)
		case mark == "none":
			m.keepCodes = true
		case strings.Contains(mark, ","):
			parts := parseMissing(strings.Split(mark, ","))
			m = missingMarks{append(m.words, parts.words...), append(m.numbers, parts.numbers...), m.keepCodes || parts.keepCodes}
		case mark != "":
			m.words = append(m.words, mark)
		}
	}
	return m
}

func (m missingMarks) hasWord(cell []byte) bool {
	return slices.ContainsFunc(m.words, func(word string) bool { return strings.EqualFold(word, textfile.Text(cell)) })
}

var notAvailable = []byte("NA")

// split cuts a line into cells, and writes NA for the user's words. The user's numbers are left for
// the column that is read, since 99 may well be a row's number or a year elsewhere.
func (m missingMarks) split(cells [][]byte, line []byte, separator textfile.Separator) [][]byte {
	cells = separator.Split(cells, line)
	if m.words != nil {
		for i, cell := range cells {
			if m.hasWord(cell) {
				cells[i] = notAvailable
			}
		}
	}
	return cells
}

// eitherNumber reads a number with a decimal point, or failing that with a decimal comma.
func eitherNumber(cell []byte) (float64, bool) {
	x, ok := textfile.Number(cell, '.')
	if !ok {
		x, ok = textfile.Number(cell, ',')
	}
	return x, ok
}
