// Package wording spells counts and lists for messages.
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
