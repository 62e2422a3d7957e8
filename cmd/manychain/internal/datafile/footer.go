package datafile

import (
	"bytes"
	"fmt"
	"slices"
	"unicode"

	"github.com/manychain/manychain/internal/text/textfile"
)

var (
	summaryLabels = []string{"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "mean", "average"}
	// These mark a summary only where a time should stand, since elsewhere they may be the level of a factor.
	statisticLabels = []string{"min", "max", "minimum", "maximum", "median", "avg", "sd", "std", "count", "highest", "lowest"}
)

func isOneOf(labels []string, cell []byte) bool {
	cell = bytes.TrimRight(cell, ":.")
	return slices.ContainsFunc(labels, func(label string) bool { return len(label) == len(cell) && bytes.EqualFold(cell, []byte(label)) })
}

func isSummaryLabel(cell []byte) bool { return isOneOf(summaryLabels, cell) }

// footer is the rows that are not data since the last that was. They may close a table.
type footer struct {
	example
	// problem is the error that they are if data follow. It is nil for captions without a number in them.
	problem error
}

func (f *footer) add(r row, problem error) {
	f.see(bytes.TrimSpace(r.text), r.line)
	if f.problem == nil {
		f.problem = problem
	}
}

// skippedNote says that these rows were skipped, if there are any.
func (e example) skippedNote(noun string) []string {
	if e.count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Skipped %s on line %d: %s.", e.phrase(noun), e.first, textfile.Quote(e.cell))}
}

// summaryIn returns the error that a row of totals is among the data, or nil for another row.
func (s *pass) summaryIn(r row, timed bool) error {
	if timed {
		return nil
	}
	for column, cell := range r.cells {
		if len(cell) < 2 || isDigit(cell[0]) || column == s.column {
			continue
		}
		firstWord, _, _ := bytes.Cut(cell, []byte(" "))
		isTime := s.index != nil && slices.Contains(s.index.columns, column)
		if isSummaryLabel(cell) || isTime && (isSummaryLabel(firstWord) || isOneOf(statisticLabels, firstWord)) {
			return s.errorAt(r.line, column, "%s marks a summary among the data; remove the row", textfile.Quote(cell))
		}
	}
	return nil
}

// isRemark tells a footnote or a caption from a row of data with a fault in it.
func (s *pass) isRemark(r row, timed bool) bool {
	cell := r.cell(s.column)
	words := len(bytes.Fields(cell))
	switch {
	case s.separator == textfile.Spaces && countCells(r.cells, isText) >= countCells(s.rows[0].cells, isText)+2 && (!timed || len(r.cells) != s.width):
		return true
	case s.separator == textfile.Spaces && len(r.cells) == 1 && s.width > 2:
		x, _ := eitherNumber(r.cells[0]) // Climate indices close with their code for a missing value.
		return isText(r.cells[0]) || isCode(x)
	case isValue(cell):
		return false
	case words >= 3 && !isMissing(cell):
		return true
	case timed:
		return false
	case isMissing(cell) && s.index == nil:
		return r.filled() == 1 && s.column > 0 && isSentence(r.cells[0])
	case isMissing(cell):
		return slices.ContainsFunc(r.cells, isText)
	case isSentence(cell):
		return true
	}
	standsAlone := s.index != nil || countCells(r.cells, func(cell []byte) bool { return len(cell) > 0 }) == 1
	return standsAlone && !isSpoiled(cell, true) && !isDigit(cell[0]) && (words > 1 || !hasDigit(cell)) && bytes.ContainsFunc(cell, unicode.IsLetter)
}

// isSentence tells a remark such as "Source: ledgers" or "* provisional" from a name.
func isSentence(cell []byte) bool {
	if !isText(cell) || !bytes.ContainsFunc(cell, unicode.IsLetter) {
		return false
	}
	return bytes.Contains(cell, []byte(": ")) || bytes.HasSuffix(cell, []byte(":")) || bytes.IndexAny(cell, "*†‡©¹") == 0 || len(bytes.Fields(cell)) >= 5
}

// skipRemark puts a remark in the footer. Among the data, only a caption beside a time index can be skipped safely.
func (s *pass) skipRemark(r row) {
	var problem error
	if s.index == nil || hasDigit(r.text) || !isMissing(r.cell(s.column)) {
		text := r.cell(s.column)
		if len(text) == 0 || s.separator == textfile.Spaces {
			text = bytes.TrimSpace(r.text)
		}
		problem = fmt.Errorf("%s, line %d: %s is text among the data; remove the row or start it with #, or if it marks a missing value, name it with --missing",
			s.source.Name, r.line, textfile.Quote(text))
	}
	s.footer.add(r, problem)
}

// isCorporateAction knows the rows such as "Feb 9, 2024 | 0.24 Dividend" that tables of share prices have between their days.
func isCorporateAction(r row) bool {
	cell := r.cell(1)
	return len(cell) > 9 && r.filled() == 2 && isDigit(cell[0]) && (bytes.HasSuffix(cell, []byte(" Dividend")) || bytes.Contains(cell, []byte(" Stock Split")))
}

// repeatsHeader knows the header where it stands again, as in long printed tables and in files that were joined.
func (t *table) repeatsHeader(r row) bool {
	return t.header.line > 0 && bytes.Equal(bytes.TrimSpace(r.text), bytes.TrimSpace(t.header.text))
}
