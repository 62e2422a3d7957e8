// Package wording spells counts and lists for messages, and the names of indexed variables.
package wording

import (
	"fmt"
	"strconv"
	"strings"
)

// Count spells a number with its noun: "1 chain", "3 chains".
func Count(n int, noun string) string {
	return strconv.Itoa(n) + " " + Agree(n, noun, noun+"s")
}

// Agree picks the wording for one thing or for several.
func Agree(n int, one, several string) string {
	if n == 1 {
		return one
	}
	return several
}

// List spells the first few items: "a", "a and b", "a, b, c, d and 12 more".
func List(items []string) string {
	const shown = 4
	last := len(items) - 1
	switch {
	case last <= 0:
		return strings.Join(items, "")
	case last > shown:
		return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// Element names one element of a family of variables, from indices that count from 1: "phi[2,1]".
// Without indices it is the family's own name.
func Element(family string, indices ...int) string {
	if len(indices) == 0 {
		return family
	}
	name := append(make([]byte, 0, len(family)+8*len(indices)), family...)
	separator := byte('[')
	for _, index := range indices {
		name = strconv.AppendInt(append(name, separator), int64(index), 10)
		separator = ','
	}
	return string(append(name, ']'))
}

// Elements names the first count elements of a vector: "mu[1]", "mu[2]" and so on.
func Elements(family string, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = Element(family, i+1)
	}
	return names
}

// Percent spells a share to two digits, and never rounds it to none or to all.
func Percent(share float64) string {
	switch percent := 100 * share; {
	case percent > 0 && percent < 0.01:
		return "under 0.01%"
	case percent < 10:
		return fmt.Sprintf("%.2g%%", percent)
	case percent >= 99.5 && percent < 100:
		return fmt.Sprintf("%.1f%%", min(percent, 99.9))
	default:
		return fmt.Sprintf("%.0f%%", percent)
	}
}

// InHundredths spells a share without its rounding error: "2.5" for 0.025.
func InHundredths(share float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(100*share, 'g', 7, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// IntervalEnds names the quantiles that bound a central interval: "q5" and "q95" for 0.9.
func IntervalEnds(level float64) [2]string {
	return [2]string{"q" + InHundredths((1-level)/2), "q" + InHundredths((1+level)/2)}
}
