package data

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/manychain/manychain/internal/text/textfile"
)

// maxDepth limits the nesting of lists, objects and calls.
const maxDepth = 100

// cursor is a reader's place in a text. Its methods leave by a panic at the first error; see whole.
type cursor struct {
	source   string
	text     []byte
	at       int
	nesting  int
	comments bool // # starts one
}

type syntaxError struct{ error }

// whole runs read, which must use up the text, and returns the error that stopped it.
func (c *cursor) whole(read func()) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case syntaxError:
			err = r.error
		default:
			panic(r)
		}
	}()
	read()
	if !c.atEnd() {
		c.unexpected("nothing more")
	}
	return nil
}

func (c *cursor) fail(format string, args ...any) {
	before := c.text[:c.at]
	line, column := bytes.Count(before, []byte("\n"))+1, utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])+1
	panic(syntaxError{fmt.Errorf("%s, line %d, column %d: %s", c.source, line, column, fmt.Sprintf(format, args...))})
}

func (c *cursor) unexpected(wanted string) {
	if c.atEnd() {
		c.fail("expected %s, but the text ends", wanted)
	}
	line, _, _ := bytes.Cut(c.text[c.at:min(c.at+20, len(c.text))], []byte("\n"))
	c.fail("expected %s, but found %s", wanted, textfile.Quote(line))
}

// peek passes over spaces, and returns the next byte, or 0 at the end.
func (c *cursor) peek() byte {
	for c.at < len(c.text) {
		switch b := c.text[c.at]; {
		case b == ' ' || b == '\n' || b == '\t' || b == '\r':
			c.at++
		case b == '#' && c.comments:
			line, _, _ := bytes.Cut(c.text[c.at:], []byte("\n"))
			c.at += len(line)
		default:
			return b
		}
	}
	return 0
}

func (c *cursor) atEnd() bool { return c.peek() == 0 && c.at == len(c.text) }

func (c *cursor) accept(b byte) bool {
	if c.peek() != b {
		return false
	}
	c.at++
	return true
}

// items reads a list of items that commas separate, from after an opening bracket through the closing one, and
// returns their count.
func (c *cursor) items(closer byte, item func()) int {
	c.nesting++
	if c.nesting > maxDepth {
		c.fail("this is nested more than %d deep", maxDepth)
	}
	n := 0
	for ; !c.accept(closer); n++ {
		if n > 0 && !c.accept(',') {
			c.unexpected(fmt.Sprintf(`"," or "%c"`, closer))
		}
		item()
	}
	c.nesting--
	return n
}

// quoted reads a string, and returns it with its quotes and escapes.
func (c *cursor) quoted() []byte {
	start := c.at
	for i := start + 1; i < len(c.text); i++ {
		switch c.text[i] {
		case '\\':
			i++
		case c.text[start]:
			c.at = i + 1
			return c.text[start:c.at]
		}
	}
	c.fail("this string has no closing quote")
	return nil
}

// word reads a name or a number, with any signs at its start and in its exponent.
func (c *cursor) word() []byte {
	text, end := c.text, c.at
	for ; end < len(text); end++ {
		b := text[end]
		if b-'0' <= 9 || b == '.' || b|0x20-'a' < 26 || b == '_' || b >= utf8.RuneSelf {
			continue
		}
		if b != '-' && b != '+' || end > c.at && text[end-1]|0x20 != 'e' && text[end-1] != 'p' {
			break
		}
	}
	word := text[c.at:end]
	c.at = end
	return word
}

// addNumber adds a word to an array if it is a number, or one of the spellings of infinity and NaN.
func (a *array) addNumber(word []byte, depth int) bool {
	var x [1]float64
	if n, _, more := textfile.Floats(x[:], word, ',', '.'); n == 1 && !more {
		a.number(x[0], depth)
		return true
	}
	if len(word) == len("-nan") && (word[0] == '-' || word[0] == '+') && bytes.EqualFold(word[1:], []byte("nan")) {
		word = word[1:]
	}
	parsed, err := strconv.ParseFloat(string(word), 64)
	switch {
	case err == nil:
		a.number(parsed, depth)
	case errors.Is(err, strconv.ErrRange):
		a.missing("is "+clip(string(word))+", which is too large for a real", depth)
	default:
		return false
	}
	return true
}
