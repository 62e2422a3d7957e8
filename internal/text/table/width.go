package table

import (
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"
)

// DefaultWidth is the number of columns of output that goes to a file or a pipe.
const DefaultWidth = 100

// WidthOf returns the number of columns that output to w should stay within: a terminal's own, or else
// those of the environment variable COLUMNS.
func WidthOf(w io.Writer) int {
	const narrowest, widest = 20, 1000
	width, _ := strconv.Atoi(os.Getenv("COLUMNS"))
	if file, ok := w.(*os.File); ok {
		if own, _, err := term.GetSize(int(file.Fd())); err == nil && own > 0 {
			width = own
		}
	}
	if width <= 0 {
		return DefaultWidth
	}
	return min(max(width, narrowest), widest)
}

// Wrap breaks text into lines of at most so many columns.
func Wrap(text string, width int) []string {
	lines := []string{""}
	for word := range strings.FieldsSeq(text) {
		switch last := &lines[len(lines)-1]; {
		case *last == "":
			*last = word
		case runewidth.StringWidth(*last)+1+runewidth.StringWidth(word) <= width:
			*last += " " + word
		default:
			lines = append(lines, word)
		}
		// A word longer than a line, such as a long name, is broken.
		if last := len(lines) - 1; runewidth.StringWidth(lines[last]) > width {
			lines = append(lines[:last], strings.Split(runewidth.Wrap(lines[last], width), "\n")...)
		}
	}
	return lines
}
