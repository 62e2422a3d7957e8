package datafile

import (
	"bytes"
	"cmp"
	"time"
	"unicode/utf8"
)

// token is a run of digits in a date, or a word: a month's name, or the letter of 2024Q1, 2024M01 or 2024-W05.
type token struct {
	value, digits int
	word          byte // B for a month, whose number is the value; a [periodLetter]; or ? for any other
}

// wordToken reports false for a word that adds nothing to a date.
func wordToken(word []byte) (token, bool) {
	const longest = 12
	if len(word) > longest {
		return token{word: '?'}, true
	}
	plain := plainWord(word)
	if month := monthsByStart()[plain]; month > 0 {
		return token{word: 'B', value: month}, true
	}
	return token{word: cmp.Or(periodLetter(plain), '?')}, !isFiller(plain)
}

// cutDay reads the part of a date that comes before any time of day.
func cutDay(cell []byte) (d date, rest []byte, ok bool) {
	var storage [3]token
	tokens, loose, rest := cutTokens(storage[:0], cell)
	if bytes.Contains(cell, []byte("年")) {
		loose = 0
	}
	d, ok = assemble(tokens, loose, cell)
	return d, rest, ok
}

// cutTokens fills tokens up to its capacity. loose counts the separators other than - and /.
func cutTokens(tokens []token, text []byte) (filled []token, loose int, rest []byte) {
	started := false
	for len(text) > 0 && len(tokens) < cap(tokens) {
		switch b := text[0]; {
		case isDigit(b):
			var t token
			t, text = cutDigits(text)
			tokens = append(tokens, t)
		case isLetter(b) || b >= utf8.RuneSelf:
			n := 1
			for n < len(text) && (isLetter(text[n]) || text[n] >= utf8.RuneSelf) {
				n++
			}
			if t, counts := wordToken(text[:n]); counts {
				tokens = append(tokens, t)
			}
			text = text[n:]
		case started && (b == '-' || b == '/'):
			text = text[1:]
		case started && (b == '.' || b == ' ' || b == ',' || b == ':' || b == '_' || b == '\''):
			loose, text = loose+1, text[1:]
		default:
			return nil, 0, text
		}
		started = true
	}
	return tokens, loose, text
}

// assemble reads a date's tokens by their shape: Y is four digits, 9 one or two, and B a month's name.
// loose counts the separators other than - and /, which between numbers must be the two dots of 31.01.2024.
func assemble(tokens []token, loose int, cell []byte) (d date, ok bool) {
	var shape [3]byte
	var v [3]int
	for i, t := range tokens {
		shape[i], v[i] = t.shape(), t.value
	}
	dotted := loose == 2 && bytes.Count(cell[:min(len(cell), 10)], []byte(".")) == 2
	switch string(shape[:len(tokens)]) {
	case "Y99":
		d, ok = date{year: v[0], month: v[1], day: v[2], precision: toDay}, loose == 0 || dotted
	case "99Y", "999":
		d = date{year: v[2], month: v[1], day: v[0], precision: toDay, eitherOrder: !dotted, shortYear: shape[2] == '9'}
		ok = (loose == 0 || dotted) && tokens[2].digits > 1
	case "9BY", "9B9":
		d, ok = date{year: v[2], month: v[1], day: v[0], precision: toDay, shortYear: shape[2] == '9'}, true
	case "B9Y", "B99":
		d = date{year: v[2], month: v[0], day: v[1], precision: toDay, shortYear: shape[2] == '9'}
		ok = tokens[2].digits > 1 && !bytes.Contains(cell[:min(len(cell), 12)], []byte(":"))
	case "YB9":
		d, ok = date{year: v[0], month: v[1], day: v[2], precision: toDay}, true
	case "Y9", "YB":
		d, ok = date{year: v[0], month: v[1], day: 1, precision: toMonth}, loose == 0 || shape[1] == 'B'
	case "9Y", "BY", "B9":
		d = date{year: v[1], month: v[0], day: 1, precision: toMonth, shortYear: shape[1] == '9'}
		ok = loose == 0 || shape[0] == 'B' && shape[1] == 'Y'
	case "YW9":
		d, ok = isoWeek(v[0], v[2])
	case "YM9", "YQ9", "YH9":
		d, ok = startOfPeriod(v[0], v[2], periodsPerYear[shape[1]])
	case "Y9Q":
		d, ok = startOfPeriod(v[0], v[1], 4)
	case "Q9Y", "H9Y", "Q99":
		d, ok = startOfPeriod(v[2], v[1], periodsPerYear[shape[0]])
		d.shortYear, ok = shape[2] == '9', ok && tokens[2].digits > 1
	case "9QY", "9HY", "9Q9":
		d, ok = startOfPeriod(v[2], v[0], periodsPerYear[shape[1]])
		d.shortYear, ok = shape[2] == '9', ok && tokens[2].digits > 1
	}
	return d, ok
}

// isoWeek returns a week's Monday. The first week of a year is the one with 4 January.
func isoWeek(year, week int) (date, bool) {
	day := time.Date(year, time.January, 4+7*(week-1), 0, 0, 0, 0, time.UTC)
	monday := day.AddDate(0, 0, -(int(day.Weekday())+6)%7)
	_, found := monday.ISOWeek()
	return date{year: monday.Year(), month: int(monday.Month()), day: monday.Day(), precision: toDay}, found == week
}

func (t token) shape() byte {
	switch t.digits {
	case 0:
		return t.word
	case 1, 2:
		return '9'
	case 4:
		return 'Y'
	}
	return '?'
}
