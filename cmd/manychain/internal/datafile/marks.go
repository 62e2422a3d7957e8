package datafile

import (
	"bytes"
	"fmt"

	"github.com/manychain/manychain/internal/text/textfile"
)

// marks gathers what a column's numbers say about its decimal mark. Most settle it, but 1,234 and
// 1.234 read either way.
type marks struct {
	point      byte   // the mark being tried
	settledAt  int    // the first line that reads only with it
	unmarked   bool   // some number has no mark
	asDecimal  []byte // the first ambiguous number with that mark,
	asThousand []byte // and the first with the other
	line       int    // the line of the first of the two
}

func (m *marks) see(cell []byte, line int) {
	at := len(cell) - 4
	grouped := at > 0 && cell[at] == '.'+','-m.point
	if m.settledAt > 0 && !grouped {
		return
	}
	switch {
	case !isAmbiguous(cell):
		if bytes.IndexByte(cell, '.') < 0 && bytes.IndexByte(cell, ',') < 0 {
			m.unmarked = true
		} else if m.settledAt == 0 {
			m.settledAt = line
		}
		return
	case grouped && m.asThousand == nil:
		m.asThousand = bytes.Clone(cell)
	case !grouped && m.asDecimal == nil:
		m.asDecimal = bytes.Clone(cell)
	}
	if m.line == 0 {
		m.line = line
	}
}

// isAmbiguous reports whether a number is one to three digits, a mark, and three more.
func isAmbiguous(cell []byte) bool {
	for len(cell) > 0 && !isDigit(cell[0]) && cell[0] != '.' && cell[0] != ',' {
		cell = cell[1:]
	}
	whole, rest := cutDigits(cell)
	if whole.digits == 0 || whole.digits > 3 || cell[0] == '0' || len(rest) != 4 || rest[0] != '.' && rest[0] != ',' {
		return false
	}
	fraction, _ := cutDigits(rest[1:])
	return fraction.digits == 3
}

// otherMarkError is a number that reads only with the decimal mark not being tried.
type otherMarkError struct {
	cell      string
	settledAt int
}

func (e *otherMarkError) Error() string {
	return fmt.Sprintf("%s has another decimal mark than the number on line %d; write all numbers alike", e.cell, e.settledAt)
}

// needsComma decides the mark of a column that was read with a point but did not settle it.
// The other columns may; and where semicolons separate cells, a mark in every number is a decimal one.
func (s *pass) needsComma() (bool, error) {
	m := s.marks
	if m.settledAt > 0 || m.asThousand == nil && (m.asDecimal == nil || s.separator != ';' && s.affixes.unit != "€") {
		return false, nil
	}
	switch points, commas := s.marksElsewhere(); {
	case s.affixes.unit != "" && !isShare(s.affixes.unit) && (m.asThousand == nil || m.asDecimal == nil) && points == commas:
		return m.asThousand == nil, nil // Money seldom has three decimals.
	case points != commas:
		return commas, nil
	case s.separator == ';' && !m.unmarked && (m.asThousand == nil || m.asDecimal == nil):
		return m.asThousand != nil, nil
	}
	cell := m.asThousand
	if cell == nil {
		cell = m.asDecimal
	}
	byPoint, _ := textfile.Number(cell, '.')
	byComma, _ := textfile.Number(cell, ',')
	return false, s.errorAt(m.line, s.column, "%s is ambiguous, %v or %v, and the other rows do not settle it; save the numbers without thousands separators, and with a decimal point",
		textfile.Quote(cell), byPoint, byComma)
}

// marksElsewhere reports which decimal marks the table's first rows are sure to use.
func (t *table) marksElsewhere() (points, commas bool) {
	for _, r := range t.rows {
		for _, cell := range r.cells {
			if number, _, found := cutAffixes(cell); found {
				cell = number
			}
			_, byPoint := textfile.Number(cell, '.')
			_, byComma := textfile.Number(cell, ',')
			points, commas = points || byPoint && !byComma, commas || byComma && !byPoint
		}
	}
	return points, commas
}

// noteMark shows how an ambiguous number was read, unless that was in the plainest way.
func (s *pass) noteMark() {
	cell := s.marks.asThousand
	if cell == nil && s.marks.settledAt == 0 && (s.separator == ';' || s.marks.point == ',') {
		cell = s.marks.asDecimal
	}
	if x, ok := textfile.Number(cell, s.marks.point); ok {
		s.result.note("Read %s in %s as %v, and the other numbers likewise.", textfile.Quote(cell), s.label(s.column), x)
	}
}
