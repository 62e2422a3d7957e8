package syntax

import (
	"fmt"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Pos is a place in a program or in one of its includes. The zero Pos is no place.
type Pos int32

// Sources holds the text of a program and of its includes, and turns a Pos into a file, line and column.
type Sources struct {
	files []sourceFile
}

type sourceFile struct {
	name, text string
	base       Pos // that of the first byte
}

// add registers a file, and returns the Pos of its first byte.
func (s *Sources) add(name, text string) Pos {
	base := Pos(1)
	if n := len(s.files); n > 0 {
		base = s.files[n-1].base + Pos(len(s.files[n-1].text)) + 1
	}
	s.files = append(s.files, sourceFile{name, text, base})
	return base
}

// Position is a Pos spelt out. Lines and columns count from 1, and columns count characters.
type Position struct {
	File         string
	Line, Column int
	Text         string // the whole line
}

func (p Position) String() string {
	return fmt.Sprintf("%s, line %d, column %d", p.File, p.Line, p.Column)
}

// Position spells out pos. It reads the text up to there, so it is for messages and not for hot paths.
func (s *Sources) Position(pos Pos) Position {
	i := sort.Search(len(s.files), func(i int) bool { return s.files[i].base > pos }) - 1
	if i < 0 {
		return Position{}
	}
	file := s.files[i]
	offset := min(int(pos-file.base), len(file.text))
	start := strings.LastIndexByte(file.text[:offset], '\n') + 1
	line, _, _ := strings.Cut(file.text[start:], "\n")
	return Position{
		File:   file.name,
		Line:   strings.Count(file.text[:start], "\n") + 1,
		Column: utf8.RuneCountInString(file.text[start:offset]) + 1,
		Text:   strings.TrimRight(line, "\r"),
	}
}

// Errorf makes an error at pos. As with fmt.Errorf, %w wraps another error.
func (s *Sources) Errorf(pos Pos, format string, args ...any) *Error {
	return &Error{s.Position(pos), fmt.Errorf(format, args...)}
}

// Error is a fault at a place in a program. Any stage may make one, with Sources.Errorf.
type Error struct {
	Position
	Err error
}

func (e *Error) Unwrap() error { return e.Err }

// Error gives the place and the message's first line, the program's line with a caret, and then the rest of the message.
func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Err.Error()
	}
	first, rest, more := strings.Cut(e.Err.Error(), "\n")
	text := fmt.Sprintf("%s: %s\n%s", e.Position, first, e.excerpt())
	if more {
		text += "\n" + rest
	}
	return text
}

// excerpt shows the line, cut to the part near the column if it is long, over a caret.
func (p Position) excerpt() string {
	const reach = 70
	line := []rune(p.Text)
	column := min(p.Column-1, len(line))
	from, to := max(column-reach, 0), min(column+reach, len(line))
	before, after := string(line[from:column]), string(line[column:to])
	if from > 0 {
		before = "..." + before
	}
	if to < len(line) {
		after += "..."
	}
	number := fmt.Sprintf("%5d", p.Line)
	return fmt.Sprintf("%s | %s\n%*s | %*s^", number, strings.Map(printable, before+after), len(number), "", utf8.RuneCountInString(before), "")
}

// printable blanks tabs, which would move the caret, and control characters, which would reach the terminal.
func printable(r rune) rune {
	if unicode.IsPrint(r) {
		return r
	}
	return ' '
}
