package datafile

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/manychain/manychain/internal/text/textfile"
)

// monthNames has each month in English, French, German, Spanish, Italian, Portuguese, Dutch and the
// Scandinavian languages, without accents.
var monthNames = [12]string{
	"january janvier januar janner enero gennaio janeiro januari",
	"february fevrier februar febrero febbraio fevereiro februari",
	"march mars marz maerz mrz marzo marco maart mrt marts",
	"april avril abril aprile",
	"may mai mayo maggio maio mei maj",
	"june juin juni junio giugno junho",
	"july juillet juli julio luglio julho",
	"august aout agosto augustus augusti",
	"september septembre septiembre settembre setembro",
	"october octobre oktober octubre ottobre outubro",
	"november novembre noviembre novembro",
	"december decembre dezember diciembre dicembre dezembro desember", //nolint:misspell // French
}

// monthsByStart maps the first three letters or more of each name to its month, or to 0 if two months share them.
var monthsByStart = sync.OnceValue(func() map[string]int {
	months := map[string]int{}
	for i, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			for n := 3; n <= len(name); n++ {
				if other, found := months[name[:n]]; found && other != i+1 {
					months[name[:n]] = 0
				} else {
					months[name[:n]] = i + 1
				}
			}
		}
	}
	return months
})

// plainWord returns a word in lower case and without accents.
func plainWord(word []byte) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(textfile.Text(word)))
}

// monthNamed returns the month whose name starts with word, or 0.
func monthNamed(word []byte) int {
	if len(word) < 3 || len(word) > 12 {
		return 0
	}
	return monthsByStart()[strings.TrimSuffix(plainWord(word), ".")]
}

// periodLetter returns Q, M, W or H for a word that marks a quarter, month, week or half-year, or else 0.
func periodLetter(word string) byte {
	switch word {
	case "q", "qtr", "quarter", "quartal", "t", "trimestre", "k":
		return 'Q'
	case "m", "month":
		return 'M'
	case "w", "wk", "week":
		return 'W'
	case "h", "s", "half":
		return 'H'
	}
	return 0
}

var periodsPerYear = map[byte]int{'H': 2, 'Q': 4, 'M': 12, 'W': weeksPerYear}

const (
	weeksPerYear = 53
	daysPerYear  = 366
)

// periodNamed reads a part of the year that says what it is: March, M03, Q1, Qtr1, 1st quarter, H2, or
// the three months DJF, which stand for the middle one. Both results are 0 for anything else.
func periodNamed(cell []byte) (number, perYear int) {
	if len(cell) < 2 || len(cell) > 12 {
		return 0, 0
	}
	if month := monthNamed(cell); month > 0 {
		return month, 12
	}
	if i := strings.Index("DJFMAMJJASONDJ", string(cell)); i >= 0 && len(cell) == 3 {
		return i + 1, 12
	}
	var storage [3]token
	tokens, _, rest := cutTokens(storage[:0], cell)
	if len(tokens) != 2 || len(rest) > 0 {
		return 0, 0
	}
	if tokens[0].digits > 0 {
		slices.Reverse(tokens)
	}
	if perYear := periodsPerYear[tokens[0].word]; perYear > 0 && tokens[1].shape() == '9' {
		return tokens[1].value, perYear
	}
	return 0, 0
}

// isFiller knows the words that a date can do without: weekdays, the th of 5th, and the like.
func isFiller(word string) bool {
	if slices.Contains([]string{"st", "nd", "rd", "th", "er", "de", "of", "年", "月", "日"}, word) {
		return true
	}
	return len(word) >= 3 && slices.ContainsFunc([]string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"},
		func(day string) bool { return strings.HasPrefix(day, word) })
}

// fiscalYear returns the first year of 2009-10, 2009/2010 or FY 2009–10, or the only one of FY2010.
func fiscalYear(cell []byte) (int, bool) {
	rest, marked := bytes.CutPrefix(cell, []byte("FY"))
	first, rest := cutDigits(skipSpaces(rest))
	if first.digits != 4 || !isYear(float64(first.value)) {
		return 0, false
	}
	if len(rest) == 0 {
		return first.value, marked
	}
	text, _ := cutFootnote(textfile.Text(rest))
	second, rest := cutDigits([]byte(strings.TrimLeft(strings.Replace(text, "to", "-", 1), " -/–")))
	next := first.value + 1
	return first.value, len(rest) == 0 && (second.digits == 4 && second.value == next || second.digits == 2 && second.value == next%100)
}

func isFiscalYear(cell []byte) bool {
	_, ok := fiscalYear(cell)
	return ok
}

// yearIn reads a year, plain or fiscal.
func yearIn(cell []byte) (int, bool) {
	if x, ok := timeNumber(cell); ok {
		return int(x), x == math.Trunc(x) && isYear(x)
	}
	return fiscalYear(cell)
}

// calendarPart reads a whole number of a date that is written in parts. It is 0 for anything else.
func calendarPart(cell []byte) int {
	if x, ok := timeNumber(cell); ok && x == math.Trunc(x) && x >= 0 && x <= 9999 {
		return int(x)
	}
	return 0
}

// timeNumber reads a numbered time, such as 1845 or 1949.25, with either decimal mark. It may have a
// footnote mark, or be a year with a letter for provisional, revised, estimated or forecast.
func timeNumber(cell []byte) (float64, bool) {
	x, ok := eitherNumber(cell)
	if ok || len(cell) == 0 || !isDigit(cell[0]) {
		return x, ok && math.Abs(x) < 1e20
	}
	text, found := cutFootnote(textfile.Text(cell))
	if len(cell) == 5 && strings.IndexByte("pref", cell[4]|0x20) >= 0 {
		text, found = string(cell[:4]), true
	}
	if !found {
		return 0, false
	}
	x, ok = eitherNumber([]byte(text))
	return x, ok && math.Abs(x) < 1e20
}
