package textfile

import (
	"bytes"
	"slices"
)

// Separator is the byte between cells.
type Separator byte

// Two separators do not stand for themselves.
const (
	OneColumn Separator = '\n' // a line is one cell
	Spaces    Separator = ' '  // any run of spaces and tabs
)

// Split appends the cells of a line to cells[:0], without their quotes and surrounding spaces.
// They share the line's storage, unless a quote within one had to be unescaped.
func (s Separator) Split(cells [][]byte, line []byte) [][]byte {
	cells = cells[:0]
	for more := true; more; {
		var cell []byte
		cell, line, more = s.Cut(line)
		cells = append(cells, cell)
	}
	return cells
}

// Cut returns the first cell of a line as Split does, and what follows its separator if it has one.
func (s Separator) Cut(line []byte) (cell, rest []byte, more bool) {
	line = s.skipSpaces(line)
	if len(line) > 0 && line[0] == '"' {
		if cell, rest, more, ok := s.cutQuoted(line); ok {
			return cell, rest, more
		}
	}
	for i, b := range line {
		if b == byte(s) || b == '\t' && s == Spaces {
			rest, more = s.after(line[i:])
			return trim(line[:i]), rest, more
		}
	}
	return trim(line), nil, false
}

// cutQuoted fails unless the closing quote ends the cell; the quotes are then ordinary text.
func (s Separator) cutQuoted(line []byte) (cell, rest []byte, more, ok bool) {
	escaped := false
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		if i+1 < len(line) && line[i+1] == '"' {
			escaped = true
			i++
			continue
		}
		cell, rest = line[1:i], line[i+1:]
		if escaped {
			cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
		}
		switch next := s.skipSpaces(rest); {
		case len(next) == 0:
			return trim(cell), nil, false, true
		case s == Spaces:
			return trim(cell), next, true, len(next) < len(rest)
		default:
			return trim(cell), next[1:], true, next[0] == byte(s)
		}
	}
	return nil, nil, false, false
}

// after steps over the separator that starts text.
func (s Separator) after(text []byte) (rest []byte, more bool) {
	if s != Spaces {
		return text[1:], true
	}
	rest = s.skipSpaces(text)
	return rest, len(rest) > 0
}

func (s Separator) skipSpaces(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && s != '\t') {
		text = text[1:]
	}
	return text
}

func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0]-'!' <= '~'-'!' && cell[n-1]-'!' <= '~'-'!' {
		return cell
	}
	return bytes.TrimSpace(cell)
}

// IsEmpty reports whether a line holds nothing but spaces and separators, as a spreadsheet's empty row does.
func IsEmpty(line []byte) bool {
	quotes := 0
	for _, b := range line {
		switch b {
		case '"':
			quotes++
		case ' ', '\t', ',', ';', '|', '\x1a':
		default:
			return false
		}
	}
	// A lone "" is how a missing value is written in a table of one column.
	return quotes != 2
}

var spreadsheetErrors = [][]byte{
	[]byte("#N/A"), []byte("#DIV/0!"), []byte("#VALUE!"), []byte("#REF!"), []byte("#NAME?"), []byte("#NUM!"), []byte("#NULL!"),
}

// IsSpreadsheetError reports whether text starts with what a spreadsheet shows for a failed formula.
func IsSpreadsheetError(text []byte) bool {
	return slices.ContainsFunc(spreadsheetErrors, func(code []byte) bool { return bytes.HasPrefix(text, code) })
}

// IsComment reports whether a line is a comment, a code fence, or the line that tells Excel the separator.
func IsComment(line []byte) bool {
	line = Spaces.skipSpaces(line)
	if len(line) == 0 {
		return false
	}
	switch line[0] {
	case '#':
		return !IsSpreadsheetError(line)
	case '`':
		return bytes.HasPrefix(line, []byte("```"))
	case 's':
		return len(line) == len("sep=;") && bytes.HasPrefix(line, []byte("sep="))
	}
	return false
}

// CommentedHeader returns the headings in a comment such as "# t,x,y", which is how NumPy and gnuplot
// head a table of this many columns; or nil if it is some other comment.
func (s Separator) CommentedHeader(comment []byte, columns int) [][]byte {
	text, isComment := bytes.CutPrefix(bytes.TrimSpace(comment), []byte("#"))
	cells := s.Split(nil, text)
	if !isComment || columns < 2 || len(cells) != columns || slices.ContainsFunc(cells, func(cell []byte) bool { return len(cell) == 0 || IsNumber(cell) }) {
		return nil
	}
	return cells
}

// Sniff finds the separator of some rows of a table; isValue tells its values from text.
// It is the first of tab, semicolon, bar, comma and spaces that cuts values out of most rows,
// unless a later one leaves no text at all.
func Sniff(rows [][]byte, isValue func(cell []byte) bool) Separator {
	found := OneColumn
	var cells [][]byte
	for _, s := range []Separator{'\t', ';', '|', ',', Spaces} {
		useful, pure := 0, 0
		for _, row := range rows {
			cells = s.Split(cells, row)
			if len(cells) < 2 || !slices.ContainsFunc(cells, isValue) {
				continue
			}
			useful++
			if !slices.ContainsFunc(cells, func(cell []byte) bool { return !isValue(cell) && !IsMissing(cell) }) {
				pure++
			}
		}
		if 2*pure >= len(rows) && pure > 0 {
			return s
		}
		if 2*useful >= len(rows) && useful > 0 && found == OneColumn {
			found = s
		}
	}
	return found
}

// IsRowLabelHeading reports whether a first column so headed holds the row names of R or the index of pandas.
func IsRowLabelHeading(heading string) bool {
	return heading == "" || heading == "Unnamed: 0" || heading == "...1"
}
