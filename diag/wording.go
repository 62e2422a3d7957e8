package diag

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// count spells a number with its noun: "1 chain", "3 chains".
func count(n int, noun string) string {
	return strconv.Itoa(n) + " " + agree(n, noun, noun+"s")
}

// agree picks the wording for one thing or for several.
func agree(n int, one, several string) string {
	if n == 1 {
		return one
	}
	return several
}

// list spells the first few items: "a", "a and b", "a, b, c, d and 12 more".
func list(items []string) string {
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

func numbers(items []int) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = strconv.Itoa(item)
	}
	return list(texts)
}

// chainsThat spells chains as the subject of a verb: "chain 3 sits", "chains 2 and 5 sit".
func chainsThat(chains []int, one, several string) string {
	return chainList(chains) + " " + agree(len(chains), one, several)
}

func chainList(chains []int) string {
	return agree(len(chains), "chain ", "chains ") + numbers(chains)
}

// spellRhat keeps a failing R-hat from being rounded down to the threshold.
func spellRhat(rhat float64) string {
	switch {
	case math.IsInf(rhat, 1):
		return "infinite"
	case rhat < 1.1:
		return fmt.Sprintf("%.3f", max(rhat, MaxRhat+0.001))
	}
	return fmt.Sprintf("%.3g", rhat)
}

// roughly spells a positive number to two digits, or whole.
func roughly(x float64) string {
	if x >= 10 && x < 1e6 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.2g", x)
}

// capital begins a sentence that opens with a word of ours, not with a variable's name.
func capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
