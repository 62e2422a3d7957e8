package syntax

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Limits on a program's text.
const (
	MaxBytes        = 16 << 20 // of a program with its includes
	MaxIncludes     = 1000
	MaxIncludeDepth = 32
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	wordToken
	intToken
	realToken
	dotToken // such as .5, which is a number or a tuple's index
	stringToken
	symbolToken
)

type token struct {
	text string // with its quotes if it is a string, so that it never equals a word or a symbol
	pos  Pos
	kind tokenKind
}

func (t token) end() Pos { return t.pos + Pos(len(t.text)) }

// symbols has each symbol before those that it starts with.
var symbols = strings.Fields(`%/% .*= ./= .* ./ .^ += -= *= /= == != <= >= && || + - * / % \ ^ ' ! < > = ? : ; , | ~ ( ) [ ] { }`)

// lexer turns a program into one list of tokens, with those of its includes in their places.
type lexer struct {
	program  *Program
	include  Includer
	tokens   []token
	open     []string // the files being read, outermost first
	bytes    int
	includes int
}

// scanner is the lexer's place in one file.
type scanner struct {
	*lexer
	name, text string
	base       Pos
	at         int
}

// file appends the tokens of a file, and returns the place after its last character.
func (l *lexer) file(name, text string) Pos {
	text = decode(text)
	s := scanner{lexer: l, name: name, text: text, base: l.program.Sources.add(name, text)}
	l.bytes += len(text)
	if l.bytes > MaxBytes {
		l.program.fail(s.base, "the program is longer than the limit of %d MB; put its data in a data file", MaxBytes>>20)
	}
	l.open = append(l.open, name)
	for s.at < len(text) {
		s.next()
	}
	l.open = l.open[:len(l.open)-1]
	return s.base + Pos(len(strings.TrimRight(text, " \t\r\n")))
}

// decode follows a byte-order mark, and turns lines that end in a bare carriage return into usual ones.
func decode(text string) string {
	if decoded, _, err := transform.String(unicode.BOMOverride(transform.Nop), text); err == nil {
		text = decoded
	}
	if !strings.Contains(text, "\n") {
		return strings.ReplaceAll(text, "\r", "\n")
	}
	return text
}

// noBreakSpace indents programs that were copied from web pages.
const noBreakSpace = "\u00a0"

func (s *scanner) pos() Pos { return s.base + Pos(s.at) }

func (s *scanner) emit(kind tokenKind, length int) {
	s.tokens = append(s.tokens, token{s.text[s.at : s.at+length], s.pos(), kind})
	s.at += length
}

func (s *scanner) next() {
	rest := s.text[s.at:]
	switch c := rest[0]; {
	case c == ' ' || '\t' <= c && c <= '\r':
		s.at++
	case strings.HasPrefix(rest, noBreakSpace):
		s.at += len(noBreakSpace)
	case isLetter(c):
		s.emit(wordToken, span(rest, isWordByte))
	case isDigit(c) || c == '.' && len(rest) > 1 && isDigit(rest[1]):
		s.number(rest)
	case c == '"':
		length := 1 + strings.IndexAny(rest[1:], "\"\n")
		if length == 0 || rest[length] != '"' {
			s.program.fail(s.pos(), "this string has no closing quote on its line")
		}
		s.emit(stringToken, length+1)
	case strings.HasPrefix(rest, "//"):
		s.at += lineLength(rest)
	case strings.HasPrefix(rest, "/*"):
		length := strings.Index(rest[2:], "*/")
		if length < 0 {
			s.program.fail(s.pos(), "this comment has no closing */")
		}
		s.at += length + 4
	case strings.HasPrefix(rest, "#include") && span(rest[1:], isWordByte) == len("include"):
		s.includeFile(rest[:lineLength(rest)])
	case c == '#':
		s.program.AddNote(s.pos(), "a comment that starts with # is older syntax; current Stan has //")
		s.at += lineLength(rest)
	default:
		s.symbol(rest)
	}
}

func (s *scanner) symbol(rest string) {
	for _, symbol := range symbols {
		if symbol[0] == rest[0] && strings.HasPrefix(rest, symbol) {
			s.emit(symbolToken, len(symbol))
			return
		}
	}
	r, _ := utf8.DecodeRuneInString(rest)
	s.program.fail(s.pos(), "the character %q has no meaning here%s", r, characterHint(r))
}

func characterHint(r rune) string {
	switch r {
	case '.':
		return "; a name cannot have a dot, so write _ for it"
	case '_':
		return "; a name must start with a letter"
	case '&':
		return "; write && for \"and\""
	case '−', '–', '—':
		return "; write - for a minus sign"
	case '’', '‘', '′':
		return "; write ' to transpose"
	case '∼', '˜':
		return "; write ~"
	}
	if r >= utf8.RuneSelf {
		return "; outside comments and strings, a program must be in ASCII"
	}
	return ""
}

func (s *scanner) number(rest string) {
	kind, length := intToken, digits(rest)
	if strings.HasPrefix(rest[length:], ".") {
		kind = realToken
		if length == 0 {
			kind = dotToken
		}
		length += 1 + digits(rest[length+1:])
	}
	if n := exponent(rest[length:]); n > 0 {
		kind, length = realToken, length+n
	}
	if tail := span(rest[length:], isWordByte); tail > 0 {
		if rest[length:length+tail] == "i" {
			s.program.fail(s.pos(), "complex numbers, such as %s, are not supported", clip(rest[:length+1]))
		}
		s.program.fail(s.pos(), "%q is neither a number nor a name", clip(rest[:length+tail]))
	}
	s.emit(kind, length)
}

// digits measures a run of digits, in which single underscores may stand.
func digits(text string) int {
	n := span(text, isDigit)
	for n > 0 && n+1 < len(text) && text[n] == '_' && isDigit(text[n+1]) {
		n += 1 + span(text[n+1:], isDigit)
	}
	return n
}

func exponent(text string) int {
	if len(text) < 2 || text[0] != 'e' && text[0] != 'E' {
		return 0
	}
	start := 1
	if text[1] == '+' || text[1] == '-' {
		start = 2
	}
	if n := digits(text[start:]); n > 0 {
		return start + n
	}
	return 0
}

func span(text string, has func(byte) bool) int {
	n := 0
	for n < len(text) && has(text[n]) {
		n++
	}
	return n
}

func lineLength(text string) int { return span(text, func(c byte) bool { return c != '\n' }) }
func isLetter(c byte) bool       { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool        { return '0' <= c && c <= '9' }
func isWordByte(c byte) bool     { return isLetter(c) || isDigit(c) || c == '_' }

// clip shortens a piece of the program for a message.
func clip(text string) string {
	const most = 60
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "..."
}
