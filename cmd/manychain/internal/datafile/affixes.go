package datafile

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/manychain/manychain/internal/text/textfile"
)

// affixes is what is written around a number.
type affixes struct {
	unit      string // a currency or a percent sign
	footnote  bool
	bracketed bool // in brackets for a negative amount, as in accounts
}

// footnotePattern matches a closing footnote mark: 3.5*, 3.5 (p), 3.5 [note 2], or Eurostat's 3.5 p.
// Letters such as k and m are left out, since they multiply a number.
var footnotePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:\s*(?:[*†‡§#]+|[¹²³⁴-⁹ᵃ-ᵛʳ]+⁾?|\((?i:[a-fprs]|\d|prov\.?|est\.?)\)|\[(?i:[a-jprsu]|\d\d?|note \d+)\])|\s(?:[bdefpru]{1,3}|[EPRs]))+$`)
})

func cutFootnote(text string) (rest string, found bool) {
	if text == "" || isDigit(text[len(text)-1]) {
		return text, false
	}
	if strings.HasPrefix(text, "10") && strings.IndexAny(text, "¹²³⁴⁵⁶⁷⁸⁹") == 2 {
		return text, false // a power of ten
	}
	if n := len(text); n > 2 && isDigit(text[n-2]) && strings.IndexByte("pr", text[n-1]) >= 0 && strings.Contains(text, ".") {
		return text[:n-1], true // provisional or revised
	}
	at := footnotePattern().FindStringIndex(text)
	if at == nil {
		return text, false
	}
	return text[:at[0]], true
}

// currencyNames are the units that are spelled with letters. A name stands before any that it starts or ends with.
var currencyNames = strings.Fields("US$ AU$ CA$ NZ$ HK$ R$ A$ C$ S$ USD EUR GBP JPY CHF CAD AUD CNY INR SEK NOK DKK PLN kr. kr zł Kč")

func isUnit(r rune) bool { return r == '%' || r == '‰' || r == '％' || unicode.Is(unicode.Sc, r) }

// cutUnit takes a currency or percent sign off either end.
func cutUnit(text string) (rest, unit string) {
	for _, name := range currencyNames {
		if strings.HasPrefix(text, name) || strings.HasSuffix(text, name) {
			return strings.TrimSpace(strings.Replace(text, name, "", 1)), name
		}
	}
	if first, size := utf8.DecodeRuneInString(text); isUnit(first) {
		return strings.TrimSpace(text[size:]), text[:size]
	}
	if last, size := utf8.DecodeLastRuneInString(text); isUnit(last) {
		return strings.TrimSpace(text[:len(text)-size]), text[len(text)-size:]
	}
	return text, ""
}

func cutBrackets(text string) (string, bool) {
	if len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' {
		return strings.TrimSpace(text[1 : len(text)-1]), true
	}
	return text, false
}

// cutAffixes returns the plain number in a cell such as -$1,200.50, ($5), 5,2 % or 3.5*.
func cutAffixes(cell []byte) (number []byte, a affixes, ok bool) {
	const longest = 48
	if len(cell) > longest || !hasDigit(cell) {
		return nil, a, false
	}
	text, sign := textfile.Text(cell), ""
	if rest, found := cutFootnote(text); found && hasDigit([]byte(rest)) {
		text, a.footnote = rest, true
	}
	text, a.bracketed = cutBrackets(text)
	if first, size := utf8.DecodeRuneInString(text); strings.ContainsRune("+-−–", first) {
		sign, text = text[:size], text[size:]
	}
	text, a.unit = cutUnit(text)
	if !a.bracketed {
		text, a.bracketed = cutBrackets(text)
	}
	if a.bracketed {
		// A bare (1) is more often the number of a column or a footnote.
		if a.unit == "" && !strings.ContainsAny(text, ".,") {
			return nil, a, false
		}
		sign += "-"
	}
	number = []byte(sign + text)
	return number, a, a != affixes{} && textfile.IsNumber(number)
}

func isShare(unit string) bool { return strings.ContainsAny(unit, "%‰％") }

// example is the first of some cells of a kind.
type example struct {
	tally
	cell []byte
}

func (e *example) see(cell []byte, line int) {
	if e.count == 0 {
		e.cell = bytes.Clone(cell)
	}
	e.add(line)
}

// affixTally gathers the affixes of a column, whose numbers must all be in one unit.
type affixTally struct {
	unit                           string
	withUnit, footnoted, bracketed example
	bareLine                       int // the first with a number other than 0 that has no unit
}

func (t *affixTally) see(cell []byte, a affixes, x float64, line int) error {
	if a.footnote {
		t.footnoted.see(cell, line)
	}
	if a.bracketed {
		t.bracketed.see(cell, line)
	}
	other := 0
	switch {
	case a.unit == "":
		if x != 0 && t.bareLine == 0 {
			t.bareLine = line
		}
		// Accounts show a currency only in the first row, but 0.05 beside 5% may be on another scale.
		if x != 0 && isShare(t.unit) {
			other = t.withUnit.first
		}
	case t.unit != "" && a.unit != t.unit:
		other = t.withUnit.first
	default:
		t.unit = a.unit
		t.withUnit.see(cell, line)
		if isShare(a.unit) {
			other = t.bareLine
		}
	}
	if other > 0 {
		return fmt.Errorf("%s is not in the same unit as the number on line %d; write all numbers alike", textfile.Quote(cell), other)
	}
	return nil
}

func (s *pass) noteAffixes() {
	t, label := &s.affixes, s.label(s.column)
	read := func(e example) float64 {
		number, _, _ := cutAffixes(e.cell)
		x, _ := textfile.Number(number, s.marks.point)
		return x
	}
	if t.unit != "" {
		s.result.note("Dropped the sign %s in %s, so that %s is %v.", t.unit, label, textfile.Quote(t.withUnit.cell), read(t.withUnit))
	}
	if e := t.bracketed; e.count > 0 {
		s.result.note("Read brackets in %s as minus signs, so that %s is %v.", label, textfile.Quote(e.cell), read(e))
	}
	if e := t.footnoted; e.count > 0 {
		s.result.note("In %s, dropped %s on line %d, where %s is %v.", label, e.phrase("footnote mark"), e.first, textfile.Quote(e.cell), read(e))
	}
}
