package datafile

import (
	"math"
	"strconv"
	"strings"
	"time"
)

func instant(seconds float64) time.Time {
	whole := math.Floor(seconds)
	return time.Unix(int64(whole), int64(math.Round((seconds-whole)*1e6))*1e3).UTC()
}

// speller returns the function that appends a time in the form that Column.Times promises.
func (x *index) speller(c *Column, times *progression) func([]byte, float64) []byte {
	if x.form.precision == toNumber {
		return func(dst []byte, number float64) []byte { return strconv.AppendFloat(dst, number, 'f', -1, 64) }
	}
	yearsBack := 0
	if x.form.shortYear {
		latest := instant(max(times.at(0), times.at(times.length-1))).Year()
		for latest-yearsBack > time.Now().Year()+10 {
			yearsBack += 100
		}
		c.note("The years in %s have two digits, and were taken to end in %d.", x.label(), latest-yearsBack)
	}
	return func(dst []byte, seconds float64) []byte {
		t := instant(seconds)
		if yearsBack > 0 {
			t = t.AddDate(-yearsBack, 0, 0)
		}
		// Every form but the quarter is a start of RFC 3339, the one layout that package time writes fast.
		start := len(dst)
		dst = t.AppendFormat(dst, time.RFC3339Nano)
		switch {
		case x.form.precision == toYear:
			return dst[:start+len("2024")]
		case x.form.precision == toQuarter:
			return append(dst[:start+len("2024-")], 'Q', '1'+byte(t.Month()-1)/3)
		case x.form.precision <= toMonth:
			return dst[:start+len("2024-01")]
		case x.form.precision == toDay:
			return dst[:start+len("2024-01-31")]
		case x.form.zoned:
			return dst
		}
		return dst[:len(dst)-1]
	}
}

// spellAll lets the strings share their storage, a few thousand to a block.
func spellAll(times *progression, spell func([]byte, float64) []byte) []string {
	spelled := make([]string, times.length)
	var block strings.Builder
	var one []byte
	for i, t := range times.all() {
		one = spell(one[:0], t)
		if block.Cap()-block.Len() < len(one) {
			block.Reset()
			block.Grow(min(4096, times.length-i) * len(one))
		}
		block.Write(one)
		spelled[i] = block.String()[block.Len()-len(one):]
	}
	return spelled
}
