package datafile

import (
	"math"
	"slices"

	"github.com/manychain/manychain/internal/text/textfile"
)

func (s *pass) value(r row) (float64, error) {
	cell := r.cell(s.column)
	number, around := cell, affixes{}
	x, ok := textfile.Number(cell, s.marks.point)
	if !ok && isMissing(cell) {
		if !textfile.IsMissing(cell) {
			s.marked.see(cell, r.line)
		}
		return math.NaN(), nil
	}
	if !ok {
		if plain, a, found := cutAffixes(cell); found {
			number, around = plain, a
			x, ok = textfile.Number(number, s.marks.point)
		}
	}
	switch {
	case s.missing.numbers != nil && s.isMissingNumber(number):
		return math.NaN(), nil
	case !ok:
		return 0, s.notANumber(cell, r.line)
	case math.IsInf(x, 0):
		return 0, s.errorAt(r.line, s.column, "%s is infinite; correct it, or if it marks a missing value, name it with --missing", textfile.Quote(cell))
	}
	s.marks.see(number, r.line)
	if err := s.affixes.see(cell, around, x, r.line); err != nil {
		return 0, s.errorAt(r.line, s.column, "%w", err)
	}
	return x, nil
}

// isMissingNumber allows the other decimal mark, since a code is often written alike in every language.
func (s *pass) isMissingNumber(cell []byte) bool {
	x, ok := textfile.Number(cell, s.marks.point)
	if !ok {
		x, ok = eitherNumber(cell)
	}
	return ok && slices.Contains(s.missing.numbers, x)
}

func (s *pass) notANumber(cell []byte, line int) error {
	switch {
	case hasNoResult(cell):
		return s.errorAt(line, s.column, "the formula there was saved without its result; open the workbook in a spreadsheet program, and save it again")
	case isNumber(cell):
		return s.errorAt(line, s.column, "%w", &otherMarkError{textfile.Quote(cell), s.marks.settledAt})
	}
	return s.errorAt(line, s.column, "%s is not a number; correct it, or if it marks a missing value, name it with --missing", textfile.Quote(cell))
}
