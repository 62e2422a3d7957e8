package textfile

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

var missingWords = [][]byte{[]byte("NA"), []byte("NaN"), []byte("-NaN"), []byte("+NaN"), []byte("#N/A"), []byte("N/A"), []byte("<NA>"), []byte("null")}

// IsMissing reports whether a cell is empty, or a word for a missing value.
func IsMissing(cell []byte) bool {
	return len(cell) == 0 || len(cell) <= 4 && slices.ContainsFunc(missingWords, func(word []byte) bool { return bytes.EqualFold(cell, word) })
}

// IsNumber reports whether a cell is a number with either decimal mark.
func IsNumber(cell []byte) bool {
	_, ok := Number(cell, '.')
	if !ok {
		_, ok = Number(cell, ',')
	}
	return ok
}

// Number reads a cell whose decimal mark is point, '.' or ','. Thousands may be set apart by the
// other mark, a space or an apostrophe. An infinity is a number, and so is what overflows to one;
// NaN is not: see [IsMissing].
func Number(cell []byte, point byte) (x float64, ok bool) {
	if x, size := scanFloat(cell, point); size == len(cell) {
		return x, size > 0
	}
	text := string(cell)
	if slices.ContainsFunc(cell, func(b byte) bool { return b >= utf8.RuneSelf }) {
		text = strings.Map(plainRune, width.Fold.String(Text(cell)))
	}
	text, ok = ungroup(text, point)
	// strconv also takes NaN, hexadecimal and underscores.
	if !ok || strings.ContainsAny(text, "aAxX_") {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}

func plainRune(r rune) rune {
	switch {
	case r == '−' || r == '–':
		return '-'
	case r == '’':
		return '\''
	case unicode.IsSpace(r):
		return ' '
	}
	return r
}

// ungroup respells a number for strconv. It fails unless any groups are whole thousands.
func ungroup(text string, point byte) (plain string, ok bool) {
	marks := ", '"
	if point == ',' {
		marks = ". '"
	}
	text = strings.TrimSpace(text)
	if first := strings.IndexAny(text, marks); first >= 0 {
		mark := text[first : first+1]
		whole, fraction, _ := strings.Cut(text, string(point))
		groups := strings.Split(strings.TrimLeft(whole, "+-"), mark)
		for i, group := range groups {
			fits := len(group) == 3
			if i == 0 {
				fits = len(group) > 0 && len(group) <= 3 && group[0] != '0'
			}
			if !fits || !isDigits(group) || !isDigits(fraction) {
				return "", false
			}
		}
		text = strings.ReplaceAll(text, mark, "")
	}
	return strings.Replace(text, string(point), ".", 1), true
}

func isDigits(text string) bool { return strings.Trim(text, "0123456789") == "" }
